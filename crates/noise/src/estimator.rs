//! The estimate of the whole model from a sample.

use nlh_field::Field;
use nlh_solver::SolverError;

use crate::channel::Known;
use crate::grouping::{belong_together, stack};
use crate::rotation::GROUP_CHANNELS;
use crate::{Channel, Depth, Group, NoiseModel, Oddity};

/// Estimates a [`NoiseModel`], given what is known beforehand.
#[derive(Debug, Clone, Copy, Default)]
pub struct Estimator {
    known: Known,
}

impl Estimator {
    /// With nothing known.
    pub fn new() -> Self {
        Self::default()
    }

    /// The raster is a depth camera's frame, whose surfaces have no fine relief.
    #[must_use]
    pub fn depth(self, depth: bool) -> Self {
        Self { known: Known { depth, ..self.known } }
    }

    /// Whatever stands out alone is a spike, however rare or dense.
    #[must_use]
    pub fn dense_spikes(self, dense_spikes: bool) -> Self {
        Self { known: Known { dense_spikes, ..self.known } }
    }

    /// Samples that stand out alone belong to the scene, however many they are.
    #[must_use]
    pub fn keep_spikes(self, keeps_spikes: bool) -> Self {
        Self { known: Known { keeps_spikes, ..self.known } }
    }

    /// Offsets that whole rows or columns share belong to the scene.
    #[must_use]
    pub fn keep_stripes(self, keeps_stripes: bool) -> Self {
        Self { known: Known { keeps_stripes, ..self.known } }
    }

    /// The model of the raster that these parts are a [`sample`](crate::sample) of. Parts with other channels
    /// than the first are ignored.
    pub fn estimate(&self, parts: &[Field]) -> Result<NoiseModel, SolverError> {
        let depth = self.known.depth.then(|| Depth::of(parts));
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
            channels.push(Channel::estimate(&mut own, self.known)?);
            mended.push(own);
        }
        let mut groups = Vec::new();
        for first in (0..count).step_by(GROUP_CHANNELS) {
            let span = first..count.min(first + GROUP_CHANNELS);
            let size =
                if belong_together(&channels[span.clone()], &mended[..span.len()]) { span.len() } else { 1 };
            for first in span.step_by(size) {
                let parts = stack(mended.drain(..size).collect());
                let group = Group::estimate(&parts, first, &channels[first..first + size], self.known.depth);
                if group.is_skewed() {
                    // Counts cannot be negative, so nothing was cut off.
                    channels[group.channels()].iter_mut().for_each(|channel| channel.clipping.low = None);
                }
                groups.push(group);
            }
        }
        // A level that grows as the power q of m² / z grows in depth as z² / z^q.
        let exponent = groups.first().map_or(0.0, |group| group.variation.exponent(0.0));
        let depth =
            depth.map(|depth| Depth { growth: depth.growth.map(|square| square - exponent), ..depth });
        let oddities = match depth {
            Some(depth) => Oddity::find(&parts.iter().map(|part| depth.invert(part)).collect::<Vec<_>>()),
            None => Oddity::find(parts),
        };
        let mut model = NoiseModel { depth, channels, groups, oddities, ..NoiseModel::default() };
        // The user has said what a depth frame's values are.
        model.oddities.retain(|oddity| !(self.known.depth && oddity.forbids_averaging()));
        Ok(model.with_overall_level())
    }
}
