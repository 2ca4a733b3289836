mod engine;
mod sparse;

pub(crate) use engine::{Engine, Step, Sums, knob};

use crate::{Instructions, Observer, Problem, Settings, Solution, SolverError, Fidelity};

pub(crate) const AUXILIARY_SCALE: f64 = 0.3;

/// Minimises.
pub fn solve_fast(problem: &Problem, settings: &Settings, _observer: &dyn Observer) -> Result<Solution, SolverError> {
    rayon::scope(|_| {
        let kernel = (settings.instructions != Instructions::Sparse && !problem.inpaints())
            .then(|| problem.regulariser().form().kernel(problem, settings.instructions)).flatten();
        let mut engine = match kernel { Some(k) => k, None => Box::new(sparse::SparseEngine::new(problem)?) };
        let best = knob("BEST", 0.0) / problem.energy_unit();
        let trace = knob("TRACE", 0.0) > 0.0;
        let (c, pw, rho, grow, avg, every, k0) = (knob("C", 10.0), knob("PW", 1.0), knob("RHO", 1.9), knob("GROW", 0.2), knob("AVG", 0.0), knob("EVERY", 8.0) as usize, knob("K0", 5.0));
        let mut k = 0;
        let _ = (Fidelity::L1, engine.epsilon());
        loop {
            let n = ((k as f64 * grow) as usize).max(16).min(settings.max_iterations - k);
            let steps: Vec<Step> = (k..k + n).map(|i| Step { balance: c / (i as f64 + k0).powf(pw), relaxation: if i + 1 == k + n { 1.0 } else { rho } }).collect();
            if avg > 0.0 && n > 4 * every {
                let m = (n - 1).div_ceil(every);
                let mut total = 0.0;
                for (j, part) in steps[..n - 1].chunks(every).enumerate() {
                    engine.iterate(part);
                    let t = (j as f64 + 0.5) / m as f64;
                    let w = match avg as i32 { 1 => 1.0, 2 => t * (1.0 - t), 3 => t, _ => t * t * (1.0 - t) };
                    total += w;
                    engine.accumulate(w / total);
                }
                engine.restart();
                engine.iterate(&steps[n - 1..]);
            } else {
                engine.iterate(&steps);
            }
            k += n;
            let s = engine.sums();
            let e = s.data + s.regulariser;
            if trace { eprintln!("{k:6} true {:9.2e} slack {:9.2e} stat {:9.2e} exrms {:9.2e} exmax {:9.2e}", e / best - 1.0, s.slack / e, s.stationarity / e, (s.excess_squares / problem.data().shape().samples() as f64).sqrt(), s.largest_excess); }
            let gap = if best > 0.0 { (e / best - 1.0).max((s.slack + s.stationarity) / e) } else { (s.slack + s.stationarity.abs()) / e };
            if gap < settings.tolerance || k >= settings.max_iterations {
                return Ok(Solution { field: engine.image(problem), energy: e * problem.energy_unit(), gap, gap_is_bound: true, converged: gap < settings.tolerance, iterations: k });
            }
        }
    })
}
