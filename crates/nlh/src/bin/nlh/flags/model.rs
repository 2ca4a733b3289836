//! The flags that choose a named model, its weights and its solver.

use std::path::{Path, PathBuf};

use clap::Args;
use nlh::internal::WEIGHTINGS;
use nlh::{Model, Options, Pilot, Solver, Weighting};

use super::words::words;

#[derive(Args)]
pub struct ModelFlags {
    /// auto blends filters that it tunes itself; each of the others minimises one energy
    #[arg(long, default_value_t, help_heading = "Named models",
          value_parser = words(&Model::ALL.iter().map(|&model| (model.name(), model)).collect::<Vec<_>>()))]
    model: Model,
    /// The regulariser's weight (first-order part); larger is smoother [default: from the noise level]
    #[arg(long, help_heading = "Named models")]
    alpha: Option<f64>,
    /// The second-order weight of tgv, infconv, tv-tv2 and nltgv [default: from alpha]
    #[arg(long, help_heading = "Named models")]
    alpha0: Option<f64>,
    /// The squared difference below which a step is no edge [default: from the noise level]
    #[arg(long, help_heading = "Named models")]
    gamma: Option<f64>,
    /// Weights apply to samples divided by this [default: the maximum of an unsigned type, otherwise 1]
    #[arg(long, value_name = "R", help_heading = "Named models")]
    range: Option<f64>,
    /// Distance between pixels that --alpha and --alpha0 refer to [default: 1]
    #[arg(long, value_name = "H", help_heading = "Named models")]
    spacing: Option<f64>,
    /// Neighbours of each pixel [default: 12 for nlh, 20 at order 3, 10 for nltv]
    #[arg(long, value_name = "M", help_heading = "Named models")]
    neighbours: Option<usize>,
    /// Solves, each with neighbours from the last result [default: 1]
    #[arg(long, value_name = "K", help_heading = "Named models")]
    passes: Option<usize>,
    /// The factor of alpha at each pixel in nlh: omega is the paper's, which keeps outliers in check, and uniform is 1 [default: omega; uniform for nlh-plus]
    #[arg(long, help_heading = "Named models",
          value_parser = words(&WEIGHTINGS))]
    weighting: Option<Weighting>,
    /// The image that a non-local model's weights come from: data, tv, tgv, auto, or a file in the input's units [default: data; auto for nlh-plus]
    #[arg(long, value_name = "WORD|FILE", help_heading = "Named models")]
    pilot: Option<PathBuf>,
    /// nlh weighs a neighbour at distance d by d^-P in its fit; from 0 to 8 [default: 0; 4 for nlh-plus]
    #[arg(long, value_name = "P", help_heading = "Named models")]
    fit_power: Option<f64>,
    /// The weight of total variation added to nlh [default: 0; from alpha for nlh-plus]
    #[arg(long, value_name = "B", help_heading = "Named models")]
    tv: Option<f64>,
    /// The degree of the polynomial that nlh fits (1, 2 or 3), or the order of tgv (2 or 3) [default: 2]
    #[arg(long, value_name = "K", help_heading = "Named models")]
    order: Option<usize>,
    /// The third-order weight of tgv at order 3 [default: twice alpha0]
    #[arg(long, help_heading = "Named models")]
    alpha3: Option<f64>,
    /// Where the pilot's curvature exceeds E, nlh charges less for bending the same way, which keeps soft edges [default: off; from the noise level for nlh-plus]
    #[arg(long, value_name = "E", help_heading = "Named models")]
    stretch: Option<f64>,
    /// nlh also ties pixels of one surface that are up to this far apart, whatever lies between; from 4 to 64
    #[arg(long, value_name = "PIXELS", help_heading = "Named models")]
    reach: Option<usize>,
    /// conic is Clarabel: exact, slow, and for small images only
    #[arg(long, default_value_t, help_heading = "Named models",
          value_parser = words(&Solver::ALL.iter().map(|&solver| (solver.name(), solver)).collect::<Vec<_>>()))]
    solver: Solver,

    /// Stop once the energy is within this fraction of its minimum [default: 1e-4]
    #[arg(long, value_name = "T", help_heading = "Named models")]
    tolerance: Option<f64>,
    /// Give up after N iterations, and write the result with a warning [default: 300000]
    #[arg(long, value_name = "N", help_heading = "Named models")]
    max_iterations: Option<usize>,
}

impl ModelFlags {
    fn pilot(&self) -> Option<Pilot> {
        let word = |text: &PathBuf| text.to_str()?.parse().ok();
        self.pilot.as_ref().map(|text| word(text).unwrap_or(Pilot::Guide))
    }

    /// `--pilot FILE`, which the library takes in the guide's place.
    pub fn pilot_file(&self) -> Option<&Path> {
        self.pilot.as_deref().filter(|text| text.to_str().is_none_or(|word| word.parse::<Pilot>().is_err()))
    }

    pub fn options(&self) -> Options {
        Options::new()
            .model(self.model)
            .alpha(self.alpha)
            .alpha0(self.alpha0)
            .alpha3(self.alpha3)
            .gamma(self.gamma)
            .range(self.range)
            .spacing(self.spacing)
            .neighbours(self.neighbours)
            .passes(self.passes)
            .weighting(self.weighting)
            .pilot(self.pilot())
            .fit_power(self.fit_power)
            .tv(self.tv)
            .order(self.order)
            .stretch(self.stretch)
            .reach(self.reach)
            .solver(self.solver)
            .tolerance(self.tolerance)
            .max_iterations(self.max_iterations)
    }
}
