//! Readings pooled over small regions, to tell whether the level varies at all.
//!
//! Any region proves a low level. But texture raises a reading as noise does, so a high level is only believed if
//! the loud regions have the noise's own spectrum.

use std::collections::BTreeMap;

use nlh_field::quantile;

use super::readings::Reading;

/// In pixels.
const SIDE: usize = 24;
/// The even blocks that a region needs, of 36.
const LEAST_BLOCKS: f32 = 5.0;
/// A region is purely noise if its mismatch is below this.
const PURE_MISMATCH: f32 = 0.3;
const PURE_MISMATCH_WITHOUT_TEXTURE: f32 = 1.0;
/// The share and the least number of the regions that are ignored at either end.
const TAIL: f64 = 0.04;
const LEAST_TAIL: f64 = 2.5;
/// Regions are compared this many standard errors towards each other.
const STANDARD_ERRORS: f32 = 1.8;
/// The ratio of variances below which one level does as well as several.
const HARMLESS_RATIO: f32 = 1.6;
/// The same for correlated noise, which texture resembles far more.
const HARMLESS_RATIO_IF_CORRELATED: f32 = 4.0;
/// Of what relief adds to the coarsest terms, at most this share shows in the middle ones. Texture adds more.
const RELIEF_FALLOFF: f32 = 0.1;
/// Under white noise, a third of the loud regions must have less texture than this share of their variance.
const LEAST_TEXTURE: f32 = 0.18;
/// Under correlated noise, this share of them must be purely noise.
const MOSTLY: f64 = 0.6;
/// They must also be this share of all regions. Fewer may be soft edges.
const WIDESPREAD: f64 = 0.12;

/// What is known of the raster.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    /// The degrees of freedom of one reading.
    pub freedom: f32,
    pub is_white: bool,
    /// Whether the scene is free of texture, as a depth camera's is.
    pub is_surface_smooth: bool,
}

#[derive(Default)]
struct Region {
    /// The sum of the blocks' evenness. The other fields are means with those weights.
    blocks: f32,
    log_variance: f32,
    mismatch: f32,
    coarse_mismatch: f32,
}

pub(super) struct Regions {
    regions: Vec<Region>,
    setting: Setting,
}

impl Regions {
    /// From the readings of each part of a sample.
    pub(super) fn new(readings: &[Vec<Reading>], setting: Setting) -> Self {
        let mut regions = BTreeMap::<_, Region>::new();
        let numbered = readings
            .iter()
            .enumerate()
            .flat_map(|(part, own)| own.iter().map(move |reading| (part, reading)));
        for (part, reading) in numbered.filter(|(_, reading)| reading.evenness > 0.01) {
            let region = regions.entry((part, reading.top / SIDE, reading.left / SIDE)).or_default();
            region.blocks += reading.evenness;
            let share = reading.evenness / region.blocks;
            region.log_variance += share * (reading.log_variance - region.log_variance);
            region.mismatch += share * (reading.mismatch - region.mismatch);
            region.coarse_mismatch += share * (reading.coarse_mismatch - region.coarse_mismatch);
        }
        Self {
            regions: regions.into_values().filter(|region| region.blocks >= LEAST_BLOCKS).collect(),
            setting,
        }
    }

    /// The standard error of a region's logarithm. A quarter of its readings are independent.
    fn error(&self, region: &Region) -> f32 {
        (8.0 / (self.setting.freedom * (region.blocks + 3.0))).sqrt()
    }

    fn is_pure(&self, region: &Region) -> bool {
        match self.setting {
            Setting { is_surface_smooth: true, .. } => region.mismatch.abs() < PURE_MISMATCH_WITHOUT_TEXTURE,
            Setting { is_white: true, .. } => region.mismatch.abs() < PURE_MISMATCH,
            // The spectrum comes from the quietest blocks, where relief adds most to its coarse end.
            _ => (-1.6 * PURE_MISMATCH..PURE_MISMATCH).contains(&region.mismatch),
        }
    }

    /// Whether some regions are surely noisier than others.
    pub(super) fn differ(&self) -> bool {
        let at_most = |region: &Region| region.log_variance + STANDARD_ERRORS * self.error(region);
        let tail = TAIL.max(LEAST_TAIL / self.regions.len() as f64);
        let quietest = quantile(&mut self.regions.iter().map(at_most).collect::<Vec<_>>(), tail);
        quietest.is_some_and(|quietest| self.have_noise_above(quietest))
    }

    /// Whether enough regions are surely noisier than this logarithm of a variance.
    fn have_noise_above(&self, log_variance: f32) -> bool {
        let harmless = if self.setting.is_white { HARMLESS_RATIO } else { HARMLESS_RATIO_IF_CORRELATED };
        let is_loud = |region: &&Region| {
            region.log_variance - STANDARD_ERRORS * self.error(region) > log_variance + harmless.ln()
        };
        let loud: Vec<&Region> = self.regions.iter().filter(is_loud).collect();
        let pure = loud.iter().filter(|region| self.is_pure(region)).count() as f64;
        let texture = |region: &&Region| {
            region.mismatch.exp_m1() - RELIEF_FALLOFF * region.coarse_mismatch.exp_m1().clamp(0.0, 4.0)
        };
        let is_noise = match self.setting {
            Setting { is_surface_smooth: true, .. } => true,
            Setting { is_white: true, .. } => {
                quantile(&mut loud.iter().map(texture).collect::<Vec<_>>(), 1.0 / 3.0) < Some(LEAST_TEXTURE)
            }
            _ => pure > MOSTLY * loud.len() as f64 && pure > WIDESPREAD * self.regions.len() as f64,
        };
        is_noise && pure > LEAST_TAIL.max(TAIL * self.regions.len() as f64)
    }

    /// Of the logarithm of the variance, over the regions that are purely noise, if there are several.
    pub(super) fn pure_quantile(&self, share: f64) -> Option<f32> {
        let pure = self.regions.iter().filter(|region| self.is_pure(region));
        let mut logs: Vec<f32> = pure.map(|region| region.log_variance).collect();
        if logs.len() as f64 > LEAST_TAIL { quantile(&mut logs, share) } else { None }
    }

    /// The least logarithm of the variance of any region.
    pub(super) fn least(&self) -> f32 {
        self.regions.iter().map(|region| region.log_variance).fold(f32::INFINITY, f32::min)
    }

    /// The variance of the logarithms of the regions that are purely noise, beyond chance.
    pub(super) fn scatter(&self) -> f32 {
        let pure = self.regions.iter().filter(|region| self.is_pure(region));
        let count = pure.clone().count().max(1) as f32;
        let mean = pure.clone().map(|region| region.log_variance).sum::<f32>() / count;
        pure.map(|region| (region.log_variance - mean).powi(2) - self.error(region).powi(2)).sum::<f32>()
            / count
    }
}
