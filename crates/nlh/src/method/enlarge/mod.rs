//! Enlarging as a [`Method`]. The [coarse] pixels around a tile are denoised and then enlarged, and a named model
//! starts from that result.

mod coarse;

use coarse::Coarse;
use nlh_auto::Automatic;
use nlh_auto::upsample::{Enlargement, Grids};
use nlh_field::{Field, Window};

use super::named::{Inverse, Named};
use super::tile::{Estimate, Knowledge, Method, Tile};
use crate::report::Note;
use crate::request::Request;
use crate::tiles::{crop, padded_pixels};
use crate::{Error, Model, Parameters, Report};

/// Peak bytes for each fine pixel, and for each of its samples, measured with some room.
const FINE_BYTES: usize = 110;
const FINE_BYTES_PER_SAMPLE: usize = 24;
/// Under a tight cap, the coarse pixels around a tile may take one part in this many of it.
const CONTEXT_DIVISOR: u64 = 3;

#[derive(Debug, Clone)]
pub(crate) struct Enlarging {
    request: Request,
    grids: Grids,
    guide_contrast: f64,
    coarse: Coarse,
    named: Option<Named>,
}

impl Enlarging {
    pub(super) fn new(request: &Request, grids: Grids, known: Knowledge) -> Self {
        Self {
            request: request.clone(),
            grids,
            guide_contrast: known.guide_contrast,
            coarse: Coarse::new(request, known),
            named: (request.model != Model::Auto).then(|| Named::new(request, known)),
        }
    }

    fn bytes_per_coarse_pixel(&self) -> usize {
        let channels = self.grids.coarse().channels();
        self.coarse.filters.bytes_per_pixel(channels) + 64 * channels + 32 * self.request.guide_channels
    }

    fn enlarge(&self, tile: Tile, report: &mut Report) -> Result<Estimate, Error> {
        let progress = tile.progress.part(0.0..0.25);
        let measurements =
            self.coarse.measure(Tile { guide: tile.coarse_guide, progress, ..tile }, report)?;
        let (mut denoised, mut enlargements) = (tile.data.clone(), Vec::new());
        let coarse_edges = tile.coarse_guide.map(|guide| (guide, self.guide_contrast));
        for (channel, measurement) in measurements.into_iter().enumerate() {
            denoised.set_channel(channel, measurement.denoised.samples());
            let rehearse = || Enlargement::new(self.grids, tile.result_window, &measurement, coarse_edges);
            enlargements.push(progress.part(1.0..1.0).stage("rehearse", rehearse)??);
        }
        let (channels, edges) = (enlargements.len(), tile.guide.map(|guide| (guide, self.guide_contrast)));
        let mut image = Field::constant(tile.result_window.shape().with_channels(channels), 0.0);
        for (channel, enlargement) in enlargements.iter().enumerate() {
            let progress = tile.progress.part(0.25..1.0).nth(channel, channels);
            let enlarge = || enlargement.run(edges, |done| progress.announce("enlarge", done));
            image.set_channel(channel, progress.stage("enlarge", enlarge)??.samples());
        }
        let sharp_share = enlargements.iter().map(Enlargement::sharp_share).sum::<f64>() / channels as f64;
        Ok(Estimate { image, fitted_data: Some(denoised), sharp_share })
    }
}

impl Method for Enlarging {
    fn margin(&self) -> usize {
        let own = (Enlargement::MARGIN as f64 * self.grids.ratio().max(2.0)).ceil() as usize;
        own.max(self.named.as_ref().map_or(0, Named::margin))
    }

    /// With as much of the filters' margin as the memory allows. It starts on their grid of cells.
    fn context(&self, under: Window) -> Window {
        let with_margin = |margin: usize| {
            let padded = under.padded(margin, self.grids.coarse());
            let [rows, columns] = [padded.rows(), padded.columns()]
                .map(|pixels| pixels.start - pixels.start % Automatic::ALIGNMENT..pixels.end);
            Window::new(rows, columns)
        };
        let most_pixels =
            self.request.options.memory_cap() / CONTEXT_DIVISOR / self.bytes_per_coarse_pixel() as u64;
        let mut widest_first = (0..=self.coarse.filters.margin()).rev().map(with_margin);
        widest_first
            .find(|window| padded_pixels(window.shape()) <= most_pixels)
            .unwrap_or_else(|| with_margin(0))
    }

    fn bytes_per_pixel(&self, channels: usize) -> usize {
        let of_coarse = (self.bytes_per_coarse_pixel() as f64 / self.grids.ratio().powi(2)) as usize;
        let own = FINE_BYTES + FINE_BYTES_PER_SAMPLE * channels + of_coarse;
        own.max(self.named.as_ref().map_or(0, |named| named.bytes_per_pixel(channels)))
    }

    fn run(&self, tile: Tile, report: &mut Report) -> Result<Estimate, Error> {
        let Some(named) = &self.named else { return self.enlarge(tile, report) };
        // The filters only make the first guess, so the report is the model's alone.
        let guess = self
            .enlarge(Tile { progress: tile.progress.part(0.0..0.1), ..tile }, &mut Report::blank())?
            .image;
        let under = self.grids.coarse_under(tile.result_window);
        let data = crop(tile.data, under.relative_to(tile.window))?;
        let measured = Tile { data: &data, window: under, progress: tile.progress.part(0.1..1.0), ..tile };
        let inverse = Inverse::of_block_mean(self.grids, measured, guess, self.fills_holes())?;
        let mut estimate = named.minimise(measured, Some(&inverse), report)?;
        if let Some(fitted) = &mut estimate.fitted_data {
            let mut in_context = tile.data.clone();
            in_context.paste(under.relative_to(tile.window), fitted)?;
            *fitted = in_context;
        }
        Ok(estimate)
    }

    fn fills_holes(&self) -> bool {
        self.request.options.fill
    }

    fn state_parameters(&self, parameters: &mut Parameters) {
        match &self.named {
            Some(named) => named.state_parameters(parameters),
            None => self.coarse.filters.state_parameters(parameters),
        }
    }

    fn notes(&self, report: &Report, sharp_share: f64) -> Vec<Note> {
        let [from, to] = [self.grids.coarse(), self.grids.fine()].map(|shape| shape.with_channels(1));
        let mut notes =
            vec![Note::Enlarged { from, to, sharp_share: self.named.is_none().then_some(sharp_share) }];
        if let Some(named) = &self.named {
            notes.extend(named.notes(report, sharp_share));
        } else {
            notes.extend(self.coarse.filters.notes(report, sharp_share));
            if !self.coarse.mixes_at_jumps {
                notes.push(Note::JumpsPlacedByGuide);
            }
        }
        if self.request.has_guide && self.request.guide_channels == 0 {
            notes.push(Note::GuideGivesOnlySize);
        }
        notes
    }
}
