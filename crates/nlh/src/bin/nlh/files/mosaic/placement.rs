//! Where georeferenced tiles lie on their common grid of pixels.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use nlh::internal::figure;
use nlh::io::Info;
use nlh::{Shape, Window};

/// A tile's corners may miss the grid by this many pixels, since headers round their coordinates.
const TOLERANCE: f64 = 0.05;
/// Tiles further apart than this many pixels are surely in different coordinate systems.
const FURTHEST: f64 = 1e12;
/// A band without tiles is narrowed to about this many pixels, which no tile's margin reaches across.
const WIDEST_GAP: usize = 512;

/// The whole, and the window of each tile in it.
pub struct Placed {
    pub shape: Shape,
    pub geotransform: [f64; 6],
    pub windows: Vec<Window>,
}

/// With `closes_gaps`, tiles far apart move closer.
pub fn place(tiles: &[(&Path, &Info)], closes_gaps: bool) -> Result<Placed> {
    let &(first_path, first) = tiles.first().context("a mosaic needs tiles")?;
    let grid = transform(first_path, first)?;
    let mut spans = [Vec::new(), Vec::new()];
    for &(path, info) in tiles {
        let own = transform(path, info)?;
        let corner = check_alike(info, first).and_then(|()| corner_on(grid, own, info.shape()));
        let [top, left] = corner.with_context(|| {
            format!("{} and {} cannot form a mosaic", path.display(), first_path.display())
        })?;
        spans[0].push((top, info.shape().rows()));
        spans[1].push((left, info.shape().columns()));
    }
    let [rows, columns] = spans.map(|spans| from_zero(&spans, closes_gaps));
    let end = |ranges: &[Range<usize>]| ranges.iter().map(|range| range.end).max().unwrap_or(0);
    let shape = Shape::new(end(&rows), end(&columns)).with_channels(first.shape().channels());
    let ([x, a, b, y, c, d], top, left) = (grid, rows[0].start as f64, columns[0].start as f64);
    Ok(Placed {
        shape,
        geotransform: [x - a * left - b * top, a, b, y - c * left - d * top, c, d],
        windows: rows.into_iter().zip(columns).map(|(rows, columns)| Window::new(rows, columns)).collect(),
    })
}

fn transform(path: &Path, info: &Info) -> Result<[f64; 6]> {
    info.geotransform().with_context(|| {
        format!(
            "{}: it has no position on a grid, which --mosaic needs; denoise it on its own",
            path.display()
        )
    })
}

fn check_alike(tile: &Info, first: &Info) -> Result<()> {
    let [own, other] = [tile, first].map(|info| info.shape().channels());
    ensure!(own == other, "they have {own} and {other} bands");
    ensure!(
        tile.has_same_coordinate_system(first),
        "their coordinate systems differ; bring them into one with gdalwarp"
    );
    ensure!(
        tile.scale_and_offset() == first.scale_and_offset(),
        "their samples have different scales or offsets; apply these with gdal_translate -unscale"
    );
    Ok(())
}

/// The row and column on `grid` of the top left corner of a tile. Both transforms are in GDAL's order.
fn corner_on(grid: [f64; 6], tile: [f64; 6], shape: Shape) -> Result<[i64; 2]> {
    let [x0, x_per_column, x_per_row, y0, y_per_column, y_per_row] = grid;
    let determinant = x_per_column * y_per_row - x_per_row * y_per_column;
    let in_pixels = |x: f64, y: f64| {
        [(x_per_column * y - y_per_column * x) / determinant, (y_per_row * x - x_per_row * y) / determinant]
    };
    let is_near =
        |found: [f64; 2], wanted: [f64; 2]| (0..2).all(|i| (found[i] - wanted[i]).abs() <= TOLERANCE);
    let (rows, columns) = (shape.rows() as f64, shape.columns() as f64);
    ensure!(
        is_near(in_pixels(columns * tile[1], columns * tile[4]), [0.0, columns])
            && is_near(in_pixels(rows * tile[2], rows * tile[5]), [rows, 0.0]),
        "their pixels differ in size or direction; resample them with gdalwarp -tr"
    );
    let corner = in_pixels(tile[0] - x0, tile[3] - y0);
    ensure!(corner.iter().all(|pixels| pixels.abs() < FURTHEST), "they are too far apart");
    let [down, across] = corner.map(|pixels| figure((pixels - pixels.round()).abs()));
    ensure!(
        is_near(corner, corner.map(f64::round)),
        "their grids are {across} of a pixel apart across and {down} down; align them with gdalwarp -tap"
    );
    Ok(corner.map(|pixels| pixels.round() as i64))
}

/// Moves spans, each a start and a length, so that the first starts at 0.
fn from_zero(spans: &[(i64, usize)], closes_gaps: bool) -> Vec<Range<usize>> {
    let mut order: Vec<usize> = (0..spans.len()).collect();
    order.sort_by_key(|&index| spans[index]);
    let mut ranges = vec![0..0; spans.len()];
    let (mut origin, mut covered) = (order.first().map_or(0, |&first| spans[first].0), 0);
    for index in order {
        let (start, length) = spans[index];
        if closes_gaps {
            origin = origin.max(start - (covered + WIDEST_GAP) as i64);
        }
        let start = (start - origin) as usize;
        ranges[index] = start..start + length;
        covered = covered.max(start + length);
    }
    ranges
}
