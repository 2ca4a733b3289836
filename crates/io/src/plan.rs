//! How the samples and holes of a raster are stored in a given format.

use crate::error::{Cause, Result};
use crate::info::{Alpha, AlphaKind, Text};
use crate::levels::Levels;
use crate::quantizer::Quantizer;
use crate::raster::insert_channel;
use crate::sample::SampleType;
use crate::summary::Summary;
use crate::{Format, Info, Raster};

/// The default of ASCII grids.
pub(crate) const USUAL_NODATA: f64 = -9999.0;

#[derive(Debug)]
pub(crate) struct Plan {
    /// The stored type. Holes that hold one of its reserved values keep it.
    pub quantizer: Quantizer,
    pub factor: f64,
    pub alpha: Option<Alpha>,
    /// The hole value for the file to declare.
    pub nodata: Option<f64>,
    keeps_non_finite: bool,
    /// What other holes become. Without it they become transparent.
    marker: Option<f64>,
}

impl Plan {
    /// `levels` is given for the formats that hold only small unsigned integers.
    pub fn new(format: Format, info: &Info, summary: &Summary, levels: Option<Levels>) -> Result<Self> {
        let declared = info.nodata.or(info.further_nodata.filter(|&value| info.as_sample(value).is_some()));
        Ok(match (format, levels) {
            (_, Some(levels)) => Self::picture(format, info, summary, levels)?,
            (Format::Tiff, _) => Self::tiff(info, summary, declared),
            (Format::AsciiGrid, _) => Self::ascii_grid(info, summary, declared),
            (Format::Pfm, _) => {
                let plan = Self::plain(Quantizer::new(SampleType::F32)).reserving(info.further_nodata);
                if !summary.within(plan.quantizer.low, plan.quantizer.high) {
                    let message = "the samples are too large for PFM's 32 bits; write .tif or .npy instead";
                    return Err(Cause::Destructive(message.into()));
                }
                Self { keeps_non_finite: true, ..plan }
            }
            _ => Self::plain(Quantizer::new(info.float_type())),
        })
    }

    fn plain(quantizer: Quantizer) -> Self {
        let marker = (!quantizer.sample_type.is_integer()).then_some(f64::NAN);
        Self { quantizer, factor: 1.0, alpha: None, nodata: None, keeps_non_finite: false, marker }
    }

    fn reserving(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        let reserved = values.into_iter().filter_map(|value| self.quantizer.represent(value)).collect();
        self.quantizer.reserved = reserved;
        self
    }

    fn tiff(info: &Info, summary: &Summary, nodata: Option<f64>) -> Self {
        let integers = Quantizer::new(SampleType::I32);
        let still_integers = info.text == Some(Text::Integers)
            && summary.whole
            && summary.within(integers.low, integers.high)
            && info.hole_values().iter().all(|&value| integers.represent(value).is_some());
        let quantizer = if still_integers { integers } else { info.quantizer() };
        let plan = Self::plain(quantizer).reserving(info.hole_values());
        let marker = plan.marker.or_else(|| plan.quantizer.represent(nodata?));
        let mask = (marker.is_none() && summary.non_finite_holes).then(|| Alpha::mask(info.shape.channels()));
        Self { alpha: info.alpha.or(mask), nodata, keeps_non_finite: plan.marker.is_some(), marker, ..plan }
    }

    fn ascii_grid(info: &Info, summary: &Summary, declared: Option<f64>) -> Self {
        let sample_type = if info.text.is_some() { info.sample_type } else { info.float_type() };
        let quantizer = Quantizer::new(sample_type);
        let unused = || {
            let nines = std::iter::successors(Some(USUAL_NODATA), |value| Some(value * 10.0 - 9.0));
            nines.take(4).find(|&value| value < summary.low).unwrap_or(quantizer.low)
        };
        let declared = declared.filter(|&value| info.text.is_some() || quantizer.represent(value).is_some());
        let nodata = declared.or_else(|| summary.holes.then(unused));
        let plan = Self::plain(quantizer).reserving(nodata.into_iter().chain(info.further_nodata));
        Self { nodata, marker: nodata.map(|value| plan.quantizer.nearest(value)), ..plan }
    }

    fn picture(format: Format, info: &Info, summary: &Summary, levels: Levels) -> Result<Self> {
        let sample_type = if levels.maximum > 255.0 { SampleType::U16 } else { SampleType::U8 };
        let quantizer = Quantizer { high: levels.maximum, ..Quantizer::new(sample_type) };
        let kept = match format {
            _ if levels.factor != 1.0 => [None, None],
            Format::Png => [info.further_nodata, None],
            Format::Pnm => [info.further_nodata, info.nodata],
            _ => [None, None],
        };
        let mut plan = Self::plain(quantizer).reserving(kept.into_iter().flatten());
        plan.factor = levels.factor;
        let hole_value = plan.quantizer.reserved.first().copied();
        if format == Format::Png {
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
        let (quantizer, channels) = (&self.quantizer, raster.info().shape.channels());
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
            samples[index] = self.hole(held, transparent).unwrap_or_else(|| {
                cleared[index / channels] = true;
                0.0
            });
        }
        let Some(to) = self.alpha else { return samples };
        insert_channel(&samples, channels, to.position, |pixel| match opacity(pixel).zip(source) {
            _ if cleared[pixel] => 0.0,
            None => to.opaque,
            Some((value, from)) if from.opaque == to.opaque || value == 0.0 => value,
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
        self.quantizer.represent(held).filter(|value| self.quantizer.reserved.contains(value)).or(self.marker)
    }
}
