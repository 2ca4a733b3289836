//! The convex weights that minimise the estimated error around each cell, and the blend itself.

use rayon::prelude::*;

use crate::blend::risk::{CELL, MOST, Risk};
use crate::plane::Plane;

pub(crate) type Weights = [f32; MOST];

/// One window over which the weights are refined. A narrow one follows the image better but sees less of it, so
/// it may only depart from the wider one on strong evidence.
struct Refinement {
    /// The window's half-width in cells.
    reach: usize,
    /// The penalty on the squared distance from the last weights.
    ridge: f32,
    /// A gain `bₖ` is uncertain by about `√Aₖₖ`. This many times that is taken off it, so that chance alone earns
    /// no weight.
    standard_errors: f32,
}

const REFINEMENTS: [Refinement; 2] = [
    Refinement { reach: 15, ridge: 10.0, standard_errors: 2.0 },
    Refinement { reach: 3, ridge: 400.0, standard_errors: 0.5 },
];
const SWEEPS: usize = 12;

/// The weights of `count` candidates at the centre of each cell.
pub(crate) fn choose(cells: &[Vec<Risk>], count: usize, grain_area: f32) -> Vec<Vec<Weights>> {
    let first_only = std::array::from_fn(|k| f32::from(u8::from(k == 0)));
    let mut weights: Vec<Vec<Weights>> = cells.iter().map(|line| vec![first_only; line.len()]).collect();
    for Refinement { reach, ridge, standard_errors } in REFINEMENTS {
        // Correlated noise has fewer independent draws, so chance counts for more.
        let (ridge, standard_errors) = (ridge * grain_area, standard_errors * grain_area.sqrt());
        let window = |centre: usize, length: usize| {
            let taper = move |place: usize| {
                (1.0 - (place.abs_diff(centre) as f32 / (reach + 1) as f32).powi(2)).powi(3)
            };
            (centre.saturating_sub(reach)..length.min(centre + reach + 1))
                .map(move |place| (place, taper(place)))
        };
        weights.par_iter_mut().enumerate().for_each(|(row, weights)| {
            let mut columns = vec![Risk::default(); weights.len()];
            for (other, factor) in window(row, cells.len()) {
                columns.iter_mut().zip(&cells[other]).for_each(|(sum, cell)| sum.add(cell, factor));
            }
            for (column, weights) in weights.iter_mut().enumerate() {
                let mut risk = Risk::default();
                window(column, columns.len()).for_each(|(other, factor)| risk.add(&columns[other], factor));
                (1..count).for_each(|k| risk.gain[k] -= standard_errors * risk.gram[k][k].sqrt());
                minimise(&risk, ridge, &mut weights[..count]);
            }
        });
    }
    weights
}

/// Minimises `wᵀAw − 2bᵀw + ridge ‖w − w₀‖²` on the simplex from `w₀`, by moving weight between pairs.
fn minimise(risk: &Risk, ridge: f32, weights: &mut [f32]) {
    let gram = &risk.gram;
    let mut slopes: Weights = std::array::from_fn(|k| {
        gram[k].iter().zip(&*weights).map(|(a, w)| a * w).sum::<f32>() - risk.gain[k]
    });
    for _ in 0..SWEEPS {
        let mut moved = 0.0;
        for (k, l) in (1..weights.len()).flat_map(|k| (0..k).map(move |l| (k, l))) {
            if weights[k] + weights[l] == 0.0 {
                continue;
            }
            let best = (slopes[l] - slopes[k])
                / ((gram[k][k] + gram[l][l] - 2.0 * gram[k][l]).max(0.0) + 2.0 * ridge);
            let step = if best.is_finite() { best.max(-weights[k]).min(weights[l]) } else { 0.0 };
            (weights[k], weights[l]) = (weights[k] + step, weights[l] - step);
            slopes
                .iter_mut()
                .zip(gram[k].iter().zip(&gram[l]))
                .for_each(|(slope, (a, b))| *slope += step * (a - b));
            (slopes[k], slopes[l]) = (slopes[k] + step * ridge, slopes[l] - step * ridge);
            moved += step.abs();
        }
        if moved < 2e-3 {
            break;
        }
    }
}

/// The candidates' sum, with weights interpolated between the centres of the cells.
pub(crate) fn blend(candidates: &[Plane], weights: &[Vec<Weights>]) -> Plane {
    let (base, half) = (&candidates[0], CELL / 2);
    let between = |place: usize, cells: usize| {
        let cell = (place + half) / CELL;
        (cell.saturating_sub(1), cell.min(cells - 1), (((place + half) % CELL) as f32 + 0.5) / CELL as f32)
    };
    Plane::from_rows(base.rows, base.columns, |row, line| {
        let (above, below, t) = between(row, weights.len());
        line.copy_from_slice(base.row(row));
        for (k, candidate) in candidates.iter().enumerate().skip(1) {
            let weight = |cell: usize| {
                weights[above][cell][k] + t * (weights[below][cell][k] - weights[above][cell][k])
            };
            for start in (0..line.len() + half).step_by(CELL).map(|start| start.saturating_sub(half)) {
                let (left, right, _) = between(start, weights[0].len());
                let (left, right, span) =
                    (weight(left), weight(right), start..line.len().min((start + half) / CELL * CELL + half));
                let pairs = candidate.row(row)[span.clone()].iter().zip(&base.row(row)[span.clone()]);
                for (step, (out, (value, base))) in (0_u8..).zip(line[span].iter_mut().zip(pairs)) {
                    *out += (left + (f32::from(step) + 0.5) / CELL as f32 * (right - left)) * (value - base);
                }
            }
        }
    })
}
