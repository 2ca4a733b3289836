//! The work on the coarse grid: its noise model, and the denoised pixels around a tile.

use nlh_auto::upsample::{Grids, Measurement};
use nlh_field::{Field, Shape, Window};
use nlh_noise::NoiseModel;

use super::mixing;
use crate::method::Tile;
use crate::plan::{Budget, Plan, Survey};

use crate::{Error, Model, Options, Report, Tiles};

/// The fine pixels of the guide that are read at once.
const STRIP_PIXELS: usize = 1 << 16;

/// The coarse raster, with the guide's means over its pixels as a guide.
pub(super) struct CoarseTiles<'a> {
    pub tiles: &'a mut dyn Tiles,
    pub grids: Grids,
    /// 0 if no guide is used.
    pub guide_channels: usize,
}

impl Tiles for CoarseTiles<'_> {
    fn shape(&self) -> Shape {
        self.grids.coarse()
    }

    fn read(&mut self, window: Window) -> Result<Field, Error> {
        self.tiles.read(window)
    }

    fn read_guide(&mut self, window: Window) -> Result<Option<Field>, Error> {
        if self.guide_channels == 0 {
            return Ok(None);
        }
        let mut means = Field::constant(window.shape().with_channels(self.guide_channels), f64::NAN);
        let fine_pixels = self.grids.fine_under(window).shape().pixels();
        let height = (window.rows().len() / fine_pixels.div_ceil(STRIP_PIXELS)).max(1);
        for top in window.rows().step_by(height) {
            let strip = Window::new(top..window.rows().end.min(top + height), window.columns());
            let fine = self.grids.fine_under(strip);
            let Some(guide) = self.tiles.read_guide(fine)? else { return Ok(None) };
            means.paste(strip.relative_to(window), &self.grids.means(&guide, fine, strip))?;
        }
        Ok(Some(means))
    }

    /// Only the fine raster has an output.
    fn write(&mut self, _: Window, _: Field) -> Result<(), Error> {
        Ok(())
    }
}

/// The automatic mode on the coarse raster.
pub(super) struct CoarsePlan {
    pub plan: Plan,
    pub survey: Survey,
    /// Whether pixels on jumps mix both sides. Without a guide there is nothing else to go by, so they count as mixed.
    pub is_mixed: bool,
}

impl CoarsePlan {
    /// Of a named model's `options`, only those that describe the data count.
    pub(super) fn new(options: &Options, tiles: &mut CoarseTiles) -> Result<Self, Error> {
        let automatic = Options::new()
            .fidelity(options.fidelity)
            .sigma(options.sigma)
            .strength(options.strength.filter(|_| options.model == Model::Auto))
            .repair(options.repair)
            .depth(options.depth)
            .fill(options.fill)
            .memory(options.memory);
        let budget = Budget::new(&automatic, tiles.shape(), tiles.guide_channels)?;
        let survey = Survey::of_raster(&automatic, tiles, &budget)?;
        let parts = budget.sample_windows().map(|window| tiles.tiles.read(window));
        let is_mixed = tiles.guide_channels == 0 || mixing::are_jumps_mixed(parts, &survey.noise)?;
        Ok(Self {
            is_mixed,
            plan: Plan::new(&automatic, tiles.guide_channels > 0, Some(survey.clone())),
            survey,
        })
    }

    /// Peak bytes for each coarse pixel.
    pub(super) fn bytes_per_pixel(&self, channels: usize, guide_channels: usize) -> usize {
        self.plan.method().bytes_per_pixel(channels) + 64 * channels + 32 * guide_channels
    }

    /// Denoises a tile, which is in inverse depth if it is a depth frame. Gives each of its channels.
    pub(super) fn measure(&self, tile: Tile, report: &mut Report) -> Result<Vec<Measurement>, Error> {
        let (noise, valid) = (&self.survey.noise, tile.data.validity());
        let mut denoised = self.plan.method().run(tile, report)?;
        let pixels = denoised.samples_mut().chunks_exact_mut(tile.data.shape().channels());
        pixels.zip(&valid).filter(|(_, valid)| !**valid).for_each(|(pixel, _)| pixel.fill(f64::NAN));
        if self.plan.options.fill {
            denoised = tile.progress.part(1.0..1.0).stage("fill", || nlh_auto::fill(&denoised))?;
        }
        let mut measurements = Vec::new();
        for group in &noise.groups {
            let mended = noise.mend(group, &group.select(tile.data), tile.origin())?;
            let factors = group.local_factors(&mended, tile.origin());
            let levels = Field::from_fn(tile.window.shape(), |row, column, _| {
                let pixel = row * tile.window.columns().len() + column;
                self.assumed(
                    noise,
                    group.level() * factors.as_ref().map_or(1.0, |factors| factors[pixel].into()),
                )
            });
            // Blotches look like the scene, and a matcher's edges are misplaced, so less of either goes back in.
            let grain = group.components.first().map_or(1.0, |part| part.spectrum.grain_area().sqrt());
            let kept = if self.survey.misalignment.is_some() { 0.0 } else { grain.max(1.0).recip() };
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
                    is_mixed: self.is_mixed,
                    window: tile.window,
                });
            }
        }
        Ok(measurements)
    }

    /// An estimated `level` under the given sigma and strength. Noise beyond the estimate is taken to be even.
    fn assumed(&self, noise: &NoiseModel, level: f64) -> f64 {
        let sigma = self.plan.options.sigma.unwrap_or(noise.level);
        let scaled = if sigma < noise.level {
            level * sigma / noise.level
        } else {
            level.hypot((sigma - noise.level).sqrt() * (sigma + noise.level).sqrt())
        };
        scaled * self.plan.options.strength.unwrap_or(1.0)
    }
}
