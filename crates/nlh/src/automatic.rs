//! `auto` on one tile.

use nlh_auto::{Automatic, Ingredient, fill, mark_spikes};
use nlh_field::{Field, Window};
use nlh_solver::Fidelity;

use crate::survey::Survey;
use crate::watch::Watch;
use crate::{Error, Parameters, Report, Share, clipping};

/// The filters' reach, and what aligning a tile may cost of it.
pub(crate) const MARGIN: usize = 80;

/// Peak bytes per pixel, measured with a margin.
pub(crate) fn bytes_per_pixel(parameters: &Parameters, channels: usize) -> usize {
    // With spikes, the channels are done one by one; otherwise three at a time.
    let planes = if parameters.fidelity == Fidelity::L1 { 220 } else { 50 + 160 * channels.min(3) };
    planes + 24 * channels
}

pub(crate) struct Tile<'a> {
    pub parameters: &'a Parameters,
    pub survey: &'a Survey,
    pub guide: Option<&'a Field>,
    /// Its place in the raster.
    pub window: Window,
    pub watch: Watch<'a>,
}

impl Tile<'_> {
    /// The filters work on a grid of cells. A tile that starts between two of its lines leaves the pixels
    /// up to the next one as they are; they lie in its margin.
    pub(crate) fn denoise(&self, data: &Field, report: &mut Report) -> Result<Field, Error> {
        let align =
            |span: std::ops::Range<usize>| span.start.next_multiple_of(Automatic::ALIGNMENT)..span.end;
        let window = Window::new(align(self.window.rows()), align(self.window.columns()));
        let inside = window.relative_to(self.window);
        let Some(aligned) = (window != self.window).then(|| data.crop(inside)).flatten() else {
            return self.aligned(data, report);
        };
        let (guide, mut result) = (self.guide.and_then(|guide| guide.crop(inside)), data.clone());
        result.paste(inside, &Tile { window, guide: guide.as_ref(), ..*self }.aligned(&aligned, report)?)?;
        Ok(result)
    }

    fn aligned(&self, data: &Field, report: &mut Report) -> Result<Field, Error> {
        let (sigma, has_spikes) =
            (self.parameters.sigma.unwrap_or(0.0), self.parameters.fidelity == Fidelity::L1);
        if !has_spikes && self.survey.bands.is_empty() {
            return self.gaussian(data, sigma, self.watch, report, 1.0);
        }
        // Channels with their own spikes or noise levels are done one by one.
        let (mut result, valid, channels) = (data.clone(), data.validity(), data.shape().channels());
        for channel in 0..channels {
            let (watch, mut own) = (self.watch.nth(channel, channels), data.channel(channel));
            own.samples_mut()
                .iter_mut()
                .zip(&valid)
                .filter(|(_, valid)| !**valid)
                .for_each(|(sample, _)| *sample = f64::NAN);
            if has_spikes {
                own = watch.stage("spikes", || mark_spikes(&own, &self.survey.extremes))??;
            }
            let sigma = self.survey.bands.get(channel).copied().unwrap_or(sigma);
            own = self.gaussian(&own, sigma, watch.part(0.3..0.9), report, 1.0 / (channel + 1) as f64)?;
            if has_spikes {
                own = watch.part(0.9..1.0).stage("spikes", || fill(&own))?;
            }
            result.set_channel(channel, own.samples());
        }
        Ok(result)
    }

    fn gaussian(
        &self,
        data: &Field,
        sigma: f64,
        watch: Watch,
        report: &mut Report,
        share: f64,
    ) -> Result<Field, Error> {
        let observer = |fraction| watch.progress("filter", fraction);
        let mut automatic = Automatic::new(sigma)?
            .origin(self.window.rows().start, self.window.columns().start)
            .observer(&observer);
        if !self.survey.has_holes {
            automatic = automatic.without(Ingredient::Tgv);
        }
        if data.shape().channels() > 1 {
            automatic = automatic.correlated(&self.survey.shares);
        }
        if let Some(guide) = self.guide {
            automatic = automatic.guide(guide, self.survey.guide_contrast);
        }
        if let Some(step) = self.parameters.depth_step {
            return Ok(watch.stage("filter", || automatic.dequantise(data, step))??);
        }
        let mut blend = watch.stage("filter", || automatic.denoise(data))??;
        clipping::remove_bias(&mut blend.field, self.survey.limits, sigma);
        let shares = blend.portions.iter().map(|portion| Share {
            name: portion.ingredient.name().into(),
            weight: portion.weight,
            estimated_rmse: portion.estimated_rmse,
        });
        report.add_blend(shares.collect(), share);
        Ok(blend.field)
    }
}

/// What was chosen, and why.
pub(crate) fn explain(survey: &Survey, report: &Report) -> Vec<String> {
    let mut notes = Vec::new();
    if report.parameters.fidelity == Fidelity::L1 {
        notes.push("spikes were cut out first, and filled from their surroundings".into());
    }
    if !survey.shares.is_empty() {
        notes.push("the channels share some of their noise, so their mean and their differences have levels of their own".into());
    }
    if !survey.bands.is_empty() {
        let levels: Vec<String> = survey.bands.iter().map(|level| format!("{level:.2e}")).collect();
        notes.push(format!(
            "the channels were done one by one, because their noise differs: {}",
            levels.join(", ")
        ));
    } else if report.parameters.sigma == Some(0.0) {
        notes.push("no noise was found; give a noise level to smooth anyway".into());
    } else if report.parameters.depth_step.is_some() {
        notes.push(
            "the errors are quantisation steps of inverse depth, so planes were fitted across them".into(),
        );
    }
    let mut shares: Vec<&Share> = report.blend.iter().filter(|share| share.weight >= 0.02).collect();
    shares.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    if !shares.is_empty() {
        let parts: Vec<String> =
            shares.iter().map(|share| format!("{} {:.0}%", share.name, 100.0 * share.weight)).collect();
        notes.push(format!("blended for the least estimated error: {}", parts.join(", ")));
        notes.extend((survey.limits != [None; 2]).then(|| {
            "many samples sit at the least or greatest value, so the noise was taken to be clipped there"
                .into()
        }));
    }
    notes
}
