//! What a named model's default weights are multiples of, under each forward operator.

use nlh_auto::upsample::Grids;
use nlh_noise::ROUNDING;

use crate::Model;
use crate::method::tile::Knowledge;
use crate::models::{Scales, Weights};
use crate::request::{Forward, Request};

/// Data without noise still need a weight above 0. It is that of noise of this share of their mean slope; less
/// follows them more closely, in more iterations.
const LEAST_NOISE: f64 = 2e-3;
const LEAST_NOISE_IF_ENLARGED: f64 = 0.02;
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

/// The weights for enlarging are those of denoising over the ratio to this power, since a jump's length in pixels grows
/// with the ratio while the data term stays. Less suits the non-local models, and more TGV.
const WEIGHT_POWER: f64 = 0.8;

/// In the samples' units.
pub(super) fn of(request: &Request, known: Knowledge) -> Scales {
    match request.forward {
        Forward::Identity if !request.options.fill => Scales::of_denoising(known.sigma),
        Forward::Identity | Forward::Blur(_) => of_filling_and_deblurring(request, known),
        Forward::BlockMean(grids) => of_enlarging(grids, known),
        Forward::Matrix(_) => of_given_alpha(request, known),
    }
}

fn of_enlarging(grids: Grids, known: Knowledge) -> Scales {
    let sigma = known.sigma.max(LEAST_NOISE_IF_ENLARGED * known.mean_slope);
    let share = grids.ratio().powf(-WEIGHT_POWER);
    Scales { squared: share * sigma, absolute: share, ..Scales::of_denoising(sigma) }
}

/// No default suits every operator, so a pilot smooths about as much as the model is asked to.
fn of_given_alpha(request: &Request, known: Knowledge) -> Scales {
    let mut scales = Scales::of_denoising(known.sigma);
    if let [Some(alpha), _] = Weights::given_alphas(request.model, &request.options) {
        scales.absolute = 0.5 * alpha;
        scales.squared = scales.absolute * request.options.range.unwrap_or(1.0);
    }
    scales
}

pub(super) fn is_scattered(request: &Request, known: Knowledge) -> bool {
    request.options.fill && known.rim_share > SCATTERED
}

/// What `auto` deblurs smooth data with, unless the options ask for something that only `nlh-plus` has. That model
/// would break gentle slopes into facets.
pub(super) fn for_smooth_data(request: &Request, known: Knowledge) -> Option<Request> {
    let options = &request.options;
    if options.model != Model::Auto || options.alpha.is_some() || !known.is_smooth {
        return None;
    }
    // The level is in the scales already.
    let mut smooth =
        Request::new(&options.clone().model(Model::Tv2).sigma(None), request.forward.clone(), 0).ok()?;
    smooth.options.strength = Some(SMOOTH_STRENGTH * options.strength.unwrap_or(1.0));
    Some(smooth)
}

/// Contour lines look like rounded data, but their heights are exact. Their error is that of their position.
fn noise_level(request: &Request, known: Knowledge) -> f64 {
    let is_rounding = |step: Option<f64>| step.is_some_and(|step| known.sigma < ONLY_ROUNDED * step);
    let is_exact = request.options.sigma.is_none()
        && known.noise.channels.iter().all(|channel| is_rounding(channel.step));
    if is_scattered(request, known) && is_exact {
        known.sigma.min(POSITION_ERROR * known.mean_slope)
    } else {
        known.sigma
    }
}

fn of_filling_and_deblurring(request: &Request, known: Knowledge) -> Scales {
    let kernel = request.options.blur.as_ref().and_then(|blur| blur.kernel().ok());
    let sigma = noise_level(request, known).max(LEAST_NOISE * known.mean_slope);
    let mut scales = Scales::of_denoising(sigma);
    if is_scattered(request, known) {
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
