//! A few rows that are offset, dead or far noisier than the others. Columns are the rows of the transpose.
//!
//! Such a row is entered and left by an unusual step, along nearly its whole length, and the steps beyond are usual.

use nlh_field::quantile;

use super::plane::{Plane, spread};

/// A row is judged in this many stretches, of which all but one must agree.
const STRETCHES: usize = 4;
/// The pixels that are read in each. More find fainter lines, and take longer.
const PIXELS: usize = 9;
const LEAST_ROWS: usize = 24;
const WIDEST: usize = 3;
/// In standard deviations of the stretch's steps.
const UNUSUAL: f64 = 4.0;
/// The steps into and out of an offset line differ by at most this factor, or the scene has an edge there.
const MOST_IMBALANCE: f64 = 2.0;
/// The steps beyond must be this many times smaller. Lines of the scene are blurred by the optics.
const SHARPNESS: f64 = 3.0;
/// How many times more the steps into and out of a noisy or dead line scatter than those of most rows.
const NOISIER: f64 = 3.0;
/// More lines than this share are a pattern of the scene, or stripes.
const MOST_SHARE: f64 = 0.08;

pub(super) fn are_present(planes: &[Plane], resolution: f64) -> bool {
    let mut rows: Vec<usize> = planes.iter().flat_map(|plane| bad_rows(plane, resolution)).collect();
    if planes.len() == 1 {
        return !rows.is_empty();
    }
    // A line of the scene may well cross one cell. A bad one shows at the same place in the others that it crosses.
    rows.sort_unstable();
    rows.windows(2).any(|pair| pair[0] == pair[1])
}

/// The first row of each bad line.
fn bad_rows(plane: &Plane, resolution: f64) -> Vec<usize> {
    if plane.rows < LEAST_ROWS || plane.columns < STRETCHES * PIXELS {
        return Vec::new();
    }
    let stretches: Vec<Stretch> =
        (0..STRETCHES).filter_map(|index| Stretch::of(plane, index, resolution)).collect();
    let is_bad = |row: usize, width: usize| {
        stretches.iter().filter(|stretch| stretch.stands_out(row, width)).count() >= STRETCHES - 1
    };
    let starts_line = |&row: &usize| (1..=WIDEST.min(plane.rows - 2 - row)).any(|width| is_bad(row, width));
    let rows: Vec<usize> = (2..plane.rows - 2).filter(starts_line).collect();
    if rows.len() as f64 > MOST_SHARE * plane.rows as f64 { Vec::new() } else { rows }
}

/// For some columns, the steps from each row to the next. They are NaN where there are holes.
struct Stretch {
    /// Their medians, without the scene's slope.
    steps: Vec<f64>,
    /// Their interquartile ranges.
    scatters: Vec<f64>,
    unusual_step: f64,
    unusual_scatter: f64,
}

impl Stretch {
    fn of(plane: &Plane, index: usize, resolution: f64) -> Option<Self> {
        let columns: [usize; PIXELS] =
            std::array::from_fn(|pixel| (index * PIXELS + pixel) * plane.columns / (STRETCHES * PIXELS));
        let (mut medians, mut scatters) = (Vec::new(), Vec::new());
        for row in 0..plane.rows - 1 {
            let [lower, middle, upper] = quartiles(columns.map(|column| plane.step(row, column)));
            medians.push(middle);
            scatters.push(upper - lower);
        }
        let slope = |row: usize| {
            let first = row.saturating_sub(PIXELS / 2).min(medians.len() - PIXELS);
            quartiles(std::array::from_fn(|offset| medians[first + offset]))[1]
        };
        let steps: Vec<f64> = (0..medians.len()).map(|row| medians[row] - slope(row)).collect();
        let changes = medians.windows(2).map(|pair| (pair[1] - pair[0]) / 2_f64.sqrt());
        let mut known: Vec<f64> = scatters.iter().copied().filter(|scatter| scatter.is_finite()).collect();
        Some(Self {
            unusual_step: UNUSUAL * spread(changes)?.max(0.5 * resolution),
            unusual_scatter: NOISIER * quantile(&mut known, 0.75)?.max(resolution),
            steps,
            scatters,
        })
    }

    fn stands_out(&self, row: usize, width: usize) -> bool {
        let places = [row - 2, row - 1, row + width - 1, row + width];
        let [before, into, out, after] = places.map(|place| self.steps[place]);
        let (lesser, greater) = (into.abs().min(out.abs()), into.abs().max(out.abs()));
        let is_offset = into * out < 0.0
            && lesser > self.unusual_step
            && greater <= MOST_IMBALANCE * lesser
            && lesser > SHARPNESS * before.abs().max(after.abs());
        let [before, into, out, after] = places.map(|place| self.scatters[place]);
        let least = self.unusual_scatter.max(NOISIER * before.max(after));
        is_offset || (into > least && out > least)
    }
}

/// Of the finite values; NaN if those are under half.
fn quartiles(mut values: [f64; PIXELS]) -> [f64; 3] {
    let mut count = 0;
    for value in &mut values {
        count += usize::from(value.is_finite());
        *value = if value.is_finite() { *value } else { f64::INFINITY };
    }
    if 2 * count < PIXELS {
        return [f64::NAN; 3];
    }
    // An odd-even sort has no branch that depends on the values, and so is several times as fast as the library's.
    for round in 0..PIXELS {
        for first in (round % 2..PIXELS - 1).step_by(2) {
            let (one, other) = (values[first], values[first + 1]);
            values[first] = if one < other { one } else { other };
            values[first + 1] = if one > other { one } else { other };
        }
    }
    [count / 4, count / 2, count - 1 - count / 4].map(|rank| values[rank])
}
