//! GDAL's `.aux.xml` files, which hold what a format has no room for, or what was set without changing the file.

use std::collections::BTreeMap;

use roxmltree::Node;

use crate::metadata::geo::Georeference;
use crate::metadata::{Items, Key};
use crate::xml::{attribute, child_text, children, escape};
use crate::{Info, Nodata, text, xml};

/// The elements for a band's properties. In lower case they are the roles of items.
const PROPERTIES: [&str; 4] = ["Description", "UnitType", "Offset", "Scale"];
const UNKEPT: [(&str, &str); 3] = [
    ("ColorTable", "the colour table of the .aux.xml file"),
    ("CategoryNames", "the names of categories in the .aux.xml file"),
    ("GDALRasterAttributeTable", "the attribute table of the .aux.xml file"),
];

#[derive(Debug, Default)]
pub(super) struct AuxXml {
    pub system: Option<String>,
    pub geotransform: Option<[f64; 6]>,
    /// Column, row, x, y and z.
    pub control_points: Vec<[f64; 5]>,
    pub pixel_is_point: bool,
    /// By band, from 0.
    pub nodata: BTreeMap<usize, f64>,
    pub items: Items,
    pub unkept: Vec<&'static str>,
}

impl AuxXml {
    /// Its content, or what is wrong with it.
    pub fn parse(content: &str) -> Result<Self, String> {
        let content = xml::tidy(content);
        let document = xml::parse(&content)?;
        let root = document.root_element();
        let mut aux = Self::default();
        aux.read_position(root)?;
        aux.read_items(root, None);
        for node in children(root, "PAMRasterBand") {
            let number = attribute(node, "band").and_then(|number| number.trim().parse::<usize>().ok());
            aux.read_band(
                node,
                number.and_then(|number| number.checked_sub(1)).ok_or("a band has no number")?,
            )?;
        }
        Ok(aux)
    }

    fn read_position(&mut self, root: Node) -> Result<(), String> {
        if let Some(list) = child_text(root, "GeoTransform") {
            let numbers: Option<Vec<f64>> = list.split(',').map(|word| word.trim().parse().ok()).collect();
            let numbers = numbers.filter(|numbers| numbers.iter().all(|number| number.is_finite()));
            let geotransform = numbers.and_then(|numbers| numbers.try_into().ok());
            self.geotransform = Some(geotransform.ok_or("its GeoTransform is not six numbers")?);
        }
        let list = children(root, "GCPList").next();
        for point in list.into_iter().flat_map(|list| children(list, "GCP")) {
            let number = |name| attribute(point, name).and_then(text::leading_number).unwrap_or(0.0);
            self.control_points.push(["Pixel", "Line", "X", "Y", "Z"].map(number));
        }
        // ArcGIS has elements of its own.
        let esri = root.descendants().find(|node| node.has_tag_name("GeodataXform"));
        let esri_system = esri.and_then(|esri| child_text(children(esri, "SpatialReference").next()?, "WKT"));
        if let Some(esri) = esri
            && self.control_points.is_empty()
        {
            self.read_esri_points(esri);
        }
        let of_points = list.and_then(|list| attribute(list, "Projection")).filter(|text| !text.is_empty());
        self.system = child_text(root, "SRS").or(of_points).or(esri_system).map(str::to_owned);
        Ok(())
    }

    fn read_esri_points(&mut self, transform: Node) {
        let numbers = |name| -> Vec<f64> {
            let nodes = children(transform, name).flat_map(|list| children(list, "Double"));
            nodes.filter_map(|node| text::leading_number(node.text()?)).collect()
        };
        let (source, target) = (numbers("SourceGCPs"), numbers("TargetGCPs"));
        let (source, target) = (source.as_chunks::<2>().0, target.as_chunks::<2>().0);
        // Rows count downwards as negative numbers. Other sources are in inches or on a map.
        if source.len() == target.len() && source.iter().all(|&[_, row]| row <= 0.0) {
            let points = source.iter().zip(target).map(|(&[column, row], &[x, y])| [column, -row, x, y, 0.0]);
            self.control_points = points.collect();
        } else {
            self.unkept.push("the control points that ArcGIS left in the .aux.xml file");
        }
    }

    fn read_band(&mut self, node: Node, band: usize) -> Result<(), String> {
        if let Some(word) = child_text(node, "NoDataValue") {
            // Where the digits are not exact, GDAL adds the bytes.
            let bytes = children(node, "NoDataValue").find_map(|node| attribute(node, "le_hex_equiv"));
            let bits = bytes.filter(|hex| hex.len() == 16).and_then(|hex| u64::from_str_radix(hex, 16).ok());
            let value = bits.map(|bits| f64::from_bits(bits.swap_bytes())).or_else(|| Nodata::parse(word));
            self.nodata
                .insert(band, value.ok_or_else(|| format!("its nodata value {word:.40?} is not a number"))?);
        }
        for property in PROPERTIES {
            if let Some(value) = child_text(node, property) {
                self.items.insert(Key::property(band, property), value);
            }
        }
        for (name, what) in UNKEPT {
            if children(node, name).next().is_some() && !self.unkept.contains(&what) {
                self.unkept.push(what);
            }
        }
        self.read_items(node, Some(band));
        Ok(())
    }

    fn read_items(&mut self, node: Node, band: Option<usize>) {
        for list in children(node, "Metadata") {
            let domain = attribute(list, "domain").unwrap_or_default();
            for item in children(list, "MDI") {
                match (attribute(item, "key"), item.text().unwrap_or_default()) {
                    (Some("AREA_OR_POINT"), value) => {
                        self.pixel_is_point = value.eq_ignore_ascii_case("point")
                    }
                    // ArcGIS notes here how it made the overviews.
                    (Some(_), _) if domain.eq_ignore_ascii_case("esri") => {}
                    (Some(name), value) => self.items.insert(Key::named(band, domain, name), value),
                    (None, _) => {}
                }
            }
        }
    }
}

/// The file for a raster like `info`, with this position and nodata value.
pub(super) fn format(info: &Info, place: Option<&Georeference>, nodata: Option<f64>) -> String {
    let mut lines = vec!["<PAMDataset>".to_owned()];
    lines.extend(place.map(position_elements).unwrap_or_default());
    for band in std::iter::once(None).chain((0..info.shape.channels()).map(Some)) {
        let mut elements = Vec::new();
        for (key, value) in info.metadata.items.iter().filter(|(key, _)| key.band == band) {
            let (domain, name, value) = (escape(&key.domain), escape(&key.name), escape(value));
            elements.push(
                match PROPERTIES.iter().find(|property| property.eq_ignore_ascii_case(&key.role)) {
                    Some(property) => format!("<{property}>{value}</{property}>"),
                    None => {
                        format!("<Metadata domain=\"{domain}\"><MDI key=\"{name}\">{value}</MDI></Metadata>")
                    }
                },
            );
        }
        if let Some(band) = band {
            elements
                .extend(nodata.map(|value| format!("<NoDataValue>{}</NoDataValue>", text::number(value))));
            elements.insert(0, format!("<PAMRasterBand band=\"{}\">", band + 1));
            elements.push("</PAMRasterBand>".into());
        }
        lines.extend(elements);
    }
    lines.join("\n  ") + "\n</PAMDataset>\n"
}

fn position_elements(place: &Georeference) -> Vec<String> {
    let system = place.to_wkt().map(|wkt| escape(&wkt));
    let mut lines = Vec::new();
    let points = place.control_points();
    if points.is_empty() {
        lines.extend(system.map(|wkt| format!("<SRS>{wkt}</SRS>")));
    } else {
        lines.push(format!("<GCPList Projection=\"{}\">", system.unwrap_or_default()));
        for (index, [column, row, x, y, z]) in points.into_iter().enumerate() {
            lines.push(format!(
                r#"<GCP Id="{index}" Pixel="{column}" Line="{row}" X="{x}" Y="{y}" Z="{z}"/>"#
            ));
        }
        lines.push("</GCPList>".into());
    }
    let numbers = place.geotransform().map(|numbers| numbers.map(text::number).join(", "));
    lines.extend(numbers.map(|numbers| format!("<GeoTransform>{numbers}</GeoTransform>")));
    if place.keys.pixel_is_point() {
        lines.push(r#"<Metadata><MDI key="AREA_OR_POINT">Point</MDI></Metadata>"#.into());
    }
    lines
}
