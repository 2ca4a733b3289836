//! What a sample of the raster tells about all of it.

use nlh_auto::Misalignment;
use nlh_field::{Field, Window};
use nlh_noise::{Depth, Estimator, Hints, NoiseModel, sample};
use nlh_solver::Fidelity;
use serde::{Deserialize, Serialize};

use super::Budget;
use super::slope::{Slopes, slopes};
use crate::method::Knowledge;
use crate::{Error, Model, Options, Repairs, Tiles};

/// A given level this close to the estimate is the estimate, as it was printed.
const PRINTED_PRECISION: f64 = 6e-4;

/// A window of the raster, and of its guide.
pub(crate) type Part = (Field, Option<Field>);

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Survey {
    pub noise: NoiseModel,
    /// How much holes cut valid pixels off from their neighbours, from 0 for no holes to 1.
    pub rim_share: f64,
    /// The change in the guide that counts as an edge.
    pub guide_contrast: f64,
    /// Set if the jumps lie beside the guide's edges, as a stereo matcher's do.
    pub misalignment: Option<Misalignment>,
    /// See [`Knowledge`].
    valid_share: f64,
    slopes: Slopes,
    /// Options that the values call for, in words.
    pub hints: Vec<String>,
}

impl Survey {
    /// From as much of the raster's sample as the budget holds.
    pub(crate) fn of_raster(
        options: &Options,
        tiles: &mut dyn Tiles,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let (mut room, mut is_cut_short) = (budget.sample_pixels(), false);
        let mut read = |window: Window| {
            if tiles.is_absent(window) {
                return Some(Ok(None));
            }
            let Some(rest) = room.checked_sub(window.shape().pixels()) else {
                is_cut_short = true;
                return None;
            };
            Some(tiles.read(window).and_then(|image| {
                if !validity(&image, options.depth).contains(&true) {
                    return Ok(None);
                }
                room = rest;
                Ok(Some((image, tiles.read_guide(window)?)))
            }))
        };
        let mut survey =
            Self::take(options, budget.sample_windows().map_while(&mut read).filter_map(Result::transpose))?;
        survey.hints.extend(is_cut_short.then(|| {
            "the noise was estimated from a smaller sample than usual, to keep within the memory".into()
        }));
        Ok(survey)
    }

    /// Reads `parts` until they are enough.
    pub(crate) fn take(
        options: &Options,
        parts: impl Iterator<Item = Result<Part, Error>>,
    ) -> Result<Self, Error> {
        let (images, guides) = collect(parts, options.depth)?;
        let dense_spikes = options.runs_filters() && options.fidelity == Fidelity::L1;
        let estimator = Estimator::new()
            .depth(options.depth)
            .dense_spikes(dense_spikes)
            .keep_spikes(!options.repairs().contains(Repairs::SPIKES))
            .keep_stripes(!options.repairs().contains(Repairs::STRIPES));
        let (noise, hints) = rayon::join(
            || estimator.estimate(&images),
            || if options.depth { Vec::new() } else { hints(Hints::of(&images)) },
        );
        let (noise, guide_contrast) = (noise?, nlh_noise::edge_contrast(&guides));
        let find_misalignment = || {
            let inverted =
                noise.depth.map(|depth| images.iter().map(|image| depth.invert(image)).collect::<Vec<_>>());
            Misalignment::find(inverted.as_ref().unwrap_or(&images), &guides, guide_contrast, noise.level)
        };
        let moves_edges = options.chosen_model() == Model::Auto && options.repairs().contains(Repairs::EDGES);
        let misalignment = (moves_edges && !guides.is_empty()).then(find_misalignment).flatten();
        let count = |image: &Field| count_valid(image, image.shape().window(), options.depth);
        let pixels: usize = images.iter().map(|image| image.shape().pixels()).sum();
        let valid_share = images.iter().map(count).sum::<usize>() as f64 / pixels.max(1) as f64;
        let rim_share = rim_share(&images, options.depth);
        let measure_slope = || match noise.depth {
            Some(depth) => {
                slopes(&images.iter().map(|image| depth.invert(image)).collect::<Vec<_>>(), valid_share)
            }
            None => slopes(&images, valid_share),
        };
        let is_inverse = options.blur.is_some() || (options.fill && options.model != Model::Auto);
        let slopes = if is_inverse { measure_slope() } else { Slopes::default() };
        Ok(Self { noise, rim_share, guide_contrast, misalignment, valid_share, slopes, hints })
    }

    /// What a method may know, with the caller's noise level if there is one.
    pub(crate) fn knowledge(&self, options: &Options) -> Knowledge<'_> {
        let &Self { ref noise, rim_share, guide_contrast, misalignment, valid_share, slopes, .. } = self;
        let given =
            options.sigma.filter(|sigma| (sigma - noise.level).abs() > PRINTED_PRECISION * noise.level);
        let sigma = given.unwrap_or(noise.level);
        Knowledge {
            noise,
            sigma,
            rim_share,
            guide_contrast,
            misalignment,
            valid_share,
            mean_slope: slopes.mean,
            is_smooth: slopes.are_alike,
        }
    }
}

/// For each pixel, whether all its samples hold a value.
pub(crate) fn validity(image: &Field, depth: bool) -> Vec<bool> {
    match (depth, image.shape().channels()) {
        (false, _) => image.validity(),
        (true, 1) => image.samples().iter().map(|&sample| Depth::is_reading(sample)).collect(),
        (true, _) => image.pixels().map(|pixel| pixel.iter().copied().all(Depth::is_reading)).collect(),
    }
}

/// The number of valid pixels under a window.
pub fn count_valid(image: &Field, window: Window, depth: bool) -> usize {
    let valid = validity(image, depth);
    let line = |row: usize| &valid[row * image.shape().columns()..][window.columns()];
    window.rows().map(|row| line(row).iter().filter(|&&valid| valid).count()).sum()
}

/// The parts of the raster that hold any valid pixel, and those of its guide.
fn collect(
    parts: impl Iterator<Item = Result<Part, Error>>,
    depth: bool,
) -> Result<(Vec<Field>, Vec<Field>), Error> {
    let (mut images, mut guides, mut valid) = (Vec::new(), Vec::new(), 0);
    for part in parts {
        let (image, guide) = part?;
        let count = count_valid(&image, image.shape().window(), depth);
        valid += sample::size(count, image.shape().channels());
        if count > 0 {
            images.push(image);
            guides.extend(guide);
        }
        if sample::is_enough(valid, images.len()) {
            break;
        }
    }
    Ok((images, guides))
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

fn hints(hints: Hints) -> Vec<String> {
    let depth =
        hints.resembles_depth.then(|| "hint: this looks like a depth camera's frame; try --depth".into());
    let nodata = hints.stray_value.map(|value| {
        let value = format!("{value:?}");
        let value = value.strip_suffix(".0").unwrap_or(&value);
        format!(
            "hint: many samples are {value}, far from all others; if they are holes, give --nodata {value}"
        )
    });
    depth.or(nodata).into_iter().collect()
}
