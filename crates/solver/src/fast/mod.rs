//! The fast solver's driver: it picks an engine, runs [the iteration](crate::iteration) on it by a
//! [schedule], and [stops](stopping).

mod averaging;
mod schedule;
mod stopping;

use schedule::{StepSchedule, Stretch};
use stopping::{Gap, StoppingTest};

use crate::iteration::{Engine, Step};
use crate::sparse::SparseEngine;
use crate::{Observer, Problem, Progress, Settings, Solution, SolverError, kernel};

/// Tighter tolerances are beyond single precision.
const TIGHTEST_SINGLE: f64 = 1e-6;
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
        let mut driver = Driver { problem, settings, observer, iterations: 0 };
        if let Some(instructions) = settings.instructions
            && settings.tolerance >= TIGHTEST_SINGLE
            && let Some(kernel) = kernel::engine_for(problem, instructions)
            && let Some(solution) = driver.run(kernel, Precision::Single)?
        {
            return Ok(solution);
        }
        driver.run(Box::new(SparseEngine::new(problem)?), Precision::Double)?.ok_or(SolverError::Overflow)
    })
}

#[derive(PartialEq)]
enum Precision {
    Single,
    Double,
}

struct Driver<'a> {
    problem: &'a Problem<'a>,
    settings: &'a Settings,
    observer: &'a dyn Observer,
    iterations: usize,
}

impl Driver<'_> {
    /// Iterates to the tolerance or the cap. `None` means that the engine's precision ran out first.
    fn run(
        &mut self,
        mut engine: Box<dyn Engine>,
        precision: Precision,
    ) -> Result<Option<Solution>, SolverError> {
        let Settings { tolerance, max_iterations, .. } = *self.settings;
        let mean_column_sum = engine.mean_column_sum();
        let mut schedule = StepSchedule::new(self.problem, mean_column_sum);
        let mut test = StoppingTest::new(self.problem, tolerance, mean_column_sum);
        let mut gap = test.gap(engine.sums(), schedule.balance_scale());
        while gap.relative > tolerance && self.iterations < max_iterations {
            let stretch = schedule.next_stretch(gap.relative / tolerance, max_iterations - self.iterations);
            if stretch.is_averaged {
                self.advance_to_average(&mut *engine, &stretch, &gap)?;
            } else {
                self.advance(&mut *engine, &stretch.steps, &gap, stretch.expected_total)?;
            }
            gap = test.gap(engine.sums(), schedule.balance_scale());
            schedule.rebalance(&gap);
            let can_switch = precision == Precision::Single && self.iterations < max_iterations;
            if can_switch && test.is_stuck_in_rounding(&gap, self.iterations) {
                return Ok(None);
            }
        }
        let energy = gap.energy * self.problem.energy_unit();
        Ok(energy.is_finite().then(|| Solution {
            field: engine.image(self.problem),
            energy,
            gap: gap.relative,
            gap_is_bound: gap.is_bound,
            converged: gap.relative <= tolerance,
            iterations: self.iterations,
        }))
    }

    /// Takes all steps but the last, with restarts from averages of their states, and takes the last from there.
    fn advance_to_average(
        &mut self,
        engine: &mut dyn Engine,
        stretch: &Stretch,
        gap: &Gap,
    ) -> Result<(), SolverError> {
        let (steps, last) = stretch.steps.split_at(stretch.steps.len() - 1);
        for window in averaging::windows(steps) {
            for (steps, share) in averaging::states(window) {
                self.advance(engine, steps, gap, stretch.expected_total)?;
                engine.accumulate(share);
            }
            engine.restart();
        }
        self.advance(engine, last, gap, stretch.expected_total)
    }

    /// Takes the steps, and lets the observer look in between.
    fn advance(
        &mut self,
        engine: &mut dyn Engine,
        steps: &[Step],
        gap: &Gap,
        expected_total: usize,
    ) -> Result<(), SolverError> {
        let batch = (WORK_PER_OBSERVATION / self.problem.shape().samples()).max(1).next_multiple_of(8);
        for steps in steps.chunks(batch) {
            engine.iterate(steps);
            self.iterations += steps.len();
            let total = expected_total.clamp(self.iterations, self.settings.max_iterations);
            let fraction = self.iterations as f64 / total as f64;
            let progress = Progress { iterations: self.iterations, gap: gap.relative, fraction };
            if self.observer.observe(progress).is_break() {
                return Err(SolverError::Interrupted);
            }
        }
        Ok(())
    }
}
