//! Refuses sizes and options that upsampling cannot take.

use nlh_field::Shape;

use crate::{Error, Model, Options, Pilot};

/// Far beyond any use, and small enough to catch a size that was given as a factor.
const GREATEST_FACTOR: f64 = 128.0;

/// Names the first option that is out of range, or that upsampling would ignore.
pub fn check_upsampling(options: &Options, guided: bool) -> Result<(), Error> {
    let unfit = [
        ("max-change", options.max_change.is_some()),
        ("blur", options.blur.is_some()),
        ("fast", options.fast),
        (
            "a pilot image; the pilot is auto, tv or tgv",
            matches!(options.pilot, Some(Pilot::Data | Pilot::Guide)),
        ),
    ];
    if let Some((name, _)) = unfit.into_iter().find(|(_, is_given)| *is_given) {
        return Err(Error::Options(format!("upsampling does not use {name}")));
    }
    // A model that takes no edges from a guide still takes its size.
    // The coarse pixels go through the automatic mode under every model, so each takes repairs.
    let options = if options.model == Model::Auto { options.clone() } else { options.clone().repair(None) };
    options.check_for(guided && follows_guide(options.model))
}

/// Whether the model takes edges from a guide.
pub(super) fn follows_guide(model: Model) -> bool {
    model == Model::Auto || model.has_gamma()
}

/// The shape of the result.
pub fn fine_shape_for_factor(coarse: Shape, factor: f64) -> Result<Shape, Error> {
    if !(1.0..=GREATEST_FACTOR).contains(&factor) {
        return Err(Error::Options(format!("factor must be from 1 to {GREATEST_FACTOR}, not {factor}")));
    }
    let scale = |count: usize| (count as f64 * factor).round() as usize;
    Ok(Shape::new(scale(coarse.rows()), scale(coarse.columns())).with_channels(coarse.channels()))
}

/// The shape of the result. The aspect ratios may differ as far as rounding the coarse size explains.
pub fn fine_shape_for_guide(coarse: Shape, guide: Shape) -> Result<Shape, Error> {
    let (image, guide) = (coarse.with_channels(1), guide.with_channels(1));
    let refuse = |fault: &str| {
        Err(Error::Options(format!("the guide has {guide} and the image {image}, but {fault}")))
    };
    if image.pixels() == 0 || guide.rows() < image.rows() || guide.columns() < image.columns() {
        return refuse("the guide must not be smaller");
    }
    let product = |a: usize, b: usize| a as u128 * b as u128;
    let skew = product(guide.rows(), image.columns()).abs_diff(product(guide.columns(), image.rows()));
    if skew >= guide.rows().max(guide.columns()) as u128 {
        return refuse("they must have the same aspect ratio; crop them to the same view");
    }
    Ok(guide.with_channels(coarse.channels()))
}
