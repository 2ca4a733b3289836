//! Reads the sidecars of an input, and lets them override the file itself where GDAL does.

use std::path::{Path, PathBuf};

use super::aux_xml::AuxXml;
use super::names::Beside;
use super::world_file;
use crate::error::{Cause, Result};
use crate::format::extension;
use crate::metadata::geo::Georeference;
use crate::{Format, Info, text};

/// An `.aux.xml` file with an attribute table can be large, and its tree takes ten times as much.
const MAX_BYTES: u64 = 16 << 20;

/// What the sidecars of one file say.
#[derive(Debug, Default)]
pub(crate) struct Sidecars {
    aux: AuxXml,
    world_file: Option<[f64; 6]>,
    pub projection_file: Option<Vec<u8>>,
    pub mask: Option<PathBuf>,
    /// A `.prj` file beside a picture, which GDAL does not read either.
    unread_system: Option<PathBuf>,
    unread_position: Option<PathBuf>,
    notices: Vec<String>,
}

impl Sidecars {
    pub fn read(path: &Path, format: Format) -> Result<Self> {
        let mut sidecars = Self::default();
        if matches!(format, Format::Npy | Format::Pfm | Format::Matrix) {
            return Ok(sidecars);
        }
        let beside = Beside::new(path);
        sidecars.aux = sidecars.parse(beside.appending("aux.xml"), AuxXml::parse)?.unwrap_or_default();
        sidecars.world_file = sidecars.parse(beside.world_file(format), world_file::parse)?;
        sidecars.mask = beside.appending("msk");
        if format == Format::AsciiGrid {
            sidecars.projection_file = beside.replacing("prj").as_deref().map(content).transpose()?;
        } else if format != Format::Hgt {
            if sidecars.world_file.is_some() {
                sidecars.unread_system = beside.replacing("prj");
            }
            sidecars.unread_position = beside.foreign_position();
        }
        Ok(sidecars)
    }

    /// A damaged sidecar is passed over, as in GDAL.
    fn parse<T>(&mut self, path: Option<PathBuf>, parse: fn(&str) -> Result<T, String>) -> Result<Option<T>> {
        let Some(path) = path else { return Ok(None) };
        let bytes = content(&path)?;
        if str::from_utf8(&bytes).is_err() && !bytes.contains(&0) {
            self.notices
                .push(format!("{} is not Unicode, so its names were read as Latin-1", path.display()));
        }
        let parsed = parse(&text::decode(&bytes));
        Ok(parsed.map_err(|fault| self.notices.push(format!("{} was ignored: {fault}", path.display()))).ok())
    }

    /// Completes `info`, which describes the samples as a file of this format stores them.
    pub fn apply(&self, format: Format, info: &mut Info) {
        let was_placed = info.is_georeferenced();
        self.place(format, info);
        self.declare_nodata(format, info);
        let has_news = info.is_georeferenced() != was_placed
            || !self.aux.items.is_empty()
            || !self.aux.nodata.is_empty();
        let metadata = info.metadata_mut();
        self.aux.items.iter().for_each(|(key, value)| metadata.items.insert(key.clone(), value));
        metadata.unkept.extend(&self.aux.unkept);
        metadata.needs_sidecars = has_news && format != Format::Tiff;
        self.notices.iter().for_each(|notice| info.note(notice));

        let place = info.georeference.as_ref();
        let system =
            if place.is_some_and(Georeference::has_system) { None } else { self.unread_system.as_ref() };
        // A MapInfo table only stands in for a missing transform, while polynomials come on top of one.
        let is_known = |file: &Path, place: &Georeference| {
            if extension(file) == "tab" { place.is_placed() } else { !place.polynomials.is_empty() }
        };
        let position =
            self.unread_position.as_ref().filter(|file| !place.is_some_and(|place| is_known(file, place)));
        for (file, what) in [(system, "coordinate system"), (position, "position")] {
            if let Some(file) = file {
                info.note(format!("{} is not read, so the {what} in it is left out", file.display()));
            }
        }
    }

    fn place(&self, format: Format, info: &mut Info) {
        let aux = &self.aux;
        let mut place = info.georeference.take().unwrap_or_default();
        // These two formats have the last word on their place.
        let is_fixed = matches!(format, Format::AsciiGrid | Format::Hgt);
        if let Some(system) = aux.system.as_ref()
            && !(is_fixed && place.has_system())
        {
            place.set_system(system, aux.pixel_is_point);
        }
        let has_transform = place.geotransform().is_some();
        match (aux.geotransform, self.world_file) {
            _ if is_fixed && has_transform => {}
            (Some(geotransform), _) => place.set_geotransform(geotransform),
            _ if !aux.control_points.is_empty() => place.set_control_points(&aux.control_points),
            (_, Some(geotransform)) if !has_transform => place.set_geotransform(geotransform),
            _ => {}
        }
        info.georeference = (place.is_placed() || place.has_system()).then_some(place);
    }

    fn declare_nodata(&self, format: Format, info: &mut Info) {
        if self.aux.nodata.is_empty() || (info.nodata.is_some() && format != Format::Tiff) {
            return;
        }
        let of_band = |band| self.aux.nodata.get(&band).map(|&value| info.declared(value)).or(info.nodata);
        let values: Vec<Option<f64>> = (0..info.shape.channels()).map(of_band).collect();
        info.nodata = values.iter().find_map(|&value| value);
        if values.iter().any(|value| value.map(f64::to_bits) != info.nodata.map(f64::to_bits)) {
            info.band_nodata = values;
        }
    }
}

fn content(path: &Path) -> Result<Vec<u8>> {
    let failure = |error: std::io::Error| {
        Cause::Read(std::io::Error::new(error.kind(), format!("{} beside it: {error}", path.display())))
    };
    if path.metadata().map_err(failure)?.len() > MAX_BYTES {
        let message = format!("{} beside it is too large: the limit is {MAX_BYTES} bytes", path.display());
        return Err(Cause::TooLarge(message));
    }
    std::fs::read(path).map_err(failure)
}
