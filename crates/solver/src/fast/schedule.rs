//! The balance between primal and dual steps.
//!
//! The mean primal step at iteration `k` is `c / (k + 5)`. For a strongly convex data term that is the
//! accelerated rate, and `c` near 1 is best whatever the weights. Unknowns without such a term need more,
//! so after each check `c` moves towards the value at which the parts of the gap fall together.

use super::Step;
use super::gap::Gap;
use crate::Fidelity;

const HEAD_START: f64 = 5.0;
/// Below this the rate of convergence collapses; above it, iterations only grow like `√c`.
const LEAST_PACE: f64 = 0.8;
/// The gap falls roughly like this power of the iterations.
const ORDER: f64 = 3.0;

pub(super) struct Schedule {
    /// `c`.
    pace: f64,
    load: f64,
    relaxation: f64,
    fidelity: Fidelity,
    done: usize,
}

impl Schedule {
    pub(super) fn new(fidelity: Fidelity, load: f64) -> Self {
        let (pace, relaxation) = match fidelity {
            Fidelity::L2 => (1.4, 1.9),
            Fidelity::L1 => (6.0, 1.8),
        };
        Self { pace, load, relaxation, fidelity, done: 0 }
    }

    /// The balance times the iterations so far.
    pub(super) fn horizon(&self) -> f64 {
        self.pace * self.load
    }

    /// The steps up to the next check, at most `limit`, and the expected total of iterations.
    /// `excess` is the gap over the tolerance.
    pub(super) fn next_steps(&mut self, excess: f64, limit: usize) -> (Vec<Step>, usize) {
        let expected = (self.done.max(8) as f64 * excess.min(1e6).powf(ORDER.recip())) as usize + 1;
        let (least, most) = (4.max(self.done / 30), 16.max(self.done / 6));
        let end = self.done + expected.saturating_sub(self.done).clamp(least, most).min(limit);
        let step = |k: usize| Step {
            balance: self.horizon() / (k as f64 + HEAD_START),
            relaxation: if k + 1 == end { 1.0 } else { self.relaxation },
        };
        let steps = (self.done..end).map(step).collect();
        self.done = end;
        (steps, expected)
    }

    /// Whether to restart from the average over a stretch of this many steps. Nothing damps the slow waves
    /// of a long `l1` solve, and averaging cancels them; anywhere else it only lags behind.
    pub(super) fn averages(&self, steps: usize) -> bool {
        self.fidelity == Fidelity::L1 && steps > 200
    }

    pub(super) fn rebalance(&mut self, gap: &Gap) {
        let imbalance = (2.0 * gap.stationarity + 0.1 * gap.drift) / gap.slack;
        if !imbalance.is_nan() {
            self.pace = (self.pace * imbalance.powf(0.2).clamp(0.5, 2.0)).max(LEAST_PACE);
        }
    }
}

/// The shares by which a running average must move to weight `count` states with the window `t² (1 − t)`.
pub(super) fn averaging_shares(count: usize) -> impl Iterator<Item = f64> {
    (0..count).scan(0.0, move |total, state| {
        let t = (state as f64 + 0.5) / count as f64;
        *total += t * t * (1.0 - t);
        Some(t * t * (1.0 - t) / *total)
    })
}
