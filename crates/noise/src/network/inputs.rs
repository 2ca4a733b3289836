//! What the network sees. Everything is divided by the image's own typical curvature, so units and offset drop out.
//! `scripts/estimator/bands.py` computes the same for training.

use nlh_field::{Field, Window};
use rayon::prelude::*;

use super::layer::Grid;
use crate::component::ROUNDING;
use crate::spectrum::bands::{self, BANDS, CELL, COUNT, Cell, Padded, SCALES};

pub(super) const PIXEL_INPUTS: usize = 8;
pub(super) const CELL_INPUTS: usize = 2 * COUNT + SCALES;
pub(super) const FACTS: usize = 6;
/// Added to energies before their logarithm is taken, in squared units.
pub(super) const LEAST_ENERGY: f32 = 1e-6;
/// The largest training image had this many cells.
const MOST_CELLS: usize = 576;
/// Curvature below this share of the spread of the values is the rounding of single precision.
const NEGLIGIBLE: f32 = 1e-6;
/// The unit is this quantile of the cells' curvature.
const TYPICAL: f64 = 0.12;
/// The network needs this many cells' worth of pixels that are far enough from any hole, and this share of all.
const LEAST_CELLS: f32 = 2.0;
const LEAST_SHARE: f32 = 0.1;

/// Why the network can see nothing.
pub(crate) enum Blind {
    /// Holes or borders are everywhere.
    TooSparse,
    /// Every cell is a plane.
    Smooth,
}

/// What an image is, as far as that is known.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Plain,
    /// A depth camera's inverse depth.
    Depth,
    /// The mean of several channels.
    Brightness,
    /// A difference between channels.
    Difference,
}

/// One part of the sample.
pub(super) struct Part {
    pub image: Padded,
    pub cells: Vec<Cell>,
    /// Whether the network sees it with rows and columns swapped.
    pub is_transposed: bool,
}

impl Part {
    /// Its cells down and across, as the network sees them.
    pub(super) fn size(&self) -> (usize, usize) {
        let (rows, columns) = (self.image.rows / CELL, self.image.columns / CELL);
        if self.is_transposed { (columns, rows) } else { (rows, columns) }
    }

    /// The index in `cells` of the cell that the network sees at this place.
    pub(super) fn index(&self, row: usize, column: usize) -> usize {
        let (row, column) = if self.is_transposed { (column, row) } else { (row, column) };
        row * (self.image.columns / CELL) + column
    }

    /// Row by row, as the network sees them.
    pub(super) fn seen_cells(&self) -> impl Iterator<Item = Cell> {
        let (rows, columns) = self.size();
        (0..rows * columns).map(move |place| {
            let mut cell = self.cells[self.index(place / columns, place % columns)];
            if self.is_transposed {
                (cell.energies, cell.roots) =
                    (bands::transposed(&cell.energies), bands::transposed(&cell.roots));
            }
            cell
        })
    }
}

pub(super) struct Inputs {
    /// Their cells are in units, and their images in `1 / inverse_unit` of them.
    pub parts: Vec<Part>,
    pub facts: [f32; FACTS],
    /// In the units of the samples.
    pub unit: f64,
    inverse_unit: f32,
    middle: f32,
    spread: f32,
}

impl Inputs {
    /// The images have one channel, and lie within about `range` of `centre`.
    pub(super) fn new(
        images: &[Field],
        centre: f64,
        range: f64,
        kind: Kind,
        step: Option<f64>,
    ) -> Result<Self, Blind> {
        let part = |image: &Field| {
            let image = Padded::new(image, centre, range);
            Part { cells: image.cells(), image, is_transposed: false }
        };
        let mut parts: Vec<Part> = images.par_iter().map(part).collect();
        let covered: f32 = parts.iter().flat_map(|part| &part.cells).map(|cell| cell.covers[0]).sum();
        let valid = parts.iter().flat_map(|part| &part.image.samples).filter(|value| !value.is_nan()).count();
        if covered < LEAST_CELLS.max(LEAST_SHARE * (valid / (CELL * CELL)) as f32) {
            return Err(Blind::TooSparse);
        }
        let mut values = Vec::new();
        for Part { image, .. } in &parts {
            for row in (CELL / 2..image.rows).step_by(CELL) {
                values
                    .extend(image.row(row)[CELL / 2..].iter().step_by(CELL).filter(|value| !value.is_nan()));
            }
        }
        let [low, middle, high] = [0.1, 0.5, 0.9].map(|share| quantile(&mut values, share).unwrap_or(0.0));
        let spread = high - low;
        let known = || parts.iter().flat_map(|part| &part.cells).filter(|cell| cell.covers[0] > 0.0);
        let least = (NEGLIGIBLE * spread.max(0.1)).powi(2);
        let curvatures = known().map(|cell| 0.5 * (cell.energies[0] + cell.energies[2]));
        let typical = quantile(&mut curvatures.filter(|&energy| energy > least).collect::<Vec<_>>(), TYPICAL)
            .ok_or(Blind::Smooth)?;
        let step = (step.unwrap_or(0.0) / range) as f32;
        let unit = typical.sqrt().max(ROUNDING as f32 * step);
        let is = |other: Kind| f32::from(u8::from(kind == other));
        let facts = [
            is(Kind::Depth),
            is(Kind::Brightness),
            is(Kind::Difference),
            (3.0 * step / unit).ln_1p(),
            (spread / unit).ln_1p() / 4.0,
            (known().count().min(MOST_CELLS) as f32 / 100.0).ln() / 2.0,
        ];
        for cell in parts.iter_mut().flat_map(|part| &mut part.cells) {
            cell.energies.iter_mut().for_each(|energy| *energy /= unit * unit);
            cell.roots.iter_mut().for_each(|root| *root /= unit.sqrt());
        }
        Ok(Self {
            parts,
            facts,
            unit: range * f64::from(unit),
            inverse_unit: unit.recip(),
            middle,
            spread: spread + unit,
        })
    }

    /// Slopes and curvatures, the value, and whether all these are known, for each pixel of some cells.
    pub(super) fn of_pixels(&self, part: &Part, cells: Window) -> Grid {
        let image = &part.image;
        let mut grid = Grid::zeros(CELL * cells.rows().len(), CELL * cells.columns().len(), PIXEL_INPUTS);
        let (top, left) = (CELL * cells.rows().start, CELL * cells.columns().start);
        let (rows, columns) = part.size();
        let (down, right) = if part.is_transposed { (1, image.columns) } else { (image.columns, 1) };
        for row in top.max(1)..(top + grid.rows).min(CELL * rows - 1) {
            for column in left.max(1)..(left + grid.columns).min(CELL * columns - 1) {
                let centre = row * down + column * right;
                let line =
                    |at: usize| [image.samples[at - right], image.samples[at], image.samples[at + right]];
                let (above, own, below) = (line(centre - down), line(centre), line(centre + down));
                let second = |[a, b, c]: [f32; 3]| (a - b) + (c - b);
                let finest = second([second(above), second(own), second(below)]);
                if !finest.is_nan() {
                    let scale = self.inverse_unit;
                    grid.at_mut(row - top, column - left).copy_from_slice(&[
                        scale * 0.5 * (own[2] - own[0]),
                        scale * 0.5 * (below[1] - above[1]),
                        scale * second(own),
                        scale * second([above[1], own[1], below[1]]),
                        scale * 0.5 * ((below[2] - below[0]) - (above[2] - above[0])),
                        scale * finest,
                        (own[1] - self.middle) / self.spread,
                        1.0,
                    ]);
                }
            }
        }
        // Linear for small numbers, and almost a logarithm for large ones.
        for number in &mut grid.numbers {
            *number = (4.0 * ((1.0 + number.abs().min(255.0)).sqrt().sqrt() - 1.0)).copysign(*number);
        }
        grid
    }

    /// The logarithms of a cell's energies, its covers, and the facts.
    pub(super) fn of_cell(&self, cell: &Cell) -> impl Iterator<Item = f32> {
        let energies = cell.energies.into_iter().chain(cell.roots.map(|root| (root * root) * (root * root)));
        let logarithms = energies.zip(BANDS.iter().cycle()).map(|(energy, band)| {
            if cell.covers[band.scale] > 0.0 { (energy + LEAST_ENERGY).ln().min(18.0) / 6.0 } else { 0.0 }
        });
        logarithms.chain(cell.covers).chain(self.facts)
    }
}

/// The value at this share of the way from the least to the greatest, rounded down.
fn quantile(values: &mut [f32], share: f64) -> Option<f32> {
    let index = (share * values.len().checked_sub(1)? as f64) as usize;
    Some(*values.select_nth_unstable_by(index, f32::total_cmp).1)
}
