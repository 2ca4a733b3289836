use std::ops::Range;

use nlh_field::{Domain, Field, Shape};
use nlh_solver::{Offset, check_weight};
use rayon::prelude::*;

use crate::front::{Exits, Front, STEPS};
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
            let (exits, mut front) = (self.exits(guide, &domain, reached.clone()), Front::new(size));
            let origins = (first - reached.start) * columns..;
            for ((origin, offsets), count) in origins.zip(offsets.chunks_exact_mut(size)).zip(counts) {
                *count = front.march(&exits, columns, origin, size, |rank, offset, _| offsets[rank] = offset)
                    as u32;
            }
        });
        Neighbourhoods::with_stride(domain, size, offsets, counts)
    }

    /// The geodesic distance from one pixel to all pixels up to 500 rows and columns away. It is
    /// infinite at the others, and at those that cannot be reached.
    pub fn distances(&self, guide: &Field, row: usize, column: usize) -> Field {
        const RADIUS: usize = 500;
        let grid = guide.shape().with_channels(1);
        let mut distances = Field::constant(grid, f64::INFINITY);
        let centre = nlh_field::Window::new(row..row.saturating_add(1), column..column.saturating_add(1));
        let window = centre.padded(RADIUS, grid);
        if let Some(near) = guide.crop(window).filter(|_| centre.fits(grid)) {
            let (shape, centre): (Shape, _) = (near.shape(), centre.relative_to(window));
            let exits = self.exits(&near, &Domain::of(&near), 0..shape.rows());
            let (origin, pixel) = (
                centre.rows().start * shape.columns() + centre.columns().start,
                row * grid.columns() + column,
            );
            distances.samples_mut()[pixel] = 0.0;
            let mut front = Front::new(RADIUS.min(shape.rows().max(shape.columns())));
            front.march(&exits, shape.columns(), origin, shape.pixels(), |_, offset, distance| {
                distances.samples_mut()
                    [pixel.wrapping_add_signed(offset.down() * grid.columns() as isize + offset.right())] =
                    distance;
            });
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
        let mut exits = Vec::with_capacity(rows.len() * grid.columns());
        for row in rows {
            exits.extend((0..grid.columns()).map(|column| {
                let pixel = row * grid.columns() + column;
                STEPS.map(|(down, right)| {
                    let inside = row.wrapping_add_signed(down) < grid.rows()
                        && column.wrapping_add_signed(right) < grid.columns();
                    let next = pixel.wrapping_add_signed(down * grid.columns() as isize + right);
                    match self.metric {
                        _ if !(inside && valid[pixel] && valid[next]) => f64::INFINITY,
                        Metric::Step => square(pixel, next) + self.gamma,
                        Metric::ForwardGradient => gradient(next, 0) + self.gamma,
                        Metric::CentralGradient => gradient(next, 1) + self.gamma,
                    }
                })
            }));
        }
        exits
    }
}
