//! What a sample of the raster tells about all of it.

use nlh_auto::Misalignment;
use nlh_field::{Field, Window};
use nlh_noise::{Estimator, Hints, NoiseModel, sample};
use nlh_solver::Fidelity;
use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::mixing;
use super::slope::{Slopes, slopes};
use crate::method::Knowledge;
use crate::report::Note;
use crate::request::{Forward, Request};
use crate::tiles::{count_valid, guide_means, validity};
use crate::{Error, Model, Repairs, Tiles};

/// A given level this close to the estimate is the estimate, as it was printed.
const PRINTED_PRECISION: f64 = 6e-4;

/// A window of the raster, and of its guide.
pub(crate) type Part = (Field, Option<Field>);

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Survey {
    pub noise: NoiseModel,
    /// How much holes cut valid pixels off from their neighbours, from 0 for no holes to 1.
    rim_share: f64,
    /// The change in the guide that counts as an edge.
    guide_contrast: f64,
    /// Set if the jumps lie beside the guide's edges, as a stereo matcher's do.
    misalignment: Option<Misalignment>,
    /// See [`Knowledge`].
    valid_share: f64,
    slopes: Slopes,
    /// Whether coarse pixels on jumps are samples of one side. Only a guide can make use of that.
    is_point_sampled: bool,
    resembles_depth: bool,
    stray_value: Option<f64>,
    /// Whether the memory held less of the sample than usual.
    is_cut_short: bool,
}

impl Survey {
    /// From as much of the raster's sample as the budget holds.
    pub(crate) fn of_raster(
        request: &Request,
        tiles: &mut dyn Tiles,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let (mut room, mut is_cut_short) = (budget.sample_pixels(), false);
        let mut sample = Sample::default();
        for window in budget.sample_windows() {
            if tiles.is_absent(window) {
                continue;
            }
            if window.shape().pixels() > room {
                is_cut_short = true;
                break;
            }
            let image = tiles.read(window)?;
            if validity(&image, request.options.depth).contains(&true) {
                room -= window.shape().pixels();
                sample.add((image, guide_on_measurements(request, tiles, window)?), request.options.depth);
                if sample.is_enough() {
                    break;
                }
            }
        }
        let mut survey = Self { is_cut_short, ..Self::of_sample(request, sample)? };
        match &request.forward {
            Forward::BlockMean(_) if request.guide_channels > 0 => {
                let parts = budget.sample_windows().map(|window| tiles.read(window));
                survey.is_point_sampled = !mixing::are_jumps_mixed(parts, &survey.noise)?;
            }
            Forward::Matrix(operator) if request.guide_channels > 0 => {
                let guide = tiles.read_guide(operator.image_grid().window())?;
                survey.guide_contrast =
                    nlh_noise::edge_contrast(&guide.as_ref().map(sample::of).unwrap_or_default());
            }
            _ => {}
        }
        Ok(survey)
    }

    /// From the parts under the sample's windows, in their order.
    pub(crate) fn of_parts(request: &Request, parts: Vec<Part>) -> Result<Self, Error> {
        let mut sample = Sample::default();
        for part in parts {
            sample.add(part, request.options.depth);
            if sample.is_enough() {
                break;
            }
        }
        Self::of_sample(request, sample)
    }

    fn of_sample(request: &Request, sample: Sample) -> Result<Self, Error> {
        let (options, Sample { images, guides, valid_pixels, .. }) = (&request.options, sample);
        let estimator = Estimator::new()
            .depth(options.depth)
            .dense_spikes(request.runs_filters && options.fidelity == Fidelity::L1)
            .keep_spikes(!request.repairs.contains(Repairs::SPIKES))
            .keep_stripes(!request.repairs.contains(Repairs::STRIPES));
        let (noise, hints) =
            rayon::join(|| estimator.estimate(&images), || (!options.depth).then(|| Hints::of(&images)));
        let pixels: usize = images.iter().map(|image| image.shape().pixels()).sum();
        let mut survey = Self {
            noise: noise?,
            rim_share: rim_share(&images, options.depth),
            guide_contrast: nlh_noise::edge_contrast(&guides),
            valid_share: valid_pixels as f64 / pixels.max(1) as f64,
            resembles_depth: hints.as_ref().is_some_and(|hints| hints.resembles_depth),
            stray_value: hints.and_then(|hints| hints.stray_value),
            ..Self::default()
        };
        let is_filtered = request.model == Model::Auto || matches!(request.forward, Forward::BlockMean(_));
        let moves_edges = is_filtered && request.repairs.contains(Repairs::EDGES) && !guides.is_empty();
        let needs_slopes = request.model != Model::Auto && request.is_inverse();
        let images = match survey.noise.depth {
            Some(depth) if moves_edges || needs_slopes => {
                images.into_iter().map(|image| depth.invert(&image)).collect()
            }
            _ => images,
        };
        if moves_edges {
            survey.misalignment =
                Misalignment::find(&images, &guides, survey.guide_contrast, survey.noise.level);
        }
        if needs_slopes {
            survey.slopes = slopes(&images, survey.valid_share);
        }
        Ok(survey)
    }

    /// What a method may know, with the caller's noise level if there is one.
    pub(crate) fn knowledge(&self, request: &Request) -> Knowledge<'_> {
        let &Self { ref noise, rim_share, guide_contrast, misalignment, valid_share, slopes, .. } = self;
        let given = request
            .options
            .sigma
            .filter(|sigma| (sigma - noise.level).abs() > PRINTED_PRECISION * noise.level);
        Knowledge {
            noise,
            sigma: given.unwrap_or(noise.level),
            rim_share,
            guide_contrast,
            misalignment,
            valid_share,
            mean_slope: slopes.mean,
            is_smooth: slopes.are_alike,
            mixes_at_jumps: !self.is_point_sampled,
        }
    }

    pub(crate) fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        if self.resembles_depth {
            notes.push(Note::ResemblesDepth);
        } else if let Some(value) = self.stray_value {
            notes.push(Note::StrayValue(value));
        }
        if self.is_cut_short {
            notes.push(Note::SmallerSample);
        }
        notes
    }
}

fn guide_on_measurements(
    request: &Request,
    tiles: &mut dyn Tiles,
    window: Window,
) -> Result<Option<Field>, Error> {
    match request.forward {
        _ if request.guide_channels == 0 => Ok(None),
        Forward::Identity | Forward::Blur(_) => tiles.read_guide(window),
        Forward::BlockMean(grids) => guide_means(tiles, grids, request.guide_channels, window),
        Forward::Matrix(_) => Ok(None),
    }
}

/// The parts of the raster that hold any valid pixel, and those of its guide.
#[derive(Default)]
struct Sample {
    images: Vec<Field>,
    guides: Vec<Field>,
    valid_pixels: usize,
    /// What they count for, with their channels.
    size: usize,
}

impl Sample {
    fn add(&mut self, (image, guide): Part, depth: bool) {
        let valid = count_valid(&image, image.shape().window(), depth);
        if valid > 0 {
            self.valid_pixels += valid;
            self.size += sample::size(valid, image.shape().channels());
            self.images.push(image);
            self.guides.extend(guide);
        }
    }

    fn is_enough(&self) -> bool {
        sample::is_enough(self.size, self.images.len())
    }
}

/// Of the pairs of neighbours that hold a valid pixel, the share whose other pixel is a hole.
fn rim_share(images: &[Field], depth: bool) -> f64 {
    let (mut broken, mut pairs) = (0_usize, 0_usize);
    for image in images {
        sample::neighbour_pairs(&validity(image, depth), image.shape()).for_each(|(a, b)| {
            broken += usize::from(a ^ b);
            pairs += usize::from(a | b);
        });
    }
    broken as f64 / pairs.max(1) as f64
}
