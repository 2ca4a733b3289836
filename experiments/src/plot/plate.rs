//! Lays out tiles side by side, with their colour bars.

use super::canvas::{Canvas, LEADING};
use super::geometry::Rect;
use super::tile::TEXT_GAP;
use super::{Picture, Tile};
use crate::Result;

/// Four of these and a colour bar make six inches in print.
const SIDE: f64 = 384.0;
const GAP: f64 = 16.0;
/// The height of a row with a heat map that is wider than one tile.
const TALL: f64 = 560.0;

/// Rows of lettered pictures. A colour bar follows each run of pictures that share a scale.
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct Plate {
    rows: Vec<Vec<Tile>>,
}

impl Plate {
    /// Adds these pictures, in as many rows of `columns` as they need.
    pub fn rows(mut self, columns: usize, tiles: impl IntoIterator<Item = Tile>) -> Self {
        let mut free = 0;
        for tile in tiles {
            let span = tile.span;
            match self.rows.last_mut() {
                Some(row) if span <= free => row.push(tile),
                _ => {
                    self.rows.push(vec![tile]);
                    free = columns;
                }
            }
            free = free.saturating_sub(span);
        }
        self
    }

    /// The picture, as a PNG.
    pub fn png(&self) -> Result<Vec<u8>> {
        self.canvas().png()
    }

    /// The picture, as a PDF.
    pub fn pdf(&self) -> Result<Vec<u8>> {
        self.canvas().pdf()
    }
}

impl Picture for Plate {
    fn canvas(&self) -> Canvas {
        let mut canvas = Canvas { width: GAP, height: 0.5 * GAP, marks: Vec::new() };
        let mut letters = ('a'..='z').cycle();
        for row in &self.rows {
            let lettered: Vec<_> = row.iter().zip(letters.by_ref()).collect();
            add_row(&mut canvas, &lettered);
        }
        canvas
    }
}

/// Draws tiles with their letters below all that is on the canvas, which grows to hold them.
fn add_row(canvas: &mut Canvas, row: &[(&Tile, char)]) {
    let title_lines = row.iter().map(|&(tile, letter)| tile.title_lines(letter, width(tile)).len()).max();
    let top = canvas.height + LEADING * title_lines.unwrap_or(0) as f64 + TEXT_GAP;
    let height = if row.iter().any(|(tile, _)| tile.is_heat_map() && tile.span > 1) { TALL } else { SIDE };
    let mut left = GAP;
    for run in row.chunk_by(|(a, _), (b, _)| a.scale() == b.scale()) {
        let mut bar_height = height;
        for &(tile, letter) in run {
            let place = Rect::new((left, top), width(tile), height);
            tile.draw(canvas, place, letter);
            bar_height = tile.body(place).height();
            left = place.right + GAP;
        }
        let has_bar = run.iter().all(|(tile, _)| tile.has_bar);
        if let Some(scale) = run[0].0.scale()
            && has_bar
        {
            scale.draw(canvas, (left, top), bar_height);
            left += scale.width() + GAP;
        }
    }
    let foot = row.iter().map(|(tile, _)| tile.foot(width(tile))).fold(0.0, f64::max);
    canvas.width = canvas.width.max(left);
    canvas.height = top + height + foot + GAP;
}

fn width(tile: &Tile) -> f64 {
    tile.span as f64 * (SIDE + GAP) - GAP
}
