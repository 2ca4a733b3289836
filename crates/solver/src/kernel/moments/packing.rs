//! Packs a [`MomentOperator`] into the form that its kernel reads.

use nlh_simd::Instructions;
use rayon::prelude::*;

use super::band_packing::{BandPacker, Line, Part};
use super::{Link, Links, MomentKernel, RADIUS, Window, slot};
use crate::iteration::mean_size;
use crate::kernel::operator::PRIMAL;
use crate::kernel::planes::Constants;
use crate::{MomentOperator, Problem};

/// Rows in one parallel task. Fixed, so that sums do not depend on the threads.
const TASK_ROWS: usize = 32;
/// A listed neighbour costs as much as this many offsets of the window, which are paid for at every pixel.
const LINK_PRICE: usize = 30;
/// The pixels from which the window is chosen.
const SAMPLED_PIXELS: usize = 1024;

impl MomentKernel {
    /// `None` if the operator is malformed, reaches too far, or single precision cannot hold it.
    pub(crate) fn pack(
        problem: &Problem,
        operator: &dyn MomentOperator,
        instructions: Instructions,
    ) -> Option<Self> {
        let shape = problem.shape();
        let (rows, columns) = (shape.rows(), shape.columns());
        u32::try_from(columns).ok()?;
        let window = cheapest_window(problem.regulariser().domain().valid(), operator);
        let mut constants = [slot::PRIMAL_COUNT, slot::OFFSETS + 3 * shape.channels()]
            .map(|count| Constants::zeros(rows, columns, count));
        let [primal, dual] = constants.each_mut().map(Constants::rows_mut);
        let mut lines: Vec<Line> = primal.into_iter().zip(dual).map(Line::from).collect();
        let pack = |(task, lines)| {
            instructions.run(BandPacker { problem, operator, window, first_row: task * TASK_ROWS, lines })
        };
        let parts: Vec<Part> =
            lines.par_chunks_mut(TASK_ROWS).enumerate().map(pack).collect::<Option<_>>()?;

        let mut column_sums = vec![0.0; shape.pixels()];
        let mut outgoing = Links { links: Vec::new(), starts: vec![0] };
        for part in parts {
            let totals = column_sums[part.first_pixel..].iter_mut();
            totals.zip(part.column_sums).for_each(|(total, sum)| *total += sum);
            outgoing.starts.extend(part.link_ends.iter().map(|end| outgoing.links.len() + end));
            outgoing.links.extend(part.links);
        }
        outgoing.links.shrink_to_fit();
        let mut steps = vec![0.0; columns];
        for (line, sums) in lines.iter_mut().zip(column_sums.chunks_exact(columns)) {
            for (step, &sum) in steps.iter_mut().zip(sums) {
                *step = if sum > 1e-20 { sum.recip() } else { 0.0 };
            }
            line[PRIMAL].fill(slot::PRIMAL_STEP, &steps);
        }
        let reach = outgoing.links.iter().map(|link| link.down.unsigned_abs().into());
        Some(Self {
            constants,
            window,
            incoming: reversed(&outgoing),
            rows,
            reach: reach.fold(RADIUS as usize, usize::max),
            outgoing,
            mean_column_sum: mean_size(column_sums.iter().map(|&sum| sum.into())),
        })
    }
}

fn cheapest_window(valid: &[bool], operator: &dyn MomentOperator) -> Window {
    let sampled = (0..valid.len()).step_by((valid.len() / SAMPLED_PIXELS) | 1).filter(|&pixel| valid[pixel]);
    let cost = |window: &Window| {
        let square = (-RADIUS..=RADIUS).flat_map(|down| (-RADIUS..=RADIUS).map(move |right| (down, right)));
        let size = square.filter(|&(down, right)| window.contains(down, right)).count();
        let links =
            |pixel| operator.offsets(pixel).iter().filter(|z| !window.contains(z.down(), z.right())).count();
        sampled.clone().map(|pixel| size + LINK_PRICE * links(pixel)).sum::<usize>()
    };
    Window::ALL.into_iter().min_by_key(cost).unwrap_or(Window::Square)
}

/// The same links, each filed under the row that it leads to.
fn reversed(outgoing: &Links) -> Links {
    let rows = outgoing.starts.len() - 1;
    let with_end_row = || {
        (0..rows).flat_map(|row| {
            outgoing.of_row(row).iter().map(move |link| (link, row.wrapping_add_signed(link.down.into())))
        })
    };
    let mut starts = vec![0; rows + 1];
    with_end_row().for_each(|(_, row)| starts[row + 1] += 1);
    (0..rows).for_each(|row| starts[row + 1] += starts[row]);
    let (mut links, mut next) = (vec![Link::default(); outgoing.links.len()], starts.clone());
    for (&Link { column, down, right, coefficients }, row) in with_end_row() {
        let column = column.wrapping_add_signed(right.into());
        links[next[row]] = Link { column, down: -down, right: -right, coefficients };
        next[row] += 1;
    }
    Links { links, starts }
}
