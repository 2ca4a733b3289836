//! Enlarges surfaces that end in jumps. The grid is doubled until it is fine enough, and on each grid two steps
//! alternate: the coarse means are put back where the image is uncertain, and each pixel takes the [vote](Vote) of
//! its neighbours.

use nlh_solver::SolverError;

use super::evidence::{Evidence, Samples};
use super::lattice::{Axis, Lattice};
use super::level::Level;
use super::local::{average, combine};
use super::outline::Tangents;
use super::polish::polish;
use super::resample::Resampler;
use super::schedule::{ROUNDS, SharpeningSchedule};
use super::vote::{Vote, voters};
use crate::plane::{Plane, apply};

/// A grid on the way is skipped unless the last one is this much finer.
const LEAST_STEP: f64 = 1.2;
/// The scatter of the votes before there are any, as a share of the relief.
const FIRST_SCATTER: f32 = 0.1;
/// Neighbouring pixels' variances damp a residual by this share, or it would overshoot where it spreads to them.
const NEIGHBOURS_SHARE: f32 = 0.33;
/// Voters are judged with this share of their correction. More moves edges sooner, and with more noise.
const JUDGED_SHARE: f32 = 0.6;
/// The relief, over the noise's variance, at which residuals push with half their force.
const HALF_PUSH: f32 = 22.0;
/// The same at which the guide has half its say. Below it, its texture cannot enter a surface.
const HALF_GUIDED: f32 = 0.02;
/// The squared push that a well-aligned guide leaves, as shares of the relief and of the noise's variance.
const USUAL_PUSH: [f32; 2] = [0.01, 0.39];

/// The fine image on the lattice of `colours`. `report` gets the share of the work that is done.
pub(super) fn sharpen(
    samples: &Samples,
    level: &Level,
    report: impl Fn(f64) -> Result<(), SolverError>,
) -> Result<Plane, SolverError> {
    let (coarse, evidence) = (samples.lattice, Evidence::of(samples));
    let ratio = level.lattice.ratio_to(coarse);
    let mut conflict = Plane::zeros(coarse.down.count, coarse.across.count);
    let (mut image, mut lattice) = (samples.denoised.clone(), coarse);
    let parts = std::iter::successors(Some(2), |parts| Some(2 * parts));
    for parts in parts.take_while(|&parts| LEAST_STEP * parts as f64 <= ratio) {
        let level = level.reduced(divided(coarse, parts));
        let start = Resampler::cubic(lattice, level.lattice).apply(&image);
        image = Grid::new(samples, &evidence, &level, true).run(start, &mut conflict, |_| report(0.0))?;
        lattice = level.lattice;
    }
    let start = Resampler::cubic(lattice, level.lattice).apply(&image);
    drop(image);
    let image = Grid::new(samples, &evidence, level, false).run(start, &mut conflict, report)?;
    Ok(polish(&image, level.lattice, samples, &evidence.slopes))
}

fn divided(lattice: Lattice, parts: usize) -> Lattice {
    let divide = |axis: Axis| Axis { count: axis.count * parts, width: axis.width / parts as f64, ..axis };
    Lattice { down: divide(lattice.down), across: divide(lattice.across) }
}

/// What stays the same during the rounds on one grid.
struct Grid<'a> {
    samples: &'a Samples,
    evidence: &'a Evidence,
    level: &'a Level,
    is_intermediate: bool,
    reduce: Resampler,
    enlarge: Resampler,
    /// On the coarse lattice.
    colour_variance: Plane,
    /// For each of its own pixels.
    slopes: [Plane; 2],
    noise: Plane,
    inside: Plane,
}

/// The fine image so far.
struct State {
    image: Plane,
    /// The variance of each pixel's last votes.
    scatter: Plane,
}

impl<'a> Grid<'a> {
    fn new(samples: &'a Samples, evidence: &'a Evidence, level: &'a Level, is_intermediate: bool) -> Self {
        let (coarse, fine) = (samples.lattice, level.lattice);
        let enlarge = Resampler::linear(coarse, fine);
        let slope = |slopes: &Plane, coarse: Axis, fine: Axis| {
            let share = (fine.width / coarse.width) as f32;
            enlarge.apply(&combine([slopes], |[slope]| share * slope))
        };
        Self {
            samples,
            evidence,
            level,
            is_intermediate,
            reduce: Resampler::mean(fine, coarse),
            colour_variance: level.colour_variance(coarse),
            slopes: [
                slope(&evidence.slopes[0], coarse.down, fine.down),
                slope(&evidence.slopes[1], coarse.across, fine.across),
            ],
            noise: enlarge.apply(&samples.noise),
            inside: Plane::from_rows(fine.down.count, fine.across.count, |_, line| line.fill(1.0)),
            enlarge,
        }
    }

    fn schedule(&self, round: usize) -> SharpeningSchedule {
        let ratio = self.level.lattice.ratio_to(self.samples.lattice);
        SharpeningSchedule::new(ratio, round, self.is_intermediate, !self.level.guide.planes.is_empty())
    }

    /// `conflict` is the greatest squared push so far over the usual one, for each coarse pixel.
    fn run(
        &self,
        image: Plane,
        conflict: &mut Plane,
        report: impl Fn(f64) -> Result<(), SolverError>,
    ) -> Result<Plane, SolverError> {
        let (relief, noise) = (&self.evidence.relief, &self.samples.noise);
        let usual_push =
            average(relief, 4).zip(noise, |relief, noise| USUAL_PUSH[0] * relief + USUAL_PUSH[1] * noise);
        let scatter = self.enlarge.apply(&combine([relief], |[relief]| FIRST_SCATTER * relief));
        let (mut state, mut push) = (State { image, scatter }, Plane::zeros(relief.rows, relief.columns));
        let mut tangents = None;
        for round in 0..ROUNDS {
            report(round as f64 / ROUNDS as f64)?;
            let schedule = self.schedule(round);
            // Edges turn so little that their directions serve for two rounds.
            tangents.take_if(|_| round % 2 == 0);
            let tangents = tangents.get_or_insert_with(|| Tangents::of(&state.image, &self.slopes));
            let residual = self.residual(&state.image);
            push = combine([&push, &residual, relief, noise], |[push, residual, relief, noise]| {
                push + residual * (relief / (relief + HALF_PUSH * noise))
            });
            let squares = average(&combine([&push], |[push]| push * push), 4);
            *conflict =
                combine([conflict, &squares, &usual_push], |[most, square, usual]| most.max(square / usual));
            let corrected = self.corrected(&state, &residual, schedule.gain, &schedule);
            let estimate = state.image.towards(&corrected, JUDGED_SHARE);
            drop(state);
            let expected = tangents.expected(&estimate, &self.enlarge.apply(&push), &schedule);
            state = self.vote([corrected, estimate, expected], conflict, round);
        }
        if self.is_intermediate {
            return Ok(state.image);
        }
        let schedule = self.schedule(ROUNDS - 1);
        Ok(self.corrected(&state, &self.residual(&state.image), schedule.last_gain, &schedule))
    }

    /// `g − A u`, as far as `g` is trusted.
    fn residual(&self, image: &Plane) -> Plane {
        let planes = [&self.evidence.target, &self.reduce.apply(image), &self.evidence.trust];
        combine(planes, |[target, mean, trust]| trust * (target - mean))
    }

    /// Kalman's update `u + v (g − A u) / (A v + σ²)`, in which pixels with a large variance `v` move most.
    fn corrected(&self, state: &State, residual: &Plane, gain: f32, schedule: &SharpeningSchedule) -> Plane {
        let variance = self.noise.zip(&state.scatter, |noise, scatter| {
            schedule.variance_per_noise * noise + schedule.variance_per_scatter * scatter
        });
        let mean = self.reduce.apply(&variance);
        let step = combine(
            [residual, &mean, &average(&mean, 1), &self.samples.noise],
            |[residual, own, around, noise]| {
                gain * residual / (own + NEIGHBOURS_SHARE * around + schedule.residual_per_noise * noise)
            },
        );
        combine([&state.image, &variance, &self.enlarge.apply(&step)], |[value, variance, step]| {
            value + variance * step
        })
    }

    fn vote(&self, [values, estimate, expected]: [Plane; 3], conflict: &Plane, round: usize) -> State {
        let (relief, noise, schedule) = (&self.evidence.relief, &self.samples.noise, self.schedule(round));
        let strictness = relief.zip(noise, |relief, noise| {
            (schedule.tolerance_per_noise * noise + schedule.tolerance_per_relief * relief).recip()
        });
        let colour_strictness = combine(
            [relief, noise, &self.colour_variance, conflict],
            |[relief, noise, variance, conflict]| {
                let tolerance = schedule.colour_tolerance + schedule.colour_tolerance_per_variance * variance;
                let say =
                    relief / (relief + HALF_GUIDED * noise) / (1.0 + (schedule.distrust * conflict).powi(2));
                say / tolerance
            },
        );
        let [mean, scatter] = apply(
            &Vote {
                voters: &voters(round),
                inside: &self.inside,
                values: &values,
                estimate: &estimate,
                expected: &expected,
                slopes: &self.slopes,
                colours: &self.level.guide.planes,
                strictness: &self.enlarge.apply(&strictness),
                colour_strictness: &self.enlarge.apply(&colour_strictness),
                own_weight: schedule.own_vote,
            },
            &self.inside,
        );
        drop((estimate, expected));
        let [least, greatest] = self.evidence.limits.each_ref().map(|limit| self.enlarge.apply(limit));
        let image = combine([&values, &mean, &least, &greatest], |[value, mean, least, greatest]| {
            (value + schedule.relaxation * (mean - value)).max(least).min(greatest)
        });
        State { image, scatter }
    }
}
