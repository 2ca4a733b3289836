//! Offsets of whole rows that wander over several rows. Columns are the rows of the transpose.
//!
//! The mean profiles down the left and the right third of the raster then bend alike. How those bends grow with the lag
//! tells drift from independent stripes, whose bends do not grow, and from a smooth scene, whose grow as its square.

use nlh_field::median;

use super::plane::{Plane, roughness, spread, windows};

const MOST_ROWS: usize = 256;
const MOST_WINDOWS: usize = 12;
const LEAST_ROWS: usize = 48;
/// The columns that are read in each third. More find fainter drift.
const MOST_COLUMNS: usize = 40;
const LEAST_COLUMNS: usize = 12;
/// Steps further than this many times the roughness from their row's typical one cross an edge of the scene.
const OUTLYING: f64 = 6.0;
/// The bends that both sides share over those by which they differ. Lower finds drift on rougher scenes, and takes
/// more level structures for it.
const LEAST_AGREEMENT: f64 = 2.5;
/// From a lag of 1 to one of 4, the bends of a random walk double.
const LEAST_GROWTH: f64 = 1.6;
/// From a lag of 4 to one of 8, those of a smooth scene grow fourfold.
const MOST_GROWTH: f64 = 3.2;
/// The bends at a lag of 4 over the roughness. Less does not show.
const LEAST_SIZE: f64 = 0.7;

pub(super) fn is_present(planes: &[Plane], resolution: f64) -> bool {
    let mut windows = windows(planes, MOST_ROWS, usize::MAX, MOST_WINDOWS);
    windows.retain(|window| window.rows >= LEAST_ROWS && window.columns >= 3 * LEAST_COLUMNS);
    let roughness = roughness(&windows).max(resolution);
    let sides: Vec<[Vec<f64>; 2]> = windows
        .iter()
        .map(|window| {
            let third = window.columns / 3;
            [0, window.columns - third]
                .map(|left| mean_steps(&window.crop(0, left, window.rows, third), roughness))
        })
        .collect();
    let [Some(at_1), Some(at_2), Some(at_4), Some(at_8)] = [1, 2, 4, 8].map(|lag| Bends::of(&sides, lag))
    else {
        return false;
    };
    [&at_2, &at_4].iter().any(|bends| bends.shared > LEAST_AGREEMENT * bends.differing)
        && at_4.shared > LEAST_GROWTH * at_1.shared
        && at_8.shared < MOST_GROWTH * at_4.shared
        // Rounding bends a profile by up to two steps.
        && at_4.shared > (LEAST_SIZE * roughness).max(2.0 * resolution)
}

/// The typical second differences at one lag, of the two profiles' mean and of half their difference.
struct Bends {
    shared: f64,
    differing: f64,
}

impl Bends {
    fn of(sides: &[[Vec<f64>; 2]], lag: usize) -> Option<Self> {
        let bend = |steps: &[f64]| steps[lag..].iter().sum::<f64>() - steps[..lag].iter().sum::<f64>();
        let mut pairs = Vec::new();
        for [left, right] in sides {
            pairs.extend(left.windows(2 * lag).map(bend).zip(right.windows(2 * lag).map(bend)));
        }
        pairs.retain(|(left, right)| (left + right).is_finite());
        if 2 * pairs.len() < LEAST_ROWS {
            return None;
        }
        Some(Self {
            shared: spread(pairs.iter().map(|(left, right)| 0.5 * (left + right)))?,
            differing: spread(pairs.iter().map(|(left, right)| 0.5 * (left - right)))?,
        })
    }
}

/// From each row to the next; NaN where holes leave too few. Unlike a median, a mean is linear in the noise, which
/// then cancels in a sum over rows.
fn mean_steps(plane: &Plane, roughness: f64) -> Vec<f64> {
    let stride = plane.columns.div_ceil(MOST_COLUMNS);
    let reach = OUTLYING * roughness;
    let mut steps = Vec::new();
    let mean = |row: usize| {
        steps.clear();
        steps.extend((0..plane.columns).step_by(stride).map(|column| plane.step(row, column)));
        steps.retain(|step| step.is_finite());
        if steps.len() < LEAST_COLUMNS {
            return f64::NAN;
        }
        // A few steps place the limits well enough.
        let mut few: [f64; 5] = std::array::from_fn(|index| steps[index * (steps.len() - 1) / 4]);
        let typical = median(&mut few).unwrap_or(0.0);
        let departures = steps.iter().map(|step| (step - typical).max(-reach).min(reach));
        typical + departures.sum::<f64>() / steps.len() as f64
    };
    (0..plane.rows - 1).map(mean).collect()
}
