//! Lowers the spline's energy by accelerated proximal gradient steps.
//!
//! The energy is half the sum of `stiffness · bend²`, `pull · change²` and `wall · (|change| − slack)₊²`.
//! The unknown is the change from the samples, which keeps its precision however high they lie.
//!
//! Only rows that lie a stride apart interact. A task takes a [`Band`] of such rows through all the steps,
//! several at a time while its rows are in the cache. How the rows are cut into bands does not change the result.

use std::ops::Range;

use nlh_field::{DIRECTIONS, Direction};
use nlh_simd::{Instructions, Isa, Job};
use rayon::prelude::*;

use super::lines::Rows;
use super::stiffness::Stiffness;
use crate::plane::Plane;

/// Steps at each stride. Fewer leave ripples on wide terraces; the time grows in proportion.
const STEPS: usize = 32;
/// Steps in one sweep over a band. More read less from memory, until their rows overflow the cache.
const SWEEP_STEPS: usize = 8;
/// The rows of a band, above and below its own, that a step reads.
const STEP_REACH: usize = 2;
/// The rows around a band that all the steps need.
const HALO: usize = STEPS * STEP_REACH;
/// Adding and subtracting this zeroes changes that would decay into slow subnormal numbers.
const FLUSH: f32 = 1e-10;

const _: () = assert!(STEPS.is_multiple_of(SWEEP_STEPS));

/// What holds each pixel near its sample.
pub(super) struct Tether {
    /// The weight of any change.
    pub pull: Plane,
    /// The change at which the wall begins.
    pub slack: Plane,
    /// The weight of the change beyond the slack.
    pub wall: Plane,
}

/// A better `change` to add to `heights`. Only `pull_share` of the tether's pull acts.
pub(super) fn relax(
    heights: &Plane,
    stiffness: &Stiffness,
    tether: &Tether,
    pull_share: f32,
    change: &Plane,
) -> Plane {
    let rows = &Rows::new(heights.columns);
    let load = Plane::from_rows(heights.rows, heights.columns, |row, line| {
        for (plane, offset) in stiffness.with_offsets() {
            add_gradient(rows.line(heights, row, offset), rows.line(plane, row, offset), line);
        }
    });
    let energy = &Energy { rows, stiffness, tether, pull_share, load, bound: bound(stiffness, rows) };
    let stride = stiffness.stride.unsigned_abs();
    // One band to a thread, unless its halo would be most of its work.
    let band_rows = heights.rows.div_ceil(rayon::current_num_threads()).max(2 * HALO);
    let bands_of_phase = |phase: usize| {
        let count = heights.rows.saturating_sub(phase).div_ceil(stride);
        let relax_from = |start: usize| {
            let wanted = start..count.min(start + band_rows);
            Instructions::best().run(Band::new(energy, change, phase, wanted))
        };
        (0..count).into_par_iter().step_by(band_rows).map(relax_from).collect::<Vec<Plane>>()
    };
    let results: Vec<Vec<Plane>> = (0..stride).into_par_iter().map(bands_of_phase).collect();
    Plane::from_rows(heights.rows, heights.columns, |row, line| {
        let (band, place) = (row / stride / band_rows, row / stride % band_rows);
        let halo = if band == 0 { 0 } else { HALO };
        line.copy_from_slice(results[row % stride][band].row(halo + place));
    })
}

struct Energy<'a> {
    rows: &'a Rows,
    stiffness: &'a Stiffness,
    tether: &'a Tether,
    pull_share: f32,
    /// The gradient of the bending at zero change.
    load: Plane,
    /// See [`bound`].
    bound: Plane,
}

/// The absolute sum of each pixel's row of the bending's matrix, whose inverse is a safe step length.
fn bound(stiffness: &Stiffness, rows: &Rows) -> Plane {
    let any = &stiffness.planes[0];
    Plane::from_rows(any.rows, any.columns, |row, line| {
        // A pixel on which nothing acts keeps its change.
        line.fill(1e-6);
        for (plane, offset) in stiffness.with_offsets() {
            let [before, here, after] = rows.line(plane, row, offset);
            for ((bound, here), (before, after)) in line.iter_mut().zip(here).zip(before.iter().zip(after)) {
                *bound += 4.0 * (before + after + 2.0 * here);
            }
        }
    })
}

/// Adds the second difference of `weights` times the second difference of `heights`.
#[inline(always)]
fn add_gradient(heights: [&[f32]; 5], weights: [&[f32]; 3], gradient: &mut [f32]) {
    let columns = gradient.len();
    let heights = heights.map(|row| &row[..columns]);
    let weights = weights.map(|row| &row[..columns]);
    for column in 0..columns {
        let rise = |place: usize| heights[place + 1][column] - heights[place][column];
        let moment = |place: usize| weights[place][column] * (rise(place + 1) - rise(place));
        gradient[column] += moment(0) + moment(2) - 2.0 * moment(1);
    }
}

/// Some rows that lie a stride apart, with their halo.
struct Band<'a> {
    energy: &'a Energy<'a>,
    /// The row of the image at which the band begins.
    top: usize,
    change: Plane,
    /// The points, ahead of the change, from which even and odd steps start.
    ahead: [Plane; 2],
}

impl<'a> Band<'a> {
    /// `wanted` counts among the rows `phase`, `phase + stride`, and so on.
    fn new(energy: &'a Energy<'a>, change: &Plane, phase: usize, wanted: Range<usize>) -> Self {
        let stride = energy.stiffness.stride.unsigned_abs();
        let first = wanted.start.saturating_sub(HALO);
        let top = phase + first * stride;
        let rows = (wanted.end + HALO - first).min((change.rows - top).div_ceil(stride));
        let change = Plane::from_rows(rows, change.columns, |row, line| {
            line.copy_from_slice(change.row(top + row * stride));
        });
        Self { energy, top, ahead: [change.clone(), change.clone()], change }
    }

    /// Takes one row through one step. `gradient` is room for a row.
    #[inline(always)]
    fn advance(&mut self, row: usize, step: usize, gradient: &mut [f32]) {
        let Energy { rows, stiffness, tether, pull_share, ref load, ref bound } = *self.energy;
        let image_row = self.top + row * stiffness.stride.unsigned_abs();
        let [even, odd] = &mut self.ahead;
        let (ahead, next_ahead) = if step.is_multiple_of(2) { (&*even, odd) } else { (&*odd, even) };

        gradient.copy_from_slice(load.row(image_row));
        for (plane, direction) in stiffness.planes.iter().zip(DIRECTIONS) {
            let offset = direction.times(stiffness.stride);
            let in_band = Direction { down: direction.down, ..offset };
            add_gradient(rows.line(ahead, row, in_band), rows.line(plane, image_row, offset), gradient);
        }

        let columns = gradient.len();
        let [pull, slack, wall, bound] =
            [&tether.pull, &tether.slack, &tether.wall, bound].map(|plane| &plane.row(image_row)[..columns]);
        let ahead = &ahead.row(row)[..columns];
        let start = self.change.index(row, 0);
        let change = &mut self.change.numbers[start..][..columns];
        let next_ahead = &mut next_ahead.numbers[start..][..columns];
        let momentum = step as f32 / (step as f32 + 3.0);
        for column in 0..columns {
            let inertia = bound[column] + pull_share * pull[column];
            let pulled = (bound[column] * ahead[column] - gradient[column]) / inertia;
            let within = pulled.min(slack[column]).max(-slack[column]);
            let yielding = inertia / (inertia + wall[column]);
            let next = (within + yielding * (pulled - within) + FLUSH) - FLUSH;
            next_ahead[column] = next + momentum * (next - change[column]);
            change[column] = next;
        }
    }
}

impl Job for Band<'_> {
    /// The change, which is right except in the halo.
    type Output = Plane;

    /// The loops are plain enough for the compiler to vectorise with the instructions at hand.
    #[inline(always)]
    fn run<I: Isa>(mut self, _: I) -> Plane {
        let rows = self.change.rows;
        let mut gradient = vec![0.0; self.change.columns];
        for first_step in (0..STEPS).step_by(SWEEP_STEPS) {
            for front in 0..rows + SWEEP_STEPS * STEP_REACH {
                // Each step follows the one before at the distance that it reads.
                for lag in 0..SWEEP_STEPS {
                    if let Some(row) = front.checked_sub(lag * STEP_REACH).filter(|&row| row < rows) {
                        self.advance(row, first_step + lag, &mut gradient);
                    }
                }
            }
        }
        self.change
    }
}
