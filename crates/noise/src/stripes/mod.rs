//! Offsets that whole rows or columns share, as line scanners and sensor readouts leave.
//!
//! Along a row, the robust mean of the second difference across rows is that of the offsets, `d = D²o`, plus the
//! scene's own curvature. The offsets are independent from row to row and the curvature is small, so they are
//! recovered as the minimiser of `‖d − D²o‖² + λ‖o‖²`. Columns are treated as the rows of the transpose.

mod evidence;

use nlh_field::{Field, median};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// The pixels of a row that share an offset. More see less of the scene, but follow a drifting offset worse.
const WINDOW: usize = 112;
/// The distance between such windows.
const SPACING: usize = 32;
const LEAST_PIXELS: usize = 12;
/// This many standard deviations are no longer noise.
const OUTLYING: f64 = 4.0;
/// The rows to either side that tell how large the noise is.
const NEARBY_ROWS: usize = 16;
/// A row with fewer inliers than this share runs along an edge.
const LEAST_INLIERS: f64 = 0.7;
/// How often edges are sought and the offsets found again.
const ROUNDS: usize = 3;
const LEAST_ROWS: usize = 24;
/// The median of |x| for Gaussian x of level 1.
const GAUSSIAN_MEDIAN: f64 = 0.6745;

/// The stripes of one channel in one direction.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Stripes {
    /// The standard deviation of the offsets.
    pub level: f64,
    /// Waves of the offsets that are longer than this many lines cannot be told from the scene, and stay.
    pub longest_period: f64,
}

impl Stripes {
    /// The stripes along the rows of images with one channel, whose samples may be rounded to a `step`.
    pub(crate) fn estimate(parts: &[Field], step: Option<f64>) -> Option<Self> {
        let level = evidence::level(parts, step)?;
        let windows = |part| {
            let columns = Field::shape(part).columns();
            let count = (columns / WINDOW).max(1);
            (0..count).map(move |index| mean_profile(part, index * columns / count, level))
        };
        let profiles: Vec<Vec<f64>> = parts.iter().flat_map(windows).collect();
        // White curvature of variance λ σ² adds λ σ² (2h³ + h) / 3 to the 6 σ² of a second difference at lag h.
        let ratio_at = |lag: usize| {
            let weight = |row: usize| (lag - row.abs_diff(lag - 1)) as f64;
            let difference =
                |rows: &[f64]| rows.iter().enumerate().map(|(row, d)| weight(row) * d).sum::<f64>();
            let differences =
                profiles.iter().flat_map(|profile| profile.windows(2 * lag - 1).map(difference));
            let added = (spread(differences)? / level).powi(2) - 6.0;
            (added > 9.0 || lag == 16).then(|| 3.0 * added.max(3.0) / (2 * lag.pow(3) + lag) as f64)
        };
        let ratio = [2, 3, 4, 6, 8, 12, 16].into_iter().find_map(ratio_at).unwrap_or(0.1);
        Some(Self { level, longest_period: std::f64::consts::TAU / ratio.powf(0.25) })
    }

    /// Subtracts the offsets of the rows. `first_column` is the image's place in its raster.
    pub(crate) fn remove(&self, image: &mut Field, first_column: usize) {
        let (columns, phase) = (image.shape().columns(), first_column % SPACING);
        let offsets_at = |centre: usize| {
            let start = (centre * SPACING).saturating_sub(phase + WINDOW / 2);
            self.offsets(mean_profile(image, start.min(columns.saturating_sub(WINDOW)), self.level))
        };
        let offsets: Vec<Vec<f64>> =
            (0..(columns + phase) / SPACING + 2).into_par_iter().map(offsets_at).collect();
        for (row, line) in image.samples_mut().chunks_exact_mut(columns).enumerate() {
            for (column, sample) in (phase..).zip(line) {
                let (before, after) = (offsets[column / SPACING][row], offsets[column / SPACING + 1][row]);
                *sample -= before + (after - before) * (column % SPACING) as f64 / SPACING as f64;
            }
        }
    }

    /// Rows that lie on an edge or a crease of the scene get no say. The plainest show in the profile itself, and
    /// the others in what the offsets leave of it.
    fn offsets(&self, mut profile: Vec<f64>) -> Vec<f64> {
        let largest = OUTLYING * 6_f64.sqrt() * self.level;
        profile
            .iter_mut()
            .filter(|difference| difference.abs() > largest)
            .for_each(|difference| *difference = f64::NAN);
        let mut offsets = self.least_squares(&profile);
        for _ in 0..ROUNDS {
            let cuts = self.edges(&profile, &offsets);
            if cuts.is_empty() {
                break;
            }
            for row in cuts {
                profile[row] = f64::NAN;
            }
            offsets = self.least_squares(&profile);
        }
        offsets
    }

    /// The rows at which the scene's curvature, or its change, peaks far above what the stripes leave in it.
    fn edges(&self, profile: &[f64], offsets: &[f64]) -> Vec<usize> {
        let curvature = |(rows, difference): (&[f64], &f64)| difference - (rows[0] - 2.0 * rows[1] + rows[2]);
        let creases: Vec<f64> = offsets.windows(3).zip(&profile[1..]).map(curvature).collect();
        let steps: Vec<f64> = creases.windows(2).map(|rows| rows[1] - rows[0]).collect();
        // With ω the cutoff, chance gives them the variances σ² ω⁵ / √8 and σ² ω⁷ / √8.
        let cutoff = std::f64::consts::TAU / self.longest_period;
        let peaks = |values: Vec<f64>, variance: f64| {
            let least = OUTLYING * self.level * variance.sqrt();
            let is_peak = |&index: &usize| {
                let near = &values[index.saturating_sub(4)..values.len().min(index + 5)];
                values[index].abs() > least && !near.iter().any(|other| other.abs() > values[index].abs())
            };
            (0..values.len()).filter(is_peak).collect::<Vec<_>>()
        };
        let at_steps =
            peaks(steps, cutoff.powi(7) / 8_f64.sqrt()).into_iter().flat_map(|index| [index + 1, index + 2]);
        peaks(creases, cutoff.powi(5) / 8_f64.sqrt())
            .into_iter()
            .map(|index| index + 1)
            .chain(at_steps)
            .collect()
    }

    fn least_squares(&self, profile: &[f64]) -> Vec<f64> {
        let ridge = (std::f64::consts::TAU / self.longest_period).powi(4);
        // The normal equations: three diagonals of a symmetric matrix, from the main one outwards.
        let mut matrix = vec![[ridge, 0.0, 0.0]; profile.len()];
        let mut offsets = vec![0.0; profile.len()];
        const TAPS: [f64; 3] = [1.0, -2.0, 1.0];
        for (row, difference) in profile.iter().enumerate().filter(|(_, d)| d.is_finite()) {
            for (i, tap) in TAPS.iter().enumerate() {
                offsets[row + i - 1] += tap * difference;
                (i..3).for_each(|j| matrix[row + i - 1][j - i] += tap * TAPS[j]);
            }
        }
        solve_banded(&mut matrix, &mut offsets);
        offsets
    }
}

/// A robust standard deviation about 0 of the finite values.
fn spread(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sizes: Vec<f64> = values.filter(|value| value.is_finite()).map(f64::abs).collect();
    if sizes.len() < LEAST_ROWS {
        return None;
    }
    median(&mut sizes).map(|size| size / GAUSSIAN_MEDIAN)
}

/// For each row, the `centre` of the second differences across rows in some columns; NaN if they are too few.
fn profile(
    image: &Field,
    start: usize,
    length: usize,
    centre: impl Fn(usize, &mut [f64]) -> Option<f64>,
) -> Vec<f64> {
    let (rows, columns) = (image.shape().rows(), image.shape().columns());
    let line = |row: usize| &image.samples()[row * columns..][start..columns.min(start + length)];
    let (mut profile, mut differences) = (vec![f64::NAN; rows], Vec::new());
    for (row, entry) in profile.iter_mut().enumerate().take(rows.saturating_sub(1)).skip(1) {
        let triples = line(row - 1).iter().zip(line(row)).zip(line(row + 1));
        differences.clear();
        differences
            .extend(triples.map(|((above, own), below)| above - 2.0 * own + below).filter(|d| d.is_finite()));
        if differences.len() >= LEAST_PIXELS {
            *entry = centre(row, &mut differences).unwrap_or(f64::NAN);
        }
    }
    profile
}

/// The profile of a window, from the mean of each row's inliers. Unlike a median that is linear in the noise,
/// whose second differences then cancel over the rows.
fn mean_profile(image: &Field, start: usize, level: f64) -> Vec<f64> {
    let deviation = |values: &mut [f64]| {
        let centre = median(values)?;
        values.iter_mut().for_each(|value| *value = (*value - centre).abs());
        median(values)
    };
    let deviations = profile(image, start, WINDOW, |_, values| deviation(values));
    profile(image, start, WINDOW, |row, values| {
        // From the rows nearby, so that it follows the noise's level and does not depend on the tile.
        let nearby =
            &deviations[row.saturating_sub(NEARBY_ROWS)..deviations.len().min(row + NEARBY_ROWS + 1)];
        let mut nearby: Vec<f64> = nearby.iter().copied().filter(|deviation| deviation.is_finite()).collect();
        let reach = OUTLYING * median(&mut nearby).unwrap_or(0.0) / GAUSSIAN_MEDIAN;
        // Without other noise, what is small beside the stripes is no outlier.
        let reach = reach.max(0.5 * level);
        let centre = median(values)?;
        let near = values.iter().map(|value| value - centre).filter(|offset| offset.abs() <= reach);
        let count = near.clone().count() as f64;
        (count >= LEAST_INLIERS * values.len() as f64).then(|| centre + near.sum::<f64>() / count)
    })
}

/// Gaussian elimination for a positive definite matrix with two diagonals beside the main one.
fn solve_banded(matrix: &mut [[f64; 3]], values: &mut [f64]) {
    for row in 0..values.len() {
        let pivot = matrix[row];
        for below in 1..3.min(values.len() - row) {
            let factor = pivot[below] / pivot[0];
            (below..3).for_each(|j| matrix[row + below][j - below] -= factor * pivot[j]);
            values[row + below] -= factor * values[row];
        }
    }
    for row in (0..values.len()).rev() {
        let known: f64 = matrix[row][1..].iter().zip(&values[row + 1..]).map(|(a, x)| a * x).sum();
        values[row] = (values[row] - known) / matrix[row][0];
    }
}
