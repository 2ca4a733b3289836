//! The description of a raster that covers the same ground with another number of pixels.

use std::sync::Arc;

use nlh_field::Shape;

use super::geo::Georeference;
use super::items::{Measure, Regridding};
use super::tiff::{Value, tag};
use crate::Info;

impl Info {
    /// The same raster on a grid of `rows` and `columns` with the same outer edges.
    #[must_use]
    pub fn resampled(&self, rows: usize, columns: usize) -> Self {
        if self.shape.same_grid(Shape::new(rows, columns)) {
            return self.clone();
        }
        // New pixels to an old one.
        let (across, down) =
            (columns as f64 / self.shape.columns() as f64, rows as f64 / self.shape.rows() as f64);
        let mut info = Self {
            shape: Shape::new(rows, columns).with_channels(self.shape.channels()),
            georeference: self.georeference.as_ref().map(|place| resampled(place, across, down)),
            ..self.clone()
        };
        let info_shape = info.shape;
        let metadata = info.metadata_mut();
        metadata.items.regrid(Regridding::scaled(down), Regridding::scaled(across));
        if !std::mem::take(&mut metadata.comments).is_empty() {
            metadata.unkept.push("the comments above the matrix, which may count its pixels");
        }
        if let Some(carried) = &mut metadata.tiff {
            if let Some(description) = &mut carried.description
                && let Some(resampled) = description.resampled(self.shape, info_shape)
            {
                *description = Arc::new(resampled);
                carried.described_shape = carried.described_shape.map(|_| info_shape);
            }
            if !std::mem::take(&mut carried.imagej_tags).is_empty() {
                metadata.unkept.push("ImageJ's labels, display ranges and overlays");
            }
            for (tag, factor) in [(tag::X_RESOLUTION, across), (tag::Y_RESOLUTION, down)] {
                let scaled = carried
                    .tags
                    .remove(&tag)
                    .and_then(|value| Value::fraction(value.to_fraction()? * factor));
                carried.tags.extend(scaled.map(|value| (tag, value)));
            }
        }
        for (_, content) in metadata.png_chunks.iter_mut().filter(|(name, _)| name == b"pHYs") {
            for (density, factor) in content.as_chunks_mut().0.iter_mut().zip([across, down]) {
                *density = ((f64::from(u32::from_be_bytes(*density)) * factor).round() as u32).to_be_bytes();
            }
        }
        if metadata.png_chunks.extract_if(.., |(name, _)| matches!(&*name, b"sCAL" | b"oFFs")).count() > 0 {
            metadata.unkept.push("the size and offset of the PNG's pixels");
        }
        info
    }
}

fn resampled(old: &Georeference, across: f64, down: f64) -> Georeference {
    let mut place = old.clone();
    match old.geotransform() {
        Some([x, a, b, y, c, d]) => {
            place.set_geotransform([x, a / across, b / down, y, c / across, d / down])
        }
        None => {
            let scaled = |[column, row, x, y, z]: [f64; 5]| [column * across, row * down, x, y, z];
            place.set_control_points(&old.control_points().into_iter().map(scaled).collect::<Vec<_>>());
        }
    }
    place.grid = old.grid.map(|mut grid| {
        for (axis, factor) in [(&mut grid.x, across), (&mut grid.y, down)] {
            axis.origin += if axis.centred { 0.5 * (axis.step / factor - axis.step) } else { 0.0 };
            axis.step /= factor;
        }
        grid
    });
    if let [_, _, row_offset, column_offset, _, _, _, row_scale, column_scale, ..] =
        &mut place.polynomials[..]
    {
        for (offset, scale, factor) in [(row_offset, row_scale, down), (column_offset, column_scale, across)]
        {
            *offset = Regridding::scaled(factor).apply(Measure::FromCentre, *offset);
            *scale *= factor;
        }
    }
    place
}
