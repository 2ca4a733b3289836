//! Lets the spline run through small holes, which would otherwise cut it to pieces.

use super::JUMP;
use super::lines::square;
use crate::plane::Plane;
use crate::plane::scene::Scene;

/// The samples, with a first guess in each hole whose valid neighbours lie on one surface.
pub(super) struct Bridged {
    pub heights: Plane,
    /// 1 where there is a height.
    pub domain: Plane,
}

pub(super) fn bridge(scene: Scene) -> Bridged {
    let Scene { data, valid, .. } = scene;
    let guesses = Plane::from_rows(data.rows, data.columns, |row, line| {
        for (column, out) in line.iter_mut().enumerate() {
            let is_valid = valid.row(row)[column] > 0.0;
            *out =
                if is_valid { data.row(row)[column] } else { guess(scene, row, column).unwrap_or(f32::NAN) };
        }
    });
    Bridged {
        heights: guesses.zip(data, |guess, zero| if guess.is_nan() { zero } else { guess }),
        domain: guesses.zip(valid, |guess, zero| if guess.is_nan() { zero } else { 1.0 }),
    }
}

/// Midway between the lowest and the highest neighbour, unless there is none or a jump parts them.
fn guess(Scene { data, valid, .. }: Scene, row: usize, column: usize) -> Option<f32> {
    let neighbours = square(data, row, column).filter(|&(row, column)| valid.row(row)[column] > 0.0);
    let samples = neighbours.map(|(row, column)| data.row(row)[column]);
    let (low, high) =
        samples.fold((f32::INFINITY, f32::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)));
    (0.0..JUMP).contains(&(high - low)).then_some(0.5 * (low + high))
}
