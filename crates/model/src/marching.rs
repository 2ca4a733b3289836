use std::ops::Range;

use nlh_field::{Domain, Field};
use nlh_simd::Instructions;
use nlh_solver::{Offset, check_weight};
use rayon::prelude::*;

use crate::eikonal::{self, Exits};
use crate::front::March;
use crate::{ModelError, Neighbourhoods};

/// Rows in one parallel task.
const TASK_ROWS: usize = 32;

/// How the paper's `|∇g|² + γ` is discretised. Squares are averaged over channels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Metric {
    /// The squared difference between the two pixels of a step. Only this keeps jumps one pixel wide.
    #[default]
    Step,
    /// The squared forward gradient of the pixel that is entered.
    ForwardGradient,
    /// The squared central gradient of the pixel that is entered.
    CentralGradient,
}

/// The search for each pixel's geodesically nearest neighbours.
///
/// Fast marching runs over the 4-connected valid pixels in `f64`; ties go to the lower row-major index.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Marching {
    neighbours: usize,
    gamma: f64,
    metric: Metric,
}

impl Marching {
    /// The largest neighbourhood.
    pub const MAX_NEIGHBOURS: usize = 128;

    /// Finds `neighbours` pixels (the paper's `M`), where a step costs its squared difference plus `gamma`.
    pub fn new(neighbours: usize, gamma: f64) -> Result<Self, ModelError> {
        if !(1..=Self::MAX_NEIGHBOURS).contains(&neighbours) {
            return Err(ModelError::NeighbourCount(neighbours));
        }
        Ok(Self { neighbours, gamma: check_weight("gamma", gamma)?, metric: Metric::Step })
    }

    /// Uses another discretisation than [`Metric::Step`].
    #[must_use]
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// The neighbours of every valid pixel of `guide`, nearest first.
    pub fn neighbourhoods(&self, guide: &Field) -> Neighbourhoods {
        let (domain, size) = (Domain::of(guide), self.neighbours);
        let (rows, columns) = (domain.grid().rows(), domain.grid().columns());
        let mut offsets = vec![Offset::default(); rows * columns * size];
        let mut counts = vec![0; rows * columns];
        let tasks = offsets
            .par_chunks_mut(TASK_ROWS * columns * size)
            .zip(counts.par_chunks_mut(TASK_ROWS * columns));
        tasks.enumerate().for_each(|(task, (offsets, counts))| {
            let first = task * TASK_ROWS;
            let reached = first.saturating_sub(size)..rows.min(first + TASK_ROWS + size);
            let (first, exits) = ((first - reached.start) * columns, &self.exits(guide, &domain, reached));
            Instructions::best().run(March { exits, columns, first, size, offsets, counts });
        });
        Neighbourhoods::with_stride(domain, size, offsets, counts)
    }

    /// The geodesic distance from one pixel to all others; infinite at those that cannot be reached.
    pub fn distances(&self, guide: &Field, row: usize, column: usize) -> Field {
        let grid = guide.shape().with_channels(1);
        let mut distances = Field::constant(grid, f64::INFINITY);
        if row < grid.rows() && column < grid.columns() {
            let exits = self.exits(guide, &Domain::of(guide), 0..grid.rows());
            distances
                .set_channel(0, &eikonal::distances(&exits, grid.columns(), row * grid.columns() + column));
        }
        distances
    }

    fn exits(&self, guide: &Field, domain: &Domain, rows: Range<usize>) -> Vec<Exits> {
        let (grid, valid) = (domain.grid(), domain.valid());
        let share = (guide.shape().channels() as f64).recip();
        let square = |a: usize, b: usize| {
            share * guide.pixel(a).iter().zip(guide.pixel(b)).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()
        };
        let gradient = |pixel: usize, back: isize| -> f64 {
            let along = |(down, right): (isize, isize)| {
                let ends = [domain.step(pixel, down, right), domain.step(pixel, -back * down, -back * right)];
                let length = f64::from(
                    u8::from(ends[0].is_some()) + u8::from(ends[1].is_some_and(|end| end != pixel)),
                );
                square(ends[0].unwrap_or(pixel), ends[1].unwrap_or(pixel)) / length.max(1.0).powi(2)
            };
            along((0, 1)) + along((1, 0))
        };
        let cost = |from: usize, to: usize| match self.metric {
            Metric::Step => square(from, to) + self.gamma,
            Metric::ForwardGradient => gradient(to, 0) + self.gamma,
            Metric::CentralGradient => gradient(to, 1) + self.gamma,
        };
        let (columns, first) = (grid.columns(), rows.start * grid.columns());
        let mut exits = vec![[f64::INFINITY; 4]; rows.len() * columns];
        for start in (0..exits.len()).step_by(columns) {
            let below = (start + columns).min(exits.len() - columns);
            // Steps to the right and down, each with the step back.
            for (stride, end, step) in [(1, start + columns - 1, 2), (columns, below, 3)] {
                for from in (start..end).filter(|from| valid[first + from] && valid[first + from + stride]) {
                    let (here, there) = (first + from, first + from + stride);
                    exits[from][step] = cost(here, there);
                    exits[from + stride][3 - step] =
                        if self.metric == Metric::Step { exits[from][step] } else { cost(there, here) };
                }
            }
        }
        exits
    }
}
