//! Measures how the level varies, from the blocks that look like the noise alone.

use nlh_field::Field;
use rayon::prelude::*;

use super::curve::{self, Point};
use super::readings::{Meter, Reading};
use super::regions::{Regions, Setting};
use super::{Spread, Variation};
use crate::Spectrum;

/// The value explains the level if it leaves less than this share of the scatter between regions.
const UNEXPLAINED: f32 = 0.4;
/// Levels that scatter by a tenth have this variance in the logarithm of their squares.
const NEGLIGIBLE_SCATTER: f32 = 0.04;
const CLEAR_SCATTER: f32 = 0.25;

impl Variation {
    /// The variation relative to the level `reference` in images with one channel, if the level surely varies.
    pub(crate) fn measure(
        parts: &[Field],
        spectrum: &Spectrum,
        reference: f64,
        is_depth: bool,
    ) -> Option<Self> {
        let meter = Meter::new(spectrum);
        let mut readings: Vec<Vec<Reading>> =
            parts.par_iter().map(|part| meter.read(part, (0, 0), reference)).collect();
        let setting =
            Setting { freedom: meter.freedom(), is_white: spectrum.is_white(), is_surface_smooth: is_depth };
        let mut regions = Regions::new(&readings, setting);
        // Without texture, no region can pass for noisier than it is.
        let is_trusted = is_depth && spectrum.is_white();
        let differ =
            |regions: &Regions| regions.differ() || (is_trusted && regions.scatter() > CLEAR_SCATTER);
        let mut variation = Self::default();
        // A depth camera's level is expected to follow the value, so that needs no proof.
        if is_depth || differ(&regions) {
            let point = |reading: &Reading| Point {
                value: reading.value,
                log_factor: 0.5 * reading.log_variance,
                weight: reading.trust(),
            };
            variation.by_value = curve::fit(readings.iter().flatten().map(point));
            readings.iter_mut().for_each(|readings| variation.discount_value(readings));
            let unexplained = Regions::new(&readings, setting);
            let is_explained = unexplained.scatter() < UNEXPLAINED * regions.scatter();
            if variation.by_value.len() > 1 && is_explained && regions.scatter() > NEGLIGIBLE_SCATTER {
                regions = unexplained;
            } else {
                variation.by_value.clear();
            }
        }
        if differ(&regions) {
            let factor = |log_variance: f32| (0.5 * f64::from(log_variance)).exp();
            let at = |share: f64| regions.pure_quantile(share).map_or(1.0, factor);
            variation.by_place =
                Some(Spread { least: factor(regions.least()), typical: at(0.5), greatest: at(1.0) });
        }
        (!variation.is_even()).then_some(variation)
    }

    /// The RMS of the factors over the valid pixels of `parts`.
    pub(crate) fn mean_factor(&self, parts: &[Field], spectrum: &Spectrum, reference: f64) -> f64 {
        let factors: Vec<Vec<f32>> =
            parts.par_iter().map(|part| self.factors(part, (0, 0), spectrum, reference)).collect();
        let pairs = factors.iter().flatten().zip(parts.iter().flat_map(Field::samples));
        let squares =
            pairs.filter(|(_, sample)| sample.is_finite()).map(|(&factor, _)| f64::from(factor).powi(2));
        (squares.clone().sum::<f64>() / squares.count().max(1) as f64).sqrt()
    }
}
