//! The whole model, and its estimate from a sample.

use nlh_field::Field;
use nlh_solver::SolverError;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::component::ROUNDING;
use crate::group::root_mean_square;
use crate::rotation::GROUP_CHANNELS;
use crate::{Channel, Component, Depth, Group, Spectrum, white};

/// Channels whose levels differ by more than this ratio are better filtered apart.
const ALIKE: f64 = 1.5;

/// The noise of a raster, in its own units.
///
/// A stored sample is taken to be the truth plus the Gaussian noise of its [`Group`], plus the spikes and
/// stripes of its [`Channel`], rounded and clipped.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct NoiseModel {
    /// The standard deviation of the Gaussian noise and the rounding, as an RMS over the raster. For a depth
    /// frame, that at the median depth.
    pub level: f64,
    /// Set for a depth frame. Everything else then describes inverse depth.
    pub depth: Option<Depth>,
    /// Each channel's own faults.
    pub channels: Vec<Channel>,
    /// The channels in groups of up to three, with their random noise.
    pub groups: Vec<Group>,
}

/// Estimates a [`NoiseModel`], given what is known beforehand.
#[derive(Debug, Clone, Copy, Default)]
pub struct Estimator {
    depth: bool,
    dense_spikes: bool,
}

impl Estimator {
    /// With nothing known.
    pub fn new() -> Self {
        Self::default()
    }

    /// The raster is a depth camera's frame, whose surfaces have no fine relief.
    #[must_use]
    pub fn depth(self, depth: bool) -> Self {
        Self { depth, ..self }
    }

    /// Whatever stands out alone is a spike, however rare or dense.
    #[must_use]
    pub fn dense_spikes(self, dense_spikes: bool) -> Self {
        Self { dense_spikes, ..self }
    }

    /// The model of the raster that these parts are a [`sample`](crate::sample) of. Parts with other channels
    /// than the first are ignored.
    pub fn estimate(&self, parts: &[Field]) -> Result<NoiseModel, SolverError> {
        let depth = self.depth.then(|| Depth::of(parts));
        let count = parts.first().map_or(0, |part| part.shape().channels());
        // One channel and one group at a time, because each needs several copies of its parts.
        let (mut channels, mut mended) = (Vec::new(), Vec::new());
        for channel in 0..count {
            let own = parts
                .iter()
                .filter(|part| part.shape().channels() == count)
                .map(|part| part.channel(channel));
            let mut own: Vec<Field> =
                own.map(|part| depth.map(|depth| depth.invert(&part)).unwrap_or(part)).collect();
            channels.push(Channel::estimate(&mut own, self.depth, self.dense_spikes)?);
            mended.push(own);
        }
        let mut groups = Vec::new();
        for first in (0..count).step_by(GROUP_CHANNELS) {
            let span = first..count.min(first + GROUP_CHANNELS);
            let size =
                if belong_together(&channels[span.clone()], &mended[..span.len()]) { span.len() } else { 1 };
            for first in span.step_by(size) {
                let parts = stack(mended.drain(..size).collect());
                let shot_noise =
                    (size == 1).then(|| Group::of_shot_noise(&parts, first, &channels[first])).flatten();
                if let Some(group) = shot_noise {
                    // Counts cannot be negative, so nothing was cut off.
                    channels[first].clipping.low = None;
                    groups.push(group);
                    continue;
                }
                groups.push(Group::estimate(parts, first, &channels[first..first + size], self.depth));
            }
        }
        let level =
            root_mean_square(groups.iter().flat_map(|group| &group.components).map(|part| part.level));
        // A level that grows as the power q of m² / z grows in depth as z² / z^q.
        let exponent = groups.first().map_or(0.0, |group| group.variation.exponent(0.0));
        let depth =
            depth.map(|depth| Depth { growth: depth.growth.map(|square| square - exponent), ..depth });
        Ok(NoiseModel { level, depth, channels, groups })
    }
}

impl NoiseModel {
    /// The noise level at each pixel of an image that lies at `origin` in the raster, as an RMS over its
    /// channels. It is NaN in holes, 0 in flat areas, and for a depth frame in units of depth.
    pub fn level_map(&self, image: &Field, origin: (usize, usize)) -> Result<Field, SolverError> {
        let data = self.depth.map_or_else(|| image.clone(), |depth| depth.invert(image));
        let mut levels = Field::constant(image.shape().with_channels(1), 0.0);
        for group in self.groups.iter().filter(|group| group.channels().end <= image.shape().channels()) {
            let own = group.select(&data);
            let factors = group.local_factors(&self.mend(group, &own, origin)?, origin);
            let flats = group.flats(&own);
            let weight = (group.channels().len() as f64 / image.shape().channels() as f64).sqrt();
            for (pixel, level) in levels.samples_mut().iter_mut().enumerate() {
                let factor = factors.as_ref().map_or(1.0, |factors| factors[pixel].into());
                if flats.as_ref().is_none_or(|flats| !flats[pixel]) {
                    *level = level.hypot(weight * factor * group.level());
                }
            }
        }
        for ((level, valid), pixel) in
            levels.samples_mut().iter_mut().zip(data.validity()).zip(image.pixels())
        {
            let slope = self.depth.map_or(1.0, |depth| (pixel[0] / depth.median).powi(2));
            *level = if valid { slope * *level } else { f64::NAN };
        }
        Ok(levels)
    }

    /// Without spikes and stripes, an image with the channels of one of its groups that lies at `origin` in the
    /// raster. [Dense](crate::Spikes::are_dense) spikes become holes.
    #[doc(hidden)]
    pub fn mend(&self, group: &Group, image: &Field, origin: (usize, usize)) -> Result<Field, SolverError> {
        let channels = self.channels.iter().skip(group.first_channel).take(image.shape().channels());
        let mut mended = image.clone();
        for (index, channel) in channels.enumerate().filter(|(_, channel)| channel.needs_mending()) {
            let mut own = image.channel(index);
            channel.remove_spikes(&mut own, origin)?;
            channel.remove_stripes(&mut own, origin);
            mended.set_channel(index, own.samples());
        }
        Ok(mended)
    }

    /// The same faults, but white noise of this level everywhere in place of the random noise.
    #[doc(hidden)]
    #[must_use]
    pub fn with_white_noise(&self, level: f64) -> Self {
        let white = |group: &Group| {
            let scale = if group.level() > 0.0 && self.level > 0.0 { level / self.level } else { 0.0 };
            let component = |part: &Component| Component {
                level: if scale > 0.0 { scale * part.level } else { level },
                spectrum: Spectrum::white(),
            };
            let components = group.components.iter().map(component).collect();
            Group {
                first_channel: group.first_channel,
                components,
                flat_side: group.flat_side,
                ..Group::default()
            }
        };
        Self { level, groups: self.groups.iter().map(white).collect(), ..self.clone() }
    }
}

/// Whether the channels gain from being filtered together: their levels are alike, and none will have holes of its own.
fn belong_together(channels: &[Channel], parts: &[Vec<Field>]) -> bool {
    if channels.len() < 2 || channels.iter().any(Channel::has_dense_spikes) {
        return false;
    }
    let level = |(channel, parts): (&Channel, &Vec<Field>)| {
        white::level(parts, channel.spread).max(channel.step.map_or(0.0, |step| ROUNDING * step))
    };
    let levels: Vec<f64> = channels.par_iter().zip(parts).map(level).collect();
    levels.iter().all(|a| levels.iter().all(|b| *a <= ALIKE * b))
}

/// From the parts of each channel to parts with all of them.
fn stack(channels: Vec<Vec<Field>>) -> Vec<Field> {
    let part = |index: usize| {
        let mut part = Field::constant(channels[0][index].shape().with_channels(channels.len()), 0.0);
        channels
            .iter()
            .enumerate()
            .for_each(|(channel, parts)| part.set_channel(channel, parts[index].samples()));
        part
    };
    (0..channels[0].len()).map(part).collect()
}
