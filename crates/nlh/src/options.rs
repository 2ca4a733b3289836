use nlh_model::{Marching, Weighting};
use nlh_solver::{Fidelity, Settings, check_weight};
use serde::{Deserialize, Serialize};

use crate::{Error, Model, Solver};

const DEFAULT_MEMORY: u64 = 2 << 30;
const MAX_PASSES: usize = 1000;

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
    pub(crate) sigma: Option<f64>,
    pub(crate) neighbours: Option<usize>,
    pub(crate) passes: Option<usize>,
    pub(crate) weighting: Option<Weighting>,
    pub(crate) solver: Solver,
    pub(crate) tolerance: Option<f64>,
    pub(crate) max_iterations: Option<usize>,
    pub(crate) fill: bool,
    pub(crate) depth: bool,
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
        /// The data term. Default [`Fidelity::L2`]; `L1` removes spikes.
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
        /// The noise's standard deviation in the samples' own units; with `depth`, at the median depth.
        /// Default: estimated.
        sigma: Option<f64>,
        /// The neighbours of each pixel. Default 12 for `nlh` and 10 for `nltv`.
        neighbours: Option<usize>,
        /// How often a non-local model is solved, each time with weights from the last result. Default 1.
        passes: Option<usize>,
        /// The local weight of `nlh`. Default [`Weighting::Omega`].
        weighting: Option<Weighting>,
        /// The solver of a named model. Default [`Solver::Fast`].
        solver: Solver,
        /// A named model's energy ends within this fraction of the minimum. Default 10⁻⁴.
        tolerance: Option<f64>,
        /// The most iterations of any one solve. Default 300 000.
        max_iterations: Option<usize>,
        /// Fill the holes instead of keeping them. Default `false`.
        fill: bool,
        /// Treat the image as a depth camera's frame: samples of 0 or less are holes, and the work is done
        /// in inverse depth. Default `false`.
        depth: bool,
        /// The most threads to use. They do not change the result. Default: one for each core.
        threads: Option<usize>,
        /// The working memory in bytes, beyond which the image is done in overlapping tiles. Default 2 GiB.
        memory: Option<u64>,
    }

    /// Names the first option that is out of range or that the model would ignore.
    pub fn check(&self) -> Result<(), Error> {
        let weights =
            [("alpha", self.alpha), ("alpha0", self.alpha0), ("gamma", self.gamma), ("sigma", self.sigma)];
        for (name, value) in weights {
            check_weight(name, value.unwrap_or(0.0))?;
        }
        Marching::new(self.neighbours.unwrap_or(1), 0.0)?;
        self.settings()?;
        let wrong = |message: String| Err(Error::Options(message));
        match (self.range, self.passes, self.threads) {
            (Some(range), ..) if !(range.is_normal() && range > 0.0) => {
                wrong(format!("range must be finite and above 0, not {range}"))
            }
            (_, Some(passes), _) if !(1..=MAX_PASSES).contains(&passes) => {
                wrong(format!("passes must be from 1 to {MAX_PASSES}, not {passes}"))
            }
            (.., Some(0)) => wrong("threads must be at least 1, not 0".into()),
            _ => self.check_relevance(false),
        }
    }

    pub(crate) fn check_relevance(&self, guided: bool) -> Result<(), Error> {
        let given = [
            ("alpha", self.alpha.is_some(), (|model| model != Model::Auto) as fn(Model) -> bool),
            ("alpha0", self.alpha0.is_some(), Model::has_alpha0),
            ("gamma", self.gamma.is_some(), Model::has_gamma),
            ("range", self.range.is_some(), |model| model != Model::Auto),
            ("neighbours", self.neighbours.is_some(), Model::has_neighbours),
            ("passes", self.passes.is_some(), Model::is_nonlocal),
            ("weighting", self.weighting.is_some(), |model| model == Model::Nlh),
            ("the conic solver", self.solver == Solver::Conic, |model| model != Model::Auto),
            ("tolerance", self.tolerance.is_some(), |model| model != Model::Auto),
            ("max-iterations", self.max_iterations.is_some(), |model| model != Model::Auto),
            ("guide", guided, |model| model == Model::Auto || model.has_gamma()),
        ];
        if let Some((name, _, applies)) =
            given.into_iter().find(|&(_, given, applies)| given && !applies(self.model))
        {
            let users: Vec<&str> =
                Model::ALL.iter().filter(|&&model| applies(model)).map(|model| model.name()).collect();
            return Err(Error::Options(format!(
                "the model {} does not use {name}; these do: {}",
                self.model,
                users.join(", ")
            )));
        }
        if self.sigma.is_some() && !self.needs_sigma() {
            return Err(Error::Options(format!(
                "the model {} does not use sigma here, because none of its weights follows from it",
                self.model
            )));
        }
        Ok(())
    }

    /// Whether some weight follows from the noise level. With `l1`, `alpha` does not.
    pub(crate) fn needs_sigma(&self) -> bool {
        self.model == Model::Auto
            || (self.alpha.is_none() && self.fidelity == Fidelity::L2)
            || (self.gamma.is_none() && self.model.has_gamma())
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

/// Reads a size such as `1G`, `512M` or `1.5GiB` as bytes. All prefixes are powers of 1024.
///
/// ```
/// assert_eq!(nlh::parse_memory("1.5G")?, 3 << 29);
/// # Ok::<(), nlh::Error>(())
/// ```
pub fn parse_memory(text: &str) -> Result<u64, Error> {
    let lower = text.trim().to_ascii_lowercase();
    let number = lower.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let prefix = lower[number.len()..].trim_end_matches('b').trim_end_matches('i');
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix);
    match (number.trim().parse::<f64>(), power) {
        (Ok(size), Some(power)) if size > 0.0 => Ok((size * 1024_f64.powi(power as i32)) as u64),
        _ => Err(Error::Options(format!("memory must be a size such as 512M or 2G, not {text:?}"))),
    }
}
