//! Periodic interference: a narrow peak of the spectrum that is equally high all over the raster.
//!
//! Edges and stripes put their power on lines through the spectrum, and furrows and fabrics change from place to place.

use std::f64::consts::PI;

use nlh_field::median;

use super::Lines;
use super::fourier::{SIDE, Square, amplitudes};
use super::plane::{Plane, spread, windows};

/// Blocks of pixels with these sides are averaged, to find ever longer waves.
const PITCHES: [usize; 3] = [1, 2, 4];
/// More windows find fainter waves.
const MOST_WINDOWS: usize = 6;
/// In the mean of this many, chance peaks are low.
const LEAST_WINDOWS: usize = 3;
/// Curvature beyond this many standard deviations is an edge or a spike, and is cut off.
const OUTLYING: f64 = 3.0;
/// In steps of the frequency: the taper widens a peak to less than this, and its surroundings are read up to `REACH`.
const PEAK_RADIUS: isize = 3;
const REACH: isize = 6;
/// Fewer waves in a window cannot be told from the scene's shape.
const LEAST_WAVES: f64 = 4.5;
/// Frequencies below this share of a peak's hold the scene's shape, which says nothing about the peak.
const SHAPE_FREQUENCY: f64 = 0.62;
/// The peak's amplitude over the greatest around it. Lower finds fainter waves, and more regular scenes.
const LEAST_PROMINENCE: f32 = 2.5;
/// The same where the windows have so much in common that chance peaks do not average out.
const LEAST_PROMINENCE_IN_ONE: f32 = 4.0;
/// The peak's amplitude in three quarters of the windows lies within this factor of its median.
const MOST_UNEVENNESS: f64 = 1.6;
/// In steps of the rounding, which on a plane leaves a sawtooth whose fundamental is 1/π steps high.
const LEAST_HEIGHT: f64 = 0.4;
/// One curvature in this many gives their standard deviation. It is odd, so as to meet every column.
const GLANCE_STRIDE: usize = 7;

/// In cycles for each pixel.
#[derive(Clone, Copy)]
pub(super) struct Wave {
    down: f64,
    across: f64,
}

impl Wave {
    pub fn length(self) -> f64 {
        self.down.hypot(self.across).recip()
    }

    /// Whether its crests do.
    pub fn runs_along(self, lines: Lines) -> bool {
        match lines {
            Lines::Rows => self.across == 0.0,
            Lines::Columns => self.down == 0.0,
        }
    }
}

pub(super) fn find(planes: &[Plane], resolution: f64) -> Option<Wave> {
    PITCHES.into_iter().find_map(|pitch| find_at(planes, pitch, resolution))
}

fn find_at(planes: &[Plane], pitch: usize, resolution: f64) -> Option<Wave> {
    let side = (SIDE + 2) * pitch;
    let large: Vec<Plane> =
        planes.iter().copied().filter(|plane| plane.rows.min(plane.columns) >= side).collect();
    let windows = windows(&large, side, side, MOST_WINDOWS.div_ceil(pitch).max(LEAST_WINDOWS));
    let spectra: Vec<Spectrum> = windows.iter().filter_map(|window| Spectrum::of(window, pitch)).collect();
    let mean = mean_slopes(&spectra)?;
    let pixels: usize = large.iter().map(|plane| plane.rows * plane.columns).sum();
    let are_apart = spectra.len() >= LEAST_WINDOWS && pixels >= LEAST_WINDOWS * side * side;
    let half = SIDE as isize / 2;
    let mut strongest: Option<(f32, Wave)> = None;
    for down in 0..=half {
        for across in 1 - half..=half {
            let height = at(&mean, down, across);
            // All windows side by side see the same stripes, whose power lies on an axis.
            let is_averaged = are_apart && down != 0 && across != 0;
            let prominence = if is_averaged { LEAST_PROMINENCE } else { LEAST_PROMINENCE_IN_ONE };
            if ((down * down + across * across) as f64) < LEAST_WAVES * LEAST_WAVES
                || !is_peak(&mean, down, across, prominence)
            {
                continue;
            }
            let is_wave =
                even_height(&spectra, down, across).is_some_and(|even| even > LEAST_HEIGHT * resolution);
            if is_wave && strongest.is_none_or(|(other, _)| height > other) {
                let cycles = |waves: isize| waves as f64 / (SIDE * pitch) as f64;
                strongest = Some((height, Wave { down: cycles(down), across: cycles(across) }));
            }
        }
    }
    strongest.map(|(_, wave)| wave)
}

/// The height of the wave at this frequency, if the windows agree on it.
fn even_height(spectra: &[Spectrum], down: isize, across: isize) -> Option<f64> {
    let mut heights: Vec<f64> = spectra.iter().map(|spectrum| spectrum.height(down, across)).collect();
    let typical = median(&mut heights)?;
    let uneven =
        heights.iter().filter(|&&height| height.max(typical) > MOST_UNEVENNESS * height.min(typical));
    (uneven.count() <= heights.len() / 4).then_some(typical)
}

/// That of a window's Laplacian, in which slopes vanish and so holes do little harm.
struct Spectrum {
    amplitudes: Square,
    /// What the Laplacian was divided by.
    unit: f64,
}

impl Spectrum {
    /// `None` if the window is flat, or mostly holes.
    fn of(window: &Plane, pitch: usize) -> Option<Self> {
        let curvatures = laplacian(&block_means(window, pitch));
        let known = curvatures.iter().filter(|curvature| curvature.is_finite()).count();
        let unit = spread(curvatures.iter().copied().step_by(GLANCE_STRIDE))
            .filter(|&unit| unit > 0.0 && 2 * known > SIDE * SIDE)?;
        let taper: [f64; SIDE] = std::array::from_fn(|place| (PI * place as f64 / SIDE as f64).sin().powi(2));
        let tapered = |row: usize, column: usize| {
            let curvature = curvatures[row * SIDE + column] / unit;
            let limited = if curvature.is_finite() { curvature.clamp(-OUTLYING, OUTLYING) } else { 0.0 };
            (taper[row] * taper[column] * limited) as f32
        };
        let square = (0..SIDE).map(|row| std::array::from_fn(|column| tapered(row, column))).collect();
        Some(Self { amplitudes: amplitudes(&square), unit: unit * (SIDE * SIDE) as f64 / known as f64 })
    }

    /// The amplitude of the wave in the samples that would give this spectrum at this frequency.
    fn height(&self, down: isize, across: isize) -> f64 {
        let taper_gain = (SIDE * SIDE) as f64 / 8.0;
        f64::from(at(&self.amplitudes, down, across)) * self.unit / (taper_gain * (gain(down) + gain(across)))
    }
}

/// The amplitudes of the slope, which are more level than those of noise's curvature or of a scene's height. Each
/// window counts in its own unit, so that the rough ones do not drown the others.
fn mean_slopes(spectra: &[Spectrum]) -> Option<Square> {
    let (first, others) = spectra.split_first()?;
    let mut sum = first.amplitudes.clone();
    for other in others {
        for (sum, amplitude) in sum.as_flattened_mut().iter_mut().zip(other.amplitudes.as_flattened()) {
            *sum += amplitude;
        }
    }
    let gains: [f32; SIDE] = std::array::from_fn(|waves| gain(waves as isize) as f32);
    for (row, down) in sum.iter_mut().zip(gains) {
        for (sum, across) in row.iter_mut().zip(gains) {
            // The lowest frequencies hold little but what leaks into them.
            *sum /= (down + across).max(gains[PEAK_RADIUS as usize]).sqrt();
        }
    }
    Some(sum)
}

fn is_peak(spectrum: &Square, down: isize, across: isize, prominence: f32) -> bool {
    let height = at(spectrum, down, across);
    let is_below =
        |rows: isize, columns: isize, limit: f32| at(spectrum, down + rows, across + columns) <= limit;
    // Near the highest frequency, a peak's mirror image lies among its surroundings.
    let is_mirror = |rows: isize, columns: isize| {
        let is_near = |sum: isize| (sum + PEAK_RADIUS - 1).rem_euclid(SIDE as isize) < 2 * PEAK_RADIUS - 1;
        is_near(2 * down + rows) && is_near(2 * across + columns)
    };
    let is_shape = |rows: isize, columns: isize| {
        let square = |down: isize, across: isize| (down * down + across * across) as f64;
        square(down + rows, across + columns) <= SHAPE_FREQUENCY.powi(2) * square(down, across)
    };
    let is_clear = |rows, columns| {
        is_below(rows, columns, height / prominence) || is_mirror(rows, columns) || is_shape(rows, columns)
    };
    let is_clear_around = |far: isize, aside: isize| {
        is_clear(far, aside) && is_clear(-far, aside) && is_clear(aside, far) && is_clear(aside, -far)
    };
    (PEAK_RADIUS..=REACH).all(|far| is_clear_around(far, 0))
        && (-PEAK_RADIUS..=PEAK_RADIUS).all(|aside| is_clear_around(PEAK_RADIUS, aside))
        && (-1..=1).all(|rows| (-1..=1).all(|columns| is_below(rows, columns, height)))
}

fn at(spectrum: &Square, down: isize, across: isize) -> f32 {
    spectrum[down.rem_euclid(SIDE as isize) as usize][across.rem_euclid(SIDE as isize) as usize]
}

/// The gain of a second difference for this many waves in a window.
fn gain(waves: isize) -> f64 {
    (2.0 * (PI * waves as f64 / SIDE as f64).sin()).powi(2)
}

/// Of a square of `SIDE + 2` blocks, row by row.
fn block_means(window: &Plane, pitch: usize) -> Vec<f64> {
    let mut means = vec![0.0; (SIDE + 2) * (SIDE + 2)];
    let weight = ((pitch * pitch) as f64).recip();
    for row in 0..window.rows {
        for (block, mean) in means[row / pitch * (SIDE + 2)..][..SIDE + 2].iter_mut().enumerate() {
            *mean += weight
                * (block * pitch..(block + 1) * pitch).map(|column| window.at(row, column)).sum::<f64>();
        }
    }
    means
}

/// Of the inner `SIDE` × `SIDE` values.
fn laplacian(values: &[f64]) -> Vec<f64> {
    let width = SIDE + 2;
    let mut curvatures = Vec::with_capacity(SIDE * SIDE);
    for row in 1..=SIDE {
        curvatures.extend((row * width + 1..=row * width + SIDE).map(|at| {
            values[at - 1] + values[at + 1] + values[at - width] + values[at + width] - 4.0 * values[at]
        }));
    }
    curvatures
}
