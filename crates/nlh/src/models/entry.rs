//! What the [table](super::table) says of a model, and the weights that its functions are given.

use nlh_field::Field;
use nlh_model::Weighting;
use nlh_solver::Regulariser;

use crate::{Error, Model, Options, Pilot};

pub(crate) struct Entry {
    /// Those options of [`Scope::Listed`](crate::options::Scope::Listed) that it uses, and `guide` if it follows one.
    pub takes: &'static [&'static str],
    /// The order of the derivative that `alpha` weighs, given the option `order`.
    pub alpha_order: fn(usize) -> usize,
    /// Whether it flattens areas, given `order`. Their size grows faster with the weight than that of ramps, so tiles
    /// need a wider margin.
    pub flattens: fn(usize) -> bool,
    /// Given `order`.
    pub defaults: fn(usize) -> Defaults,
    /// Given the number of channels.
    pub memory: fn(&Weights, usize) -> Memory,
    pub conic_memory: fn(&Options) -> ConicMemory,
    pub build: fn(&Weights, Images) -> Result<Regulariser, Error>,
}

impl Entry {
    pub(crate) fn takes(&self, option: &str) -> bool {
        self.takes.contains(&option)
    }

    /// Whether its weights come from an image, so that further passes mean something.
    pub(crate) fn is_nonlocal(&self) -> bool {
        self.takes("pilot")
    }
}

/// Each lies between what photographs and depth maps want; depth maps want more.
pub(crate) struct Defaults {
    /// `alpha / σ` with the `l2` data term.
    pub alpha_per_sigma: f64,
    /// With `l1`, the best `alpha` does not depend on the noise.
    pub alpha_for_l1: f64,
    pub alpha0_per_alpha: f64,
    pub tv_per_alpha: f64,
    /// `√gamma / σ`.
    pub contrast_per_sigma: f64,
    /// Less frees more of the pilot's shape, with more of its errors.
    pub stretch_per_sigma: Option<f64>,
    pub neighbours: usize,
    pub fit_power: f64,
    pub weighting: Weighting,
    /// Where the data show their edges.
    pub pilot: Pilot,
}

/// Peak bytes per pixel of a fast solve, measured with some room.
pub(crate) struct Memory {
    /// In single precision.
    pub usual: usize,
    /// On the sparse path in double precision.
    pub precise: usize,
}

/// Bytes per sample of a conic solve, measured with some room.
pub(crate) struct ConicMemory {
    /// For stating the cones.
    pub statement: f64,
    /// For the factorisation, in multiples of the square of log₂ pixels.
    pub fill_in: f64,
}

/// What a regulariser is built on.
#[derive(Clone, Copy)]
pub(crate) struct Images<'a> {
    /// Its valid pixels are the domain.
    pub pilot: &'a Field,
    /// Where a non-local model finds its neighbours: the pilot, or the pilot stacked with a guide.
    pub edges: &'a Field,
}

/// For samples divided by the range and a spacing of 1. A model ignores those that it lacks.
#[derive(Debug, Clone)]
pub(crate) struct Weights {
    pub model: Model,
    pub order: usize,
    pub alpha: f64,
    pub alpha0: f64,
    pub alpha3: f64,
    pub gamma: f64,
    pub neighbours: usize,
    pub weighting: Weighting,
    pub fit_power: f64,
    pub tv: f64,
    pub stretch: Option<f64>,
    /// The difference that counts as an edge.
    pub contrast: f64,
    /// An option whose default does not follow from the noise is read here, and needs no field above.
    pub given: Options,
}
