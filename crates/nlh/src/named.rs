//! The named models: their default weights, and one solve for each pass.

use nlh_baselines::{self as baselines, Pairs};
use nlh_field::{Domain, Field};
use nlh_model::{Marching, Weighting};
use nlh_solver::{Fidelity, Problem, Regulariser, Settings, solve_conic, solve_fast};

use crate::watch::Watch;
use crate::{Error, Model, Options, Parameters, Report, Solver};

/// The half-width of the windows of `nltgv` and `explicit`.
const WINDOW_RADIUS: u8 = 2;

/// `(alpha / σ for l2, alpha for l1, alpha0 / alpha)`, each between what photographs and depth maps want.
fn typical_weights(model: Model) -> (f64, f64, f64) {
    match model {
        Model::Auto | Model::Nlh => (3.0, 1.4, 0.0),
        Model::Tv => (1.9, 1.0, 0.0),
        Model::Tv2 => (1.0, 0.28, 0.0),
        Model::Tgv | Model::Infconv => (1.9, 1.0, 2.0),
        Model::TvTv2 => (1.5, 0.8, 0.15),
        Model::Nltv => (0.2, 0.12, 0.0),
        Model::Nltgv => (2.0, 1.2, 4.0),
        Model::Explicit => (3.0, 1.6, 0.0),
    }
}

/// Fills in the model's own parameters. `sigma` is in the samples' units.
pub(crate) fn resolve(options: &Options, sigma: f64, parameters: &mut Parameters) {
    let (model, range) = (options.model, options.range.unwrap_or(1.0));
    let (sigma, (squared, absolute, second)) = (sigma / range, typical_weights(model));
    let alpha =
        options.alpha.unwrap_or(if options.fidelity == Fidelity::L2 { squared * sigma } else { absolute });
    let (neighbours, contrast) = if model == Model::Nlh { (12, sigma) } else { (10, 2.0 * sigma) };
    parameters.solver = Some(options.solver);
    parameters.tolerance = Some(options.tolerance.unwrap_or(Settings::DEFAULT_TOLERANCE));
    parameters.max_iterations = Some(options.max_iterations.unwrap_or(Settings::DEFAULT_MAX_ITERATIONS));
    parameters.range = Some(range);
    parameters.alpha = Some(alpha);
    parameters.alpha0 = model.has_alpha0().then(|| options.alpha0.unwrap_or(second * alpha));
    parameters.gamma = model.has_gamma().then(|| options.gamma.unwrap_or(contrast * contrast));
    parameters.neighbours = model.has_neighbours().then(|| options.neighbours.unwrap_or(neighbours));
    parameters.passes = model.is_nonlocal().then(|| options.passes.unwrap_or(1));
    parameters.weighting = (model == Model::Nlh).then(|| options.weighting.unwrap_or_default());
}

/// Peak bytes per pixel of a fast solve, measured with a margin.
pub(crate) fn bytes_per_pixel(parameters: &Parameters, channels: usize) -> usize {
    let neighbours = parameters.neighbours.unwrap_or(0);
    let (kernel, sparse) = match parameters.model {
        Model::Tv => (20 + 72 * channels, 300 + 110 * channels),
        Model::Tv2 | Model::TvTv2 => (20 + 96 * channels, 900 + 160 * channels),
        Model::Tgv | Model::Infconv => (40 + 112 * channels, 1100 + 200 * channels),
        Model::Auto | Model::Nlh => (
            170 + 4 * neighbours + 40 * neighbours.saturating_sub(12) + 120 * channels,
            400 + 180 * neighbours + 130 * channels,
        ),
        Model::Nltv => (200 + 180 * neighbours + 20 * neighbours * channels, 0),
        Model::Nltgv => (9000 + 900 * channels, 0),
        Model::Explicit => (4500 + 130 * channels, 0),
    };
    if parameters.tolerance.is_some_and(|tolerance| tolerance < 1e-6) { kernel.max(sparse) } else { kernel }
}

/// How far a tile's border is felt, in pixels: the size of the features that the weights flatten.
pub(crate) fn margin(parameters: &Parameters, noise: f64) -> usize {
    let weight = parameters.alpha.unwrap_or(0.0).max(parameters.alpha0.unwrap_or(0.0));
    let strength = match parameters.fidelity {
        Fidelity::L2 => weight * parameters.range.unwrap_or(1.0) / noise.max(f64::MIN_POSITIVE),
        _ => 2.0 * weight,
    } / typical_weights(parameters.model).0;
    let is_first_order = matches!(parameters.model, Model::Tv | Model::TvTv2 | Model::Nltv);
    (48.0 + if is_first_order { 24.0 * strength } else { 24.0 * strength.sqrt() }).min(256.0) as usize
}

/// Minimises the model. `edges` turns an estimate of the image into the image that the non-local weights
/// are taken from.
pub(crate) fn solve(
    parameters: &Parameters,
    data: &Field,
    edges: &dyn Fn(&Field) -> Option<Field>,
    watch: Watch,
    report: &mut Report,
) -> Result<Field, Error> {
    let (range, passes) = (parameters.range.unwrap_or(1.0), parameters.passes.unwrap_or(1));
    let settings = Options::new()
        .tolerance(parameters.tolerance)
        .max_iterations(parameters.max_iterations)
        .settings()?;
    let scaled = (range != 1.0).then(|| data.map(|sample| sample / range));
    let data = scaled.as_ref().unwrap_or(data);
    let mut result: Option<Field> = None;
    for pass in 0..passes {
        let watch = watch.nth(pass, passes);
        let regulariser =
            watch.stage(if parameters.model.is_nonlocal() { "neighbours" } else { "model" }, || {
                let estimate = result.take();
                let estimate = estimate.as_ref().unwrap_or(data);
                regulariser(parameters, edges(estimate).as_ref().unwrap_or(estimate))
            })??;
        let solution = watch.stage("solve", || {
            let problem = Problem::new(data, parameters.fidelity, &regulariser)?;
            match parameters.solver.unwrap_or_default() {
                Solver::Fast => solve_fast(&problem, &settings, &watch),
                Solver::Conic => solve_conic(&problem, &settings),
            }
        })??;
        report.add_solve(&solution);
        report.energy = Some(solution.energy);
        result = Some(solution.field);
    }
    let mut result = result.unwrap_or_else(|| data.clone());
    result.samples_mut().iter_mut().for_each(|sample| *sample *= range);
    Ok(result)
}

fn regulariser(parameters: &Parameters, image: &Field) -> Result<Regulariser, Error> {
    let [alpha, alpha0, gamma] =
        [parameters.alpha, parameters.alpha0, parameters.gamma].map(Option::unwrap_or_default);
    let neighbours = parameters.neighbours.unwrap_or_default();
    let window = || Pairs::bilateral(image, WINDOW_RADIUS, gamma.sqrt());
    Ok(match parameters.model {
        Model::Auto | Model::Nlh => {
            let weighting = parameters.weighting.unwrap_or(Weighting::Omega);
            Marching::new(neighbours, gamma)?.neighbourhoods(image).into_regulariser(alpha, weighting)?
        }
        Model::Tv => baselines::tv(Domain::of(image), alpha)?,
        Model::Tv2 => baselines::tv2(Domain::of(image), alpha)?,
        Model::Tgv => baselines::tgv(Domain::of(image), alpha, alpha0)?,
        Model::Infconv => baselines::infimal_convolution(Domain::of(image), alpha, alpha0)?,
        Model::TvTv2 => baselines::tv_tv2(Domain::of(image), alpha, alpha0)?,
        Model::Nltv => baselines::nonlocal_tv(&Pairs::nearest_patches(image, neighbours), alpha)?,
        Model::Nltgv => baselines::nonlocal_tgv(&window()?, alpha, alpha0)?,
        Model::Explicit => baselines::explicit_hessian(&window()?, alpha)?,
    })
}
