//! Writes the noise's energies in the [bands](super::bands) as white noise plus a few blurred noises.
//!
//! Their variances minimise the weighted sum of `misfit²`, where `misfit = 2 (found − model) / (found + model)` is
//! about the logarithm of their ratio. Blurs are added one at a time while they pay.

use std::sync::LazyLock;

use super::bands::{BANDS, COUNT, PerBand};
use super::{Blur, Grain, Spectrum};

/// Narrower blurs hardly differ from none, and the bands see little of wider ones.
const NARROWEST_BLUR: f64 = 0.35;
const WIDEST_BLUR: f64 = 9.0;
const BLURS_PER_OCTAVE: f64 = 8.0;
const MOST_BLURS: usize = 3;
/// No band is fitted more closely than this, in the logarithm of its energy.
const LEAST_ERROR: f64 = 0.08;
/// A further blur must lower the sum of the squared misfits, each over its error, by this much.
const WORTHWHILE: f64 = 6.0;
const ITERATIONS: usize = 30;

/// The variance and the spectrum of the noise with these `energies`, whose logarithms have these `errors`.
pub(crate) fn fit(energies: &PerBand<f64>, errors: &PerBand<f64>) -> (f64, Spectrum) {
    let problem =
        Problem { energies: *energies, weights: errors.map(|error| (error + LEAST_ERROR).powi(-2)) };
    let mut best = problem.fit(vec![[0, 0]]);
    for _ in 0..MOST_BLURS {
        let round = (1..LADDER.len()).step_by(4).map(|rung| [rung, rung]);
        let streaks = (5..LADDER.len()).step_by(8).flat_map(|rung| [[rung, 0], [0, rung]]);
        let starts = round.chain(streaks).map(|rungs| [&best.noises[..], &[rungs]].concat());
        let Some(start) = problem.best_of(starts) else { break };
        let refined = problem.refine(start);
        if refined.loss > best.loss - WORTHWHILE {
            break;
        }
        best = refined;
    }
    let variance: f64 = best.variances.iter().sum();
    let grain = |(&[across, down], part): (&Rungs, &f64)| Grain {
        share: part / variance,
        across: LADDER[across].blur,
        down: LADDER[down].blur,
    };
    (variance, Spectrum { grains: best.noises.iter().zip(&best.variances).map(grain).collect() })
}

/// A blur, and the factor that it gives each band's energy when it acts along either axis.
struct Rung {
    blur: Blur,
    across: PerBand<f64>,
    down: PerBand<f64>,
}

/// The blurs to choose from, from none upwards.
static LADDER: LazyLock<Vec<Rung>> = LazyLock::new(|| {
    let widths = (0..).map(|rung| NARROWEST_BLUR * 2_f64.powf(f64::from(rung) / BLURS_PER_OCTAVE));
    let rung = |blur: Blur| {
        let across = BANDS.map(|band| band.across.response(band.scale, blur));
        Rung { blur, down: super::bands::transposed(&across), across }
    };
    [0.0].into_iter().chain(widths.take_while(|&width| width <= WIDEST_BLUR)).map(Blur).map(rung).collect()
});

/// Rungs of the ladder, across and down.
type Rungs = [usize; 2];

struct Problem {
    energies: PerBand<f64>,
    weights: PerBand<f64>,
}

struct Fit {
    /// White noise first.
    noises: Vec<Rungs>,
    variances: Vec<f64>,
    loss: f64,
}

impl Problem {
    /// Moves the blurs along the ladder while that helps. All moves are tried before one is taken, so neither
    /// axis comes first.
    fn refine(&self, mut best: Fit) -> Fit {
        const MOVES: [[isize; 2]; 6] = [[1, 1], [-1, -1], [1, 0], [0, 1], [-1, 0], [0, -1]];
        for length in [3, 1] {
            loop {
                let moved = |(noise, step): (usize, [isize; 2])| {
                    let mut noises = best.noises.clone();
                    for (rung, step) in noises[noise].iter_mut().zip(step) {
                        *rung = rung.saturating_add_signed(length * step).min(LADDER.len() - 1);
                    }
                    noises
                };
                let moves = (1..best.noises.len()).flat_map(|noise| MOVES.map(|step| (noise, step)));
                match self.best_of(moves.map(moved)) {
                    Some(fit) if fit.loss < 0.98 * best.loss => best = fit,
                    _ => break,
                }
            }
        }
        best
    }

    fn best_of(&self, choices: impl Iterator<Item = Vec<Rungs>>) -> Option<Fit> {
        choices.map(|noises| self.fit(noises)).min_by(|a, b| a.loss.total_cmp(&b.loss))
    }

    /// Multiplicative updates: each variance grows by the mean misfit of the bands that it accounts for.
    fn fit(&self, noises: Vec<Rungs>) -> Fit {
        let response = |&[across, down]: &Rungs| -> PerBand<f64> {
            std::array::from_fn(|band| LADDER[across].across[band] * LADDER[down].down[band])
        };
        let responses: Vec<PerBand<f64>> = noises.iter().map(response).collect();
        let largest_that_fits = |response: &PerBand<f64>| {
            self.energies.iter().zip(response).map(|(a, b)| a / b).fold(f64::INFINITY, f64::min)
        };
        let mut variances: Vec<f64> = responses.iter().map(largest_that_fits).collect();
        let compare = |variances: &[f64]| {
            let model: PerBand<f64> = std::array::from_fn(|band| {
                responses.iter().zip(variances).map(|(own, part)| part * own[band]).sum()
            });
            let misfit =
                |band: usize| 2.0 * (self.energies[band] - model[band]) / (self.energies[band] + model[band]);
            (model, std::array::from_fn::<_, COUNT, _>(misfit))
        };
        for _ in 0..ITERATIONS {
            let (model, misfits) = compare(&variances);
            for (response, variance) in responses.iter().zip(&mut variances) {
                let (mut pull, mut total) = (0.0, 0.0);
                for band in 0..COUNT {
                    let weight = self.weights[band] * response[band] / model[band];
                    total += weight;
                    pull += weight * misfits[band];
                }
                // Above 1 the step speeds up responses that overlap; at 2 it would oscillate.
                *variance *= (1.6 * pull / total).exp();
            }
        }
        let loss = compare(&variances)
            .1
            .iter()
            .zip(self.weights)
            .map(|(misfit, weight)| weight * misfit * misfit)
            .sum();
        Fit { noises, variances, loss }
    }
}
