//! The stopping test.
//!
//! For a dual point `y` within its balls, the energy exceeds the dual objective by `slack + stationarity`
//! (see [`Sums`]). With p = 2 and no auxiliary field, every such `y` is feasible and that is a true bound.
//! Otherwise the dual problem also constrains `Kᵀy`, which the iteration meets only in the limit; scaling
//! `y` until it does gives a bound that needs over five times the iterations. The excess is charged
//! instead with the energy that it would release if it kept pushing `x` for some multiple of the iterations
//! so far. That part is an estimate.

use super::Sums;
use crate::Problem;

/// That multiple. With 2 the estimate is about right; the rest is margin.
const DRIFT_MARGIN: f64 = 5.0;
/// An energy below this, per sample and in units of the typical step, counts as zero.
const NEGLIGIBLE_ENERGY: f64 = 1e-8;

pub(super) struct Gap {
    pub energy: f64,
    /// The part that smaller primal steps reduce.
    pub slack: f64,
    pub stationarity: f64,
    pub drift: f64,
    pub relative: f64,
    pub is_bound: bool,
}

pub(super) struct Judge {
    tolerance: f64,
    /// The least energy that a gap is taken relative to: a minimum of zero has no relative error.
    floor: f64,
    /// What single precision can add to a gap, apart from the energy's own rounding.
    rounding: f64,
    /// The last gap that was a clear gain, and its iteration.
    record: (f64, usize),
}

impl Judge {
    pub(super) fn new(problem: &Problem, tolerance: f64, load: f64) -> Self {
        let samples = problem.observed().iter().filter(|&&observed| observed).count()
            * problem.data().shape().channels();
        let largest =
            problem.data().bounds().map_or(0.0, |(low, high)| low.abs().max(high.abs())) / problem.scale();
        let floor = NEGLIGIBLE_ENERGY * load.min(1.0) + 4.0 * f64::EPSILON * largest * load / tolerance;
        Self {
            tolerance,
            floor: (floor * samples as f64).max(f64::MIN_POSITIVE),
            rounding: f64::from(f32::EPSILON) * load * samples as f64,
            record: (f64::INFINITY, 0),
        }
    }

    /// `horizon` is the balance times the iterations so far.
    pub(super) fn gap(&self, sums: Sums, horizon: f64) -> Gap {
        let energy = sums.data + sums.regulariser;
        let (slack, stationarity, drift) =
            (sums.slack.abs(), sums.stationarity.abs(), DRIFT_MARGIN * horizon * sums.drift);
        // No energy is negative, so the gap is at most the energy.
        let absolute = (slack + stationarity + drift).min(energy);
        let relative = (absolute / (energy - absolute).max(self.floor)).min(f64::MAX);
        let relative = if energy.is_finite() { relative } else { f64::NAN };
        Gap { energy, slack, stationarity, drift, relative, is_bound: drift == 0.0 || absolute == energy }
    }

    /// Whether the gap is of the size of rounding errors and has not fallen while the iterations tripled.
    pub(super) fn is_stuck_in_rounding(&mut self, gap: &Gap, iterations: usize) -> bool {
        let absolute = gap.slack + gap.stationarity + gap.drift;
        if absolute < 0.7 * self.record.0 {
            self.record = (absolute, iterations);
        }
        let near_rounding = absolute < 100.0 * (self.rounding + f64::from(f32::EPSILON) * gap.energy);
        gap.relative > self.tolerance && near_rounding && iterations > 3 * self.record.1 + 100
    }
}
