use std::fmt;

use crate::info::AlphaKind;
use crate::plan::Plan;
use crate::summary::Summary;
use crate::{Format, Info, SampleType};

/// Something that an output could not keep, in words for the user.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notice(pub(crate) String);

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// What is lost when a raster like `info` is written by `plan`.
pub(crate) fn losses(format: Format, info: &Info, summary: &Summary, plan: &Plan) -> Vec<Notice> {
    let (tiff, stored) = (format == Format::Tiff, &plan.quantizer);
    let on_map = tiff || format == Format::AsciiGrid;
    let has_alpha = info.alpha.is_some_and(|alpha| alpha.kind != AlphaKind::Mask);
    let has_profile = info.metadata.icc_profile.is_some();
    let has_units = info.metadata.tiff.as_ref().is_some_and(|carried| carried.has_units());
    let dropped = [
        (info.is_georeferenced() && !on_map, "the georeferencing"),
        (has_units && !tiff, "the scale, offset or unit of the samples"),
        (info.nodata.is_some() && format == Format::Pnm, "the declaration of the nodata value"),
        (has_alpha && plan.alpha.is_none(), "the alpha channel"),
        (has_profile && !tiff && !matches!(format, Format::Png | Format::Jpeg), "the colour profile"),
        (
            format == Format::Pfm && info.text.is_none() && info.float_type() == SampleType::F64,
            "the full precision",
        ),
    ];
    let dropped = dropped.into_iter().filter(|(lost, _)| *lost);
    let mut notices: Vec<String> =
        dropped.map(|(_, what)| format!("{format} does not keep {what}; .tif does")).collect();
    if plan.factor != 1.0 {
        let white = stored.high / plan.factor;
        notices.push(format!("samples from 0 to {white:.0} were scaled to run from 0 to {}", stored.high));
    } else if !info.is_integer() && stored.sample_type.is_integer() && !summary.whole {
        notices.push("samples were rounded to whole numbers; .tif and .npy keep fractions".into());
    }
    let margin = 0.5 / plan.factor;
    let (low, high) = (stored.low / plan.factor, stored.high / plan.factor);
    if info.limits() != Some((low, high)) && !summary.within(low - margin, high + margin) {
        let (least, greatest) = (summary.low as f32, summary.high as f32);
        notices.push(format!("samples from {least} to {greatest} were clamped to between {low} and {high}"));
    }
    notices.into_iter().map(Notice).collect()
}
