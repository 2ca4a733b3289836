//! Strokes along the scan lines.
//!
//! A scar is a run of pixels, one or two rows high, that lies far above or far below the rows on both sides. Lines of
//! the scene are blurred, stray into the next row where they end, and run in both directions.

use super::Lines;
use super::plane::{Plane, roughness, windows};

const SIDE: usize = 256;
/// Searching more pixels finds rarer scars.
const MOST_PIXELS: usize = 1 << 18;
const HIGHEST: usize = 2;
const SHORTEST: usize = 10;
/// In units of the roughness. Lower finds fainter scars, and more of the scene's lines.
const LEAST_HEIGHT: f64 = 3.0;
/// A scar's height over the mean change in the rows beside it, and from one side of it to the other.
const SHARPNESS: f64 = 4.0;
/// A run ends where less than this share of its height is left.
const LEAST_REMAINDER: f64 = 0.3;
/// The pixels beyond each end in which a line of the scene would go on in the next row.
const SEQUEL: usize = 4;
const LEAST_SCARS: usize = 3;
/// How many times more strokes the scan's direction has than the other.
const DOMINANCE: usize = 4;

pub(super) fn direction(planes: &[Plane], resolution: f64) -> Option<Lines> {
    let first = planes.first()?;
    let size = first.rows.min(SIDE) * first.columns.min(SIDE);
    let rows = if planes.len() == 1 && first.rows * first.columns <= MOST_PIXELS {
        planes.to_vec()
    } else {
        windows(planes, SIDE, SIDE, MOST_PIXELS / size)
    };
    let columns: Vec<Plane> = rows.iter().map(Plane::transposed).collect();
    let [along_rows, along_columns] = [rows, columns].map(|planes| {
        let least_height = LEAST_HEIGHT * roughness(&planes).max(resolution);
        planes.iter().map(|plane| count(plane, least_height)).sum::<usize>()
    });
    if along_rows >= LEAST_SCARS.max(DOMINANCE * along_columns) {
        Some(Lines::Rows)
    } else {
        (along_columns >= LEAST_SCARS.max(DOMINANCE * along_rows)).then_some(Lines::Columns)
    }
}

fn count(plane: &Plane, least_height: f64) -> usize {
    let mut scars = 0;
    for rows in 1..=HIGHEST {
        for top in 2..plane.rows.saturating_sub(rows + 1) {
            let band = Band { plane, top, rows };
            // No scar fits between two of the columns that are tried.
            let mut column = SHORTEST - 1;
            while column < plane.columns {
                let height = band.height(column);
                if height.abs() > least_height {
                    let goes_on = |&column: &usize| band.height(column) / height > LEAST_REMAINDER;
                    let start = (0..column).rev().take_while(goes_on).last().unwrap_or(column);
                    column = (column..plane.columns).take_while(goes_on).last().unwrap_or(column);
                    scars += usize::from(band.is_scar(start, column + 1, least_height));
                }
                column += SHORTEST;
            }
        }
    }
    scars
}

/// The rows that a scar may lie in. The plane has two more on either side.
struct Band<'a> {
    plane: &'a Plane<'a>,
    top: usize,
    rows: usize,
}

impl Band<'_> {
    /// How far it lies above both sides, or if negative below them. Otherwise, and at holes, 0.
    fn height(&self, column: usize) -> f64 {
        let rise = self.plane.step(self.top - 1, column);
        let fall = -self.plane.step(self.top + self.rows - 1, column);
        if rise * fall > 0.0 { rise.abs().min(fall.abs()).copysign(rise) } else { 0.0 }
    }

    fn is_scar(&self, start: usize, end: usize, least_height: f64) -> bool {
        let (plane, length) = (self.plane, end - start);
        // One that spans the plane is a bad line.
        if length < SHORTEST || length + 2 * SEQUEL > plane.columns {
            return false;
        }
        let mean_step =
            |row: usize| (start..end).map(|column| plane.step(row, column)).sum::<f64>() / length as f64;
        let height = (start..end).map(|column| self.height(column)).sum::<f64>() / length as f64;
        let below = self.top + self.rows;
        let beside =
            [mean_step(self.top - 2), mean_step(below), mean_step(self.top - 1) + mean_step(below - 1)];
        let is_sharp = beside.iter().all(|step| SHARPNESS * step.abs() < height.abs());
        height.abs() > least_height
            && is_sharp
            && self.has_ended(start.saturating_sub(SEQUEL)..start, height)
            && self.has_ended(end..plane.columns.min(end + SEQUEL), height)
    }

    /// Whether these columns hold nothing like a line of this height, in the band or next to it.
    fn has_ended(&self, columns: std::ops::Range<usize>, height: f64) -> bool {
        let limit = 0.5 * height.abs() * columns.len() as f64;
        (self.top - 2..=self.top + self.rows)
            .all(|row| columns.clone().map(|column| self.plane.step(row, column)).sum::<f64>().abs() <= limit)
    }
}
