//! A level that varies over the raster: by [value](curve), by [place](map), or both.

mod curve;
mod map;
mod measure;
mod readings;
mod regions;
mod values;

pub use curve::Knot;
use curve::Point;
use map::Map;
use nlh_field::Field;
use rayon::prelude::*;
use readings::{Meter, Reading};
use serde::{Deserialize, Serialize};

use crate::Spectrum;

/// The level follows the value if that leaves less than this share of the scatter between cells.
const UNEXPLAINED: f64 = 0.6;
/// A curve whose levels lie within this ratio does no better than one level.
const HARMLESS: f64 = 1.25;
/// A cell has the area of this many overlapping blocks.
const CELL_WEIGHT: f32 = 3.0;
/// Where the level changes by this share of a change in value, the noise itself would move it.
const STEEP: f64 = 0.05;
/// How far the median of five noisy samples strays, in levels.
const MEDIAN_REACH: f64 = 1.2;

/// How the level departs from the overall one.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Variation {
    /// The level at some values; none if it does not depend on the value.
    pub by_value: Vec<Knot>,
    /// The range of a further factor that depends on the place.
    pub by_place: Option<Spread>,
}

/// The range of a factor on the level.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spread {
    /// The least.
    pub least: f64,
    /// The median, which is assumed where content hides the noise.
    pub typical: f64,
    /// The greatest.
    pub greatest: f64,
}

impl Variation {
    /// The level by value, from the mean value of each cell and the logarithm of its level; even unless the value
    /// explains much of their scatter.
    pub(crate) fn of_cells(cells: &[(f64, f64)]) -> Self {
        let point = |&(value, log): &(f64, f64)| Point { value, log_factor: log as f32, weight: CELL_WEIGHT };
        let variation = Self { by_value: curve::fit(cells.iter().map(point)), by_place: None };
        let logs: Vec<f64> = cells.iter().map(|cell| cell.1).collect();
        let rest: Vec<f64> =
            cells.iter().map(|&(value, log)| log - variation.factor_at(value).ln()).collect();
        let is_wide = variation.by_value.iter().any(|knot| knot.factor > HARMLESS * variation.least_factor());
        if is_wide && scatter(&rest) < UNEXPLAINED * scatter(&logs) { variation } else { Self::default() }
    }

    /// The factor at a value, apart from that of the place.
    #[doc(hidden)]
    pub fn factor_at(&self, value: f64) -> f64 {
        curve::factor_at(&self.by_value, value)
    }

    /// The factor where the noise is weakest.
    pub(crate) fn least_factor(&self) -> f64 {
        let by_value = self.by_value.iter().map(|knot| knot.factor).reduce(f64::min);
        by_value.unwrap_or(1.0) * self.by_place.map_or(1.0, |spread| spread.least)
    }

    /// Whether the level is the same everywhere.
    pub fn is_even(&self) -> bool {
        self.by_value.is_empty() && self.by_place.is_none()
    }

    fn discount_value(&self, readings: &mut [Reading]) {
        if self.by_value.is_empty() {
            return;
        }
        for reading in readings {
            reading.log_variance -= 2.0 * curve::factor_at(&self.by_value, reading.value).ln() as f32;
        }
    }

    /// The level of each pixel over `reference`. `image` has one channel, and lies at `origin` in its raster.
    pub(crate) fn factors(
        &self,
        image: &Field,
        origin: (usize, usize),
        spectrum: &Spectrum,
        reference: f64,
    ) -> Vec<f32> {
        let shape = image.shape();
        let mut factors = match self.by_place {
            None => vec![1.0; shape.pixels()],
            Some(spread) => {
                let meter = Meter::new(spectrum);
                let mut readings = meter.read(image, origin, reference);
                self.discount_value(&mut readings);
                Map::new(&readings, shape, origin, spread, meter.freedom()).factors(shape)
            }
        };
        if !self.by_value.is_empty() {
            let lines = factors.par_chunks_mut(shape.columns()).enumerate().with_min_len(16);
            lines.for_each(|(row, line)| self.apply_curve(image, row, reference, line));
        }
        factors
    }

    /// Multiplies the factors of a row by those for its values.
    fn apply_curve(&self, image: &Field, row: usize, reference: f64, factors: &mut [f32]) {
        let is_steep = |pair: &[Knot]| {
            reference * (pair[1].factor - pair[0].factor).abs() > STEEP * (pair[1].value - pair[0].value)
        };
        let means = self.by_value.windows(2).any(is_steep).then(|| values::wide_means(image, row));
        let mut curve = curve::Cursor::new(&self.by_value);
        for (column, (factor, median)) in factors.iter_mut().zip(values::medians(image, row)).enumerate() {
            let mut by_value = curve.factor_at(median);
            if let Some(mean) = means.as_ref().map(|means| means[column]) {
                // Further than noise can take the median from the mean, there is an edge.
                let reach = MEDIAN_REACH * reference * by_value.max(curve.factor_at(mean));
                by_value = curve.factor_at(mean.max(median - reach).min(median + reach));
            }
            *factor *= by_value as f32;
        }
    }

    /// Makes the factors relative to a level that is `ratio` times the present one.
    pub(crate) fn rebase(&mut self, ratio: f64) {
        self.by_value.iter_mut().for_each(|knot| knot.factor /= ratio);
        if self.by_value.is_empty()
            && let Some(Spread { least, typical, greatest }) = &mut self.by_place
        {
            for factor in [least, typical, greatest] {
                *factor /= ratio;
            }
        }
    }

    /// The factor at a value, in a typical place.
    pub(crate) fn typical_factor(&self, value: f64) -> f64 {
        curve::factor_at(&self.by_value, value) * self.by_place.map_or(1.0, |spread| spread.typical)
    }

    /// The exponent of the power of `value − origin` that fits the level best, by least squares on the logarithms.
    pub(crate) fn exponent(&self, origin: f64) -> f64 {
        let logs = self.by_value.iter().map(|knot| ((knot.value - origin).ln(), knot.factor.ln()));
        let centre = logs.clone().map(|(value, _)| value).sum::<f64>() / self.by_value.len() as f64;
        let covariance: f64 = logs.clone().map(|(value, factor)| (value - centre) * factor).sum();
        let slope = covariance / logs.map(|(value, _)| (value - centre).powi(2)).sum::<f64>();
        if slope.is_finite() { slope } else { 0.0 }
    }
}

/// The sum of the squared distances from the mean.
fn scatter(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| (value - mean).powi(2)).sum()
}
