//! Decides, once for a raster, whether its jumps miss the edges of the guide, and to which side.
//!
//! The guide's edges are averaged along the rows and columns that cross the data's jumps. That profile has a
//! sharp peak if the jumps are right, a broad hump if they are misplaced, and neither if the guide is unrelated.
//! Only edges that the data lack can raise the hump, and only steps that stand out from their own surroundings
//! are jumps, so neither thin objects nor noise pass for misplacement.

use std::ops::Range;
use std::slice;

use nlh_field::{Field, quantile};

use super::median;
use crate::plane::Plane;
use crate::plane::guide::{Axes, Guide};

/// The smallest jump, as a share of the data's spread. Less finds more jumps, but takes steep slopes for some.
const JUMP_SHARE: f64 = 0.04;
/// The smallest jump in noise levels, which a difference of two noisy samples hardly ever reaches.
const JUMP_LEVELS: f64 = 6.0;
/// The widest run of holes that may hide a jump, since matchers leave occlusions empty.
const WIDEST_GAP: usize = 15;
/// The steps of the profile on each side of a jump.
const SIDE: usize = 12;
/// The steps where misplaced edges are counted. The first is left out, as a correct edge may fall on it.
const FLANK: Range<usize> = 1..5;
/// The steps that show how common edges are anyway.
const BACKGROUND: Range<usize> = 8..SIDE;
/// The background is taken as at least half of an even profile, so that a few edges in a plain guide prove nothing.
const LEAST_BACKGROUND: f64 = 0.5 / (2 * SIDE + 1) as f64;
/// A crossing whose squared edges sum to this many squared contrasts counts half.
const FAINT: f64 = 0.1;
/// A hump must exceed the background by this share. Less would follow unrelated guides; more, miss poor ones.
const LEAST_HUMP: f64 = 0.3;
/// The hump that chance may raise, times the root of the number of crossings. Those of one edge are much alike.
const CHANCE_HUMP: f64 = 15.0;
/// However high a hump is, fewer crossings than this may all belong to one small object.
const LEAST_CROSSINGS: f64 = 25.0;
/// A peak this many times the hump means that the jumps are right. Less would pass over good matchers;
/// more would disturb correct maps whose objects have painted or shaded rims.
const SHARP_PEAK: f64 = 2.5;
/// One side counts as fattened if its hump is this many times the other's. A wrong call costs more than none.
const LOPSIDED: f64 = 2.5;
/// Samples more jumps than this from the median take no part, so that single precision suffices.
const FARTHEST: f64 = 1e6;

/// Reduces a stereo matcher's gross errors with the colour view: [`Misalignment::find`] on the whole of `data`,
/// then [`Misalignment::correct`]. Data in which none is found come back as they are.
#[doc(hidden)]
pub fn align_to_guide(data: &Field, guide: &Field, contrast: f64, noise_level: f64) -> Field {
    Misalignment::find(slice::from_ref(data), slice::from_ref(guide), contrast, noise_level)
        .map_or_else(|| data.clone(), |misalignment| misalignment.correct(data, guide))
}

/// The finding that a raster's jumps lie beside the edges of its guide. All its tiles share one.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Misalignment {
    /// The median of the data.
    pub middle: f64,
    /// The smallest difference that counts as a jump.
    pub jump: f64,
    /// The RMS difference over the guide's channels that counts as an edge.
    pub contrast: f64,
    /// Whether the higher values spill over the edges, as disparities do, or the lower ones, as depths do.
    /// `None` if neither side prevails.
    pub higher_is_fattened: Option<bool>,
}

impl Misalignment {
    /// How many pixels away [`correct`](Self::correct) looks.
    pub const REACH: usize = 32;

    /// Examines matching parts of one-channel data and of their guide. `noise_level` is the standard deviation of
    /// the data's small-scale noise. `None` if the jumps are right, too few, or unrelated to the guide.
    pub fn find(data: &[Field], guide: &[Field], contrast: f64, noise_level: f64) -> Option<Self> {
        let parts = || data.iter().zip(guide).filter(|(data, guide)| fit_together(data, guide));
        let samples = parts().flat_map(|(data, _)| data.samples()).copied();
        let (middle, spread) = median_and_spread(samples.filter(|sample| sample.is_finite()).collect())?;
        let jump = (JUMP_SHARE * spread).max(JUMP_LEVELS * noise_level);
        if !(jump.is_normal() && contrast.is_normal()) {
            return None;
        }
        let mut profile = Profile::default();
        for (data, guide) in parts() {
            profile.add_part(data, guide, jump, contrast);
        }
        let Excess { peak, lower, higher } = profile.excess()?;
        let hump = lower.max(higher);
        let is_related = hump > LEAST_HUMP.max(CHANCE_HUMP / profile.crossings.sqrt());
        let is_sharp = peak > SHARP_PEAK * hump;
        let higher_is_fattened = (hump > LOPSIDED * lower.min(higher)).then_some(higher > lower);
        (is_related && !is_sharp).then_some(Self { middle, jump, contrast, higher_is_fattened })
    }

    /// Moves the jumps of the raster, or of a tile, to the guide's edges. Holes stay holes. Data with several
    /// channels, or with a guide of another size, come back as they are.
    pub fn correct(&self, data: &Field, guide: &Field) -> Field {
        if !fit_together(data, guide) {
            return data.clone();
        }
        let (rows, columns) = (data.shape().rows(), data.shape().columns());
        // The filter expects the fattened side to be the higher one.
        let unit = if self.higher_is_fattened == Some(false) { -self.jump } else { self.jump };
        let height =
            |sample: f64| Some((sample - self.middle) / unit).filter(|height| height.abs() < FARTHEST);
        let plane_of = |number: fn(f64) -> f32| {
            Plane::from_rows(rows, columns, |row, line| {
                for (out, &sample) in line.iter_mut().zip(&data.samples()[row * columns..]) {
                    *out = height(sample).map_or(0.0, number);
                }
            })
        };
        let heights = plane_of(|height| height as f32);
        let valid = plane_of(|_| 1.0);
        let colours = Guide::new(guide, self.contrast, Axes::Hues);
        let aligned = median::align(&heights, &valid, &colours, self.higher_is_fattened.is_some());
        Field::from_fn(data.shape(), |row, column, _| {
            let index = heights.index(row, column);
            data.at(row, column, 0) + unit * f64::from(aligned.numbers[index] - heights.numbers[index])
        })
    }
}

fn fit_together(data: &Field, guide: &Field) -> bool {
    data.shape() == guide.shape().with_channels(1)
}

/// The spread leaves out a hundredth of the samples at each end.
fn median_and_spread(mut samples: Vec<f64>) -> Option<(f64, f64)> {
    // Both ends are found alike, so that the spread does not depend on the sign of the data.
    let mut negated: Vec<f64> = samples.iter().map(|sample| -sample).collect();
    let spread = quantile(&mut samples, 0.99)? + quantile(&mut negated, 0.99)?;
    Some((quantile(&mut samples, 0.5)?, spread))
}

/// Where the guide's edges lie around the data's jumps. Each crossing hands out a total of at most 1.
#[derive(Default)]
struct Profile {
    crossings: f64,
    /// What fell on the jumps themselves, and the steps that they spanned: more than one each where there are holes.
    on_jump: f64,
    jump_steps: f64,
    /// What fell on each step into the lower and the higher surface.
    lower: [f64; SIDE],
    higher: [f64; SIDE],
}

/// How far the parts of a [`Profile`] exceed its background, in backgrounds.
struct Excess {
    peak: f64,
    lower: f64,
    higher: f64,
}

impl Profile {
    fn add_part(&mut self, data: &Field, guide: &Field, jump: f64, contrast: f64) {
        let (rows, columns) = (data.shape().rows(), data.shape().columns());
        let across = (0..rows).map(|row| (row * columns..(row + 1) * columns).step_by(1));
        let down = (0..columns).map(|column| (column..rows * columns).step_by(columns));
        for line in across.chain(down) {
            let heights: Vec<f64> = line.clone().map(|pixel| data.samples()[pixel]).collect();
            let colours: Vec<&[f64]> = line.map(|pixel| guide.pixel(pixel)).collect();
            self.add_line(&heights, &edges_along(&colours, contrast), jump);
        }
    }

    /// `edges[i]` lies between `heights[i]` and the next.
    fn add_line(&mut self, heights: &[f64], edges: &[f64], jump: f64) {
        let known: Vec<usize> = (0..heights.len()).filter(|&place| heights[place].is_finite()).collect();
        // An edge at which the data jump is in its right place, although it lies beside another jump.
        let unmatched: Vec<f64> = edges
            .iter()
            .zip(heights.windows(2))
            .map(|(&edge, pair)| if (pair[1] - pair[0]).abs() > jump { 0.0 } else { edge })
            .collect();
        for pair in known.windows(2) {
            let (before, after) = (pair[0], pair[1]);
            let has_room = before >= SIDE && after + SIDE <= edges.len();
            if has_room && after - before <= WIDEST_GAP + 1 && is_jump(heights, before, after, jump) {
                let flanks = [&unmatched[before - SIDE..before], &unmatched[after..after + SIDE]];
                self.add_crossing(&edges[before..after], flanks, heights[after] > heights[before]);
            }
        }
    }

    /// Takes the edges on a jump, and the [`SIDE`] before and after it.
    fn add_crossing(&mut self, on_jump: &[f64], [leading, trailing]: [&[f64]; 2], rises: bool) {
        let total = FAINT + leading.iter().chain(on_jump).chain(trailing).sum::<f64>();
        self.crossings += 1.0;
        self.on_jump += on_jump.iter().sum::<f64>() / total;
        self.jump_steps += on_jump.len() as f64;
        let (before, after) =
            if rises { (&mut self.lower, &mut self.higher) } else { (&mut self.higher, &mut self.lower) };
        for step in 0..SIDE {
            before[step] += leading[SIDE - 1 - step] / total;
            after[step] += trailing[step] / total;
        }
    }

    fn excess(&self) -> Option<Excess> {
        if self.crossings < LEAST_CROSSINGS {
            return None;
        }
        let mean = |steps: &[f64]| steps.iter().sum::<f64>() / (steps.len() as f64 * self.crossings);
        let background =
            mean(&self.lower[BACKGROUND]).min(mean(&self.higher[BACKGROUND])).max(LEAST_BACKGROUND);
        let width = self.jump_steps / self.crossings;
        Some(Excess {
            // An edge somewhere in a wide hole says less about the jump's place than one on a single step.
            peak: (self.on_jump / self.crossings / background - width) / width.sqrt(),
            lower: mean(&self.lower[FLANK]) / background - 1.0,
            higher: mean(&self.higher[FLANK]) / background - 1.0,
        })
    }
}

/// Whether the step between two known samples is large, the steepest around, and not undone at once as a spike's is.
fn is_jump(heights: &[f64], before: usize, after: usize, jump: f64) -> bool {
    let step = heights[after] - heights[before];
    let step_before = heights[before] - heights[before - 1];
    let step_after = heights[after + 1] - heights[after];
    let lasting_step = (heights[after + 2] - heights[before - 2]) * step.signum();
    step.abs() > jump
        && step.abs() > step_before.abs()
        && step.abs() > step_after.abs()
        && lasting_step > jump
        && step.abs() > JUMP_LEVELS * typical_step(&heights[before - SIDE..=after + SIDE])
}

/// The median size of the steps of a stretch. It is about the noise level there, which may exceed the raster's.
fn typical_step(heights: &[f64]) -> f64 {
    let steps = heights.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    quantile(&mut steps.filter(|step| step.is_finite()).collect::<Vec<_>>(), 0.5).unwrap_or(0.0)
}

/// The squared steps of a line of the guide, in contrasts. Only local maxima are kept, so that a blurred edge has
/// one place too.
fn edges_along(colours: &[&[f64]], contrast: f64) -> Vec<f64> {
    let squared_step = |pair: &[&[f64]]| {
        let squares: f64 = pair[0].iter().zip(pair[1]).map(|(a, b)| ((a - b) / contrast).powi(2)).sum();
        if squares.is_finite() { squares / pair[0].len() as f64 } else { 0.0 }
    };
    let steps: Vec<f64> = colours.windows(2).map(squared_step).collect();
    let peak_only = |(place, &step): (usize, &f64)| {
        let around = &steps[place.saturating_sub(1)..steps.len().min(place + 2)];
        // Equal steps of a quantised guide must stay equal in any units.
        if around.iter().all(|&other| other <= step * (1.0 + 1e-6)) { step } else { 0.0 }
    };
    steps.iter().enumerate().map(peak_only).collect()
}
