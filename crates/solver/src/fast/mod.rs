//! The engine: over-relaxed primal-dual iteration with diagonal steps.
//!
//! With `x` the residual and the auxiliary fields, `F` the data term and `b` the operator applied to the
//! data, one iteration is
//!
//! ```text
//! x̃ = prox_τF (x − τ Kᵀy)
//! ỹ = the projection of y + σ (K (2x̃ − x) + b) onto the balls ‖yᵢ‖ ≤ αᵢ
//! (x, y) ← (x, y) + ρ ((x̃, ỹ) − (x, y))
//! ```
//!
//! The steps are Pock and Chambolle's, `τⱼ = t·cⱼ / Σᵢ rᵢ |Kᵢⱼ|` and `σᵢ = rᵢ / (t Σⱼ cⱼ |Kᵢⱼ|)`, which satisfy
//! `‖σ^½ K τ^½‖ ≤ 1` for any positive `c`, `r` and balance `t`. [`scaling`] picks `c` and `r`, and
//! [`schedule`] picks `t`.

mod engine;
mod gap;
pub(crate) mod scaling;
mod schedule;
mod sparse;

pub(crate) use engine::{Engine, Step, Sums, mean_load};
use gap::{Gap, Judge};
use schedule::{Schedule, averaging_shares};
use sparse::SparseEngine;

use crate::{Observer, Problem, Progress, Settings, Solution, SolverError};

/// Tighter tolerances are beyond single precision.
const TIGHTEST_SINGLE: f64 = 1e-6;
/// The states in one average.
const AVERAGED_STATES: usize = 32;
/// Samples times iterations between two calls of the observer.
const WORK_PER_OBSERVATION: usize = 4_000_000;

/// Minimises with a first-order method, on the threads of the current rayon pool. Their number does not
/// change the result.
///
/// It runs a vectorised single-precision kernel where the regulariser has one, and otherwise, or when the
/// tolerance needs it, the sparse matrix in double precision.
pub fn solve_fast(
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, SolverError> {
    // Inside the pool, handing work to another thread takes a microsecond instead of a wake-up.
    rayon::scope(|_| {
        let single =
            settings.instructions.filter(|_| settings.tolerance >= TIGHTEST_SINGLE && !problem.inpaints());
        let mut run = Run { problem, settings, observer, iterations: 0 };
        if let Some(kernel) =
            single.and_then(|instructions| problem.regulariser().form().kernel(problem, instructions))
            && let Some(solution) = run.drive(kernel, true)?
        {
            return Ok(solution);
        }
        run.drive(Box::new(SparseEngine::new(problem)?), false)?.ok_or(SolverError::Overflow)
    })
}

struct Run<'a> {
    problem: &'a Problem<'a>,
    settings: &'a Settings,
    observer: &'a dyn Observer,
    iterations: usize,
}

impl Run<'_> {
    /// Takes the steps, and lets the observer look in between.
    fn advance(
        &mut self,
        engine: &mut dyn Engine,
        steps: &[Step],
        gap: &Gap,
        expected: usize,
    ) -> Result<(), SolverError> {
        let batch = (WORK_PER_OBSERVATION / self.problem.data().shape().samples()).max(1).next_multiple_of(8);
        for steps in steps.chunks(batch) {
            engine.iterate(steps);
            self.iterations += steps.len();
            let fraction =
                self.iterations as f64 / expected.clamp(self.iterations, self.settings.max_iterations) as f64;
            if self
                .observer
                .observe(Progress { iterations: self.iterations, gap: gap.relative, fraction })
                .is_break()
            {
                return Err(SolverError::Interrupted);
            }
        }
        Ok(())
    }

    /// Iterates to the tolerance or the cap. `None` means that the engine's precision ran out first.
    fn drive(&mut self, mut engine: Box<dyn Engine>, single: bool) -> Result<Option<Solution>, SolverError> {
        let Settings { tolerance, max_iterations, .. } = *self.settings;
        let mut schedule = Schedule::new(self.problem.fidelity(), engine.load());
        let mut judge = Judge::new(self.problem, tolerance, engine.load());
        let mut gap = judge.gap(engine.sums(), schedule.horizon());
        while gap.relative > tolerance && self.iterations < max_iterations {
            let (steps, expected) =
                schedule.next_steps(gap.relative / tolerance, max_iterations - self.iterations);
            if schedule.averages(steps.len()) {
                let (steps, last) = steps.split_at(steps.len() - 1);
                let parts = steps.chunks(steps.len().div_ceil(AVERAGED_STATES));
                for (steps, share) in parts.clone().zip(averaging_shares(parts.len())) {
                    self.advance(&mut *engine, steps, &gap, expected)?;
                    engine.accumulate(share);
                }
                engine.restart();
                self.advance(&mut *engine, last, &gap, expected)?;
            } else {
                self.advance(&mut *engine, &steps, &gap, expected)?;
            }
            gap = judge.gap(engine.sums(), schedule.horizon());
            schedule.rebalance(&gap);
            if single && self.iterations < max_iterations && judge.is_stuck_in_rounding(&gap, self.iterations)
            {
                return Ok(None);
            }
        }
        let Gap { energy, relative, is_bound, .. } = gap;
        let energy = energy * self.problem.energy_unit();
        Ok(energy.is_finite().then(|| Solution {
            field: engine.image(self.problem),
            energy,
            gap: relative,
            gap_is_bound: is_bound,
            converged: relative <= tolerance,
            iterations: self.iterations,
        }))
    }
}
