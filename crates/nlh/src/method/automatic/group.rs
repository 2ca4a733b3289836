//! The steps around the filters, on one group of channels: mend, set flat areas aside, map the level, filter, undo
//! the clipping, and weaken.

use nlh_auto::{fill_spikes, snap_flying_pixels};
use nlh_field::Field;
use nlh_noise::{Channel, Component, Group};

use super::residual::{self, Assumed};
use super::{AutomaticMode, means};
use crate::method::tile::Tile;
use crate::{Error, Share};

/// Spikes, stripes and misplaced edges are mended in full from this strength on.
const FULL_MENDING: f64 = 0.25;

/// What became of a group's channels.
pub(super) struct Filtered {
    pub field: Field,
    pub blend: Vec<Share>,
    /// The share of the change that was taken back.
    pub held_back: f64,
}

impl AutomaticMode {
    /// `tile` has only the group's channels.
    pub(super) fn run_group(&self, group: &Group, tile: Tile) -> Result<Filtered, Error> {
        let channels = &self.noise.channels[group.channels()];
        let mut mended =
            tile.progress.stage("mend", || self.noise.mend(group, tile.data, tile.origin()))??;
        let flats = group.flats(tile.data).unwrap_or_default();
        for pixel in flagged(&flats) {
            mended.samples_mut()[pixel * channels.len()..][..channels.len()].fill(f64::NAN);
        }
        let factors = tile.progress.time("mend", || group.local_factors(&mended, tile.origin()));
        let sigma = self.factor * group.level();
        let level_at = |pixel: usize| sigma * factors.as_ref().map_or(1.0, |factors| factors[pixel].into());
        if tile.data.shape().channels() == 1 {
            mended = tile.progress.time("mend", || self.mend_edges(mended, tile.guide, level_at));
        }
        let filtering = Tile { data: &mended, progress: tile.progress.part(0.1..0.95), ..tile };
        let Filtered { field: mut result, blend, held_back } = tile.progress.stage("filter", || {
            if group.is_skewed() && self.noise.depth.is_none() {
                self.filter_skewed(group, factors.as_deref(), filtering)
            } else {
                self.filter_and_check(group, factors.as_deref(), filtering)
            }
        })??;
        let is_clipped =
            |channel: &Channel| group.terraces.is_none() && !channel.clipping.limits().is_empty();
        for (index, channel) in channels.iter().enumerate().filter(|(_, channel)| is_clipped(channel)) {
            let mut own = result.channel(index);
            channel.noise_clipping().remove_bias(
                own.samples_mut(),
                tile.data.channel(index).samples(),
                level_at,
            );
            result.set_channel(index, own.samples());
        }
        for pixel in flagged(&flats) {
            result.samples_mut()[pixel * channels.len()..][..channels.len()]
                .copy_from_slice(tile.data.pixel(pixel));
        }
        if channels.iter().any(Channel::has_dense_spikes) {
            result = tile.progress.part(0.95..1.0).stage("spikes", || fill_spikes(result))?;
        }
        self.weaken(&mut result, &mended, tile.data);
        Channel::restore_strays(channels, &mut result, tile.data);
        Ok(Filtered { field: result, blend, held_back })
    }

    /// Filters with a stabilised variance, if the model has one, and keeps the local means.
    fn filter_skewed(&self, group: &Group, factors: Option<&[f32]>, tile: Tile) -> Result<Filtered, Error> {
        let mut filtered = match group.stabilised.as_deref().zip(group.stabiliser()) {
            Some((stabilised, stabiliser)) => {
                let data = stabiliser.apply(tile.data);
                let factors = stabilised.local_factors(&data, tile.origin());
                let filtered =
                    self.filter_and_check(stabilised, factors.as_deref(), Tile { data: &data, ..tile })?;
                Filtered { field: stabiliser.undo(&filtered.field), ..filtered }
            }
            None => self.filter_and_check(group, factors, tile)?,
        };
        means::restore(&mut filtered.field, tile.data, tile.origin(), |value| {
            group.variation.factor_at(value)
        });
        Ok(filtered)
    }

    fn filter_and_check(
        &self,
        group: &Group,
        factors: Option<&[f32]>,
        tile: Tile,
    ) -> Result<Filtered, Error> {
        let (mut field, blend) = self.filter(group, factors, tile)?;
        let (sigma, mut held_back) = (self.factor * group.level(), 0.0);
        // Terraces are removed within their steps, which bounds the change already. Skewed noise fails both tests.
        if self.checks_residual && sigma > 0.0 && group.terraces.is_none() && !group.is_skewed() {
            let noise = Assumed {
                level: |pixel: usize| sigma * factors.map_or(1.0, |factors| factors[pixel].into()),
                grain_area: group
                    .components
                    .iter()
                    .map(|part| part.spectrum.grain_area())
                    .fold(1.0, f64::max),
                doubt: group.components.first().map_or(0.0, Component::doubt),
            };
            held_back = residual::hold_back(&mut field, tile.data, &noise);
        }
        Ok(Filtered { field, blend, held_back })
    }

    /// Moves a matcher's edges to the guide's, and a depth camera's mixed pixels to a side.
    fn mend_edges(&self, mut data: Field, guide: Option<&Field>, level_at: impl Fn(usize) -> f64) -> Field {
        if let Some((misalignment, guide)) = self.misalignment.zip(guide) {
            data = misalignment.correct(&data, guide);
        }
        if self.moves_flying_pixels {
            let levels: Vec<f32> = (0..data.shape().pixels()).map(|pixel| level_at(pixel) as f32).collect();
            data = snap_flying_pixels(&data, &levels);
        }
        data
    }

    /// Below a strength of 1, samples move only that share of the way.
    fn weaken(&self, result: &mut Field, mended: &Field, input: &Field) {
        if self.strength >= 1.0 {
            return;
        }
        let mending = (self.strength / FULL_MENDING).min(1.0);
        for ((result, &mended), &input) in
            result.samples_mut().iter_mut().zip(mended.samples()).zip(input.samples())
        {
            // A spike that was cut out is mended by its filling.
            let mended = if mended.is_finite() { mended } else { *result };
            *result = input + mending * (mended - input) + self.strength * (*result - mended);
        }
    }
}

/// The indices of the flags that are set.
fn flagged(flags: &[bool]) -> impl Iterator<Item = usize> {
    (0..flags.len()).filter(|&index| flags[index])
}
