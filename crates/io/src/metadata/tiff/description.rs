//! The text in which ImageJ, OME and tifffile describe a file's axes and calibration.

use std::ops::Range;

use nlh_field::Shape;
use serde_json::{Map, Value as Json};

use crate::{SampleType, xml};

/// ImageJ's keys for the arrangement of a stack.
const IMAGEJ_LAYOUT: [&str; 8] =
    ["images", "channels", "slices", "frames", "hyperstack", "mode", "loop", "order"];
const IMAGEJ_CALIBRATION: [&str; 7] = ["unit", "spacing", "finterval", "cf", "vunit", "xorigin", "yorigin"];
const TIFFFILE_LAYOUT: [&str; 3] = ["shape", "axes", "truncated"];

#[derive(Debug)]
pub(crate) enum Description {
    /// Lines of `key=value`.
    ImageJ(String),
    /// OME-XML.
    Ome(String),
    /// A JSON object with the shape of an array.
    Tifffile(Map<String, Json>),
}

impl Description {
    /// `None` for any other text, which says nothing of the layout.
    pub fn recognise(text: &str) -> Option<Self> {
        if text.starts_with("ImageJ=") || text.starts_with("SCIFIO=") {
            Some(Self::ImageJ(text.into()))
        } else if text.trim_end().ends_with("OME>") {
            Some(Self::Ome(xml::tidy(text)))
        } else {
            let object: Map<String, Json> = serde_json::from_str(text).ok()?;
            object.get("shape")?.is_array().then_some(Self::Tifffile(object))
        }
    }

    /// How many images of `samples` samples it says there are, if they may all share one directory.
    pub fn images(&self, samples: u64) -> Option<u64> {
        match self {
            Self::ImageJ(text) => {
                text.lines().find_map(|line| line.strip_prefix("images=")?.trim().parse().ok())
            }
            Self::Tifffile(object) if object.get("truncated") == Some(&Json::Bool(true)) => {
                let mut extents = object.get("shape")?.as_array()?.iter();
                extents
                    .try_fold(1_u64, |total, extent| total.checked_mul(extent.as_u64()?))?
                    .checked_div(samples)
            }
            _ => None,
        }
    }

    /// What would be lost with it, if more than the layout.
    pub fn subject(&self) -> Option<&'static str> {
        match self {
            Self::ImageJ(text) => text
                .lines()
                .any(|line| has_key(line, &IMAGEJ_CALIBRATION))
                .then_some("the ImageJ calibration"),
            Self::Ome(_) => Some("the OME metadata and calibration"),
            Self::Tifffile(object) => {
                let is_more = object.keys().any(|key| !TIFFFILE_LAYOUT.contains(&key.as_str()));
                is_more.then_some("the metadata in the JSON description")
            }
        }
    }

    /// Whether it maps samples to other values, which ImageJ does only for integers of up to 16 bits.
    pub fn has_value_function(&self) -> bool {
        matches!(self, Self::ImageJ(text) if text.lines().any(|line| has_key(line, &["cf"])))
    }

    /// The text for an output with the same pages, a directory for each, and samples of `new_type` if that is
    /// given.
    pub fn of_whole(&self, new_type: Option<SampleType>) -> Option<String> {
        match self {
            Self::ImageJ(text) => Some(text.clone()),
            Self::Ome(text) => ome_of_copy(text, new_type),
            Self::Tifffile(object) => {
                // tifffile looks for the shape at the start, and for a space after its colon.
                let others = object.iter().filter(|(key, _)| !matches!(key.as_str(), "shape" | "truncated"));
                let others: String =
                    others.map(|(key, value)| format!(", {}: {value}", Json::from(&**key))).collect();
                Some(format!("{{\"shape\": {}{others}}}", object.get("shape")?))
            }
        }
    }

    /// For pages that cover the same ground with other pixels. `None` if it cannot be made true of them.
    pub fn resampled(&self, old: Shape, new: Shape) -> Option<Self> {
        let (across, down) =
            (new.columns() as f64 / old.columns() as f64, new.rows() as f64 / old.rows() as f64);
        match self {
            Self::ImageJ(text) => {
                let moved = |line: &str| {
                    let (key, value) = line.split_once('=')?;
                    let (_, factor) = [("xorigin", across), ("yorigin", down)]
                        .into_iter()
                        .find(|(name, _)| *name == key)?;
                    Some(format!("{key}={}\n", value.trim().parse::<f64>().ok()? * factor))
                };
                Some(Self::ImageJ(
                    text.split_inclusive('\n')
                        .map(|line| moved(line).unwrap_or_else(|| line.into()))
                        .collect(),
                ))
            }
            Self::Ome(text) => ome_resampled(text, across, down).map(Self::Ome),
            Self::Tifffile(object) => {
                let mut object = object.clone();
                let extents = object.get_mut("shape")?.as_array_mut()?;
                let at =
                    extents.windows(2).rposition(|pair| pair[0] == old.rows() && pair[1] == old.columns())?;
                (extents[at], extents[at + 1]) = (new.rows().into(), new.columns().into());
                // Any further key may count pixels.
                let resampled = Self::Tifffile(object);
                resampled.subject().is_none().then_some(resampled)
            }
        }
    }

    /// The text for an output that holds only a part: one page, or a crop.
    pub fn of_part(&self) -> Option<String> {
        let Self::ImageJ(text) = self else { return None };
        Some(text.split_inclusive('\n').filter(|line| !has_key(line, &IMAGEJ_LAYOUT)).collect())
    }
}

fn has_key(line: &str, keys: &[&str]) -> bool {
    line.split_once('=').is_some_and(|(key, _)| keys.contains(&key))
}

/// OME-XML without the old file's name, byte order and type. `None` if it is spread over several files.
fn ome_of_copy(text: &str, new_type: Option<SampleType>) -> Option<String> {
    let document = xml::parse(text).ok()?;
    let mut edits = Vec::new();
    for node in document.descendants() {
        match node.tag_name().name() {
            "BinaryOnly" => return None,
            "UUID" if node.text().map(str::trim) != document.root_element().attribute("UUID") => return None,
            "UUID" => edits.push((node.range(), "")),
            "Pixels" => {
                for attribute in node.attributes() {
                    edits.push(match (attribute.name(), new_type) {
                        ("BigEndian", _) => (attribute.range_value(), "false"),
                        ("Type" | "PixelType", Some(new)) => (attribute.range_value(), ome_type(new)?),
                        ("SignificantBits", Some(_)) => (attribute.range(), ""),
                        _ => continue,
                    });
                }
            }
            _ => {}
        }
    }
    edited(text, edits)
}

/// OME-XML with other numbers and sizes of pixels. `None` if it has regions, whose shapes count pixels too.
fn ome_resampled(text: &str, across: f64, down: f64) -> Option<String> {
    let document = xml::parse(text).ok()?;
    let mut edits = Vec::new();
    for node in document.descendants() {
        match node.tag_name().name() {
            "ROI" => return None,
            "Pixels" => {
                for attribute in node.attributes() {
                    let value = || attribute.value().trim().parse::<f64>().ok();
                    let new = match attribute.name() {
                        "SizeX" => (value()? * across).round(),
                        "SizeY" => (value()? * down).round(),
                        "PhysicalSizeX" => value()? / across,
                        "PhysicalSizeY" => value()? / down,
                        _ => continue,
                    };
                    edits.push((attribute.range_value(), new.to_string()));
                }
            }
            _ => {}
        }
    }
    edited(text, edits)
}

/// With replacements for some ranges, which come in order.
fn edited(text: &str, edits: Vec<(Range<usize>, impl AsRef<str>)>) -> Option<String> {
    let (mut copy, mut done) = (String::new(), 0);
    for (range, replacement) in edits {
        copy.extend([text.get(done..range.start)?, replacement.as_ref()]);
        done = range.end;
    }
    Some(copy + text.get(done..)?)
}

fn ome_type(sample_type: SampleType) -> Option<&'static str> {
    match sample_type {
        SampleType::F32 => Some("float"),
        SampleType::F64 => Some("double"),
        SampleType::F16 | SampleType::U64 | SampleType::I64 => None,
        integer => Some(integer.name()),
    }
}
