//! The size of an upsampled image.

use nlh_field::Shape;

use crate::Error;

/// Far beyond any use, and small enough to catch a size that was given as a factor.
const GREATEST_FACTOR: f64 = 128.0;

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
