//! The random noise of up to three channels that are filtered together.

use std::borrow::Cow;
use std::ops::Range;

use nlh_field::Field;
use serde::{Deserialize, Serialize};

use crate::arithmetic::root_mean_square;
use crate::blocks::bridge_holes;
use crate::component::{Component, ROUNDING};
use crate::measurement::{Measured, Measurement, SKEWED};
use crate::network::Kind;
use crate::values::share_of_changes_beyond;
use crate::{Channel, Clipping, Spectrum, Stabiliser, Variation, decorrelate, flats, white};

/// Below this many steps of noise, the error is mostly the terraces that rounding leaves.
const TERRACED: f64 = 0.55;
/// On a depth camera's planes, blotches of up to this many steps go with the terraces.
const TERRACED_WITH_BLOTCHES: f64 = 0.8;
/// Relief that is rougher than this many steps from pixel to pixel hides the rounding.
const ROUGHEST_TERRACED: f64 = 1.0;
/// Between these ratios, one grain area comes to count as wider than another.
const WIDER: [f64; 2] = [1.2, 1.8];
/// From this skewness on, the filters gain from a stabilised variance.
const VERY_SKEWED: f64 = 0.6;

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
    /// The skewness of the noise: 0 for Gaussian noise, and above 0 for photon counts and speckle.
    pub skew: f64,
    /// For skewed noise whose level follows the value: the same noise once its variance has been stabilised.
    pub stabilised: Option<Box<Group>>,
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

/// The values that noise is measured in.
#[derive(Clone, Copy, PartialEq)]
enum Domain {
    Stored,
    InverseDepth,
    Stabilised,
}

impl Group {
    /// `parts` have the group's `channels`, already mended.
    pub(crate) fn estimate(
        parts: &[Field],
        first_channel: usize,
        channels: &[Channel],
        is_depth: bool,
    ) -> Self {
        let domain = if is_depth { Domain::InverseDepth } else { Domain::Stored };
        let mut group = Self::measure(parts, first_channel, channels, domain);
        if let Some(stabiliser) = group.stabiliser()
            && group.skew > VERY_SKEWED
            && !is_depth
        {
            let parts: Vec<Field> = parts.iter().map(|part| stabiliser.apply(part)).collect();
            // Steps are no longer even, and only the least of them is a floor for the level.
            let stabilise = |channel: &Channel| Channel {
                step: channel.step.map(|step| stabiliser.least_step(step)),
                ..channel.clone()
            };
            let channels: Vec<Channel> = channels.iter().map(stabilise).collect();
            let stabilised = Self::measure(&parts, first_channel, &channels, Domain::Stabilised);
            group.stabilised = (stabilised.components[0].doubt() == 0.0)
                .then(|| Box::new(Self { terraces: None, ..stabilised }));
        }
        group
    }

    fn measure(parts: &[Field], first_channel: usize, channels: &[Channel], domain: Domain) -> Self {
        let is_depth = domain == Domain::InverseDepth;
        let step = channels.iter().filter_map(|channel| channel.step).reduce(f64::max);
        let unit = channels.iter().map(|channel| channel.spread).fold(0.0, f64::max);
        let rotated: Cow<[Field]> = if channels.len() > 1 {
            Cow::Owned(parts.iter().map(decorrelate).collect())
        } else {
            Cow::Borrowed(parts)
        };
        let component =
            |index: usize| -> Vec<Field> { rotated.iter().map(|part| part.channel(index)).collect() };
        // A depth camera sees no lakes.
        let flat_side = if is_depth { None } else { flats::telling_side(&component(0), step.is_some()) };
        let is_clipped = channels.iter().any(|channel| !channel.noise_clipping().limits().is_empty());
        let measure = |index: usize, known_noisy: f64| {
            let kind = match (index, channels.len()) {
                (0, _) if is_depth => Kind::Depth,
                (0, 1) => Kind::Plain,
                (0, _) => Kind::Brightness,
                _ => Kind::Difference,
            };
            let own = component(index);
            let unclipped: Option<Vec<Field>> = is_clipped.then(|| {
                own.iter().zip(parts).map(|(own, all)| without_clipped(own, all, channels)).collect()
            });
            let clipping =
                if channels.len() == 1 { channels[0].noise_clipping() } else { Clipping::default() };
            Measurement {
                clipping,
                parts: &own,
                unclipped: unclipped.as_deref(),
                unit,
                step,
                kind,
                flat_side,
                is_stabilised: domain == Domain::Stabilised,
                known_noisy,
            }
            .run()
        };
        let Measured { component: first, variation, skew, sureness } = measure(0, 0.0);
        // No sensor has noise in its brightness and none in its colours.
        let differences = (1..channels.len()).map(|index| measure(index, sureness).component);
        let components = std::iter::once(first).chain(differences).collect();
        let mut group = Self { first_channel, components, variation, flat_side, skew, ..Self::default() };
        let to_mean = (channels.len() as f64).sqrt().recip();
        group.variation.by_value.iter_mut().for_each(|knot| knot.value *= to_mean);
        let has_blotches = is_depth && !group.components[0].spectrum.is_white();
        let most_steps = if has_blotches { TERRACED_WITH_BLOTCHES } else { TERRACED };
        let is_terraced = |step: &f64| {
            group.level() < most_steps * step && white::level(&rotated, unit) < ROUGHEST_TERRACED * step
        };
        if channels.len() == 1
            && !group.is_skewed()
            && let Some(step) = step.filter(is_terraced)
        {
            let dither = ((group.level() / step).powi(2) - ROUNDING.powi(2)).max(0.0).sqrt();
            group.terraces =
                Some(Terraces { step, dither, jump_share: share_of_changes_beyond(&rotated, step, 2.5) });
            group.components[0].spectrum = Spectrum::white();
            group.variation = Variation::default();
            group.flat_side = None;
        }
        group
    }

    /// Whether the noise has a long upper tail, as that of photon counts and speckle has.
    #[doc(hidden)]
    pub fn is_skewed(&self) -> bool {
        self.skew > SKEWED
    }

    /// How much the noise looks like what a camera's own processing leaves, from 0 to 1: demosaicing correlates it in
    /// brightness, and smoothing and JPEG do so much further in colour.
    #[doc(hidden)]
    pub fn camera_likeness(&self) -> f64 {
        let [brightness, first, second] = &self.components[..] else { return 0.0 };
        let [own, first, second] = [brightness, first, second].map(|part| part.spectrum.grain_area());
        let beyond = |ratio: f64| ((ratio - WIDER[0]) / (WIDER[1] - WIDER[0])).clamp(0.0, 1.0);
        beyond(own) * beyond(first.max(second) / own)
    }

    /// The change of values that [`Self::stabilised`] describes the result of.
    #[doc(hidden)]
    pub fn stabiliser(&self) -> Option<Stabiliser> {
        Stabiliser::of(&self.variation)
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
        if self.variation.is_even() {
            return None;
        }
        let first = self.components.first()?;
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

/// A `component` of `part` without the pixels at which a channel was clipped. They are infinite and not NaN, so that
/// they are not bridged with their neighbours' mean.
fn without_clipped(component: &Field, part: &Field, channels: &[Channel]) -> Field {
    let mut cut = component.clone();
    for (sample, pixel) in cut.samples_mut().iter_mut().zip(part.pixels()) {
        let is_clipped = |(value, channel): (&f64, &Channel)| {
            [channel.clipping.low, channel.clipping.high].contains(&Some(*value))
        };
        if pixel.iter().zip(channels).any(is_clipped) {
            *sample = f64::INFINITY;
        }
    }
    cut
}
