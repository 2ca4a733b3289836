//! Packs a [`MomentOperator`] into the form that its kernel reads.

use nlh_simd::Instructions;
use rayon::prelude::*;

use super::band_packing::{BandPacker, Line, Listed, Part};
use super::{Link, Links, MomentKernel, RADIUS, Window, slot};
use crate::iteration::mean_size;
use crate::kernel::operator::{PRIMAL, layout_of};
use crate::kernel::planes::{Constants, interleaved};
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
        for part in &parts {
            let totals = column_sums[part.first_pixel..].iter_mut();
            totals.zip(&part.column_sums).for_each(|(total, sum)| *total += sum);
        }
        let mut steps = vec![0.0; columns];
        for (line, sums) in lines.iter_mut().zip(column_sums.chunks_exact(columns)) {
            for (step, &sum) in steps.iter_mut().zip(sums) {
                *step = if sum > 1e-20 { sum.recip() } else { 0.0 };
            }
            line[PRIMAL].fill(slot::PRIMAL_STEP, &steps);
        }
        let reach = parts.iter().map(|part| part.reach).fold(RADIUS as usize, usize::max);
        let row_stride = layout_of::<Self>(shape, reach).row_stride;
        i32::try_from((reach + 1).checked_mul(row_stride)?).ok()?;
        let link = |place: usize, down: isize, column: usize, coefficients| Link {
            place: place as u32,
            source: (down * row_stride as isize + column as isize) as i32,
            coefficients,
        };
        let listed = parts.iter().flat_map(|part| &part.listed);
        let outgoing = listed.clone().map(|&Listed { row, column, offset, coefficients }| {
            let far_column = column.wrapping_add_signed(offset.right());
            (row, link(interleaved(3, 0, column), offset.down(), far_column, coefficients))
        });
        let incoming = listed.map(|&Listed { row, column, offset, coefficients }| {
            let far_column = column.wrapping_add_signed(offset.right());
            (row.wrapping_add_signed(offset.down()), link(far_column, -offset.down(), column, coefficients))
        });
        Some(Self {
            constants,
            window,
            outgoing: by_row(rows, outgoing),
            incoming: by_row(rows, incoming),
            rows,
            reach,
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

/// Files each link under its row.
fn by_row(rows: usize, filed: impl Iterator<Item = (usize, Link)> + Clone) -> Links {
    let mut starts = vec![0; rows + 1];
    filed.clone().for_each(|(row, _)| starts[row + 1] += 1);
    (0..rows).for_each(|row| starts[row + 1] += starts[row]);
    let (mut links, mut next) = (vec![Link::default(); starts[rows]], starts.clone());
    for (row, link) in filed {
        links[next[row]] = link;
        next[row] += 1;
    }
    Links { links, starts }
}
