//! A raster's place on the map, held in GeoTIFF's terms and converted to and from GDAL's and an ASCII grid's.

mod keys;
mod likeness;
mod wkt;

use nlh_field::{Shape, Window};

pub(crate) use keys::Keys;
use wkt::System;

use crate::text;

#[derive(Debug, Clone, Default)]
pub(crate) struct Georeference {
    /// Pixel width, height and depth.
    pub scale: Vec<f64>,
    /// Groups of column, row, layer, x, y and z.
    pub tiepoints: Vec<f64>,
    /// A 4 × 4 transform from column and row to x and y.
    pub matrix: Vec<f64>,
    /// Rational polynomial coefficients of a satellite image.
    pub polynomials: Vec<f64>,
    pub keys: Keys,
    /// The header that all this came from, which converting back would change in the last digit.
    pub grid: Option<Grid>,
    /// The `.prj` file that the keys came from.
    pub projection_file: Option<Vec<u8>>,
    /// The text that the keys came from, which may say more than they do.
    pub system_text: Option<String>,
}

/// The position in an ASCII grid's header.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Grid {
    pub x: Axis,
    pub y: Axis,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Axis {
    /// The coordinate of the lower left pixel.
    pub origin: f64,
    /// Whether that is its centre rather than its corner.
    pub centred: bool,
    pub step: f64,
}

impl Axis {
    /// The coordinate `pixels` from the grid's lower left corner.
    fn at(self, pixels: f64) -> f64 {
        self.origin + (pixels - if self.centred { 0.5 } else { 0.0 }) * self.step
    }
}

impl Georeference {
    pub fn from_grid(grid: Grid, rows: usize, projection_file: Option<Vec<u8>>) -> Self {
        let system_text = projection_file.as_deref().map(|bytes| text::decode(bytes).trim().to_owned());
        let system_text = system_text.filter(|text| !text.is_empty());
        let keys =
            system_text.as_deref().and_then(|wkt| Keys::from_wkt(wkt, grid.x.centred && grid.y.centred));
        let keys = keys.unwrap_or_default();
        let inset = if keys.pixel_is_point() { 0.5 } else { 0.0 };
        Self {
            scale: vec![grid.x.step, grid.y.step, 0.0],
            tiepoints: vec![0.0, 0.0, 0.0, grid.x.at(inset), grid.y.at(rows as f64 - inset), 0.0],
            keys,
            grid: Some(grid),
            projection_file,
            system_text,
            ..Self::default()
        }
    }

    /// Replaces the coordinate system, and leaves the position as it is.
    pub fn set_system(&mut self, text: &str, pixel_is_point: bool) {
        let (geotransform, points) = (self.geotransform(), self.control_points());
        let was_point = self.keys.pixel_is_point();
        self.keys = Keys::from_wkt(text, pixel_is_point || was_point).unwrap_or_default();
        (self.projection_file, self.system_text) = (None, Some(text.into()));
        match geotransform {
            _ if self.keys.pixel_is_point() == was_point => {}
            Some(geotransform) => self.set_geotransform(geotransform),
            None => self.set_control_points(&points),
        }
    }

    /// See [`Info::geotransform`](crate::Info::geotransform).
    pub fn geotransform(&self) -> Option<[f64; 6]> {
        let [[a, b, x], [c, d, y]] = self.transform()?;
        Some([x - self.inset() * (a + b), a, b, y - self.inset() * (c + d), c, d])
    }

    pub fn set_geotransform(&mut self, [x, a, b, y, c, d]: [f64; 6]) {
        let (x, y) = (x + self.inset() * (a + b), y + self.inset() * (c + d));
        let (depth, z) = self.height_scale().unwrap_or_default();
        (self.scale, self.tiepoints, self.matrix) = if b == 0.0 && c == 0.0 && d < 0.0 {
            (vec![a, -d, depth], vec![0.0, 0.0, 0.0, x, y, z], Vec::new())
        } else {
            (
                Vec::new(),
                Vec::new(),
                [[a, b, 0.0, x], [c, d, 0.0, y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]].concat(),
            )
        };
        self.grid = None;
    }

    /// The column and row from the top left corner, and x, y and z, of points that stand in for a transform.
    pub fn control_points(&self) -> Vec<[f64; 5]> {
        if self.transform().is_some() {
            return Vec::new();
        }
        let points = self.tiepoints.as_chunks().0.iter();
        points
            .map(|&[column, row, _, x, y, z]| [column + self.inset(), row + self.inset(), x, y, z])
            .collect()
    }

    pub fn set_control_points(&mut self, points: &[[f64; 5]]) {
        let inset = self.inset();
        let tiepoints =
            points.iter().flat_map(|&[column, row, x, y, z]| [column - inset, row - inset, 0.0, x, y, z]);
        (self.scale, self.tiepoints, self.matrix, self.grid) =
            (Vec::new(), tiepoints.collect(), Vec::new(), None);
    }

    /// The scale and offset of heights, which GDAL keeps with the position where there is a vertical system.
    pub fn height_scale(&self) -> Option<(f64, f64)> {
        let (&[_, _, depth, ..], &[_, _, layer, _, _, z, ..]) = (&self.scale[..], &self.tiepoints[..]) else {
            return None;
        };
        (depth != 0.0 && self.keys.has_vertical_system()).then_some((depth, z - layer * depth))
    }

    /// The header of an ASCII grid in the same place, if north is up.
    pub fn to_grid(&self, rows: usize) -> Option<Grid> {
        self.grid.or_else(|| {
            let [[width, shear_x, left], [shear_y, height, top]] = self.transform()?;
            let centred = self.keys.pixel_is_point();
            let bottom = top + height * (rows - usize::from(centred)) as f64;
            (shear_x == 0.0 && shear_y == 0.0 && width > 0.0 && height < 0.0).then_some(Grid {
                x: Axis { origin: left, centred, step: width },
                y: Axis { origin: bottom, centred, step: -height },
            })
        })
    }

    pub fn has_system(&self) -> bool {
        self.keys.has_system() || self.system_text.is_some()
    }

    /// The coordinate system as text, if that is known to be right.
    pub fn to_wkt(&self) -> Option<String> {
        self.system_text.clone().or_else(|| self.keys.to_wkt())
    }

    /// The content of a `.prj` file for the coordinate system.
    pub fn to_projection_file(&self) -> Option<Vec<u8>> {
        let suits = |wkt: &String| System::parse(wkt).is_some_and(System::suits_projection_file);
        let wkt = || self.to_wkt().filter(suits).or_else(|| self.keys.to_wkt().filter(suits));
        self.projection_file.clone().or_else(|| wkt().map(String::into_bytes))
    }

    /// Whether there is a vertical system that `wkt` lacks.
    pub fn has_vertical_system_beyond(&self, wkt: &str) -> bool {
        self.has_vertical_system() && !has_vertical_part(wkt)
    }

    pub fn has_vertical_system(&self) -> bool {
        self.keys.has_vertical_system() || self.system_text.as_deref().is_some_and(has_vertical_part)
    }

    pub fn is_same_system(&self, other: &Self) -> bool {
        match (self.keys.has_system(), other.keys.has_system()) {
            (false, false) => self.system_text == other.system_text,
            _ => self.keys.is_same_system(&other.keys),
        }
    }

    pub fn is_placed(&self) -> bool {
        !(self.tiepoints.is_empty() && self.matrix.is_empty() && self.polynomials.is_empty())
    }

    pub fn is_geographic(&self) -> bool {
        self.keys.is_geographic()
    }

    pub fn pixel_size(&self) -> Option<(f64, f64)> {
        let [x, y] = self.transform()?;
        let (width, height) = (x[0].hypot(y[0]), x[1].hypot(y[1]));
        (width.is_normal() && height.is_normal()).then_some((width, height))
    }

    /// The place of the part under `window` of a raster of this `shape`.
    pub fn cropped(&self, window: Window, shape: Shape) -> Self {
        let mut part = self.clone();
        let (left, top) = (window.columns().start as f64, window.rows().start as f64);
        if let Some(Grid { x, y }) = &mut part.grid {
            x.origin += left * x.step;
            y.origin += (shape.rows() - window.rows().end) as f64 * y.step;
        }
        for [column, row, _, x, y, _] in part.tiepoints.as_chunks_mut().0 {
            match self.scale[..] {
                [width, height, ..] => (*x, *y) = (*x + left * width, *y - top * height.abs()),
                _ => (*column, *row) = (*column - left, *row - top),
            }
        }
        for [per_column, per_row, _, origin] in part.matrix.as_chunks_mut().0 {
            *origin += left * *per_column + top * *per_row;
        }
        if let [_, _, row_offset, column_offset, ..] = &mut part.polynomials[..] {
            (*row_offset, *column_offset) = (*row_offset - top, *column_offset - left);
        }
        part
    }

    /// How far into the first pixel the position refers to.
    fn inset(&self) -> f64 {
        if self.keys.pixel_is_point() { 0.5 } else { 0.0 }
    }

    /// For x and for y: the change per column, the change per row, and the value at the first pixel.
    fn transform(&self) -> Option<[[f64; 3]; 2]> {
        match (&self.scale[..], &self.tiepoints[..], &self.matrix[..]) {
            (&[width, height, ..], &[column, row, _, x, y, ..], _) if width != 0.0 && height != 0.0 => {
                // Like GDAL, take a negative height for a writer's slip.
                let height = height.abs();
                Some([[width, 0.0, x - column * width], [0.0, -height, y + row * height]])
            }
            (_, _, &[a, b, _, x, c, d, _, y, ..]) => Some([[a, b, x], [c, d, y]]),
            _ => None,
        }
    }
}

fn has_vertical_part(wkt: &str) -> bool {
    System::parse(wkt).is_some_and(|system| system.vertical.is_some())
}
