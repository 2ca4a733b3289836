//! First estimates from a few iterations of a local model. They need only place the edges.

use nlh_field::{Domain, Field};
use nlh_solver::{Fidelity, Problem, Regulariser, Settings, SolverError, Unobserved, solve_fast};

use crate::plane::Plane;

/// The result of exactly `iterations`, so that it depends smoothly on the data.
pub(crate) fn iterate(
    data: &Field,
    fidelity: Fidelity,
    regulariser: &Regulariser,
    iterations: usize,
) -> Result<Field, SolverError> {
    let settings = Settings::new().tolerance(1e-6)?.max_iterations(iterations)?;
    Ok(solve_fast(&Problem::new(data, fidelity, regulariser)?, &settings, &Unobserved)?.field)
}

/// TV with coupled channels, for noise of level 1.
pub(crate) fn total_variation(channels: &[Plane], valid: &Plane) -> Result<Vec<Plane>, SolverError> {
    let alpha =
        f64::from(crate::knob("TVA", 1.8)) * (channels.len() as f64).powf(crate::knob("TVP", 0.35).into());
    on_planes(channels, valid, crate::knob("TVI", 32.0) as usize, |domain| nlh_baselines::tv(domain, alpha))
}

/// TGV, for a quantisation step of 1.
pub(crate) fn generalised_variation(channels: &[Plane], valid: &Plane) -> Result<Vec<Plane>, SolverError> {
    on_planes(channels, valid, crate::knob("TGI", 48.0) as usize, |domain| {
        nlh_baselines::tgv(domain, 1.0, 3.0)
    })
}

fn on_planes(
    channels: &[Plane],
    valid: &Plane,
    iterations: usize,
    model: impl FnOnce(Domain) -> Result<Regulariser, SolverError>,
) -> Result<Vec<Plane>, SolverError> {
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
    let result = iterate(&data, Fidelity::L2, &model(Domain::of(&data))?, iterations)?;
    let plane = |channel: usize| {
        Plane::from_rows(valid.rows, columns, |row, line| {
            let samples = result.samples()[row * columns * count + channel..].iter().step_by(count);
            line.iter_mut()
                .zip(samples)
                .for_each(|(out, &v)| *out = if v.is_finite() { v as f32 } else { 0.0 });
        })
    };
    Ok((0..count).map(plane).collect())
}
