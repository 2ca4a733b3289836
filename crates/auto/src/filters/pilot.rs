//! First estimates from a few iterations of a local model. They need only place the edges.

use nlh_field::{Domain, Field};
use nlh_solver::{Fidelity, Problem, Regulariser, Settings, SolverError, Unobserved, solve_fast};

use crate::filters::Ingredient;
use crate::filters::surfaces::SurfaceSchedule;
use crate::plane::Plane;
use crate::plane::scene::Scene;

/// A weight for white noise, and the power of the grain area by which it grows for correlated noise.
struct Weight {
    white: f64,
    growth: f64,
}

/// More keeps less of the noise, and less of the relief.
const SMOOTH: Weight = Weight { white: 1.0, growth: 0.5 };
const SMOOTHER: Weight = Weight { white: 3.0, growth: 0.6 };
const TGV: Weight = Weight { white: 2.2, growth: 0.3 };

/// The norm of the noise grows with the channels, so the weights grow as this power of their number.
const COUPLING: f64 = 0.35;
/// Larger weights need more iterations: this power of the grain area more.
const ITERATION_GROWTH: f64 = 0.1;
const FEW_ITERATIONS: usize = 16;
const MANY_ITERATIONS: usize = 48;

/// The results of the local models for one channel; those that no ingredient needs are `None`.
pub(crate) struct Pilots {
    pub first_order: Plane,
    /// TV² with a low and a high weight.
    pub smooth: Option<Plane>,
    pub smoother: Option<Plane>,
    pub generalised: Option<Plane>,
}

/// TV, TV² and TGV, for the coupled channels of one image.
pub(crate) fn pilots(
    channels: &[Scene],
    is_uneven: bool,
    wanted: &[Ingredient],
) -> Result<Vec<Pilots>, SolverError> {
    use Ingredient::{Grain, Groups, Patches, Smooth, Smoother, Spectrum, Tgv};
    let image = Image::new(channels, is_uneven);
    let solve_for = |users: &[Ingredient], model: Model, weight: Weight, iterations: usize| {
        let alpha = weight.white * image.grain_area.powf(weight.growth);
        let is_needed = users.iter().any(|user| wanted.contains(user));
        is_needed
            .then(|| image.solve(model, alpha, iterations))
            .transpose()
            .map(|planes| planes.into_iter().flatten())
    };
    let tgv = |domain, alpha| nlh_baselines::tgv(domain, alpha, 2.0 * alpha);
    let mut smooth =
        solve_for(&[Smooth, Spectrum, Patches, Grain, Groups], nlh_baselines::tv2, SMOOTH, FEW_ITERATIONS)?;
    let mut smoother = solve_for(&[Smoother], nlh_baselines::tv2, SMOOTHER, MANY_ITERATIONS)?;
    let mut generalised = solve_for(&[Tgv], tgv, TGV, MANY_ITERATIONS)?;
    let pilots = |first_order| Pilots {
        first_order,
        smooth: smooth.next(),
        smoother: smoother.next(),
        generalised: generalised.next(),
    };
    Ok(image
        .total_variation(&SurfaceSchedule::for_grain(image.grain_area as f32))?
        .into_iter()
        .map(pilots)
        .collect())
}

/// A regulariser from its weight.
type Model = fn(Domain, f64) -> Result<Regulariser, SolverError>;

/// Coupled channels as the solver takes them.
pub(crate) struct Image {
    data: Field,
    /// The noise level of each pixel, unless it is even.
    levels: Option<Vec<f64>>,
    /// That of the first channel, which holds most of a picture.
    grain_area: f64,
}

impl Image {
    pub(crate) fn new(channels: &[Scene], is_uneven: bool) -> Self {
        let Scene { valid, levels, spectrum, .. } = channels[0];
        let levels = (0..levels.rows).flat_map(|row| levels.row(row)).map(|&level| level.into());
        let planes: Vec<&Plane> = channels.iter().map(|scene| scene.data).collect();
        Self {
            data: to_field(&planes, valid),
            levels: is_uneven.then(|| levels.collect()),
            grain_area: spectrum.grain_area(),
        }
    }

    /// The estimate that the surfaces start from.
    pub(crate) fn total_variation(&self, schedule: &SurfaceSchedule) -> Result<Vec<Plane>, SolverError> {
        self.solve(nlh_baselines::tv, schedule.pilot_weight.into(), FEW_ITERATIONS)
    }

    /// The estimate that the surfaces start from if the error is rounding to multiples of 1. TGV turns its
    /// terraces into ramps, as TV would not.
    pub(crate) fn for_rounding(&self) -> Result<Vec<Plane>, SolverError> {
        self.solve(|domain, alpha| nlh_baselines::tgv(domain, alpha, 3.0 * alpha), 1.0, MANY_ITERATIONS)
    }

    /// Runs a fixed number of iterations, so that the result depends smoothly on the data.
    fn solve(&self, model: Model, alpha: f64, iterations: usize) -> Result<Vec<Plane>, SolverError> {
        let coupling = (self.data.shape().channels() as f64).powf(COUPLING);
        let mut regulariser = model(Domain::of(&self.data), alpha * coupling)?;
        if let Some(levels) = &self.levels {
            regulariser = regulariser.with_local_weights(levels.clone())?;
        }
        let iterations = (iterations as f64 * self.grain_area.powf(ITERATION_GROWTH)).round() as usize;
        let settings = Settings::new().tolerance(1e-6)?.max_iterations(iterations)?;
        let problem = Problem::new(&self.data, Fidelity::L2, &regulariser)?;
        Ok(to_planes(&solve_fast(&problem, &settings, &Unobserved)?.field))
    }
}

fn to_field(channels: &[&Plane], valid: &Plane) -> Field {
    let (count, columns) = (channels.len(), valid.columns);
    let mut data = Field::constant(valid.shape().with_channels(count), 0.0);
    for (row, line) in data.samples_mut().chunks_exact_mut(columns * count).enumerate() {
        for (channel, plane) in channels.iter().enumerate() {
            let samples = plane
                .row(row)
                .iter()
                .zip(valid.row(row))
                .map(|(&v, &valid)| if valid > 0.0 { v.into() } else { f64::NAN });
            line[channel..].iter_mut().step_by(count).zip(samples).for_each(|(out, sample)| *out = sample);
        }
    }
    data
}

fn to_planes(result: &Field) -> Vec<Plane> {
    let (rows, columns, count) = (result.shape().rows(), result.shape().columns(), result.shape().channels());
    let plane = |channel: usize| {
        Plane::from_rows(rows, columns, |row, line| {
            let samples = result.samples()[row * columns * count + channel..].iter().step_by(count);
            line.iter_mut()
                .zip(samples)
                .for_each(|(out, &v)| *out = if v.is_finite() { v as f32 } else { 0.0 });
        })
    };
    (0..count).map(plane).collect()
}
