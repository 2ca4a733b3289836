//! What the set of sample values tells: spread, clipping and quantisation.

use nlh_field::{Field, median, quantile};

use crate::{Clipping, sample};

const WANTED_VALUES: usize = 16_000;
/// With fewer distinct values, equal gaps between them may be content, so neighbours must confirm them.
const MANY_LEVELS: usize = 24;
const LEAST_LEVELS: usize = 5;
/// A drawing's few values may lie anywhere, so a stray must be this many times their span away from them.
const SPANS_FROM_FEW_LEVELS: f64 = 100.0;
/// Fewer equal samples may be chance.
const LEAST_STRAYS: usize = 7;
/// The share of a step by which a gap may miss a multiple of it.
const LATTICE_TOLERANCE: f64 = 0.05;

/// The values of a sample in rising order.
pub(crate) struct Values(Vec<f64>);

impl Values {
    pub(crate) fn of(parts: &[Field]) -> Self {
        Self(sample::sorted_values(parts, WANTED_VALUES))
    }

    pub(crate) fn sorted(&self) -> &[f64] {
        &self.0
    }

    /// The value that this share of the others lie below; 0 if there are none.
    pub(crate) fn at(&self, share: f64) -> f64 {
        self.0.get((self.0.len().saturating_sub(1) as f64 * share) as usize).copied().unwrap_or(0.0)
    }

    /// The range of the values without their extremes, and above 0.
    pub(crate) fn spread(&self) -> f64 {
        let ranges = [self.at(0.99) - self.at(0.01), self.at(1.0) - self.at(0.0)];
        ranges.into_iter().find(|range| range.is_normal()).unwrap_or(1.0)
    }

    /// The runs of equal values.
    fn levels(&self) -> Vec<&[f64]> {
        self.0.chunk_by(|a, b| a == b).collect()
    }

    /// The least and the greatest value, each if so many samples have it that it must be a limit.
    pub(crate) fn clipping(&self) -> Clipping {
        let levels = self.levels();
        let limit = |end: Option<&&[f64]>, next: Option<&&[f64]>| {
            let (end, next) = (end?, next?);
            (end.len() > 3 * next.len() + 4 && 1000 * end.len() > self.0.len()).then_some(end[0])
        };
        Clipping {
            low: limit(levels.first(), levels.get(1)),
            high: limit(levels.last(), levels.iter().nth_back(1)),
        }
    }

    /// The least and the greatest value, each if it is common and lies further from the values between them than
    /// `spans` times their span, as an undeclared nodata value does.
    pub(crate) fn strays(&self, spans: f64) -> Vec<f64> {
        let levels = self.levels();
        let [low, second, .., penultimate, high] = levels[..] else { return Vec::new() };
        let spans = if levels.len() > MANY_LEVELS { spans } else { SPANS_FROM_FEW_LEVELS };
        let is_stray = |end: &[f64], next: &[f64]| {
            let is_far = (end[0] - next[0]).abs() > spans * (penultimate[0] - second[0]);
            is_far && end.len() > LEAST_STRAYS && 1000 * end.len() > self.0.len()
        };
        let ends = [(low, second), (high, penultimate)].into_iter();
        ends.filter(|(end, next)| is_stray(end, next)).map(|(end, _)| end[0]).collect()
    }

    /// The step of the lattice that the values of `parts` were rounded to.
    pub(crate) fn step(&self, parts: &[Field]) -> Option<f64> {
        let levels = self.levels();
        let mut gaps: Vec<f64> = levels.windows(2).map(|pair| pair[1][0] - pair[0][0]).collect();
        let step = quantile(&mut gaps, 0.25)?;
        let on_lattice =
            gaps.iter().filter(|&&gap| (gap / step - (gap / step).round()).abs() < LATTICE_TOLERANCE).count();
        // Along contour lines neighbours differ by one step, and in a drawing by any number.
        let is_confirmed = || levels.len() >= LEAST_LEVELS && share_of_changes_beyond(parts, step, 1.5) < 0.5;
        (10 * on_lattice >= 9 * gaps.len() && (levels.len() >= MANY_LEVELS || is_confirmed())).then_some(step)
    }

    /// Whether they are too few to show a step, but evenly spaced and each far rarer than the last, as counts of a
    /// fraction of a photon are.
    pub(crate) fn are_sparse_counts(&self) -> bool {
        let levels = self.levels();
        let is_even = |three: &[&[f64]]| {
            let (first_gap, second_gap) = (three[1][0] - three[0][0], three[2][0] - three[1][0]);
            (first_gap / second_gap - 1.0).abs() < LATTICE_TOLERANCE
        };
        let fall = levels.windows(2).all(|pair| pair[0].len() > 2 * pair[1].len());
        let rise = levels.windows(2).all(|pair| pair[1].len() > 2 * pair[0].len());
        (3..LEAST_LEVELS).contains(&levels.len()) && levels.windows(3).all(is_even) && (fall || rise)
    }

    /// The share of the samples that differ from the most common value.
    pub(crate) fn share_off_background(&self) -> f64 {
        let background = self.levels().into_iter().map(<[f64]>::len).max().unwrap_or(0);
        1.0 - background as f64 / self.0.len().max(1) as f64
    }

    /// The typical gap between the values, if the gaps are roughly equal. So they are in inverse depth, because
    /// a disparity sensor's steps are stored as whole units of depth.
    pub(crate) fn rough_step(&self) -> Option<f64> {
        let mut gaps = self.gaps()?;
        let step = median(&mut gaps)?;
        let regular = gaps.iter().filter(|&&gap| (gap / step - 1.0).abs() < 0.4).count();
        (5 * regular >= 3 * gaps.len()).then_some(step)
    }

    /// For each value in rising order, the gap to the nearest other one; `None` unless most values repeat.
    pub(crate) fn gaps(&self) -> Option<Vec<f64>> {
        let levels = self.levels();
        let gap = |index: usize| {
            let others = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| levels.get(other));
            let nearest =
                others.map(|other| (other[0] - levels[index][0]).abs()).fold(f64::INFINITY, f64::min);
            std::iter::repeat_n(nearest, levels[index].len())
        };
        let repeat = levels.len() >= LEAST_LEVELS && 4 * levels.len() < self.0.len();
        repeat.then(|| (0..levels.len()).flat_map(gap).collect())
    }

    /// The values that `change` gives one for.
    pub(crate) fn map(&self, change: impl Fn(f64) -> Option<f64>) -> Self {
        let mut values: Vec<f64> = self.0.iter().copied().filter_map(change).collect();
        values.sort_unstable_by(f64::total_cmp);
        Self(values)
    }
}

/// Of the neighbours that differ, the share that do so by more than this many steps.
pub(crate) fn share_of_changes_beyond(parts: &[Field], step: f64, steps: f64) -> f64 {
    let (mut beyond, mut changes) = (0_usize, 0_usize);
    for (a, b) in parts.iter().flat_map(|part| sample::neighbour_pairs(part.samples(), part.shape())) {
        let difference = ((a - b) / step).abs();
        changes += usize::from(difference > 0.5 && difference.is_finite());
        beyond += usize::from(difference > steps && difference.is_finite());
    }
    beyond as f64 / changes.max(1) as f64
}
