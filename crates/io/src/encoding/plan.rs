//! How the samples and holes of a raster are stored in a given format.

use super::levels::Levels;
use super::retype;
use super::summary::Summary;
use crate::error::{Cause, Result};
use crate::metadata::{Alpha, AlphaKind, Text};
use crate::raster::{insert_channel, is_partial_hole};
use crate::samples::Quantizer;
use crate::{Format, Info, Nodata, Raster, SampleType};

/// The default of ASCII grids.
pub(crate) const USUAL_NODATA: f64 = -9999.0;
/// The only hole value of SRTM tiles.
pub(crate) const SRTM_VOID: f64 = -32768.0;

#[derive(Debug)]
pub(crate) struct EncodingPlan {
    /// The stored type. Holes that hold one of its reserved values keep it.
    pub quantizer: Quantizer,
    pub factor: f64,
    pub alpha: Option<Alpha>,
    /// The hole value for the file to declare.
    pub nodata: Option<f64>,
    keeps_non_finite: bool,
    /// Whether a hole that holds a negative value keeps it.
    keeps_negative: bool,
    /// Whether a hole that is only near a reserved value keeps its digits.
    keeps_near: bool,
    /// Whether a hole in only some bands keeps a value that fits, rather than make its pixel transparent.
    keeps_partial: bool,
    /// What other holes become. Without it they become transparent.
    pub marker: Option<f64>,
}

impl EncodingPlan {
    /// The plan for the raster's own sample type. `levels` is given for the formats that hold only small
    /// unsigned integers.
    pub fn new(format: Format, info: &Info, summary: &Summary, levels: Option<Levels>) -> Result<Self> {
        let text_type = if info.text.is_some() { info.sample_type } else { info.float_type() };
        Ok(match (format, levels) {
            (_, Some(levels)) => Self::picture(format, info, summary, levels)?,
            (Format::Tiff, _) => Self::tiff(info, summary),
            (Format::AsciiGrid, _) => Self::ascii_grid(info, summary, text_type),
            (Format::Matrix, _) => Self::plain(Quantizer::new(text_type)),
            (Format::Hgt, _) => {
                retype::check_range(SampleType::I16, summary)?;
                Self::srtm()
            }
            (Format::Pfm, _) => {
                let plan = Self::pfm(info);
                if !summary.within(plan.quantizer.low, plan.quantizer.high) {
                    let message = "the samples are too large for PFM's 32 bits; write .tif or .npy instead";
                    return Err(Cause::Destructive(message.into()));
                }
                plan
            }
            _ => Self::plain(Quantizer::new(info.float_type())),
        })
    }

    /// The plan for a [retyped](Info::retyped) raster, in a format that has its type.
    pub fn retyped(format: Format, info: &Info, summary: &Summary) -> Result<Self> {
        Ok(match format {
            Format::Png | Format::Pnm | Format::Jpeg => {
                Self::picture(format, info, summary, Levels { maximum: info.default_range(), factor: 1.0 })?
            }
            Format::Tiff => Self::retyped_tiff(info, summary),
            Format::AsciiGrid => Self::ascii_grid(info, summary, info.sample_type),
            Format::Pfm => Self::pfm(info),
            Format::Hgt => Self::srtm(),
            Format::Matrix => Self { marker: Some(f64::NAN), ..Self::plain(info.quantizer()) },
            Format::Npy if info.is_integer() => Self::integer_array(info, summary)?,
            Format::Npy => Self::plain(info.quantizer()),
        })
    }

    fn plain(quantizer: Quantizer) -> Self {
        Self {
            marker: (!quantizer.sample_type.is_integer()).then_some(f64::NAN),
            quantizer,
            factor: 1.0,
            alpha: None,
            nodata: None,
            keeps_non_finite: false,
            keeps_negative: false,
            keeps_near: false,
            keeps_partial: false,
        }
    }

    fn reserving(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        let Quantizer { sample_type, low, high, .. } = self.quantizer;
        let reserved = values.into_iter().map(|value| Nodata::new(value, sample_type));
        self.quantizer.reserved =
            reserved.filter(|hole| hole.is_finite() && (low..=high).contains(&hole.value)).collect();
        self
    }

    fn srtm() -> Self {
        Self {
            marker: Some(SRTM_VOID),
            ..Self::plain(Quantizer::new(SampleType::I16)).reserving([SRTM_VOID])
        }
    }

    fn pfm(info: &Info) -> Self {
        let plan = Self::plain(Quantizer::new(SampleType::F32)).reserving(info.users_nodata());
        Self { keeps_non_finite: true, keeps_negative: info.positive_only, ..plan }
    }

    /// An array declares nothing, so its holes need a value that the user already knows.
    fn integer_array(info: &Info, summary: &Summary) -> Result<Self> {
        let plan = Self::plain(info.quantizer()).reserving(info.hole_values());
        let marker = plan.quantizer.reserved.first().map(|hole| hole.value);
        if summary.holes && marker.is_none() {
            return Err(Cause::Destructive(format!(
                ".npy cannot mark holes in {}; write .tif, choose a float type, or denoise with --fill",
                info.sample_type
            )));
        }
        Ok(Self { marker, ..plan })
    }

    /// A nodata value that the type cannot hold gives way to NaN, to alpha, to a free value or to a mask.
    fn retyped_tiff(info: &Info, summary: &Summary) -> Self {
        let declared = declared_nodata(info, summary);
        let replacement = || match info.is_integer() {
            false => declared.map(|_| f64::NAN),
            true if info.alpha.is_some() || !(summary.holes || declared.is_some()) => None,
            true => retype::free_value(info.sample_type, summary),
        };
        let nodata = declared.and_then(|value| info.as_sample(value)).or_else(replacement);
        let plan = Self::plain(info.quantizer()).reserving(nodata.into_iter().chain(info.users_nodata()));
        let marker = nodata.or(plan.marker);
        let mask = (marker.is_none() && summary.holes).then(|| Alpha::mask(info.shape.channels()));
        Self {
            alpha: info.alpha.or(mask),
            nodata,
            keeps_non_finite: !info.is_integer(),
            keeps_negative: info.positive_only,
            marker,
            ..plan
        }
    }

    fn tiff(info: &Info, summary: &Summary) -> Self {
        let nodata = declared_nodata(info, summary);
        let integers = Quantizer::new(SampleType::I32);
        let still_integers = info.text == Some(Text::Integers)
            && summary.whole
            && summary.within(integers.low, integers.high)
            && info
                .hole_values()
                .filter_map(|value| info.matcher(value))
                .all(|hole| integers.represent(hole.value).is_some());
        let quantizer = if still_integers { integers } else { info.quantizer() };
        let plan = Self::plain(quantizer).reserving(info.hole_values());
        let marker = nodata.and_then(|value| plan.quantizer.represent(value)).or(plan.marker);
        let mask = (marker.is_none() && summary.non_finite_holes).then(|| Alpha::mask(info.shape.channels()));
        Self {
            alpha: info.alpha.or(mask),
            nodata,
            keeps_non_finite: plan.marker.is_some(),
            keeps_near: true,
            keeps_negative: info.positive_only,
            marker,
            ..plan
        }
    }

    fn ascii_grid(info: &Info, summary: &Summary, sample_type: SampleType) -> Self {
        let quantizer = Quantizer::new(sample_type);
        let unused = || {
            let nines = std::iter::successors(Some(USUAL_NODATA), |value| Some(value * 10.0 - 9.0));
            // The extreme of a float would match every sample near it.
            let lower =
                Some(quantizer.nearest(2.0 * summary.low)).filter(|&value| value > 0.5 * quantizer.low);
            let last = if sample_type.is_integer() { quantizer.low } else { f64::NAN };
            nines
                .take(4)
                .find(|&value| value < summary.low - 1.0 - 1e-5 * value.abs())
                .or(lower)
                .unwrap_or(last)
        };
        let declared = declared_nodata(info, summary)
            .filter(|&value| info.text.is_some() || quantizer.represent(value).is_some());
        // A grid that declares nothing has the usual value for its holes.
        let reaches_usual = summary.low < USUAL_NODATA + 1.0 && summary.high > USUAL_NODATA - 1.0;
        let nodata = declared.or_else(|| (summary.holes || reaches_usual).then(unused));
        let plan = Self::plain(quantizer).reserving(nodata.into_iter().chain(info.users_nodata()));
        Self { nodata, marker: nodata.map(|value| plan.quantizer.nearest(value)), ..plan }
    }

    fn picture(format: Format, info: &Info, summary: &Summary, levels: Levels) -> Result<Self> {
        let sample_type = if levels.maximum > 255.0 { SampleType::U16 } else { SampleType::U8 };
        let quantizer = Quantizer { high: levels.maximum, ..Quantizer::new(sample_type) };
        // A grey PNG can declare one level transparent, which GDAL takes for its nodata value.
        let is_plain_grey = info.shape.channels() == 1 && info.alpha.is_none() && levels.factor == 1.0;
        let transparent = info.nodata.and_then(|value| quantizer.represent(value));
        let transparent = if format == Format::Png && is_plain_grey { transparent } else { None };
        let kept: Vec<f64> = match format {
            _ if levels.factor != 1.0 => Vec::new(),
            Format::Png => info.users_nodata().chain(transparent).collect(),
            Format::Pnm => info.users_nodata().chain(info.nodata).collect(),
            _ => Vec::new(),
        };
        let mut plan = Self::plain(quantizer).reserving(kept);
        plan.factor = levels.factor;
        let hole_value = plan.quantizer.reserved.first().map(|hole| hole.value);
        if transparent.is_some() {
            (plan.nodata, plan.marker) = (transparent, transparent);
        } else if format == Format::Png {
            plan.keeps_partial = levels.factor == 1.0;
            if info.alpha.is_some() || summary.file_holes || (summary.holes && hole_value.is_none()) {
                plan.alpha = Some(Alpha::straight(info.shape.channels(), sample_type.bounds().1));
            }
        } else if summary.holes && hole_value.is_none() {
            return Err(Cause::Destructive(format!(
                "{format} cannot mark holes or transparent pixels; write .png or .tif, or denoise with --fill"
            )));
        } else {
            plan.marker = hole_value;
        }
        Ok(plan)
    }

    /// The samples of `raster` as they go into the file, alpha included.
    pub fn encode(&self, raster: &Raster) -> Vec<f64> {
        let quantizer = &self.quantizer;
        let channels = raster.info().shape.channels();
        let source = raster.info().alpha;
        let opacity = |pixel: usize| raster.alpha().get(pixel).copied();
        let mut samples = match (source, self.alpha) {
            (Some(from), Some(to)) if from.kind == AlphaKind::Associated && to.kind != from.kind => {
                let pixels = raster.field().pixels().zip(raster.alpha());
                let straight = pixels.flat_map(|(pixel, a)| pixel.iter().map(move |v| v * from.opaque / a));
                quantizer.quantize(&straight.collect::<Vec<_>>(), self.factor)
            }
            _ => quantizer.quantize(raster.field().samples(), self.factor),
        };
        let mut cleared = vec![false; samples.len() / channels];
        let holes = raster.field().samples().iter().enumerate().filter(|(_, sample)| sample.is_nan());
        for (&held, (index, _)) in raster.hidden().iter().zip(holes) {
            let transparent = self.alpha.is_some() && opacity(index / channels) == Some(0.0);
            let is_partial = || self.keeps_partial && is_partial_hole(raster.field().pixel(index / channels));
            let partial = || if is_partial() { quantizer.represent(held) } else { None };
            samples[index] = self.hole(held, transparent).or_else(partial).unwrap_or_else(|| {
                cleared[index / channels] = true;
                0.0
            });
        }
        let Some(to) = self.alpha else { return samples };
        insert_channel(&samples, channels, to.position, |pixel| match opacity(pixel).zip(source) {
            _ if cleared[pixel] => 0.0,
            None => to.opaque,
            Some((value, from)) if from.opaque == to.opaque || value == 0.0 => value,
            Some((value, from)) if !quantizer.sample_type.is_integer() => value / from.opaque * to.opaque,
            Some((value, from)) => (value / from.opaque * to.opaque).round().clamp(1.0, to.opaque),
        })
    }

    /// What to store for a hole that held `held`; `None` if only transparency can mark it.
    fn hole(&self, held: f64, transparent: bool) -> Option<f64> {
        if !held.is_finite() {
            return if self.keeps_non_finite { Some(held) } else { self.marker };
        }
        if transparent {
            return Some(self.quantizer.nearest(held * self.factor));
        }
        let Some(value) = self.quantizer.represent(held) else { return self.marker };
        match self.quantizer.reserved_for(value) {
            Some(reserved) => Some(if self.keeps_near { value } else { reserved }),
            None if self.keeps_negative && value < 0.0 => Some(value),
            None => self.marker,
        }
    }
}

/// The one hole value that a file can declare: the input's own, or else the user's. Of the user's, 0 goes
/// first if some hole holds it.
fn declared_nodata(info: &Info, summary: &Summary) -> Option<f64> {
    let zero = info.positive_only.then_some(0.0);
    let further = info.further_nodata.iter().copied().find(|&value| info.as_sample(value).is_some());
    let used_zero = if summary.zero_holes { zero } else { None };
    info.nodata.or(used_zero).or(further).or(zero)
}
