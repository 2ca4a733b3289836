//! Tells loud blotches from mountains. The roughness of relief keeps growing with distance. That of noise stops
//! growing beyond its grain, at what geostatistics calls the sill.

use nlh_field::{Field, median};

use crate::arithmetic::ramp;

const CELL: usize = 16;
/// In pixels. The first shows how loud a cell is; the others lie beyond the grain of most noise.
const LAGS: [usize; 3] = [2, 4, 8];
/// One in this many cells counts as loud.
const LOUD_ONE_IN: usize = 4;
/// Between these factors from one lag to its double, roughness comes to count as level. A Brownian surface has √2.
const LEVEL: [f64; 2] = [1.35, 1.15];

/// How surely the roughness of the loudest places reaches a sill, from 0 to 1.
pub(crate) fn is_reached(parts: &[Field]) -> f64 {
    let mut cells = Vec::new();
    let reach = LAGS[2];
    for part in parts {
        let starts = |length: usize| (reach..(length + 1).saturating_sub(reach + CELL)).step_by(CELL);
        for top in starts(part.shape().rows()) {
            for left in starts(part.shape().columns()) {
                if let [Some(loudness), Some(near), Some(far)] =
                    LAGS.map(|lag| roughness(part, top, left, lag))
                {
                    cells.push((loudness, far / near));
                }
            }
        }
    }
    cells.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut growths: Vec<f64> = cells[..cells.len() / LOUD_ONE_IN].iter().map(|cell| cell.1).collect();
    median(&mut growths).map_or(0.0, |growth| ramp(growth, LEVEL))
}

/// The median size of a cell's second differences, unless it is 0 or holes hide most of them.
fn roughness(part: &Field, top: usize, left: usize, lag: usize) -> Option<f64> {
    let mut sizes = Vec::with_capacity(2 * CELL * CELL);
    for row in top..top + CELL {
        for column in left..left + CELL {
            let twice = 2.0 * part.at(row, column, 0);
            sizes.push((part.at(row - lag, column, 0) + part.at(row + lag, column, 0) - twice).abs());
            sizes.push((part.at(row, column - lag, 0) + part.at(row, column + lag, 0) - twice).abs());
        }
    }
    sizes.retain(|size| size.is_finite());
    if sizes.len() < CELL * CELL {
        return None;
    }
    median(&mut sizes).filter(|&size| size > 0.0)
}
