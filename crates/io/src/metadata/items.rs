//! GDAL's metadata items, which a TIFF holds in a tag and any format may have in an `.aux.xml` file.

use std::collections::BTreeMap;

use crate::{text, xml};

/// What an item says, and about what.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key {
    /// From 0. Without it, the item is about the whole raster.
    pub band: Option<usize>,
    pub domain: String,
    pub name: String,
    /// Marks a property of a band: `scale`, `offset`, `unittype`, `description` or `colorinterp`.
    pub role: String,
}

impl Key {
    pub fn named(band: Option<usize>, domain: &str, name: &str) -> Self {
        Self { band, domain: domain.into(), name: name.into(), role: String::new() }
    }

    pub fn property(band: usize, role: &str) -> Self {
        let role = role.to_ascii_lowercase();
        Self { band: Some(band), domain: String::new(), name: role.to_ascii_uppercase(), role }
    }
}

/// How the pixels of one axis change: a place `p` becomes `(p − first) · factor`, counted from the outer edge.
#[derive(Clone, Copy)]
pub(crate) struct Regridding {
    first: f64,
    factor: f64,
}

impl Regridding {
    /// For a part that starts at this pixel.
    pub fn from(first: usize) -> Self {
        Self { first: first as f64, factor: 1.0 }
    }

    /// For this many new pixels to an old one.
    pub fn scaled(factor: f64) -> Self {
        Self { first: 0.0, factor }
    }

    pub fn apply(self, measure: Measure, value: f64) -> f64 {
        match measure {
            Measure::Length => value * self.factor,
            Measure::FromEdge => (value - self.first) * self.factor,
            Measure::FromCentre => (value + 0.5 - self.first) * self.factor - 0.5,
        }
    }
}

/// What a number of pixels stands for.
#[derive(Clone, Copy)]
pub(crate) enum Measure {
    Length,
    FromEdge,
    /// From the centre of the first pixel.
    FromCentre,
}

/// The items that count pixels: their domain, their names for rows and for columns, and how they count.
const IN_PIXELS: [(&str, [&str; 2], Measure); 5] = [
    ("RPC", ["LINE_OFF", "SAMP_OFF"], Measure::FromCentre),
    ("RPC", ["LINE_SCALE", "SAMP_SCALE"], Measure::Length),
    ("GEOLOCATION", ["LINE_OFFSET", "PIXEL_OFFSET"], Measure::FromEdge),
    ("GEOLOCATION", ["LINE_STEP", "PIXEL_STEP"], Measure::Length),
    ("", ["TIFFTAG_YRESOLUTION", "TIFFTAG_XRESOLUTION"], Measure::Length),
];

#[derive(Debug, Clone, Default)]
pub(crate) struct Items(BTreeMap<Key, String>);

impl Items {
    /// From the text of TIFF's tag, in which GDAL escapes each value twice.
    pub fn from_tag(text: &str) -> Result<Self, String> {
        let text = xml::tidy(text);
        let mut items = Self::default();
        for item in xml::children(xml::parse(&text)?.root_element(), "Item") {
            let attribute = |name| xml::attribute(item, name).unwrap_or_default();
            let key = match (attribute("sample").parse().ok(), attribute("role")) {
                (Some(band), role @ ("scale" | "offset" | "unittype" | "description")) => {
                    Key::property(band, role)
                }
                (band, role) => {
                    Key { role: role.into(), ..Key::named(band, attribute("domain"), attribute("name")) }
                }
            };
            items.insert(key, &xml::unescape(item.text().unwrap_or_default()));
        }
        Ok(items)
    }

    /// Empty if there are no items.
    pub fn to_tag(&self) -> String {
        let element = |(key, value): (&Key, &str)| {
            let band = key.band.map(|band| band.to_string()).unwrap_or_default();
            let attributes =
                [("name", &key.name), ("sample", &band), ("role", &key.role), ("domain", &key.domain)];
            let given = attributes.into_iter().filter(|(_, text)| !text.is_empty());
            let attributes: Vec<_> =
                given.map(|(name, text)| format!("{name}=\"{}\"", xml::escape(text))).collect();
            format!("<Item {}>{}</Item>", attributes.join(" "), xml::escape(&xml::escape(value)))
        };
        let elements: String = self.iter().map(element).collect();
        if self.is_empty() { elements } else { format!("<GDALMetadata>{elements}</GDALMetadata>") }
    }

    /// Leaves out statistics and notes on the file's encoding, which will not be true of an output.
    pub fn insert(&mut self, key: Key, value: &str) {
        if !key.name.starts_with("STATISTICS_") && key.domain != "IMAGE_STRUCTURE" {
            self.0.insert(key, value.into());
        }
    }

    pub fn get(&self, key: &Key) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    /// The item of this name on the whole raster.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.get(&Key::named(None, "", name))
    }

    /// Those on the whole raster first, then band by band, and each domain together.
    pub fn iter(&self) -> impl Iterator<Item = (&Key, &str)> {
        self.0.iter().map(|(key, value)| (key, value.as_str()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn number(&self, band: usize, role: &str) -> Option<f64> {
        self.get(&Key::property(band, role)).and_then(text::leading_number)
    }

    pub fn count_pixels(&self) -> bool {
        let is_present = |domain, name| self.get(&Key::named(None, domain, name)).is_some();
        !self.is_empty() && IN_PIXELS.iter().any(|(domain, [name, _], _)| is_present(domain, name))
    }

    /// Makes those that count pixels true of another grid.
    pub fn regrid(&mut self, rows: Regridding, columns: Regridding) {
        for (domain, names, measure) in IN_PIXELS {
            for (name, axis) in names.into_iter().zip([rows, columns]) {
                if let Some(text) = self.0.get_mut(&Key::named(None, domain, name))
                    && let Some(value) = text::leading_number(text)
                {
                    *text = text::number(axis.apply(measure, value));
                }
            }
        }
    }

    /// Whether the samples come with a scale, an offset or a unit, in GDAL's words or in netCDF's.
    pub fn has_units(&self) -> bool {
        self.iter().any(|(key, value)| match key.name.to_ascii_lowercase().as_str() {
            "scale" | "scale_factor" => text::leading_number(value) != Some(1.0),
            "offset" | "add_offset" => text::leading_number(value) != Some(0.0),
            "unittype" | "units" | "unit" => !value.is_empty(),
            _ => false,
        })
    }
}
