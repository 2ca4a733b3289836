//! The random noise of up to three channels that are filtered together.

use std::ops::Range;

use nlh_field::Field;
use serde::{Deserialize, Serialize};

use crate::blocks::bridge_holes;
use crate::component::{Component, Measurement, ROUNDING};
use crate::values::share_of_changes_beyond;
use crate::{Channel, Spectrum, Variation, decorrelate, flats, white};

/// Below this many steps of noise, the error is mostly the terraces that rounding leaves.
const TERRACED: f64 = 0.55;
/// On a depth camera's planes, blotches of up to this many steps go with the terraces.
const TERRACED_WITH_BLOTCHES: f64 = 0.8;
/// Relief that is rougher than this many steps from pixel to pixel hides the rounding.
const ROUGHEST_TERRACED: f64 = 1.0;

/// The random noise of consecutive channels.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Group {
    /// The first of its channels.
    pub first_channel: usize,
    /// One for each channel of [`decorrelate`]: the channels' mean, and then their differences.
    pub components: Vec<Component>,
    /// How the level of all components varies.
    pub variation: Variation,
    /// Set if the error is mostly rounding. The group then has one channel.
    pub terraces: Option<Terraces>,
    /// Constant areas that hold a square of this side are free of noise.
    pub flat_side: Option<usize>,
}

/// An error that is mostly rounding.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Terraces {
    /// The height of a terrace.
    pub step: f64,
    /// The standard deviation of the noise before rounding, in steps.
    pub dither: f64,
    /// Of the neighbours that differ, the share that do so by three steps or more: near 0 on terrain, and over a
    /// half in a city.
    pub jump_share: f64,
}

impl Group {
    /// `parts` have the group's `channels`, already mended.
    pub(crate) fn estimate(
        parts: Vec<Field>,
        first_channel: usize,
        channels: &[Channel],
        is_depth: bool,
    ) -> Self {
        let step = channels.iter().filter_map(|channel| channel.step).reduce(f64::max);
        let unit = channels.iter().map(|channel| channel.spread).fold(0.0, f64::max);
        let unclipped = parts.into_iter().map(|part| without_clipped(part, channels));
        let rotated: Vec<Field> =
            unclipped.map(|part| if channels.len() > 1 { decorrelate(&part) } else { part }).collect();
        let component =
            |index: usize| -> Vec<Field> { rotated.iter().map(|part| part.channel(index)).collect() };
        // A depth camera sees no lakes.
        let flat_side = (!is_depth).then(|| flats::telling_side(&component(0), step.is_some())).flatten();
        let measurement = Measurement { unit, step, is_depth, flat_side };
        let (components, variations): (Vec<Component>, Vec<Variation>) =
            (0..channels.len()).map(|index| measurement.run(&component(index))).unzip();
        let variation = variations.into_iter().next().unwrap_or_default();
        let mut group = Self { first_channel, components, variation, flat_side, terraces: None };
        let to_mean = (channels.len() as f64).sqrt().recip();
        group.variation.by_value.iter_mut().for_each(|knot| knot.value *= to_mean);
        let has_blotches = is_depth && !group.components[0].spectrum.is_white();
        let most_steps = if has_blotches { TERRACED_WITH_BLOTCHES } else { TERRACED };
        let is_terraced = |step: &f64| {
            group.level() < most_steps * step && white::level(&rotated, unit) < ROUGHEST_TERRACED * step
        };
        if let Some(step) = step.filter(|_| channels.len() == 1).filter(is_terraced) {
            let dither = ((group.level() / step).powi(2) - ROUNDING.powi(2)).max(0.0).sqrt();
            group.terraces =
                Some(Terraces { step, dither, jump_share: share_of_changes_beyond(&rotated, step, 2.5) });
            group.components[0].spectrum = Spectrum::white();
            group.variation = Variation::default();
            group.flat_side = None;
        }
        group
    }

    /// The noise of one channel of photon counts, if that is what `parts` hold.
    pub(crate) fn of_shot_noise(parts: &[Field], first_channel: usize, channel: &Channel) -> Option<Self> {
        let measurement =
            Measurement { unit: channel.spread, step: channel.step, is_depth: false, flat_side: None };
        let (component, variation) = measurement.shot_noise(parts, channel.dark_floor(parts)?)?;
        Some(Self { first_channel, components: vec![component], variation, ..Self::default() })
    }

    /// Its channels.
    pub fn channels(&self) -> Range<usize> {
        self.first_channel..self.first_channel + self.components.len()
    }

    /// Its channels of `image`, with a hole wherever any channel of that has one.
    #[doc(hidden)]
    pub fn select(&self, image: &Field) -> Field {
        if image.shape().channels() == 1 && self.channels() == (0..1) {
            let mut selected = image.clone();
            let samples = selected.samples_mut().iter_mut();
            samples.for_each(|sample| *sample = if sample.is_finite() { *sample } else { f64::NAN });
            return selected;
        }
        let mut selected = Field::constant(image.shape().with_channels(self.components.len()), f64::NAN);
        let count = selected.shape().channels();
        let pixels = selected.samples_mut().chunks_exact_mut(count).zip(image.pixels());
        for ((own, all), _) in pixels.zip(image.validity()).filter(|(_, valid)| *valid) {
            own.iter_mut().zip(all.iter().skip(self.first_channel)).for_each(|(own, sample)| *own = *sample);
        }
        selected
    }

    /// The standard deviation of a sample.
    pub fn level(&self) -> f64 {
        root_mean_square(self.components.iter().map(|component| component.level))
    }

    /// The level of each pixel over the overall one; `None` if it is even. `image` has the group's channels,
    /// mended, and lies at `origin` in its raster.
    #[doc(hidden)]
    pub fn local_factors(&self, image: &Field, origin: (usize, usize)) -> Option<Vec<f32>> {
        let first = self.components.first().filter(|_| !self.variation.is_even())?;
        let count = image.shape().channels() as f64;
        let means = image.pixels().map(|pixel| pixel.iter().sum::<f64>() / count).collect();
        let mean = bridge_holes(&Field::new(image.shape().with_channels(1), means).ok()?);
        Some(self.variation.factors(&mean, origin, &first.spectrum, first.level / count.sqrt()))
    }

    /// For each pixel, whether it lies in an area that is exactly constant, and so free of noise; `None` if no
    /// pixel does.
    #[doc(hidden)]
    pub fn flats(&self, image: &Field) -> Option<Vec<bool>> {
        flats::find(image, self.flat_side?)
    }
}

/// Safe from overflow; 0 if there are no values.
pub(crate) fn root_mean_square(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().fold(0.0, f64::hypot) / (values.count().max(1) as f64).sqrt()
}

/// Clipped samples hide some of the noise, so they become holes, unless that leaves too little. They are infinite
/// and not NaN, so that they are not bridged with their neighbours' mean.
fn without_clipped(part: Field, channels: &[Channel]) -> Field {
    let mut cut = part.clone();
    let limits = channels.iter().map(|channel| channel.clipping).cycle();
    for (sample, clipping) in cut.samples_mut().iter_mut().zip(limits) {
        if [clipping.low, clipping.high].contains(&Some(*sample)) {
            *sample = f64::INFINITY;
        }
    }
    let valid = |image: &Field| image.samples().iter().filter(|sample| sample.is_finite()).count();
    if 5 * valid(&cut) >= valid(&part) { cut } else { part }
}
