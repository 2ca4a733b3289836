//! The work on the coarse grid: the automatic mode, and what it leaves for enlarging.

use nlh_auto::upsample::Measurement;
use nlh_field::Field;
use nlh_noise::NoiseModel;

use crate::method::automatic::AutomaticMode;
use crate::method::tile::{Knowledge, Tile};
use crate::request::Request;
use crate::{Error, Report};

#[derive(Debug, Clone)]
pub(super) struct Coarse {
    pub filters: AutomaticMode,
    pub mixes_at_jumps: bool,
    noise: NoiseModel,
    sigma: f64,
    strength: f64,
    is_misaligned: bool,
    fill: bool,
}

impl Coarse {
    pub(super) fn new(request: &Request, known: Knowledge) -> Self {
        let for_filters = request.for_filters();
        Self {
            filters: AutomaticMode::new(&for_filters, known),
            mixes_at_jumps: known.mixes_at_jumps,
            noise: known.noise.clone(),
            sigma: request.options.sigma.unwrap_or(known.noise.level),
            strength: for_filters.options.strength.unwrap_or(1.0),
            is_misaligned: known.misalignment.is_some(),
            fill: request.options.fill,
        }
    }

    /// Denoises a tile whose guide is coarse too. Gives each of its channels.
    pub(super) fn measure(&self, tile: Tile, report: &mut Report) -> Result<Vec<Measurement>, Error> {
        let noise = &self.noise;
        let mut denoised = self.filters.denoise(tile, report)?;
        let pixels = denoised.samples_mut().chunks_exact_mut(tile.data.shape().channels());
        for (pixel, _) in pixels.zip(tile.data.validity()).filter(|(_, valid)| !valid) {
            pixel.fill(f64::NAN);
        }
        if self.fill {
            denoised = tile.progress.part(1.0..1.0).stage("fill", || nlh_auto::fill(&denoised))?;
        }
        let mut measurements = Vec::new();
        for group in &noise.groups {
            let mended = noise.mend(group, &group.select(tile.data), tile.origin())?;
            let factors = group.local_factors(&mended, tile.origin());
            let levels = Field::from_fn(tile.window.shape(), |row, column, _| {
                let pixel = row * tile.window.columns().len() + column;
                self.assumed(group.level() * factors.as_ref().map_or(1.0, |factors| factors[pixel].into()))
            });
            // Blotches look like the scene, and a matcher's edges are misplaced, so less of either goes back in.
            let grain = group.components.first().map_or(1.0, |part| part.spectrum.grain_area().sqrt());
            let kept = if self.is_misaligned { 0.0 } else { grain.max(1.0).recip() };
            for (own, channel) in group.channels().enumerate() {
                let (denoised, mut noisy) = (denoised.channel(channel), mended.channel(own));
                for (noisy, denoised) in noisy.samples_mut().iter_mut().zip(denoised.samples()) {
                    *noisy = denoised + kept * (*noisy - denoised);
                }
                let spread = noise.channels[channel].spread;
                measurements.push(Measurement {
                    denoised,
                    noisy,
                    levels: levels.clone(),
                    spread,
                    is_mixed: self.mixes_at_jumps,
                    window: tile.window,
                });
            }
        }
        Ok(measurements)
    }

    /// An estimated `level` under the given sigma and strength. Noise beyond the estimate is taken to be even.
    fn assumed(&self, level: f64) -> f64 {
        let (sigma, estimate) = (self.sigma, self.noise.level);
        let scaled = if sigma < estimate {
            level * sigma / estimate
        } else {
            level.hypot((sigma - estimate).sqrt() * (sigma + estimate).sqrt())
        };
        scaled * self.strength
    }
}
