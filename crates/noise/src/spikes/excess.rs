//! How far a sample lies beyond all but one of its neighbours. On a line, an edge or a corner it has two
//! neighbours like itself, and so no excess.

use nlh_field::{Field, Window, median, quantile};
use rayon::prelude::*;

use super::foot::Foot;

/// The side of the cells that share a standard deviation, and the margin that it is also measured in.
const CELL: usize = 16;
const MARGIN: usize = 4;
/// The standard deviation comes from this quantile of the residuals, so that most may be spoilt by spikes.
const QUANTILE: f64 = 0.35;
const LEAST_RESIDUALS: usize = 40;
/// That quantile for Gaussian noise of level 1.
const GAUSSIAN_QUANTILE: f64 = 0.486;
/// Residuals are taken against the neighbours this far away. Adjacent ones predict resampled noise too well.
const LAG: usize = 2;
/// Ground is smooth if it stays within this many standard deviations, or this share of the excess.
const SMOOTH_RANGE: f64 = 7.5;
const SMOOTH_SHARE: f64 = 0.5;
/// Opposite neighbours lie at `7 − index`.
pub(super) const AROUND: [(isize, isize); 8] =
    [(-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)];

pub(super) struct Outlier {
    pub pixel: usize,
    /// Its row and column.
    pub place: (usize, usize),
    pub sample: f64,
    /// The second highest or second lowest neighbour, whichever the sample lies beyond.
    pub bound: f64,
    /// The sample less `bound`.
    pub excess: f64,
    /// The local standard deviation.
    pub scale: f64,
    pub on_smooth_ground: bool,
    /// How the adjacent samples follow it.
    pub foot: Foot,
}

impl Outlier {
    pub(super) fn score(&self) -> f64 {
        self.excess.abs() / self.scale
    }
}

/// The samples of one channel whose excess is at least `least_score` standard deviations.
pub(super) fn outliers(
    image: &Field,
    origin: (usize, usize),
    least_score: f64,
    least_scale: f64,
) -> Vec<Outlier> {
    let (shape, residuals) = (image.shape(), residuals(image));
    let cells = |first: usize, length: usize| {
        let starts = (0..length + first % CELL).step_by(CELL);
        starts.map(move |start| start.saturating_sub(first % CELL)..length.min(start + CELL - first % CELL))
    };
    let windows: Vec<Window> = cells(origin.0, shape.rows())
        .flat_map(|rows| {
            cells(origin.1, shape.columns()).map(move |columns| Window::new(rows.clone(), columns))
        })
        .collect();
    let pixels = |window: Window| {
        window.rows().flat_map(move |row| window.columns().map(move |column| row * shape.columns() + column))
    };
    let in_cell = |&cell: &Window| -> Vec<Outlier> {
        let around = pixels(cell.padded(MARGIN, shape)).map(|pixel| residuals[pixel]);
        let mut sizes: Vec<f64> = around.filter(|size| size.is_finite()).collect();
        if sizes.len() < LEAST_RESIDUALS {
            return Vec::new();
        }
        let Some(typical) = quantile(&mut sizes, QUANTILE) else {
            return Vec::new();
        };
        let scale = (typical / GAUSSIAN_QUANTILE).max(least_scale);
        // Corners of the image have no residual, and are looked at as well.
        let is_suspect = |&pixel: &usize| residuals[pixel].is_nan() || residuals[pixel] > least_score * scale;
        let found =
            pixels(cell).filter(is_suspect).filter_map(|pixel| examine(image, pixel, scale, least_score));
        found.collect()
    };
    windows.par_iter().with_min_len(16).flat_map_iter(in_cell).collect()
}

/// NaN outside the image.
pub(super) fn sample_at(image: &Field, (row, column): (usize, usize), (down, right): (isize, isize)) -> f64 {
    let (row, column) = (row.wrapping_add_signed(down), column.wrapping_add_signed(right));
    if row < image.shape().rows() && column < image.shape().columns() {
        image.at(row, column, 0)
    } else {
        f64::NAN
    }
}

/// The distance of each sample from the median of the means of opposite neighbours; NaN if there is none.
fn residuals(image: &Field) -> Vec<f64> {
    let (samples, rows, columns) = (image.samples(), image.shape().rows(), image.shape().columns());
    let mut residuals = vec![f64::NAN; samples.len()];
    residuals.par_chunks_mut(columns).enumerate().with_min_len(16).for_each(|(row, line)| {
        for (column, residual) in line.iter_mut().enumerate() {
            let pixel = row * columns + column;
            if row >= LAG && row + LAG < rows && column >= LAG && column + LAG < columns {
                let [a, b, c, d] = [1, columns - 1, columns, columns + 1]
                    .map(|step| samples[pixel - LAG * step] + samples[pixel + LAG * step]);
                if (a + b + c + d).is_finite() {
                    let middle_two = a.min(b).max(c.min(d)) + a.max(b).min(c.max(d));
                    *residual = (samples[pixel] - 0.25 * middle_two).abs();
                    continue;
                }
            }
            if samples[pixel].is_finite() {
                let around = AROUND.map(|(down, right)| {
                    sample_at(image, (row, column), (LAG as isize * down, LAG as isize * right))
                });
                let means = [0, 1, 2, 3].map(|index| 0.5 * (around[index] + around[7 - index]));
                *residual = (samples[pixel] - middle_of(means)).abs();
            }
        }
    });
    residuals
}

/// The median of the finite values, symmetric in their sign; NaN if there are none.
fn middle_of<const N: usize>(mut values: [f64; N]) -> f64 {
    let finite = keep_finite(&mut values);
    let upper = median(finite).unwrap_or(f64::NAN);
    finite.iter_mut().for_each(|value| *value = -*value);
    0.5 * (upper - median(finite).unwrap_or(f64::NAN))
}

fn keep_finite(values: &mut [f64]) -> &mut [f64] {
    let mut count = 0;
    for index in 0..values.len() {
        if values[index].is_finite() {
            values[count] = values[index];
            count += 1;
        }
    }
    &mut values[..count]
}

/// The second lowest and the second highest of at least three finite values.
fn inner_range(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let (mut lows, mut highs, mut count) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2], 0);
    for value in values.into_iter().filter(|value| value.is_finite()) {
        lows = [lows[0].min(value), lows[1].min(lows[0].max(value))];
        highs = [highs[0].max(value), highs[1].max(highs[0].min(value))];
        count += 1;
    }
    // Few neighbours, as at a border, may hold only one like the sample.
    let rank = usize::from(count > 5);
    (count >= 3).then_some((lows[rank], highs[rank]))
}

fn examine(image: &Field, pixel: usize, scale: f64, least_score: f64) -> Option<Outlier> {
    let sample = Some(image.samples()[pixel]).filter(|sample| sample.is_finite())?;
    let place = (pixel / image.shape().columns(), pixel % image.shape().columns());
    let around = AROUND.map(|offset| sample_at(image, place, offset));
    let [top_left, top, top_right, left, right, bottom_left, bottom, bottom_right] = around;
    let slope = |steps: [f64; 5]| Some(middle_of(steps)).filter(|slope| slope.is_finite()).unwrap_or(0.0);
    let across = slope([
        top - top_left,
        top_right - top,
        0.5 * (right - left),
        bottom - bottom_left,
        bottom_right - bottom,
    ]);
    let down = slope([
        left - top_left,
        bottom_left - left,
        0.5 * (bottom - top),
        right - top_right,
        bottom_right - right,
    ]);
    let levelled =
        |(y, x): (isize, isize)| sample_at(image, place, (y, x)) - down * y as f64 - across * x as f64;
    let beyond = |(low, high): (f64, f64)| {
        let bound = sample.max(low).min(high);
        Some(bound).filter(|bound| (sample - bound).abs() >= least_score * scale)
    };
    let (low, high) = inner_range(AROUND.map(levelled))?;
    let mut bound = beyond((low, high))?;
    let square = (-2..=2).flat_map(|y| (-2..=2).map(move |x| (y, x))).filter(|&offset| offset != (0, 0));
    let (lowest, highest) = inner_range(square.map(levelled))?;
    let on_smooth_ground =
        highest - lowest < (SMOOTH_RANGE * scale).max(SMOOTH_SHARE * (sample - bound).abs());
    if !on_smooth_ground {
        // At an edge the slope may be wrong, so the sample must stand out without it too.
        let (raw_low, raw_high) = inner_range(around)?;
        bound = beyond((low.min(raw_low), high.max(raw_high)))?;
    }
    let excess = sample - bound;
    let foot = Foot::of(|offset| excess.signum() * levelled(offset));
    Some(Outlier { pixel, place, sample, bound, excess, scale, on_smooth_ground, foot })
}
