//! What the set of sample values alone tells: spread, clipping and quantisation.

use nlh_field::Field;

use crate::sample::{self, quantile};

/// With fewer distinct values, equal gaps between them are content and not quantisation.
const LEAST_LEVELS: usize = 24;

pub(crate) struct Levels {
    /// The range of the values without their extremes, and above 0.
    pub spread: f64,
    /// The least and the greatest value, each if so many samples have it that it must be a limit.
    pub limits: [Option<f64>; 2],
    /// A limit that lies further from the other values than they span, as an undeclared nodata value does.
    pub stray: Option<f64>,
    /// The quantisation step, or 0.
    pub step: f64,
}

impl Levels {
    pub(crate) fn of(sample: &[Field]) -> Self {
        let mut values = sample::values(sample, 16_000);
        values.sort_unstable_by(f64::total_cmp);
        let at = |share: f64| {
            values.get(((values.len().max(1) - 1) as f64 * share) as usize).copied().unwrap_or(0.0)
        };
        let spread = [at(0.99) - at(0.01), at(1.0) - at(0.0)]
            .into_iter()
            .find(|spread| spread.is_normal())
            .unwrap_or(1.0);
        let runs: Vec<&[f64]> = values.chunk_by(|a, b| a == b).collect();
        let limit = |end: Option<&&[f64]>, next: Option<&&[f64]>| {
            let (end, next) = (end?, next?);
            (end.len() > 3 * next.len() + 4 && 1000 * end.len() > values.len()).then_some(end[0])
        };
        let limits = [limit(runs.first(), runs.get(1)), limit(runs.last(), runs.iter().nth_back(1))];
        let stray = runs.len().checked_sub(1).filter(|&last| last >= LEAST_LEVELS).and_then(|last| {
            let [low, second, penultimate, high] = [0, 1, last - 1, last].map(|run| runs[run][0]);
            limits[0]
                .filter(|_| second - low > high - second)
                .or(limits[1].filter(|_| high - penultimate > penultimate - low))
        });
        let mut gaps: Vec<f64> = runs.windows(2).map(|pair| pair[1][0] - pair[0][0]).collect();
        let gap = quantile(&mut gaps, 0.25);
        let on_lattice =
            gaps.iter().filter(|&&other| (other / gap - (other / gap).round()).abs() < 0.05).count();
        let is_quantised = runs.len() >= LEAST_LEVELS && 10 * on_lattice >= 9 * gaps.len();
        Self { spread, limits, stray, step: if is_quantised { gap } else { 0.0 } }
    }

    pub(crate) fn is_clipped(&self) -> bool {
        self.limits != [None, None]
    }

    #[inline]
    pub(crate) fn clips(&self, value: f64) -> bool {
        self.limits.contains(&Some(value))
    }
}
