//! What changes when a named model also undoes a blur or fills holes: its default weights, and its first guess.

use nlh_field::{Domain, Field};
use nlh_noise::ROUNDING;
use nlh_solver::ForwardOperator;

use super::weights::Scales;
use crate::method::Knowledge;
use crate::{Error, Model, Options};

/// Data without noise still need a weight above 0. It is that of noise of this share of their mean slope; less
/// follows them more closely, in more iterations.
const LEAST_NOISE: f64 = 2e-3;
/// Data are scattered points or lines, and show no edges, if holes cut off this share of their neighbours.
const SCATTERED: f64 = 0.4;
/// Between scattered points, a difference counts as an edge only above this many mean slopes.
const SCATTERED_CONTRAST: f64 = 4.0;
/// A deblurred pilot rings, so only its larger steps and derivatives are trusted: these multiples of what would be
/// after denoising. Less sharpens jumps further, and turns soft edges into stairs.
const BLURRED_CONTRAST: f64 = 2.0;
const BLURRED_DETAIL: f64 = 10.0;

/// Smooth data want this many times the default weight of TV², which is a compromise with photographs.
const SMOOTH_STRENGTH: f64 = 2.0;
/// Noise below this many steps is nothing but the rounding to them.
const ONLY_ROUNDED: f64 = 1.011 * ROUNDING;
/// How far a contour line is taken to lie from its true place, in pixels.
const POSITION_ERROR: f64 = 0.289;

/// The forward operator of one tile.
pub(crate) struct Inverse {
    pub operator: ForwardOperator,
    /// A first guess at the result. Its holes are outside the domain.
    pub guess: Field,
}

pub(super) fn is_scattered(options: &Options, known: Knowledge) -> bool {
    options.fill && known.rim_share > SCATTERED
}

/// What `auto` deblurs smooth data with, unless the options ask for something that only `nlh-plus` has. That model
/// would break gentle slopes into facets.
pub(super) fn for_smooth_data(options: &Options, known: Knowledge) -> Option<Options> {
    let is_free = options.model == Model::Auto && options.alpha.is_none();
    let smooth = options.clone().model(Model::Tv2);
    let fits = is_free && known.is_smooth && smooth.clone().sigma(None).check().is_ok();
    fits.then(|| smooth.strength(SMOOTH_STRENGTH * options.strength.unwrap_or(1.0)))
}

/// Contour lines look like rounded data, but their heights are exact. Their error is that of their position.
fn noise_level(options: &Options, known: Knowledge) -> f64 {
    let is_rounding = |step: Option<f64>| step.is_some_and(|step| known.sigma < ONLY_ROUNDED * step);
    let is_exact =
        options.sigma.is_none() && known.noise.channels.iter().all(|channel| is_rounding(channel.step));
    if is_scattered(options, known) && is_exact {
        known.sigma.min(POSITION_ERROR * known.mean_slope)
    } else {
        known.sigma
    }
}

/// In the samples' units.
pub(super) fn scales(options: &Options, known: Knowledge) -> Scales {
    let kernel = options.blur.as_ref().and_then(|blur| blur.kernel().ok());
    if kernel.is_none() && !options.fill {
        return Scales::of_denoising(known.sigma);
    }
    let sigma = noise_level(options, known).max(LEAST_NOISE * known.mean_slope);
    let mut scales = Scales::of_denoising(sigma);
    if is_scattered(options, known) {
        // Fewer measurements hold the surface against the same regulariser.
        let share = known.valid_share.sqrt();
        scales.squared *= share;
        scales.absolute *= known.valid_share;
        scales.contrast = sigma.max(SCATTERED_CONTRAST * known.mean_slope);
    }
    if let Some(kernel) = kernel {
        let gain = kernel.samples().iter().sum::<f64>().abs();
        let norm = kernel.samples().iter().map(|tap| tap * tap).sum::<f64>().sqrt() / gain;
        let share = share_for_blur(sigma / known.mean_slope.max(f64::MIN_POSITIVE), norm);
        let error = sigma / (gain * share.sqrt().max(f64::MIN_POSITIVE));
        scales = Scales {
            squared: scales.squared * share * gain,
            absolute: scales.absolute * share * gain,
            contrast: BLURRED_CONTRAST * error.max(scales.contrast / gain),
            detail: BLURRED_DETAIL * error,
        };
    }
    scales
}

/// The best weight for deblurring over that for denoising. The powers are a least-squares fit to the best weights
/// of TGV on seven scenes with three blurs and two noise levels, which scatter around it by a factor of 1.8.
fn share_for_blur(noise_per_slope: f64, kernel_norm: f64) -> f64 {
    (0.9 * noise_per_slope.sqrt() * kernel_norm.powf(1.25)).min(1.0)
}

impl Inverse {
    /// `None` for plain denoising.
    pub(super) fn of(options: &Options, data: &Field) -> Result<Option<Self>, Error> {
        let has_holes = data.validity().contains(&false);
        let filled = || if has_holes { nlh_auto::fill(data) } else { data.clone() };
        let Some(blur) = &options.blur else {
            let mask = || ForwardOperator::mask(&Domain::of(data));
            return Ok((options.fill && has_holes).then(|| Self { operator: mask(), guess: filled() }));
        };
        let kernel = blur.kernel()?;
        let gain: f64 = kernel.samples().iter().sum();
        let mut guess = filled().map(|sample| sample / gain);
        if has_holes && !options.fill {
            // The blur mixes pixels near a hole's rim into valid ones; those further in take no part.
            let footprint = Field::constant(kernel.shape(), 1.0);
            let reach = ForwardOperator::convolution(data.shape(), &footprint)?;
            mark_unreached_as_holes(&mut guess, &reach, data)?;
        }
        Ok(Some(Self { operator: ForwardOperator::convolution(data.shape(), kernel)?, guess }))
    }
}

/// Makes a hole of each pixel that no valid measurement depends on. `reach` has no negative entries, which could cancel.
pub(crate) fn mark_unreached_as_holes(
    image: &mut Field,
    reach: &ForwardOperator,
    measurements: &Field,
) -> Result<(), Error> {
    let marks = measurements.validity().into_iter().map(f64::from).collect();
    let reached = reach.adjoint(&Field::new(reach.measurement_grid(), marks)?)?;
    let channels = image.shape().channels();
    let pixels = image.samples_mut().chunks_exact_mut(channels).zip(reached.samples());
    pixels.filter(|(_, share)| **share == 0.0).for_each(|(pixel, _)| pixel.fill(f64::NAN));
    Ok(())
}
