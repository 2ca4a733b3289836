//! Writes an ASCII grid with the fewest digits that read back exactly, and its `.prj` file.

use std::io::{self, Write};

use crate::Notice;
use crate::error::{Cause, Result};
use crate::formats::numbers::{RowStyle, write_rows};
use crate::formats::output::Output;
use crate::metadata::geo::{Axis, Georeference, Grid};
use crate::text::number;

const UNPLACED: Axis = Axis { origin: 0.0, centred: false, step: 1.0 };

pub(crate) fn write(output: &mut Output, file: &mut impl Write) -> Result<()> {
    let shape = output.shape();
    let info = output.info;
    let grid = info.georeference.as_ref().and_then(|place| place.to_grid(shape.rows()));
    if info.georeference.as_ref().is_some_and(|place| grid.is_none() || !place.polynomials.is_empty()) {
        let notice = "an ASCII grid does not keep a position that is not a north-up grid; .tif does";
        output.notices.push(Notice(notice.into()));
    }
    write_header(output, grid.unwrap_or(Grid { x: UNPLACED, y: UNPLACED }), file).map_err(Cause::Write)?;

    if let Some(place) = info.georeference.as_ref()
        && grid.is_some()
    {
        ask_for_projection_file(output, place);
    }
    let hole = number(output.plan.nodata.unwrap_or(f64::NAN));
    write_rows(output, file, RowStyle { separator: b' ', hole: &hole, marks_corner: false })
}

fn write_header(output: &Output, Grid { x, y }: Grid, file: &mut impl Write) -> io::Result<()> {
    let mut entry = |key: &str, value: f64| writeln!(file, "{key:<13} {}", number(value));
    entry("ncols", output.shape().columns() as f64)?;
    entry("nrows", output.shape().rows() as f64)?;
    entry(if x.centred { "xllcenter" } else { "xllcorner" }, x.origin)?;
    entry(if y.centred { "yllcenter" } else { "yllcorner" }, y.origin)?;
    // Fewer programs know dx and dy, so a difference from rounding alone does not call for them.
    if (x.step / y.step - 1.0).abs() < 1e-12 {
        entry("cellsize", x.step)?;
    } else {
        entry("dx", x.step)?;
        entry("dy", y.step)?;
    }
    output.plan.nodata.map_or(Ok(()), |value| entry("NODATA_value", value))
}

fn ask_for_projection_file(output: &mut Output, place: &Georeference) {
    output.projection_file = place.to_projection_file();
    let notice = match &output.projection_file {
        None if place.has_system() => {
            "no .prj file was written, as no known EPSG code describes the coordinate system in full; .tif keeps it"
        }
        Some(content) if place.has_vertical_system_beyond(crate::text::decode(content).trim()) => {
            "the .prj file does not keep the vertical system or the unit of the heights; .tif does"
        }
        _ => return,
    };
    output.notices.push(Notice(notice.into()));
}
