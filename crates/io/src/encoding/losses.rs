//! Warnings of what an output rounds, clamps or leaves out.

use super::plan::EncodingPlan;
use super::summary::Summary;
use crate::metadata::{AlphaKind, Key};
use crate::{Format, Info, Notice, SampleType};

/// Rounding to fewer values than this is no longer what a request for an integer type is likely to mean.
const FEW_VALUES: f64 = 8.0;

/// What is lost when a raster like `info` is written by `plan`, in a type that was `requested` or not, and
/// `with_sidecars` or not.
pub(crate) fn losses(
    format: Format,
    info: &Info,
    summary: &Summary,
    plan: &EncodingPlan,
    requested: bool,
    with_sidecars: bool,
) -> Vec<Notice> {
    let mut notices = dropped(format, info, plan, with_sidecars);
    notices.extend(merged_holes(format, info, summary, plan));
    let stored = &plan.quantizer;
    let rounds = !info.is_integer() && stored.sample_type.is_integer() && !summary.whole;
    if requested {
        if rounds {
            notices.extend(coarse_rounding(summary));
        }
        notices.extend(new_hole_marks(format, info, summary, plan));
    } else if format == Format::Pfm && info.text.is_none() && info.float_type() == SampleType::F64 {
        notices.push(format!("{format} does not keep the full precision; .tif does"));
    } else if plan.factor != 1.0 {
        let white = stored.high / plan.factor;
        notices.push(format!("samples from 0 to {white:.0} were scaled to run from 0 to {}", stored.high));
    } else if rounds {
        notices.push("samples were rounded to whole numbers; .tif and .npy keep fractions".into());
    }
    let (low, high) = (stored.low / plan.factor, stored.high / plan.factor);
    let is_own_range = !requested && info.limits() == Some((low, high));
    if !is_own_range {
        notices.extend(clamping(summary, (low, high), 0.5 / plan.factor));
    }
    notices.into_iter().map(Notice).collect()
}

/// For fractions that are stored as whole numbers on request.
pub(crate) fn coarse_rounding(summary: &Summary) -> Option<String> {
    let (least, greatest) = (summary.low as f32, summary.high as f32);
    let is_coarse = (0.0..FEW_VALUES).contains(&(summary.high - summary.low));
    is_coarse
        .then(|| format!("samples from {least} to {greatest} were rounded to whole numbers, not rescaled"))
}

/// For samples that lie more than `margin` beyond these bounds.
pub(crate) fn clamping(summary: &Summary, (low, high): (f64, f64), margin: f64) -> Option<String> {
    let (least, greatest) = (summary.low as f32, summary.high as f32);
    let is_clamped = !summary.within(low - margin, high + margin);
    is_clamped.then(|| format!("samples from {least} to {greatest} were clamped to between {low} and {high}"))
}

/// The metadata that the format has no place for.
fn dropped(format: Format, info: &Info, plan: &EncodingPlan, with_sidecars: bool) -> Vec<String> {
    let tiff = format == Format::Tiff;
    let on_map = tiff || with_sidecars || matches!(format, Format::AsciiGrid | Format::Hgt);
    let carried = if tiff { None } else { info.metadata.tiff.as_ref() };
    let calibration = carried.and_then(|carried| carried.calibration());
    let is_png_calibrated =
        info.metadata.png_chunks.iter().any(|(name, _)| [b"sCAL", b"pCAL", b"oFFs"].contains(&name));
    let has_alpha = info.alpha.is_some_and(|alpha| alpha.kind != AlphaKind::Mask);
    let has_profile = info.metadata.icc_profile.is_some();
    let is_in_metres = info.scale_and_offset() == (1.0, 0.0)
        && matches!(info.metadata.items.get(&Key::property(0, "unittype")), Some("m" | "metre" | "meter"));
    let keeps_units = tiff || with_sidecars || (format == Format::Hgt && is_in_metres);
    let is_integer_array = format == Format::Npy && plan.quantizer.sample_type.is_integer();
    let parts = [
        (info.is_georeferenced() && !on_map, "the georeferencing"),
        (info.has_units() && !keeps_units, "the scale, offset or unit of the samples"),
        (
            info.nodata.is_some() && ((format == Format::Pnm && !with_sidecars) || is_integer_array),
            "the declaration of the nodata value",
        ),
        (calibration.is_some(), calibration.unwrap_or_default()),
        (carried.is_some_and(|carried| carried.colour_map.is_some()), "the colour table"),
        (has_alpha && plan.alpha.is_none(), "the alpha channel"),
        (has_profile && !tiff && !matches!(format, Format::Png | Format::Jpeg), "the colour profile"),
    ];
    let lost = parts.into_iter().filter(|(lost, _)| *lost);
    let mut notices: Vec<_> =
        lost.map(|(_, what)| format!("{format} does not keep {what}; .tif does")).collect();
    if format != Format::Matrix
        && info.metadata.comments.iter().any(|line| line.contains(|c: char| c.is_ascii_digit()))
    {
        notices.push(format!("{format} does not keep the comments above the matrix; .txt and .csv do"));
    }
    if is_png_calibrated && format != Format::Png {
        notices.push("the calibration of the PNG was dropped; .png keeps it".into());
    }
    notices.extend(info.metadata.unkept.iter().map(|what| format!("the output does not have {what}")));
    notices
}

/// What becomes of holes that differ from band to band, where the format cannot tell the bands apart.
fn merged_holes(format: Format, info: &Info, summary: &Summary, plan: &EncodingPlan) -> Option<String> {
    if let Some(value) = plan.nodata
        && !info.band_nodata.is_empty()
    {
        return Some(format!("{format} has one nodata value for all bands, which is now {value}"));
    }
    (summary.partial_holes && summary.file_holes && plan.marker.is_none())
        .then(|| "the output can mark only whole pixels as holes, not single bands; .npy can".into())
}

/// How a requested type marks holes, if not as the input did.
fn new_hole_marks(format: Format, info: &Info, summary: &Summary, plan: &EncodingPlan) -> Option<String> {
    let sample_type = plan.quantizer.sample_type;
    let was_known = |value: f64| {
        let mut known = info.hole_values();
        known
            .any(|old| (old.is_nan() && value.is_nan()) || sample_type.round(old) == sample_type.round(value))
    };
    match plan.nodata {
        _ if format != Format::Tiff => None,
        Some(value) if was_known(value) => None,
        Some(value) => Some(format!("in {sample_type}, the nodata value is {value}")),
        None => (summary.holes && info.alpha.is_none() && plan.alpha.is_some())
            .then(|| format!("{sample_type} has no value to spare for the holes, so a mask marks them")),
    }
}
