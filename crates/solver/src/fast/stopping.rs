//! The stopping test, on the duality gap.
//!
//! For a dual point `y` within its balls, the energy exceeds the dual objective by `slack + stationarity`
//! (see [`Sums`]). With p = 2 and no auxiliary field, every such `y` is feasible and that is a true bound.
//! Otherwise the dual problem also constrains `Kᵀy`, which the iteration meets only in the limit; scaling
//! `y` until it does gives a bound that needs over five times the iterations. The infeasibility is charged
//! instead with the energy that it would release if it kept pushing `x` for some multiple of the iterations
//! so far. That part is an estimate.

use crate::Problem;
use crate::iteration::Sums;

/// That multiple. With 2 the estimate is about right; more costs iterations and makes an early stop rarer.
const INFEASIBILITY_MARGIN: f64 = 5.0;
/// An energy below this, per sample and in units of the typical step, counts as zero.
const NEGLIGIBLE_ENERGY: f64 = 1e-8;

/// A gap is progress if it is below this share of the best so far. So is an energy that has fallen by more than the
/// tolerance and than rounding could, since an estimated gap may rise for long while it does.
const CLEAR_PROGRESS: f64 = 0.7;
/// A gap within a `margin` of the rounding error has stalled because of it after `patience` times the iterations of
/// the last progress, and `STALL_GRACE` more. Less patience sends slow solves to double precision without need, where
/// an iteration costs ten times as much; more wastes iterations on those that do need it.
const STALLS: [Stall; 2] = [Stall { margin: 10.0, patience: 3 }, Stall { margin: 100.0, patience: 12 }];
const STALL_GRACE: usize = 100;

struct Stall {
    margin: f64,
    patience: usize,
}

/// The duality gap and its parts.
pub(super) struct Gap {
    pub energy: f64,
    /// The part that smaller primal steps reduce.
    pub slack: f64,
    pub stationarity: f64,
    pub infeasibility: f64,
    /// Their sum over the least that the minimum can be.
    pub relative: f64,
    pub is_bound: bool,
}

pub(super) struct StoppingTest {
    tolerance: f64,
    /// The least energy that a gap is taken relative to: a minimum of zero has no relative error.
    least_energy: f64,
    /// What single precision can add to a gap, apart from the energy's own rounding.
    rounding: f64,
    /// The last gap and the last energy that were clear progress, and the iteration of the later one.
    best_gap: f64,
    best_energy: f64,
    best_iteration: usize,
}

impl StoppingTest {
    pub(super) fn new(problem: &Problem, tolerance: f64, mean_column_sum: f64) -> Self {
        let samples = problem.data_term().measurements() as f64;
        let largest_sample =
            problem.guess().bounds().map_or(0.0, |(low, high)| low.abs().max(high.abs())) / problem.scale();
        let negligible = NEGLIGIBLE_ENERGY * mean_column_sum.min(1.0);
        // Below this energy, the data's own rounding is more than the tolerance allows.
        let unresolved = 4.0 * f64::EPSILON * largest_sample * mean_column_sum / tolerance;
        Self {
            tolerance,
            least_energy: ((negligible + unresolved) * samples).max(f64::MIN_POSITIVE),
            rounding: f64::from(f32::EPSILON) * mean_column_sum * samples,
            best_gap: f64::INFINITY,
            best_energy: f64::INFINITY,
            best_iteration: 0,
        }
    }

    /// `balance_scale` is the balance times the iterations so far.
    pub(super) fn gap(&self, sums: Sums, balance_scale: f64) -> Gap {
        let energy = sums.data + sums.regulariser;
        let slack = sums.slack.abs();
        let stationarity = sums.stationarity.abs();
        let infeasibility = INFEASIBILITY_MARGIN * balance_scale * sums.infeasibility;
        // No energy is negative, so the gap is at most the energy.
        let absolute = (slack + stationarity + infeasibility).min(energy);
        let relative = (absolute / (energy - absolute).max(self.least_energy)).min(f64::MAX);
        Gap {
            energy,
            slack,
            stationarity,
            infeasibility,
            relative: if energy.is_finite() { relative } else { f64::NAN },
            is_bound: infeasibility == 0.0 || absolute == energy,
        }
    }

    /// Whether the gap has stalled above the tolerance, at the size of single precision's rounding errors.
    pub(super) fn is_stuck_in_rounding(&mut self, gap: &Gap, iterations: usize) -> bool {
        let absolute = gap.slack + gap.stationarity + gap.infeasibility;
        if absolute < CLEAR_PROGRESS * self.best_gap {
            self.best_gap = absolute;
            self.best_iteration = iterations;
        }
        let rounding = self.rounding + f64::from(f32::EPSILON) * gap.energy;
        if gap.energy + rounding.max(self.tolerance * gap.energy) < self.best_energy {
            self.best_energy = gap.energy;
            self.best_iteration = iterations;
        }
        let has_stalled = |Stall { margin, patience }: &Stall| {
            absolute < margin * rounding && iterations > patience * self.best_iteration + STALL_GRACE
        };
        gap.relative > self.tolerance && STALLS.iter().any(has_stalled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a gap that stays at ten times the rounding error is ever blamed on it.
    fn gives_up(energy_at: impl Fn(f64) -> f64) -> bool {
        let (best_gap, best_energy) = (f64::INFINITY, f64::INFINITY);
        let mut test = StoppingTest {
            tolerance: 1e-4,
            least_energy: 1e-9,
            rounding: 1e-4,
            best_gap,
            best_energy,
            best_iteration: 0,
        };
        (1..100).any(|check| {
            let energy = energy_at(check as f64);
            let gap = Gap {
                energy,
                slack: 1e-3,
                stationarity: 0.0,
                infeasibility: 0.0,
                relative: 1e-3,
                is_bound: true,
            };
            test.is_stuck_in_rounding(&gap, 100 * check)
        })
    }

    #[test]
    fn a_solve_has_not_stalled_while_its_energy_falls() {
        assert!(gives_up(|check| 1.0 + 1e-6 * check.sin()));
        assert!(!gives_up(|check| 1.0 - 1e-3 * check));
    }
}
