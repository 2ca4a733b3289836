//! Hands one group of channels and its noise to the filters of `nlh-auto`.

use nlh_auto::Automatic;
use nlh_field::Field;
use nlh_noise::{Group, Spectrum, Terraces};

use super::AutomaticMode;
use crate::method::tile::Tile;
use crate::{Error, Share};

/// Where many changes are jumps, many single steps are true ones too, as between flat roofs. So terraces are kept
/// by this factor times the share of jumps.
const TRUE_STEPS_PER_JUMP: f64 = 0.6;
/// The noise, in steps, that the planes across a depth camera's terraces allow for. More counts as larger steps.
const LEVEL_PER_STEP: f64 = 0.4;
/// A component that is almost free of noise is still filtered at this share of its group's level.
const LEAST_SHARE: f64 = 0.05;

impl AutomaticMode {
    /// `factors` are the local levels over the group's.
    pub(super) fn filter(
        &self,
        group: &Group,
        factors: Option<&[f32]>,
        tile: Tile,
    ) -> Result<(Field, Vec<Share>), Error> {
        let level = group.level();
        let relative_levels: Vec<f64> =
            group.components.iter().map(|part| (part.level / level).max(LEAST_SHARE)).collect();
        let spectra: Vec<Spectrum> = group.components.iter().map(|part| part.spectrum.clone()).collect();
        let gaussian = group.terraces.map_or(level, |terraces| terraces.dither * terraces.step);
        let observer = |fraction| tile.progress.announce("filter", fraction);
        let (row, column) = tile.origin();
        let mut filters = Automatic::new(self.factor * gaussian)?
            .correlated(&relative_levels)
            .spectra(&spectra)
            .rim_share(self.rim_share)
            .smooth_surfaces(self.noise.depth.is_some())
            .smoothed_by_camera(group.camera_likeness())
            .fast(self.fast)
            .origin(row, column)
            .observer(&observer);
        if let Some(factors) = factors {
            filters = filters.local_levels(factors);
        }
        if let Some(guide) = tile.guide {
            filters = filters.guide(guide, self.guide_contrast);
        }
        if let Some(terraces) = group.terraces {
            return Ok((self.remove_terraces(&filters, terraces, level, tile.data)?, Vec::new()));
        }
        let blend = filters.denoise(tile.data)?;
        let shares = blend.portions.iter().map(|portion| Share {
            name: portion.ingredient.name().into(),
            weight: portion.weight,
            estimated_rmse: portion.estimated_rmse,
        });
        Ok((blend.field, shares.collect()))
    }

    fn remove_terraces(
        &self,
        filters: &Automatic,
        terraces: Terraces,
        level: f64,
        data: &Field,
    ) -> Result<Field, Error> {
        if self.noise.depth.is_some() {
            let apparent_step = terraces.step.max(level / LEVEL_PER_STEP);
            return Ok(filters.dequantise(data, self.factor * apparent_step)?);
        }
        let mut result = filters.remove_terraces(data, self.factor * terraces.step)?;
        let kept = TRUE_STEPS_PER_JUMP * terraces.jump_share;
        for (result, sample) in result.samples_mut().iter_mut().zip(data.samples()) {
            *result += kept * (sample - *result);
        }
        Ok(result)
    }
}
