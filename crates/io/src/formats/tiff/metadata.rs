//! The tags that pass from input to output.

use super::directory::Directory;
use crate::error::Result;
use crate::metadata::Items;
use crate::metadata::geo::{Georeference, Keys};
use crate::metadata::tiff::{Tags, Value, tag};
use crate::{Info, Nodata, text};

const VERBATIM: [u16; 8] = [
    tag::X_RESOLUTION,
    tag::Y_RESOLUTION,
    tag::RESOLUTION_UNIT,
    tag::DATE_TIME,
    tag::ARTIST,
    tag::COPYRIGHT,
    tag::DOCUMENT_NAME,
    tag::PAGE_NAME,
];

/// The private tags in which instruments keep their calibration. They point into the file, so cannot be copied.
const INSTRUMENTS: [(u16, &str); 7] = [
    (33560, "the Olympus metadata and calibration"),
    (tag::METAMORPH_PLANES, "the MetaMorph metadata and calibration"),
    (34118, "the Zeiss SEM metadata and calibration"),
    (34362, "the FluoView metadata and calibration"),
    (34412, "the Zeiss LSM metadata and calibration"),
    (34682, "the FEI metadata and calibration"),
    (51123, "the Micro-Manager metadata of each page"),
];

/// The descriptive tags that stay true when the samples change, and the description if it `has_prose`.
pub(super) fn carried_tags(directory: &Directory, has_prose: bool) -> Tags {
    // A fault in these is no reason to refuse the image.
    let lenient = |tag| Some((tag, directory.value(tag).ok()??));
    VERBATIM.into_iter().chain(has_prose.then_some(tag::DESCRIPTION)).filter_map(lenient).collect()
}

pub(super) fn swap_resolution(tags: &mut Tags) {
    let (across, down) = (tags.remove(&tag::X_RESOLUTION), tags.remove(&tag::Y_RESOLUTION));
    tags.extend(down.map(|value| (tag::X_RESOLUTION, value)));
    tags.extend(across.map(|value| (tag::Y_RESOLUTION, value)));
}

pub(super) fn instrument_records(directory: &Directory) -> Vec<&'static str> {
    INSTRUMENTS.into_iter().filter(|&(tag, _)| directory.count(tag).is_some()).map(|(_, what)| what).collect()
}

/// A private tag that is large enough to hold the page's measurements, as those of probe microscopes do.
pub(super) fn private_samples(directory: &Directory) -> Option<u16> {
    const FIRST_PRIVATE: u16 = 32768;
    const LEAST_BYTES: u64 = 2048;
    const PHOTOSHOP: u16 = 34377;
    const KNOWN: [u16; 6] = [
        tag::ICC_PROFILE,
        tag::TIEPOINTS,
        tag::GDAL_METADATA,
        tag::IMAGEJ_LENGTHS,
        tag::IMAGEJ_METADATA,
        PHOTOSHOP,
    ];
    // Measurements take at least 16 bits.
    let least = directory.pixels().ok()?.saturating_mul(2).max(LEAST_BYTES);
    let is_known = |tag: u16| KNOWN.contains(&tag) || INSTRUMENTS.iter().any(|&(known, _)| known == tag);
    directory
        .sizes()
        .find(|&(tag, bytes)| tag >= FIRST_PRIVATE && bytes >= least && !is_known(tag))
        .map(|(tag, _)| tag)
}

/// Gives `info` its nodata value and GDAL's items.
pub(super) fn read_gdal_tags(directory: &Directory, info: &mut Info) -> Result<()> {
    let text = |tag| {
        directory
            .value(tag)
            .map(|value| value.map(|value| value.to_text()).filter(|text| !text.trim().is_empty()))
    };
    if let Some(word) = text(tag::GDAL_NODATA)? {
        let value = Nodata::parse(&word);
        if value.is_none() {
            info.note(format!("its nodata value {word:.40?} is not a number, and counts as 0, as in GDAL"));
        }
        info.nodata = Some(info.declared(value.unwrap_or(0.0)));
    }
    match text(tag::GDAL_METADATA)?.as_deref().map(Items::from_tag) {
        Some(Ok(items)) => info.metadata_mut().items = items,
        Some(Err(fault)) => {
            info.note(format!("its GDAL metadata, with any scale or unit, were ignored: {fault}"))
        }
        None => {}
    }
    Ok(())
}

pub(super) fn georeference(directory: &Directory) -> Result<Option<Georeference>> {
    let keys = Keys {
        directory: directory.integers(tag::GEO_KEYS)?.into_iter().map(|number| number as u16).collect(),
        doubles: directory.numbers(tag::GEO_DOUBLES)?,
        text: directory.value(tag::GEO_TEXT)?.map(|value| value.bytes).unwrap_or_default(),
    };
    let place = Georeference {
        scale: directory.numbers(tag::PIXEL_SCALE)?,
        tiepoints: directory.numbers(tag::TIEPOINTS)?,
        matrix: directory.numbers(tag::TRANSFORMATION)?,
        polynomials: directory.numbers(tag::RATIONAL_POLYNOMIALS)?,
        keys,
        ..Georeference::default()
    };
    Ok((place.is_placed() || place.keys.has_system()).then_some(place))
}

/// All the tags that say something about `info` other than how its samples are stored.
pub(super) fn descriptive_tags(info: &Info, nodata: Option<f64>) -> Tags {
    let mut tags = info.metadata.tiff.as_ref().map(|carried| carried.tags.clone()).unwrap_or_default();
    tags.extend(
        info.metadata.icc_profile.as_deref().map(|profile| (tag::ICC_PROFILE, Value::opaque(profile))),
    );
    tags.insert(tag::GDAL_METADATA, Value::text(info.metadata.items.to_tag().as_bytes()));
    let text = nodata.map(|value| match value {
        // Printing a 64-bit integer as a float would round its last digits away.
        _ if info.is_integer() && info.as_sample(value).is_some() => {
            if info.sample_type.is_unsigned() {
                (value as u64).to_string()
            } else {
                (value as i64).to_string()
            }
        }
        _ => text::number(value),
    });
    tags.extend(text.map(|text| (tag::GDAL_NODATA, Value::text(text.as_bytes()))));
    if let Some(place) = &info.georeference {
        tags.extend([
            (tag::PIXEL_SCALE, Value::doubles(&place.scale)),
            (tag::TIEPOINTS, Value::doubles(&place.tiepoints)),
            (tag::TRANSFORMATION, Value::doubles(&place.matrix)),
            (tag::RATIONAL_POLYNOMIALS, Value::doubles(&place.polynomials)),
            (tag::GEO_KEYS, Value::shorts(place.keys.directory.iter().map(|&number| number.into()))),
            (tag::GEO_DOUBLES, Value::doubles(&place.keys.doubles)),
            (tag::GEO_TEXT, Value::text(&place.keys.text)),
        ]);
    }
    tags.retain(|_, value| !value.bytes.is_empty());
    tags
}
