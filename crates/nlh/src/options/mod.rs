//! What the caller asks for.

mod blur;
mod check;
mod choices;
mod memory;
mod repairs;

pub use blur::Blur;
pub use choices::{Model, Pilot, Solver};
pub use memory::parse_memory;
use nlh_model::Weighting;
use nlh_noise::{NoiseModel, Oddity};
use nlh_solver::{Fidelity, Settings};
pub use repairs::Repairs;
use serde::{Deserialize, Serialize};

use crate::Error;

const DEFAULT_MEMORY: u64 = 2 << 30;

/// How to denoise. The names are those of the command's options, and all may be left out.
///
/// Each setter takes a value, or an `Option` of one. An option that the chosen model would ignore is an
/// error when the options are used or [checked](Self::check).
///
/// ```
/// use nlh::{Fidelity, Model, Options};
///
/// let options = Options::new().model(Model::Tgv).fidelity(Fidelity::L1).alpha(1.0).alpha0(2.0);
/// assert!(options.check().is_ok());
/// assert!(options.gamma(0.01).check().is_err());
/// ```
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    pub(crate) model: Model,
    pub(crate) fidelity: Fidelity,
    pub(crate) alpha: Option<f64>,
    pub(crate) alpha0: Option<f64>,
    pub(crate) gamma: Option<f64>,
    pub(crate) range: Option<f64>,
    pub(crate) spacing: Option<f64>,
    pub(crate) sigma: Option<f64>,
    pub(crate) strength: Option<f64>,
    pub(crate) max_change: Option<f64>,
    // Left out if not given, so that earlier releases still read such options.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) repair: Option<Repairs>,
    pub(crate) neighbours: Option<usize>,
    pub(crate) passes: Option<usize>,
    pub(crate) weighting: Option<Weighting>,
    pub(crate) pilot: Option<Pilot>,
    pub(crate) fit_power: Option<f64>,
    pub(crate) tv: Option<f64>,
    pub(crate) order: Option<usize>,
    pub(crate) alpha3: Option<f64>,
    pub(crate) stretch: Option<f64>,
    pub(crate) reach: Option<usize>,
    pub(crate) blur: Option<Blur>,
    pub(crate) solver: Solver,
    pub(crate) tolerance: Option<f64>,
    pub(crate) max_iterations: Option<usize>,
    pub(crate) fill: bool,
    pub(crate) depth: bool,
    pub(crate) fast: bool,
    pub(crate) threads: Option<usize>,
    pub(crate) memory: Option<u64>,
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident: $type:ty,)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(self, $name: impl Into<$type>) -> Self {
            Self { $name: $name.into(), ..self }
        }
    )*};
}

impl Options {
    /// The defaults: [`Model::Auto`] with an estimated noise level.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// The model. Default [`Model::Auto`].
        model: Model,
        /// The data term. Default [`Fidelity::L2`]; `L1` removes spikes, however rare or dense.
        fidelity: Fidelity,
        /// The weight of the regulariser, or of its first-order part, for samples divided by the range.
        /// Larger is smoother. Default: from the noise level.
        alpha: Option<f64>,
        /// The weight of the second-order part, where a model has two. Default: in proportion to `alpha`.
        alpha0: Option<f64>,
        /// The squared difference, for samples divided by the range, below which a step does not count as
        /// an edge. Default: from the noise level.
        gamma: Option<f64>,
        /// What the samples are divided by before a named model's weights apply. Default 1.
        range: Option<f64>,
        /// The distance between pixels that a named model's `alpha` and `alpha0` refer to: derivatives of order
        /// `k` are divided by its `k`-th power. Weights that are not given smooth as much as before. Default 1.
        spacing: Option<f64>,
        /// The noise's standard deviation in the samples' own units; with `depth`, at the median depth.
        /// Default: estimated. The rest of the noise model is estimated either way.
        sigma: Option<f64>,
        /// How much is removed: 0 is nothing, and above 1 the noise counts as that many times its level. For a
        /// named model it multiplies the default `alpha`. Default 1.
        strength: Option<f64>,
        /// No sample moves further than this, in its own units. Default: no limit.
        max_change: Option<f64>,
        /// The faults that [`Model::Auto`] may repair, also where it only makes a pilot. Default [`Repairs::ALL`].
        repair: Option<Repairs>,
        /// The neighbours of each pixel. Default 12 for `nlh`, 20 at order 3, and 10 for `nltv`.
        neighbours: Option<usize>,
        /// How often a non-local model is solved, each time with weights from the last result. Default 1.
        passes: Option<usize>,
        /// The local weight of `nlh`. Default [`Weighting::Omega`].
        weighting: Option<Weighting>,
        /// The image that a non-local model takes its weights from. Default: the data; for `nlh-plus`,
        /// [`Pilot::Auto`]; for a blur or scattered points, [`Pilot::Tgv`].
        pilot: Option<Pilot>,
        /// `nlh` weighs the neighbour at the offset `z` by `|z|⁻ᴾ` in its fit. From 0, the default, to 8.
        fit_power: Option<f64>,
        /// The weight of total variation added to `nlh`, for samples divided by the range. Default 0.
        tv: Option<f64>,
        /// The degree of the polynomial that `nlh` fits, from 1 to 3, or the order of `tgv`, 2 or 3. Default 2.
        order: Option<usize>,
        /// The weight of the third-order part of `tgv` of order 3. Default: twice `alpha0`.
        alpha3: Option<f64>,
        /// `nlh` hardly penalises a derivative in the direction that the pilot's has, where that exceeds this
        /// difference of samples divided by the range. Default: no such direction.
        stretch: Option<f64>,
        /// `nlh` also ties each pixel to those on the same surface up to this many pixels away, from 4 to 64,
        /// whatever lies between. Default: to none.
        reach: Option<usize>,
        /// The blur to undo. [`Model::Auto`] then stands for [`Model::NlhPlus`], or for [`Model::Tv2`] on data
        /// without edges. Default: none.
        blur: Option<Blur>,
        /// The solver of a named model. Default [`Solver::Fast`].
        solver: Solver,
        /// A named model's energy ends within this fraction of the minimum. Default 10⁻⁴.
        tolerance: Option<f64>,
        /// The most iterations of any one solve. Default 300 000.
        max_iterations: Option<usize>,
        /// Fill the holes instead of keeping them; a named model is minimised over them too. Default `false`.
        fill: bool,
        /// Treat the image as a depth camera's frame: samples of 0 or less, and 65535, are holes, and the work is done
        /// in inverse depth. Default `false`.
        depth: bool,
        /// Cut [`Model::Auto`] down for live use: several times as fast, nearly as good on depth maps, and worse on
        /// terrain and photographs. See also [`FrameDenoiser`](crate::FrameDenoiser). Default `false`.
        fast: bool,
        /// The most threads to use. They do not change the result. Default: one for each core.
        threads: Option<usize>,
        /// The working memory in bytes, beyond which the image is done in overlapping tiles. Default 2 GiB.
        memory: Option<u64>,
    }

    /// The model that runs, as far as the options tell.
    pub(crate) fn chosen_model(&self) -> Model {
        if self.model == Model::Auto && self.blur.is_some() { Model::NlhPlus } else { self.model }
    }

    /// Whether the filters of the automatic mode run, if only for a pilot.
    pub(crate) fn runs_filters(&self) -> bool {
        let default = (self.model == Model::NlhPlus).then_some(Pilot::Auto);
        self.blur.is_none() && (self.model == Model::Auto || self.pilot.or(default) == Some(Pilot::Auto))
    }

    /// The repairs that the automatic mode may make.
    pub(crate) fn repairs(&self) -> Repairs {
        self.repair.unwrap_or_default()
    }

    /// Whether the automatic mode returns data with this noise as they are, because they must not be averaged. A
    /// caller who states the noise or its kind knows the data.
    pub(crate) fn leaves_alone(&self, noise: &NoiseModel) -> bool {
        let is_blind =
            self.chosen_model() == Model::Auto && self.sigma.is_none() && self.fidelity == Fidelity::L2;
        is_blind && noise.oddities.iter().any(Oddity::forbids_averaging)
    }

    /// Whether some weight follows from the noise level. With `l1`, `alpha` does not.
    pub(crate) fn needs_sigma(&self) -> bool {
        let model = self.chosen_model();
        let has_solved_pilot = matches!(self.pilot, Some(Pilot::Tv | Pilot::Tgv | Pilot::Auto))
            || (self.pilot.is_none() && model.is_nonlocal() && (self.blur.is_some() || self.fill));
        matches!(model, Model::Auto | Model::NlhPlus)
            || ((self.alpha.is_none() || has_solved_pilot) && self.fidelity == Fidelity::L2)
            || (self.gamma.is_none() && model.has_gamma())
            || self.runs_filters()
            || self.reach.is_some()
    }

    /// `Hᵏ`, for the spacing `H` and a derivative of order `k`.
    pub(crate) fn unit_of_order(&self, order: usize) -> f64 {
        self.spacing.unwrap_or(1.0).powi(order as i32)
    }

    /// The unit of the derivative that `alpha` weighs.
    pub(crate) fn alpha_unit(&self) -> f64 {
        self.unit_of_order(match self.chosen_model() {
            Model::Nlh | Model::NlhPlus => self.order.unwrap_or(2),
            Model::Tv2 | Model::Explicit => 2,
            _ => 1,
        })
    }

    /// `H²`, since `alpha0` always weighs a second derivative.
    pub(crate) fn alpha0_unit(&self) -> f64 {
        self.unit_of_order(2)
    }

    /// The given `alpha`, for a spacing of 1.
    pub(crate) fn alpha_in_pixels(&self) -> Option<f64> {
        self.alpha.map(|alpha| alpha / self.alpha_unit())
    }

    /// The given `alpha0`, for a spacing of 1.
    pub(crate) fn alpha0_in_pixels(&self) -> Option<f64> {
        self.alpha0.map(|alpha0| alpha0 / self.alpha0_unit())
    }

    pub(crate) fn settings(&self) -> Result<Settings, Error> {
        Ok(Settings::new()
            .tolerance(self.tolerance.unwrap_or(Settings::DEFAULT_TOLERANCE))?
            .max_iterations(self.max_iterations.unwrap_or(Settings::DEFAULT_MAX_ITERATIONS))?)
    }

    pub(crate) fn memory_cap(&self) -> u64 {
        self.memory.unwrap_or(DEFAULT_MEMORY)
    }
}
