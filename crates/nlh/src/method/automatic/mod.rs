//! The automatic mode as a [`Method`]. A tile is cut down to a [window], and each [group] of its channels is
//! mended and then goes through the [filters].

mod filters;
mod group;
mod means;
mod residual;
mod window;

use nlh_auto::Misalignment;
use nlh_field::Field;
use nlh_noise::{Channel, NoiseModel};

use self::group::Filtered;
use super::tile::{Estimate, Knowledge, Method, Tile};
use crate::report::Note;
use crate::request::Request;
use crate::{Error, Parameters, Repairs, Report, Share};

/// The filters reach 64 pixels, and up to 15 more are lost when a tile is cut back to their grid of cells.
const MARGIN: usize = 80;
/// A move of this many noise levels would alarm a user who is not told that a depth frame's edges are mended.
const LEAP: f64 = 20.0;

#[derive(Debug, Clone)]
pub(crate) struct AutomaticMode {
    noise: NoiseModel,
    /// The level that the filters assume, over that of `noise`.
    factor: f64,
    strength: f64,
    fast: bool,
    /// Whether what is removed must behave like the noise. It need not if the caller has set how much that is.
    checks_residual: bool,
    moves_flying_pixels: bool,
    rim_share: f64,
    guide_contrast: f64,
    misalignment: Option<Misalignment>,
}

impl AutomaticMode {
    /// Stripes, a level by place, misplaced jumps and local means are measured in windows of their own.
    pub(crate) const WIDEST_MARGIN: usize = MARGIN + 32;

    pub(crate) fn new(request: &Request, known: Knowledge) -> Self {
        let options = &request.options;
        let Knowledge { noise, sigma, rim_share, guide_contrast, misalignment, .. } = known;
        let strength = if request.leaves_alone(noise) { 0.0 } else { options.strength.unwrap_or(1.0) };
        let checks_residual = sigma == noise.level && strength <= 1.0;
        let noise = noise.shaped_for(sigma);
        let factor =
            if sigma > 0.0 && strength > 0.0 { sigma / noise.level * strength.max(1.0) } else { 0.0 };
        let moves_flying_pixels = noise.depth.is_some() && request.repairs.contains(Repairs::EDGES);
        Self {
            noise,
            factor,
            strength,
            fast: options.fast,
            checks_residual,
            moves_flying_pixels,
            rim_share,
            guide_contrast,
            misalignment,
        }
    }

    pub(super) fn denoise(&self, tile: Tile, report: &mut Report) -> Result<Field, Error> {
        let window = window::to_work_on(tile.data, tile.window);
        let inside = window.relative_to(tile.window);
        let cropped = if window == tile.window { None } else { tile.data.crop(inside) };
        let Some(data) = cropped else { return self.run_aligned(tile, report) };
        let guide = tile.guide.and_then(|guide| guide.crop(inside));
        let denoised =
            self.run_aligned(Tile { data: &data, guide: guide.as_ref(), window, ..tile }, report)?;
        let mut result = tile.data.clone();
        result.paste(inside, &denoised)?;
        Ok(result)
    }

    fn run_aligned(&self, tile: Tile, report: &mut Report) -> Result<Field, Error> {
        let mut result = tile.data.clone();
        for (index, group) in self.noise.groups.iter().enumerate() {
            let data = group.select(tile.data);
            let part =
                Tile { data: &data, progress: tile.progress.nth(index, self.noise.groups.len()), ..tile };
            let Filtered { field: denoised, blend, held_back } = self.run_group(group, part)?;
            let share = group.channels().len() as f64 / group.channels().end as f64;
            report.add_blend(blend, share);
            report.held_back += share * (held_back - report.held_back);
            if denoised.shape() == result.shape() {
                return Ok(denoised);
            }
            for (own, channel) in group.channels().enumerate() {
                result.set_channel(channel, denoised.channel(own).samples());
            }
        }
        Ok(result)
    }
}

impl Method for AutomaticMode {
    fn margin(&self) -> usize {
        let is_measured_locally = self.misalignment.is_some()
            || self.noise.channels.iter().any(Channel::has_stripes)
            || self.noise.groups.iter().any(|group| group.variation.by_place.is_some() || group.is_skewed());
        if is_measured_locally { Self::WIDEST_MARGIN } else { MARGIN }
    }

    fn bytes_per_pixel(&self, channels: usize) -> usize {
        let together = self.noise.groups.iter().map(|group| group.channels().len()).max().unwrap_or(1);
        90 + 180 * together + 24 * channels
    }

    fn run(&self, tile: Tile, report: &mut Report) -> Result<Estimate, Error> {
        Ok(self.denoise(tile, report)?.into())
    }

    fn state_parameters(&self, parameters: &mut Parameters) {
        let terraces = self.noise.depth.and(self.noise.groups.first()).and_then(|group| group.terraces);
        parameters.depth_step = terraces.map(|terraces| self.factor * terraces.step);
    }

    fn notes(&self, report: &Report, _: f64) -> Vec<Note> {
        let mut notes = Vec::new();
        if self.misalignment.is_some() {
            notes.push(Note::JumpsMovedToGuide);
        } else if self.noise.level == 0.0 && !self.noise.channels.iter().any(Channel::needs_mending) {
            notes.push(Note::NoNoise);
        }
        let moves = report.change.zip(report.parameters.sigma);
        if self.moves_flying_pixels && moves.is_some_and(|(change, sigma)| change.largest > LEAP * sigma) {
            notes.push(Note::FlyingPixelsMoved);
        }
        let mut shares: Vec<Share> =
            report.blend.iter().filter(|share| share.weight >= 0.02).cloned().collect();
        shares.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        if !shares.is_empty() {
            notes.push(Note::Blended(shares));
        }
        if self.noise.channels.iter().any(|channel| channel.spikes.is_some_and(|spikes| !spikes.are_noise)) {
            notes.push(Note::LoneSamplesKept);
        }
        notes
    }
}
