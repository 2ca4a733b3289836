//! The balance between primal and dual steps.
//!
//! The mean primal step at iteration `k` is `c / (k + 5)`. For a strongly convex data term that is the
//! accelerated rate, and `c` near 1 is best whatever the weights. Unknowns without such a term need more,
//! so after each check `c` moves towards the value at which the parts of the gap fall together.

use super::stopping::Gap;
use crate::iteration::Step;
use crate::{Fidelity, Problem};

/// The 5 above. Less makes the first steps overshoot; more makes them timid.
const HEAD_START: f64 = 5.0;
/// The least `c`. Below it the rate of convergence collapses; above it, iterations only grow like `√c`.
const LEAST_STEP_CONSTANT: f64 = 0.8;
/// The same in a long solve without a strongly convex data term, where little else damps the smoothest waves.
const LEAST_UNDAMPED_STEP_CONSTANT: f64 = 2.0;
/// The gap falls roughly like the first of these powers of the iterations. If it fell faster over the last stretch of a
/// short solve, it is expected to go on so, up to the second.
const USUAL_ORDER: f64 = 3.0;
const GREATEST_ORDER: f64 = 5.0;

/// The iterations between two checks of the gap. A check costs about an iteration, and a late one wastes
/// iterations, so they are at least a 30th and at most a 6th of those so far.
const SHORTEST_INTERVAL: Interval = Interval { at_least: 4, divisor: 30 };
const LONGEST_INTERVAL: Interval = Interval { at_least: 16, divisor: 6 };
/// Under an average they may be a 4th, since it cancels only the waves whose period it spans.
const LONGEST_AVERAGED_INTERVAL: Interval = Interval { at_least: 16, divisor: 4 };

/// From this iteration on a solve is long: what is left are slow waves, which [averaging](super::averaging) cancels, and
/// smooth parts that have far to go. Before it, averaging only lags.
const LONG_SOLVE: usize = 600;
/// `ρ` under an average, which cancels the oscillations that so large a value leaves.
const AVERAGED_RELAXATION: f64 = 1.95;

/// What the parts of the gap that longer primal steps reduce count for, against the slack, which they raise.
const STATIONARITY_WEIGHT: f64 = 2.0;
const INFEASIBILITY_WEIGHT: f64 = 0.1;
/// The latter in a long solve or with a forward operator, where the unknowns have further to go.
const FAR_INFEASIBILITY_WEIGHT: f64 = 0.5;
/// Waves count as infeasibility too, and grow with `c`, so `c` can run away. A rise of the energy shows it, and makes
/// any long solve average. With a forward operator and a rise beyond this share, `c` also shrinks by the factor below or more.
const RUNAWAY_RISE: f64 = 1e-3;
const RETREAT: f64 = 0.8;

/// At each check, `c` changes by a power of the parts' ratio. More adapts sooner, and chases the gap's oscillations.
const ADAPTATION: Adaptation = Adaptation { power: 0.2, greatest_factor: 2.0 };
const LONG_ADAPTATION: Adaptation = Adaptation { power: 0.3, greatest_factor: 4.0 };
const LEAST_FACTOR: f64 = 0.5;

struct Adaptation {
    power: f64,
    greatest_factor: f64,
}

struct Interval {
    at_least: usize,
    divisor: usize,
}

impl Interval {
    fn after(&self, iterations: usize) -> usize {
        self.at_least.max(iterations / self.divisor)
    }
}

pub(super) struct StepSchedule {
    /// `c`.
    step_constant: f64,
    /// `ρ`. Towards 2, progress doubles and oscillations die out ever more slowly.
    relaxation: f64,
    mean_column_sum: f64,
    /// Whether the data term is strongly convex in the image.
    is_damped: bool,
    has_operator: bool,
    least_energy: f64,
    /// Whether the last check found more than the least energy.
    has_risen: bool,
    /// The iterations and the gap over the tolerance at the start of the last stretch.
    last_check: (usize, f64),
    done: usize,
}

/// The iterations up to the next check.
pub(super) struct Stretch {
    pub steps: Vec<Step>,
    /// Whether to go on from an average of their states.
    pub is_averaged: bool,
    /// A guess at the iterations of the whole solve.
    pub expected_total: usize,
}

impl StepSchedule {
    pub(super) fn new(problem: &Problem, mean_column_sum: f64) -> Self {
        let has_operator = problem.data_term().operator.is_some();
        let is_damped = problem.fidelity() == Fidelity::L2 && !has_operator;
        let (step_constant, relaxation) = if is_damped { (1.4, 1.9) } else { (6.0, 1.8) };
        Self {
            step_constant,
            relaxation,
            mean_column_sum,
            is_damped,
            has_operator,
            least_energy: f64::INFINITY,
            has_risen: false,
            last_check: (0, f64::INFINITY),
            done: 0,
        }
    }

    /// The balance at iteration `k` is this over `k + 5`.
    pub(super) fn balance_scale(&self) -> f64 {
        self.step_constant * self.mean_column_sum
    }

    fn is_long(&self) -> bool {
        self.done >= LONG_SOLVE
    }

    /// The power of the iterations with which the gap is expected to fall from `excess` on.
    fn order(&self, excess: f64) -> f64 {
        let (earlier, earlier_excess) = self.last_check;
        if earlier == 0 || self.is_long() {
            return USUAL_ORDER;
        }
        let measured = (earlier_excess / excess).ln() / (self.done as f64 / earlier as f64).ln();
        if measured > USUAL_ORDER { measured.min(GREATEST_ORDER) } else { USUAL_ORDER }
    }

    /// At most `limit` steps, for a gap of `excess` times the tolerance.
    pub(super) fn next_stretch(&mut self, excess: f64, limit: usize) -> Stretch {
        let is_averaged = self.is_long() && (!self.is_damped || self.has_risen);
        let (longest, relaxation) = match is_averaged {
            true => (LONGEST_AVERAGED_INTERVAL, AVERAGED_RELAXATION),
            false => (LONGEST_INTERVAL, self.relaxation),
        };
        let growth = excess.min(1e6).powf(self.order(excess).recip());
        self.last_check = (self.done, excess);
        let expected_total = (self.done.max(8) as f64 * growth) as usize + 1;
        let remaining = expected_total.saturating_sub(self.done);
        let length = remaining.clamp(SHORTEST_INTERVAL.after(self.done), longest.after(self.done));
        let end = self.done + length.min(limit);
        let step = |k: usize| Step {
            balance: self.balance_scale() / (k as f64 + HEAD_START),
            // The check needs a dual point within its balls.
            relaxation: if k + 1 == end { 1.0 } else { relaxation },
        };
        let steps = (self.done..end).map(step).collect();
        self.done = end;
        Stretch { steps, is_averaged, expected_total }
    }

    pub(super) fn rebalance(&mut self, gap: &Gap) {
        self.has_risen = gap.energy > self.least_energy;
        self.least_energy = self.least_energy.min(gap.energy);
        let is_long = self.is_long();
        let weight =
            if is_long || self.has_operator { FAR_INFEASIBILITY_WEIGHT } else { INFEASIBILITY_WEIGHT };
        let imbalance = (STATIONARITY_WEIGHT * gap.stationarity + weight * gap.infeasibility) / gap.slack;
        if imbalance.is_nan() {
            return;
        }
        let Adaptation { power, greatest_factor } = if is_long { LONG_ADAPTATION } else { ADAPTATION };
        let runs_away = self.has_operator && gap.energy > (1.0 + RUNAWAY_RISE) * self.least_energy;
        let factor =
            imbalance.powf(power).clamp(LEAST_FACTOR, if runs_away { RETREAT } else { greatest_factor });
        let least =
            if is_long && !self.is_damped { LEAST_UNDAMPED_STEP_CONSTANT } else { LEAST_STEP_CONSTANT };
        self.step_constant = (self.step_constant * factor).max(least);
    }
}
