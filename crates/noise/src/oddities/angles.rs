//! Angles that wrap around.
//!
//! Bent into a circle, their range has no special place: neighbours lie on either side of the seam as often as they lie
//! on either side of the cuts next to it, and the values neither thin out nor pile up towards the ends.

use std::f64::consts::{PI, TAU};

use super::plane::{Plane, windows};

const SIDE: usize = 16;
/// More windows find a seam that crosses less of the raster.
const MOST_WINDOWS: usize = 128;
/// The circle is cut into this many sectors, and each of those into `FINE` bins.
const SECTORS: usize = 12;
const FINE: usize = 4;
const BINS: usize = SECTORS * FINE;
/// The start and the length of the ranges that angles usually have.
const USUAL_RANGES: [(f64, f64); 4] = [(-PI, TAU), (0.0, TAU), (-180.0, 360.0), (0.0, 360.0)];
/// As shares of a usual range: how far the extremes may fall short of its ends, and how far noise that was added after
/// the wrapping may carry them beyond.
const SHORTFALL: f64 = 0.04;
const OVERSHOOT: f64 = 0.25;
const LEAST_CROSSINGS: f64 = 16.0;
/// Counts that are alike differ by at most this factor. More allows for uneven angles, and for more false alarms.
const ALIKE: f64 = 2.0;
/// The same where the range is known to be that of angles.
const ROUGHLY_ALIKE: f64 = 4.0;
/// How many times likelier a value at one end must be to lie beside the other end than beside the middle. Independent
/// values give 1.
const LEAST_AFFINITY: f64 = 4.0;
const LEAST_AFFINITY_IN_USUAL_RANGE: f64 = 1.5;

/// The length of the range, if the values wrap around.
pub(super) fn period(planes: &[Plane]) -> Option<f64> {
    let windows = windows(planes, SIDE, SIDE, MOST_WINDOWS);
    let (least, most) = extremes(&windows)?;
    let fits = |&(start, length): &(f64, f64)| {
        let overshoots = [(start - least) / length, (most - start) / length - 1.0];
        overshoots.iter().all(|overshoot| (-SHORTFALL..=OVERSHOOT).contains(overshoot))
    };
    if let Some((start, length)) = USUAL_RANGES.into_iter().find(fits) {
        let circle = Circle::count(&windows, start, length, [least, most]);
        let is_exact = (most - least) / length <= 1.0 + SHORTFALL;
        let wraps = if is_exact {
            // The aspect of rounded heights piles up at the points of the compass, so the ends need not be even.
            circle.is_closed(ROUGHLY_ALIKE, LEAST_AFFINITY_IN_USUAL_RANGE)
        } else {
            circle.is_full() && circle.has_even_ends(ROUGHLY_ALIKE) && circle.is_closed(ALIKE, LEAST_AFFINITY)
        };
        if wraps {
            return Some(length);
        }
    }
    let circle = Circle::count(&windows, least, most - least, [least, most]);
    let wraps = circle.is_full() && circle.has_even_ends(ALIKE) && circle.is_closed(ALIKE, LEAST_AFFINITY);
    wraps.then_some(most - least)
}

fn extremes(windows: &[Plane]) -> Option<(f64, f64)> {
    let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
    for window in windows {
        for row in 0..window.rows {
            for value in (0..window.columns).map(|column| window.at(row, column)).filter(|v| v.is_finite()) {
                (least, most) = (least.min(value), most.max(value));
            }
        }
    }
    (least < most).then_some((least, most))
}

struct Circle {
    /// The pixels in each bin.
    pixels: [f64; BINS],
    /// The pairs of neighbours for each two sectors, in either order.
    pairs: [[f64; SECTORS]; SECTORS],
}

impl Circle {
    /// The `extremes` are left out, because clipping, dead pixels and the mark for "no direction" pile up there.
    fn count(windows: &[Plane], start: f64, length: f64, extremes: [f64; 2]) -> Self {
        let mut circle = Self { pixels: [0.0; BINS], pairs: [[0.0; SECTORS]; SECTORS] };
        let scale = BINS as f64 / length;
        for window in windows {
            let mut above = [None; SIDE];
            for row in 0..window.rows {
                let mut before = None;
                for (column, above) in above.iter_mut().enumerate().take(window.columns) {
                    let value = window.at(row, column);
                    let counts = value > extremes[0] && value < extremes[1];
                    let bin = counts.then(|| (((value - start) * scale) as usize).min(BINS - 1));
                    if let Some(bin) = bin {
                        circle.add(bin, [before, *above]);
                    }
                    (before, *above) = (bin, bin);
                }
            }
        }
        circle
    }

    fn add(&mut self, bin: usize, neighbours: [Option<usize>; 2]) {
        self.pixels[bin] += 1.0;
        for neighbour in neighbours.into_iter().flatten() {
            self.pairs[bin / FINE][neighbour / FINE] += 1.0;
        }
    }

    fn between(&self, one: usize, other: usize) -> f64 {
        self.pairs[one][other] + self.pairs[other][one]
    }

    fn pixels_in(&self, sector: usize) -> f64 {
        self.pixels[sector * FINE..][..FINE].iter().sum()
    }

    fn is_full(&self) -> bool {
        self.pixels.iter().all(|&count| count > 0.0)
    }

    /// Whether the outermost bins hold about as much as each other, and as the rest of their sectors.
    fn has_even_ends(&self, factor: f64) -> bool {
        let (first, last) = (self.pixels[0], self.pixels[BINS - 1]);
        are_alike(first, last, factor)
            && are_alike(FINE as f64 * first, self.pixels_in(0), factor)
            && are_alike(FINE as f64 * last, self.pixels_in(SECTORS - 1), factor)
    }

    /// Whether the two ends are neighbours like any other two sectors.
    fn is_closed(&self, factor: f64, least_affinity: f64) -> bool {
        let last = SECTORS - 1;
        let crossings = self.between(0, last);
        let middle = [SECTORS / 2 - 1, SECTORS / 2];
        let to_middle: f64 =
            middle.iter().map(|&sector| self.between(0, sector) + self.between(last, sector)).sum();
        let middle_pixels: f64 = middle.iter().map(|&sector| self.pixels_in(sector)).sum();
        let (first_pixels, last_pixels) = (self.pixels_in(0), self.pixels_in(last));
        let by_chance =
            to_middle * first_pixels * last_pixels / ((first_pixels + last_pixels) * middle_pixels.max(1.0));
        crossings >= LEAST_CROSSINGS
            && crossings >= least_affinity * by_chance
            && are_alike(crossings, (self.between(0, 1) * self.between(last - 1, last)).sqrt(), factor)
    }
}

fn are_alike(one: f64, other: f64, factor: f64) -> bool {
    one.max(other) <= factor * one.min(other)
}
