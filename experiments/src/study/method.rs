//! A model and its weights as a config gives them, and how to denoise with them.

use nlh::internal::TV_PILOT_STRENGTH;
use nlh::model::{Marching, Metric, Neighbourhoods, Variant};
use nlh::solver::{Problem, Settings, Unobserved, solve_conic, solve_fast};
use nlh::{Denoised, Denoiser, Fidelity, Field, Model, Options, Pilot, Solver, Target, Weighting};
use serde::Deserialize;

use super::{Operator, Scene, Weight};
use crate::config::Invalid;
use crate::number::significant;
use crate::{Error, Result};

/// The paper's `M`.
const NEIGHBOURS: usize = 12;

/// A model with its weights, fixed or to be tuned. Keys that [`Options`] has mean the same here.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(missing_docs, reason = "the others are documented at the setters of `Options`")]
pub struct Method {
    /// Its name in figures and tables.
    pub name: String,
    pub model: Model,
    #[serde(default)]
    pub fidelity: Fidelity,
    pub alpha: Option<Weight>,
    pub alpha0: Option<Weight>,
    pub alpha3: Option<Weight>,
    pub tv: Option<Weight>,
    pub gamma: Option<Weight>,
    pub stretch: Option<Weight>,
    pub pilot: Option<Pilot>,
    pub fit_power: Option<f64>,
    pub order: Option<usize>,
    pub reach: Option<usize>,
    pub tolerance: Option<f64>,
    /// Whether it is given the scene's guide.
    #[serde(default)]
    pub guided: bool,
    pub spacing: Option<f64>,
    pub neighbours: Option<usize>,
    pub passes: Option<usize>,
    pub weighting: Option<Weighting>,
    #[serde(default)]
    pub solver: Solver,
    /// For `nlh`, where the metric's gradient lives.
    pub gradient: Option<Gradient>,
    /// For `nlh`, the least weight between adjacent pixels.
    pub floor: Option<f64>,
    /// For `nlh`, the contrast of soft weights in the fit, over `√γ`.
    pub soft: Option<f64>,
    /// Set while tuning: a solve ends here, and counts as it is.
    #[serde(skip)]
    pub trial_iterations: Option<usize>,
    /// The PSNR and SSIM that the paper prints for it.
    pub paper: Option<[f64; 2]>,
}

/// The config's words for a [`Metric`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Gradient {
    /// [`Metric::Step`].
    Step,
    /// [`Metric::ForwardGradient`].
    Forward,
    /// [`Metric::CentralGradient`].
    Central,
}

impl Method {
    /// A model with its defaults.
    pub fn new(name: impl ToString, model: Model) -> Self {
        Self { name: name.to_string(), model, ..Self::default() }
    }

    /// Denoises with the fixed weights, to the model's own tolerance unless one is given.
    pub fn denoise(&self, noisy: &Field, tolerance: Option<f64>) -> Result<Field> {
        if self.is_variant() {
            return self
                .denoise_variant(noisy, tolerance.or(self.tolerance).unwrap_or(Settings::DEFAULT_TOLERANCE));
        }
        self.accept(nlh::denoise(noisy, &self.options_within(tolerance))?)
    }

    /// [`Self::denoise`] for measurements of a scene, which may have an operator and a guide.
    pub fn restore(&self, scene: &Scene, noisy: &Field, tolerance: Option<f64>) -> Result<Field> {
        let missing = || Invalid::new("guided", "needs a scene with a `guide`");
        let guide = self.guided.then(|| scene.guide.as_ref().ok_or_else(missing)).transpose()?;
        if scene.operator.is_none() && guide.is_none() {
            return self.denoise(noisy, tolerance);
        }
        Invalid::unless(
            !self.is_variant(),
            "model",
            "`gradient`, `floor` and `soft` are for plain denoising",
        )?;
        let options = self.options_within(tolerance);
        let options = match &scene.operator {
            None => options,
            Some(Operator::BlockMean(side)) => {
                return self.accept(nlh::upsample(
                    noisy,
                    guide.map_or(Target::Factor(**side as f64), Target::Guide),
                    &options,
                )?);
            }
            Some(Operator::Points(_) | Operator::Contours(_)) => options.fill(true),
            Some(blurring) => options.blur(blurring.blur()?),
        };
        self.accept(Denoiser::new(&options).run(noisy, guide)?)
    }

    fn options_within(&self, tolerance: Option<f64>) -> Options {
        match self.model {
            Model::Auto => self.options(),
            _ => self.options().tolerance(tolerance.or(self.tolerance)).max_iterations(self.trial_iterations),
        }
    }

    fn accept(&self, result: Denoised) -> Result<Field> {
        if result.report.converged || self.trial_iterations.is_some() {
            Ok(result.field)
        } else {
            Err(Error::NotConverged(result.report.gap.unwrap_or(f64::NAN)))
        }
    }

    /// The search for neighbours of an `nlh` method whose `gamma` is fixed.
    pub fn marching(&self) -> Result<Marching> {
        let gamma = fixed(self.gamma).ok_or_else(|| Invalid::new("gamma", "must be a number"))?;
        let metric = match self.gradient {
            None | Some(Gradient::Step) => Metric::Step,
            Some(Gradient::Forward) => Metric::ForwardGradient,
            Some(Gradient::Central) => Metric::CentralGradient,
        };
        Ok(Marching::new(self.neighbours.unwrap_or(NEIGHBOURS), gamma)?.metric(metric))
    }

    /// Its fixed weights, in the paper's symbols.
    pub fn describe(&self) -> String {
        let symbols = [if self.alpha0.is_some() { "α₁" } else { "α" }, "α₀", "α₃", "β", "γ", "ε"];
        let values = symbols.into_iter().zip(self.weights());
        let text = |(symbol, weight)| Some(format!("{symbol} = {}", significant(fixed(weight)?, 3)));
        let spacing = self.spacing.map(|spacing| format!("h = 1/{}", significant(spacing.recip(), 4)));
        values.filter_map(text).chain(spacing).collect::<Vec<_>>().join(", ")
    }

    /// The library's options for it, without the weights that have yet to be tuned.
    pub fn options(&self) -> Options {
        let [alpha, alpha0, alpha3, tv, gamma, stretch] = self.weights().map(fixed);
        let options = Options::new().model(self.model).fidelity(self.fidelity).solver(self.solver);
        let options = options.alpha(alpha).alpha0(alpha0).gamma(gamma).spacing(self.spacing);
        let options =
            options.alpha3(alpha3).tv(tv).stretch(stretch).pilot(self.pilot).fit_power(self.fit_power);
        let options = options.order(self.order).reach(self.reach).tolerance(self.tolerance);
        options.neighbours(self.neighbours).passes(self.passes).weighting(self.weighting)
    }

    /// Refuses what the model would not accept or not use.
    pub fn check(&self) -> Result<(), Invalid> {
        let example = self.with_weights(self.weights().map(|weight| weight.map(|_| 1.0)));
        example.options().check().map_err(|error| Invalid::new("model", error))?;
        let is_complete = self.model == Model::Nlh && self.alpha.is_some() && self.gamma.is_some();
        let reason = "`gradient`, `floor` and `soft` need the model nlh, with `alpha` and `gamma`";
        Invalid::unless(is_complete || !self.is_variant(), "model", reason)?;
        let is_plain =
            self.stretch.is_none() && self.reach.is_none() && matches!(self.pilot, None | Some(Pilot::Tv));
        let reason = "`gradient`, `floor` and `soft` go with no `stretch` or `reach`, and no pilot but tv";
        Invalid::unless(is_plain || !self.is_variant(), "model", reason)?;
        let grids = self.weights().into_iter().flatten().filter(|weight| weight.fixed().is_none()).count();
        Invalid::unless(grids <= 3, "model", "at most three weights can be tuned")?;
        Invalid::unless(
            self.floor.is_none_or(|floor| (0.0..=1.0).contains(&floor)),
            "floor",
            "must be from 0 to 1",
        )
    }

    pub(super) const WEIGHTS: [&str; 6] = ["alpha", "alpha0", "alpha3", "tv", "gamma", "stretch"];

    pub(super) fn weights(&self) -> [Option<Weight>; 6] {
        [self.alpha, self.alpha0, self.alpha3, self.tv, self.gamma, self.stretch]
    }

    pub(super) fn with_weights(&self, values: [Option<f64>; 6]) -> Self {
        let [alpha, alpha0, alpha3, tv, gamma, stretch] = values.map(|value| value.map(Weight::Fixed));
        Self { alpha, alpha0, alpha3, tv, gamma, stretch, ..self.clone() }
    }

    /// Whether it departs from the model that `nlh::denoise` runs.
    fn is_variant(&self) -> bool {
        self.gradient.is_some() || self.floor.is_some() || self.soft.is_some()
    }

    fn denoise_variant(&self, noisy: &Field, tolerance: f64) -> Result<Field> {
        let alpha = fixed(self.alpha).ok_or_else(|| Invalid::new("alpha", "must be a number"))?;
        let (order, spacing) = (self.order.unwrap_or(2), self.spacing.unwrap_or(1.0));
        let variant = Variant::new(alpha / spacing.powi(order as i32))
            .order(order)
            .tv(fixed(self.tv).unwrap_or(0.0) / spacing);
        let variant =
            variant.weighting(self.weighting.unwrap_or_default()).fit_power(self.fit_power.unwrap_or(0.0));
        let contrast = self.soft.zip(fixed(self.gamma)).map(|(soft, gamma)| soft * gamma.sqrt());
        let variant = contrast.map_or(variant, |contrast| variant.soft_weights(contrast));
        let settings = Settings::new().tolerance(tolerance)?;
        let pilot = match self.pilot {
            Some(_) => {
                nlh::denoise(
                    noisy,
                    &Options::new().model(Model::Tv).fidelity(self.fidelity).strength(TV_PILOT_STRENGTH),
                )?
                .field
            }
            None => noisy.clone(),
        };
        (0..self.passes.unwrap_or(1)).try_fold(pilot, |guide, _| {
            let regulariser = variant.regulariser(self.neighbourhoods(&guide)?, &guide)?;
            let problem = Problem::new(noisy, self.fidelity, &regulariser)?;
            let solution = match self.solver {
                Solver::Conic => solve_conic(&problem, &settings)?,
                _ => solve_fast(&problem, &settings, &Unobserved)?,
            };
            if solution.converged { Ok(solution.field) } else { Err(Error::NotConverged(solution.gap)) }
        })
    }

    fn neighbourhoods(&self, guide: &Field) -> Result<Neighbourhoods> {
        let nearest = self.marching()?.neighbourhoods(guide);
        Ok(match self.floor {
            Some(floor) if floor > 0.0 => nearest.with_floor(floor)?,
            _ => nearest,
        })
    }
}

fn fixed(weight: Option<Weight>) -> Option<f64> {
    weight?.fixed()
}
