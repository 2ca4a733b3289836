//! The paper's choice of weights (section 4.2): `σₓ(y)` is 1 for the `M` pixels nearest to `x` and 0 for all
//! others, (4.13), in the metric `φ(∇g) = |∇g|² + γ`, (4.12).

use std::ops::Range;

use nlh_field::{Domain, Field};
use nlh_simd::Instructions;
use nlh_solver::{Offset, check_weight};
use rayon::iter::repeat_n;
use rayon::prelude::*;

use crate::eikonal::{self, DOWN, LEFT, RIGHT, StepCosts, UP};
use crate::nearest::NearestSearch;
use crate::{ModelError, Neighbourhoods};

/// Rows in one parallel task. Each task also prices the steps of `M` rows above and below it.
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
    pub const MAX_NEIGHBOURS: usize = crate::error::MAX_NEIGHBOURS;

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
        let domain = Domain::of(guide);
        let size = self.neighbours;
        let (rows, columns) = (domain.grid().rows(), domain.grid().columns());
        // In parallel, since the first write to each page is slow.
        let mut offsets: Vec<Offset> = repeat_n(Offset::default(), rows * columns * size).collect();
        let mut counts = vec![0; rows * columns];
        let tasks = offsets
            .par_chunks_mut(TASK_ROWS * columns * size)
            .zip(counts.par_chunks_mut(TASK_ROWS * columns));
        tasks.enumerate().for_each(|(task, (offsets, counts))| {
            let first = task * TASK_ROWS;
            let reached = first.saturating_sub(size)..rows.min(first + TASK_ROWS + size);
            let first = (first - reached.start) * columns;
            let step_costs = &self.step_costs(guide, &domain, reached);
            Instructions::best().run(NearestSearch { step_costs, columns, first, size, offsets, counts });
        });
        Neighbourhoods::with_stride(domain, size, offsets, counts)
    }

    /// The geodesic distance from one pixel to all others; infinite at those that cannot be reached.
    pub fn distances(&self, guide: &Field, row: usize, column: usize) -> Field {
        let grid = guide.shape().with_channels(1);
        let mut distances = Field::constant(grid, f64::INFINITY);
        if row < grid.rows() && column < grid.columns() {
            let step_costs = self.step_costs(guide, &Domain::of(guide), 0..grid.rows());
            distances.set_channel(
                0,
                &eikonal::distances(&step_costs, grid.columns(), row * grid.columns() + column),
            );
        }
        distances
    }

    /// The costs of the steps out of each pixel of these rows, without those that leave them.
    fn step_costs(&self, guide: &Field, domain: &Domain, rows: Range<usize>) -> Vec<StepCosts> {
        let samples = guide.samples();
        let both_ways = |square: f64| [square; 2];
        let gradients = |a, b, back| [b, a].map(|entered| squared_gradient(guide, domain, entered, back));
        match (self.metric, guide.shape().channels()) {
            (Metric::Step, 1) => {
                self.price(domain, rows, |a, b| both_ways((samples[a] - samples[b]).powi(2)))
            }
            (Metric::Step, _) => self.price(domain, rows, |a, b| both_ways(mean_square(guide, a, b))),
            (Metric::ForwardGradient, _) => self.price(domain, rows, |a, b| gradients(a, b, 0)),
            (Metric::CentralGradient, _) => self.price(domain, rows, |a, b| gradients(a, b, 1)),
        }
    }

    /// `squares(a, b)` is `|∇g|²` for the step from pixel `a` to pixel `b`, and for the step back.
    fn price(
        &self,
        domain: &Domain,
        rows: Range<usize>,
        squares: impl Fn(usize, usize) -> [f64; 2],
    ) -> Vec<StepCosts> {
        let columns = domain.grid().columns();
        let first = rows.start * columns;
        let valid = &domain.valid()[first..];
        let mut costs = vec![[f64::INFINITY; 4]; rows.len() * columns];
        for start in (0..costs.len()).step_by(columns) {
            let with_right = start..start + columns - 1;
            let with_below = start..(start + columns).min(costs.len() - columns);
            for (pixels, stride, forth, back) in
                [(with_right, 1, RIGHT, LEFT), (with_below, columns, DOWN, UP)]
            {
                for from in pixels.filter(|&from| valid[from] && valid[from + stride]) {
                    let [there, back_again] = squares(first + from, first + from + stride);
                    costs[from][forth] = there + self.gamma;
                    costs[from + stride][back] = back_again + self.gamma;
                }
            }
        }
        costs
    }
}

/// The squared difference between two pixels, averaged over the channels.
#[inline]
pub(crate) fn mean_square(guide: &Field, a: usize, b: usize) -> f64 {
    let share = (guide.shape().channels() as f64).recip();
    share * guide.pixel(a).iter().zip(guide.pixel(b)).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()
}

/// `|∇g|²` from one pixel ahead to `back` pixels behind. An end outside the domain gives way to the centre.
fn squared_gradient(guide: &Field, domain: &Domain, pixel: usize, back: isize) -> f64 {
    let along = |down: isize, right: isize| {
        let ahead = domain.step(pixel, down, right).unwrap_or(pixel);
        let behind = domain.step(pixel, -back * down, -back * right).unwrap_or(pixel);
        let length = if ahead != pixel && behind != pixel { 2.0 } else { 1.0 };
        mean_square(guide, ahead, behind) / (length * length)
    };
    along(0, 1) + along(1, 0)
}
