//! Packs a [`MomentOperator`] into the form that its kernel reads.

use rayon::prelude::*;

use super::moments::{Link, MomentKernel, RADIUS, bit, slot};
use super::operator::{DUAL, PRIMAL};
use super::planes::{ConstantRow, Constants};
use crate::{MomentOperator, Offset, Problem};

/// Rows in one parallel task. Fixed, so that sums do not depend on the threads.
const TASK_ROWS: usize = 32;
/// An offset is handled as a vector if at least this share of the pixels use it.
const COMMON_SHARE: f64 = 0.02;
/// Operators that reach further are left to the sparse engine.
const MAX_REACH: usize = 128;

type Line<'a> = [ConstantRow<&'a mut [f32]>; 2];

/// What a task found out about its rows.
struct Part {
    outgoing: Vec<Vec<Link>>,
    /// `Σᵢ αᵢ |Kᵢⱼ|` from these rows, for the pixels from `first_pixel` on.
    loads: Vec<f32>,
    first_pixel: usize,
}

/// `None` if the operator is malformed or single precision cannot hold it.
pub(super) fn pack(problem: &Problem, operator: &dyn MomentOperator) -> Option<MomentKernel> {
    let shape = problem.data().shape();
    let (rows, columns) = (shape.rows(), shape.columns());
    u32::try_from(columns).ok()?;
    let valid = problem.regulariser().domain().valid();
    let vertical =
        |pixel: usize| operator.offsets(pixel).iter().map(|offset| offset.down().unsigned_abs()).max();
    let reach = (0..valid.len())
        .into_par_iter()
        .with_min_len(8192)
        .filter(|&pixel| valid[pixel])
        .filter_map(vertical)
        .max();
    let reach = Some(reach.unwrap_or(0).max(RADIUS as usize)).filter(|&reach| reach <= MAX_REACH)?;
    let packer = Packer { problem, operator, window: common_offsets(valid, operator), reach };
    let mut constants = [slot::PRIMAL_COUNT, slot::OFFSETS + 3 * shape.channels()]
        .map(|count| Constants::zeros(rows, columns, count));
    let [primal, dual] = constants.each_mut().map(Constants::rows_mut);
    let mut lines: Vec<Line> = primal.into_iter().zip(dual).map(Line::from).collect();
    let tasks = lines.par_chunks_mut(TASK_ROWS).enumerate();
    let parts: Vec<Part> =
        tasks.map(|(task, lines)| packer.rows(task * TASK_ROWS, lines)).collect::<Option<_>>()?;

    let (mut loads, mut outgoing) = (vec![0.0; shape.pixels()], Vec::with_capacity(rows));
    for part in parts {
        loads[part.first_pixel..].iter_mut().zip(part.loads).for_each(|(total, load)| *total += load);
        outgoing.extend(part.outgoing);
    }
    for (line, loads) in lines.iter_mut().zip(loads.chunks_exact(columns)) {
        for (column, load) in loads.iter().enumerate().filter(|(_, load)| **load > 1e-20) {
            *line[PRIMAL].at(slot::PRIMAL_STEP, column) = load.recip();
        }
    }
    let mut incoming = vec![Vec::new(); rows];
    for (row, links) in outgoing.iter().enumerate() {
        for &Link { column, down, right, coefficients } in links {
            let column = column.wrapping_add_signed(right.into());
            incoming[row.wrapping_add_signed(down.into())].push(Link {
                column,
                down: -down,
                right: -right,
                coefficients,
            });
        }
    }
    let load = crate::fast::mean_load(loads.iter().map(|&load| load.into()));
    Some(MomentKernel { constants, window: packer.window, outgoing, incoming, reach, load })
}

fn window_bit(offset: Offset) -> Option<usize> {
    (offset.down().abs() <= RADIUS && offset.right().abs() <= RADIUS)
        .then(|| bit(offset.down(), offset.right()))
}

/// The offsets worth a vector operation, from a sample of the pixels.
fn common_offsets(valid: &[bool], operator: &dyn MomentOperator) -> u64 {
    let (mut uses, mut sampled) = ([0_usize; 64], 0);
    for pixel in (0..valid.len()).step_by((valid.len() / 2048) | 1).filter(|&pixel| valid[pixel]) {
        operator
            .offsets(pixel)
            .iter()
            .filter_map(|&offset| window_bit(offset))
            .for_each(|bit| uses[bit] += 1);
        sampled += 1;
    }
    let mut window = 1 << bit(0, 0);
    for (down, right) in (-RADIUS..=RADIUS).flat_map(|down| (0..=RADIUS).map(move |right| (down, right))) {
        if (uses[bit(down, right)] + uses[bit(down, -right)]) as f64 > 2.0 * COMMON_SHARE * f64::from(sampled)
        {
            window |= 1 << bit(down, right) | 1 << bit(down, -right) | 1 << bit(down, 0);
        }
    }
    window
}

struct Packer<'a> {
    problem: &'a Problem<'a>,
    operator: &'a dyn MomentOperator,
    window: u64,
    reach: usize,
}

impl Packer<'_> {
    fn rows(&self, first: usize, lines: &mut [Line]) -> Option<Part> {
        let domain = self.problem.regulariser().domain();
        let (rows, columns) = (domain.grid().rows(), domain.grid().columns());
        let touched = first.saturating_sub(self.reach)..rows.min(first + lines.len() + self.reach);
        let mut part = Part {
            outgoing: vec![],
            loads: vec![0.0; touched.len() * columns],
            first_pixel: touched.start * columns,
        };
        for (row, line) in (first..).zip(lines) {
            let mut links = Vec::new();
            for column in (0..columns).filter(|column| domain.valid()[row * columns + column]) {
                self.pixel(row, column, line, &mut links, &mut part)?;
            }
            links.shrink_to_fit();
            part.outgoing.push(links);
        }
        Some(part)
    }

    #[inline]
    fn pixel(
        &self,
        row: usize,
        column: usize,
        line: &mut Line,
        links: &mut Vec<Link>,
        part: &mut Part,
    ) -> Option<()> {
        let (data, valid) = (self.problem.data(), self.problem.regulariser().domain().valid());
        let (rows, columns, channels) =
            (data.shape().rows(), data.shape().columns(), data.shape().channels());
        let pixel = row * columns + column;
        let radius = Some(self.operator.weight(pixel) * self.problem.weight_factor())
            .filter(|&radius| super::fits(radius))?;
        let (matrix, offsets) = (self.operator.matrix(pixel), self.operator.offsets(pixel));
        let neighbour =
            |offset: &Offset| pixel.wrapping_add_signed(offset.down() * columns as isize + offset.right());
        // Steps and listed neighbours need only single precision. A fourth, idle row makes whole vectors.
        let factors: [[f32; 4]; 5] =
            std::array::from_fn(|m| [matrix[0][m] as f32, matrix[1][m] as f32, matrix[2][m] as f32, 0.0]);
        let (mut mask, mut totals, mut weights) = (0_u64, [0; 5], [0.0; 4]);
        for offset in offsets {
            let inside = row.wrapping_add_signed(offset.down()) < rows
                && column.wrapping_add_signed(offset.right()) < columns;
            if !(inside && valid[neighbour(offset)] && offset.down().unsigned_abs() <= self.reach) {
                return None;
            }
            let (x, y) = (offset.right() as i64, offset.down() as i64);
            totals = [totals[0] + x, totals[1] + y, totals[2] + x * x, totals[3] + x * y, totals[4] + y * y];
            let (x, y) = (x as f32, y as f32);
            let coefficients: [f32; 4] = std::array::from_fn(|k| {
                (factors[0][k] + factors[2][k] * x + factors[3][k] * y) * x
                    + (factors[1][k] + factors[4][k] * y) * y
            });
            let sizes = coefficients.map(f32::abs);
            weights = std::array::from_fn(|k| weights[k] + sizes[k]);
            part.loads[neighbour(offset) - part.first_pixel] +=
                radius as f32 * (sizes[0] + sizes[1] + sizes[2]);
            let bit = window_bit(*offset).map_or(0, |bit| 1 << bit) & self.window;
            mask |= bit;
            if bit == 0 {
                let (down, right, [first, second, third, _]) =
                    (offset.down() as i16, offset.right() as i16, coefficients);
                links.push(Link { column: column as u32, down, right, coefficients: [first, second, third] });
            }
        }
        let centre = matrix.map(|factors| {
            -factors.iter().zip(totals).map(|(factor, total)| factor * total as f64).sum::<f64>()
        });
        part.loads[pixel - part.first_pixel] +=
            (radius * (centre[0].abs() + centre[1].abs() + centre[2].abs())) as f32;
        let heaviest = (0..3).map(|k| f64::from(weights[k]) + centre[k].abs()).fold(1e-6, f64::max);
        *line[PRIMAL].at(slot::MASKS, column) = f32::from_bits(mask as u32);
        *line[PRIMAL].at(slot::MASKS + 1, column) = f32::from_bits((mask >> 32) as u32);
        *line[DUAL].at(slot::DUAL_STEP, column) = (radius / heaviest) as f32;
        *line[DUAL].at(slot::RADIUS, column) = radius as f32;
        for k in 0..3 {
            for (m, &factor) in matrix[k].iter().chain(&[centre[k]]).enumerate() {
                *line[DUAL].at(slot::MATRIX + 6 * k + m, column) = factor as f32;
            }
        }
        for channel in 0..channels {
            let mut moments = [0.0; 5];
            for offset in offsets {
                let difference = data.samples()[neighbour(offset) * channels + channel]
                    - data.samples()[pixel * channels + channel];
                moments
                    .iter_mut()
                    .zip(offset.monomials())
                    .for_each(|(sum, monomial)| *sum += monomial * difference);
            }
            for (k, factors) in matrix.iter().enumerate() {
                let value: f64 = factors.iter().zip(moments).map(|(factor, moment)| factor * moment).sum();
                *line[DUAL].at(slot::OFFSETS + 3 * channel + k, column) =
                    (value / self.problem.scale()) as f32;
            }
        }
        Some(())
    }
}
