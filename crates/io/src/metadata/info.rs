//! The description of a raster: its shape, sample type, hole values and metadata.

use std::sync::Arc;

use nlh_field::{Shape, Window};

use super::alpha::{Alpha, AlphaKind};
use super::carried::Metadata;
use super::geo::Georeference;
use super::items::Regridding;
use crate::samples::Quantizer;
use crate::{Nodata, Notice, SampleType};

/// GDAL's opaque value in a floating-point alpha band.
const GDAL_OPAQUE: f64 = 255.0;

/// Everything about a raster except its samples.
#[derive(Debug, Clone)]
pub struct Info {
    pub(crate) shape: Shape,
    pub(crate) sample_type: SampleType,
    /// The greatest sample of an unsigned type that does not use all its bits.
    pub(crate) maximum: Option<u32>,
    /// Set when the samples were read from decimal text, and so are not rounded to `sample_type`.
    pub(crate) text: Option<Text>,
    pub(crate) alpha: Option<Alpha>,
    /// The hole value that the file declares.
    pub(crate) nodata: Option<f64>,
    /// The hole value of each band, if they differ. `nodata` is then the first of them.
    pub(crate) band_nodata: Vec<Option<f64>>,
    /// The hole values that the user adds.
    pub(crate) further_nodata: Vec<f64>,
    /// Whether the user says that samples of 0 or less are holes.
    pub(crate) positive_only: bool,
    pub(crate) georeference: Option<Georeference>,
    pub(crate) metadata: Arc<Metadata>,
    pub(crate) pages: usize,
    pub(crate) streamed: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Text {
    Integers,
    Decimals,
}

impl Info {
    pub(crate) fn new(shape: Shape, sample_type: SampleType) -> Self {
        Self {
            shape,
            sample_type,
            maximum: None,
            text: None,
            alpha: None,
            nodata: None,
            band_nodata: Vec::new(),
            further_nodata: Vec::new(),
            positive_only: false,
            georeference: None,
            metadata: Arc::default(),
            pages: 1,
            streamed: false,
        }
    }

    /// Rows, columns and channels, upright and without alpha.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The type of the samples in the file.
    pub fn sample_type(&self) -> SampleType {
        self.sample_type
    }

    /// The greatest sample of an unsigned integer type (4095 for 12 bits, a PNM file's maxval), otherwise 1.
    pub fn default_range(&self) -> f64 {
        if self.sample_type.is_unsigned() { self.quantizer().high } else { 1.0 }
    }

    /// Whether the samples have an integer type. Those of an ASCII grid never do.
    pub fn is_integer(&self) -> bool {
        self.sample_type.is_integer()
    }

    /// The least and the greatest sample that an integer type can hold.
    pub fn limits(&self) -> Option<(f64, f64)> {
        let Quantizer { low, high, .. } = self.quantizer();
        self.is_integer().then_some((low, high))
    }

    /// Whether the file places the raster on a map.
    pub fn is_georeferenced(&self) -> bool {
        self.georeference.is_some()
    }

    /// The width and height of a pixel, both positive, in the map's units (degrees if
    /// [`is_geographic`](Self::is_geographic)).
    pub fn pixel_size(&self) -> Option<(f64, f64)> {
        self.georeference.as_ref()?.pixel_size()
    }

    /// GDAL's six numbers `[x, a, b, y, c, d]`: the top left corner of the pixel in a `row` and `column` lies at
    /// `(x + a · column + b · row, y + c · column + d · row)`.
    pub fn geotransform(&self) -> Option<[f64; 6]> {
        self.georeference.as_ref()?.geotransform()
    }

    /// Whether both have the same coordinate system, or neither has one.
    ///
    /// A system that is spelled out without an EPSG code, as in ESRI's `.prj` files, is compared by its numbers.
    pub fn has_same_coordinate_system(&self, other: &Self) -> bool {
        let nowhere = Georeference::default();
        let [own, other] = [self, other].map(|info| info.georeference.as_ref().unwrap_or(&nowhere));
        own.is_same_system(other)
    }

    /// The scale and offset of the first band: a sample stands for `sample · scale + offset`.
    pub fn scale_and_offset(&self) -> (f64, f64) {
        let (scale, offset) =
            self.georeference.as_ref().and_then(Georeference::height_scale).unwrap_or((1.0, 0.0));
        let items = &self.metadata.items;
        (items.number(0, "scale").unwrap_or(scale), items.number(0, "offset").unwrap_or(offset))
    }

    /// What reading passed over or had to assume, such as a damaged sidecar.
    pub fn notices(&self) -> &[Notice] {
        &self.metadata.notices
    }

    /// Whether the file seems to hold measurements besides the image, which no output would have.
    #[doc(hidden)]
    pub fn has_unread_samples(&self) -> bool {
        self.metadata.has_unread_samples
    }

    /// Whether the map's coordinates are longitude and latitude.
    pub fn is_geographic(&self) -> bool {
        self.georeference.as_ref().is_some_and(Georeference::is_geographic)
    }

    /// The hole value that the file declares.
    pub fn nodata(&self) -> Option<f64> {
        self.nodata
    }

    /// The number of pages in the file, not counting overviews and masks.
    pub fn pages(&self) -> usize {
        self.pages
    }

    /// Whether its [`Source`](crate::Source) reads windows from disk instead of holding the whole file.
    pub fn is_streamed(&self) -> bool {
        self.streamed
    }

    pub(crate) fn metadata_mut(&mut self) -> &mut Metadata {
        Arc::make_mut(&mut self.metadata)
    }

    pub(crate) fn note(&mut self, notice: impl Into<String>) {
        self.metadata_mut().notices.push(Notice(notice.into()));
    }

    /// Whether the samples come with a scale, an offset or a unit.
    pub(crate) fn has_units(&self) -> bool {
        self.metadata.items.has_units() || self.scale_and_offset() != (1.0, 0.0)
    }

    /// A value that a file declares, as GDAL takes it: for integers, without its fraction.
    pub(crate) fn declared(&self, nodata: f64) -> f64 {
        let is_within = self.limits().is_some_and(|(low, high)| (low..=high).contains(&nodata));
        if is_within { nodata.trunc() } else { nodata }
    }

    pub(crate) fn quantizer(&self) -> Quantizer {
        let full = Quantizer::new(self.sample_type);
        Quantizer { high: self.maximum.map_or(full.high, f64::from), ..full }
    }

    /// The narrower of `F32` and `F64` that holds every sample exactly.
    pub(crate) fn float_type(&self) -> SampleType {
        if self.text == Some(Text::Decimals) { SampleType::F64 } else { self.sample_type.as_float() }
    }

    /// `value` as a sample of this raster would have it, if one can.
    pub(crate) fn as_sample(&self, value: f64) -> Option<f64> {
        match self.text {
            Some(Text::Decimals) => Quantizer::new(SampleType::F64).represent(value),
            _ => self.quantizer().represent(value),
        }
    }

    /// The hole values that the user adds, the one to prefer first.
    pub(crate) fn users_nodata(&self) -> impl Iterator<Item = f64> + use<> {
        self.positive_only.then_some(0.0).into_iter().chain(self.further_nodata.clone())
    }

    /// The declared hole value and the user's.
    pub(crate) fn hole_values(&self) -> impl Iterator<Item = f64> + use<> {
        self.nodata.into_iter().chain(self.users_nodata())
    }

    /// The test for samples that `value` marks as holes, if it marks any finite ones.
    pub(crate) fn matcher(&self, value: f64) -> Option<Nodata> {
        let sample_type = match self.text {
            Some(Text::Decimals) => SampleType::F64,
            Some(Text::Integers) if value.fract() == 0.0 && value.abs() < 1e18 => SampleType::I64,
            _ => self.sample_type,
        };
        Some(Nodata::new(value, sample_type)).filter(Nodata::is_finite)
    }

    /// The shape with alpha as a channel.
    pub(crate) fn stored_shape(&self) -> Shape {
        self.shape.with_channels(self.shape.channels() + usize::from(self.alpha.is_some()))
    }

    /// The opaque value of an alpha band in the samples' type.
    pub(crate) fn opaque(&self) -> f64 {
        match self.limits() {
            Some((_, high)) => high,
            None if self.is_georeferenced() => GDAL_OPAQUE,
            None => 1.0,
        }
    }

    /// The same raster with samples of another type, which use all its bits.
    pub(crate) fn retyped(&self, sample_type: SampleType) -> Self {
        // A hole value stands for the sample that it matched, which may have fewer digits.
        let matched = |value: f64| self.as_sample(value).unwrap_or(value);
        let mut retyped = Self {
            sample_type,
            maximum: None,
            text: None,
            nodata: self.nodata.map(matched),
            further_nodata: self.further_nodata.iter().copied().map(matched).collect(),
            ..self.clone()
        };
        if let Some(alpha) = self.alpha.filter(|alpha| alpha.kind != AlphaKind::Mask) {
            retyped.alpha = Some(Alpha { opaque: retyped.opaque(), ..alpha });
        }
        retyped
    }

    pub(crate) fn cropped(&self, window: Window) -> Self {
        let mut part = Self {
            shape: window.shape().with_channels(self.shape.channels()),
            georeference: self.georeference.as_ref().map(|place| place.cropped(window, self.shape)),
            ..self.clone()
        };
        if window != self.shape.window() && self.metadata.items.count_pixels() {
            let [rows, columns] =
                [window.rows(), window.columns()].map(|pixels| Regridding::from(pixels.start));
            part.metadata_mut().items.regrid(rows, columns);
        }
        part
    }
}
