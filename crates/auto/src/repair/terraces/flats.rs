//! Finds what is truly flat, such as a lake or a part of a drawing: no contour can be reached from it
//! without crossing a jump.

use super::JUMP;
use super::lines::square;
use crate::plane::Plane;
use crate::plane::scene::Scene;

/// A flat is left alone from this many pixels from a contour. Further would need a wider margin around tiles.
const REACH: u8 = 60;
/// The freedom falls to zero over this many pixels, so that no new terrace appears.
const FADE: f32 = 24.0;

/// What a pixel's neighbours make of it.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Hole,
    /// A neighbour lies a step or two away.
    Contour,
    /// The neighbours are level with it or beyond a jump.
    Brink,
    /// All neighbours are level with it.
    Level,
}

/// The share of its change that each pixel may take: 0 in holes and inside flats, and otherwise up to 1.
pub(super) fn freedom(scene: Scene) -> Plane {
    let (rows, columns) = (scene.data.rows, scene.data.columns);
    let line = |row: usize| (0..columns).map(move |column| place(scene, row, column));
    let places: Vec<Place> = (0..rows).flat_map(line).collect();
    let distances = distances_to_contours(scene, &places);
    Plane::from_rows(rows, columns, |row, line| {
        for (pixel, out) in (row * columns..).zip(line) {
            *out = match places[pixel] {
                Place::Hole => 0.0,
                Place::Contour | Place::Brink => 1.0,
                Place::Level => (f32::from(REACH - distances[pixel]) / FADE).min(1.0),
            };
        }
    })
}

fn place(Scene { data, valid, .. }: Scene, row: usize, column: usize) -> Place {
    if valid.row(row)[column] == 0.0 {
        return Place::Hole;
    }
    let (own, mut place) = (data.row(row)[column], Place::Level);
    for (row, column) in square(data, row, column) {
        let rise = (data.row(row)[column] - own).abs() * valid.row(row)[column];
        if rise > JUMP {
            place = Place::Brink;
        } else if rise > 0.5 {
            return Place::Contour;
        }
    }
    place
}

/// The moves to a neighbour, over no jump or hole, that lead from each pixel to a contour; at most [`REACH`].
fn distances_to_contours(Scene { data, .. }: Scene, places: &[Place]) -> Vec<u8> {
    let columns = data.columns;
    let mut distances: Vec<u8> =
        places.iter().map(|&place| if place == Place::Contour { 0 } else { REACH }).collect();
    let mut front: Vec<usize> = (0..places.len()).filter(|&pixel| distances[pixel] == 0).collect();
    for distance in 1..REACH {
        for pixel in std::mem::take(&mut front) {
            let (row, column) = (pixel / columns, pixel % columns);
            let height = data.row(row)[column];
            for (row, column) in square(data, row, column) {
                let next = row * columns + column;
                let is_new = distances[next] == REACH && places[next] != Place::Hole;
                if is_new && (data.row(row)[column] - height).abs() <= JUMP {
                    distances[next] = distance;
                    front.push(next);
                }
            }
        }
    }
    distances
}
