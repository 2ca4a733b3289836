//! The work on one tile of the fine grid, with inverse depth and holes around it.

use nlh_auto::Automatic;
use nlh_auto::upsample::Enlargement;
use nlh_field::{Field, Window};

use super::coarse::CoarseTiles;
use super::job::Job;
use crate::method::Tile;
use crate::progress::Progress;
use crate::tiles::{Placement, crop, padded_pixels};
use crate::{Error, Report, Tiles};

/// Under a tight cap, the coarse pixels around a tile may take one part in this many of it.
const CONTEXT_DIVISOR: u64 = 3;

/// What the tiles so far have shown.
pub(super) struct Tally {
    pub report: Report,
    /// The valid coarse pixels.
    valid: usize,
    /// The sum of their shares of sharpening.
    sharpened: f64,
}

impl Tally {
    pub(super) fn new(report: Report) -> Self {
        Self { report, valid: 0, sharpened: 0.0 }
    }

    pub(super) fn sharp_share(&self) -> f64 {
        self.sharpened / self.valid.max(1) as f64
    }

    fn add(&mut self, report: Report, valid: usize, enlargements: &[Enlargement]) {
        let shares = enlargements.iter().map(Enlargement::sharp_share);
        self.sharpened += valid as f64 * shares.sum::<f64>() / enlargements.len() as f64;
        self.valid += valid;
        self.report.add_tile(report, valid as f64 / self.valid.max(1) as f64);
    }
}

impl Job<'_> {
    /// The result under `place.padded`, in the raster's own units.
    pub(super) fn tile(
        &self,
        place: Placement,
        tiles: &mut dyn Tiles,
        progress: Progress,
        tally: &mut Tally,
    ) -> Result<Field, Error> {
        let (fine, depth) = (place.padded, self.coarse.plan.depth());
        let (under, window) = (self.grids.coarse_under(fine), self.context(fine));
        let around = progress.stage("read", || tiles.read(window))??;
        let around = depth.map(|depth| depth.invert(&around)).unwrap_or(around);
        let data = crop(&around, under.relative_to(window))?;
        let valid = data.validity();
        let count = valid.iter().filter(|&&valid| valid).count();
        let Some((least, _)) = around.bounds().filter(|_| count > 0 || self.options.fill) else {
            return Ok(Field::constant(fine.shape().with_channels(data.shape().channels()), f64::NAN));
        };

        let split = if self.named.is_some() { 0.1 } else { 1.0 };
        let (automatic, mut report) = (progress.part(0.0..split), Report::blank());
        let tile = Tile { data: &around, guide: None, window, progress: automatic.part(0.0..0.25) };
        let enlargements = self.prepare(tile, place, tiles, &mut report, &mut tally.report)?;
        drop(around);
        let guide =
            if self.guide_channels > 0 { progress.time("read", || tiles.read_guide(fine))? } else { None };
        let mut result = self.enlarge(&enlargements, fine, guide.as_ref(), automatic.part(0.25..1.0))?;
        if let Some(named) = &self.named {
            let tile = Tile {
                data: &data,
                guide: guide.as_ref(),
                window: under,
                progress: progress.part(split..1.0),
            };
            result = named.minimise(tile, fine, result, &mut report)?;
        }
        tally.add(report, count, &enlargements);
        if !self.options.fill {
            self.open_holes(&mut result, &valid, fine);
        }
        // A plane that is continued past the horizon has no depth.
        let to_depth =
            |depth: nlh_noise::Depth| result.map(|sample| depth.reciprocal(sample.max(0.5 * least)));
        Ok(depth.map(to_depth).unwrap_or(result))
    }

    /// Denoises the coarse `tile`, and readies each channel for the fine one at `place`. `report` is the tile's own,
    /// and `total` that of the raster.
    fn prepare(
        &self,
        tile: Tile,
        place: Placement,
        tiles: &mut dyn Tiles,
        report: &mut Report,
        total: &mut Report,
    ) -> Result<Vec<Enlargement>, Error> {
        let (grids, progress) = (self.grids, tile.progress);
        let mut coarse = CoarseTiles { tiles, grids, guide_channels: self.guide_channels };
        let guide = progress.time("read", || coarse.read_guide(tile.window))?;
        let edges = guide.as_ref().map(|guide| (guide, self.coarse.survey.guide_contrast));
        let measurements = self.coarse.measure(Tile { guide: guide.as_ref(), ..tile }, report)?;
        let core = grids.coarse_under(place.core).relative_to(tile.window);
        let mut enlargements = Vec::new();
        for (channel, measurement) in measurements.into_iter().enumerate() {
            let moves =
                self.moves(&crop(tile.data, core)?.channel(channel), &crop(&measurement.denoised, core)?);
            total.change.get_or_insert_default().add(moves);
            let rehearse = || Enlargement::new(grids, place.padded, &measurement, edges);
            enlargements.push(progress.part(1.0..1.0).stage("rehearse", rehearse)??);
        }
        Ok(enlargements)
    }

    fn enlarge(
        &self,
        enlargements: &[Enlargement],
        fine: Window,
        guide: Option<&Field>,
        progress: Progress,
    ) -> Result<Field, Error> {
        let edges = guide.map(|guide| (guide, self.coarse.survey.guide_contrast));
        let mut result = Field::constant(fine.shape().with_channels(enlargements.len()), 0.0);
        for (channel, enlargement) in enlargements.iter().enumerate() {
            let progress = progress.nth(channel, enlargements.len());
            let enlarge = || enlargement.run(edges, |done| progress.announce("enlarge", done));
            result.set_channel(channel, progress.stage("enlarge", enlarge)??.samples());
        }
        Ok(result)
    }

    /// The coarse pixels under a fine window, with as much of the denoiser's margin as the memory allows. It starts
    /// on the denoiser's grid of cells.
    fn context(&self, fine: Window) -> Window {
        let (under, shape) = (self.grids.coarse_under(fine), self.grids.coarse());
        let with_margin = |margin: usize| {
            let padded = under.padded(margin, shape);
            let [rows, columns] = [padded.rows(), padded.columns()]
                .map(|pixels| pixels.start - pixels.start % Automatic::ALIGNMENT..pixels.end);
            Window::new(rows, columns)
        };
        let bytes = self.coarse.bytes_per_pixel(shape.channels(), self.guide_channels) as u64;
        let most_pixels = self.options.memory_cap() / CONTEXT_DIVISOR / bytes;
        let mut widest_first = (0..=self.coarse.plan.method().margin()).rev().map(with_margin);
        widest_first
            .find(|window| padded_pixels(window.shape()) <= most_pixels)
            .unwrap_or_else(|| with_margin(0))
    }

    /// How far denoising moved the valid samples, in the raster's own units.
    fn moves(&self, before: &Field, after: &Field) -> Vec<f64> {
        let restore = |sample: f64| self.coarse.plan.depth().map_or(sample, |depth| depth.reciprocal(sample));
        let pairs = before.samples().iter().zip(after.samples());
        pairs
            .map(|(&a, &b)| (restore(a) - restore(b)).abs())
            .filter(|distance| distance.is_finite())
            .collect()
    }

    /// Makes a hole of each fine pixel whose centre lies in a coarse one that is not `valid`.
    fn open_holes(&self, result: &mut Field, valid: &[bool], fine: Window) {
        let ([rows, columns], width) =
            (self.grids.nearest(fine), self.grids.coarse_under(fine).columns().len());
        let under = rows.iter().flat_map(|row| columns.iter().map(move |column| row * width + column));
        let pixels = result.samples_mut().chunks_exact_mut(self.grids.fine().channels());
        pixels.zip(under).filter(|&(_, coarse)| !valid[coarse]).for_each(|(pixel, _)| pixel.fill(f64::NAN));
    }
}
