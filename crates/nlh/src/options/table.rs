//! The table of options. A row gives an option its field, its setter, its checks, its field in the report, and the
//! type that Python holds its keyword to.

use nlh_model::Weighting;
use nlh_solver::Fidelity;
use serde::{Deserialize, Serialize};

use super::rows::{Row, Scope, Typed, options};
use super::{Blur, Model, Pilot, Repairs, Solver, limits};
use crate::Error;

// A row is: `name: type, the models that use it, its limits`. Give a new one `omitted_if`, so that earlier releases
// can still read stored options that do not use it.
options! {
    reported_as_they_are {
        /// The model. Default [`Model::Auto`].
        model: Model, Scope::All, limits::none;
        /// The data term. Default [`Fidelity::L2`]; `L1` removes spikes, however rare or dense.
        fidelity: Fidelity, Scope::All, limits::none;
        /// The weight of the regulariser, or of its first-order part, for samples divided by the range.
        /// Larger is smoother. Default: from the noise level.
        alpha: Option<f64>, Scope::Named, limits::size;
        /// The weight of the second-order part, where a model has two. Default: in proportion to `alpha`.
        alpha0: Option<f64>, Scope::Listed, limits::size;
        /// The squared difference, for samples divided by the range, below which a step does not count as
        /// an edge. Default: from the noise level.
        gamma: Option<f64>, Scope::Listed, limits::size;
        /// What the samples are divided by before a named model's weights apply. Default 1.
        range: Option<f64>, Scope::Named, limits::range;
        /// The distance between pixels that a named model's `alpha` and `alpha0` refer to: derivatives of order
        /// `k` are divided by its `k`-th power. Weights that are not given smooth as much as before. Default 1.
        spacing: Option<f64>, Scope::Named, limits::spacing;
        /// The noise's standard deviation in the samples' own units; with `depth`, at the median depth.
        /// Default: estimated. The rest of the noise model is estimated either way.
        sigma: Option<f64>, Scope::All, limits::size;
        /// How much is removed: 0 is nothing, and above 1 the noise counts as that many times its level. For a
        /// named model it multiplies the default `alpha`. Default 1.
        strength: Option<f64>, Scope::All, limits::strength;
        /// No sample moves further than this, in its own units. Default: no limit.
        max_change: Option<f64>, Scope::All, limits::size;
        /// The faults that [`Model::Auto`] may repair, also where it only makes a pilot. Default [`Repairs::ALL`].
        repair: Option<Repairs>, Scope::All, limits::none, omitted_if: "Option::is_none";
        /// The neighbours of each pixel. Default 12 for `nlh`, 20 at order 3, and 10 for `nltv`.
        neighbours: Option<usize>, Scope::Listed, limits::neighbours;
        /// How often a non-local model is solved, each time with weights from the last result. Default 1.
        passes: Option<usize>, Scope::Listed, limits::passes;
        /// The local weight of `nlh`. Default [`Weighting::Omega`].
        weighting: Option<Weighting>, Scope::Listed, limits::none;
        /// The image that a non-local model takes its weights from. Default: the data; for `nlh-plus`,
        /// [`Pilot::Auto`]; for a blur or scattered points, [`Pilot::Tgv`].
        pilot: Option<Pilot>, Scope::Listed, limits::none;
        /// `nlh` weighs the neighbour at the offset `z` by `|z|⁻ᴾ` in its fit. From 0, the default, to 8.
        fit_power: Option<f64>, Scope::Listed, limits::fit_power;
        /// The weight of total variation added to `nlh`, for samples divided by the range. Default 0.
        tv: Option<f64>, Scope::Listed, limits::size;
        /// The degree of the polynomial that `nlh` fits, from 1 to 3, or the order of `tgv`, 2 or 3. Default 2.
        order: Option<usize>, Scope::Listed, limits::order;
        /// The weight of the third-order part of `tgv` of order 3. Default: twice `alpha0`.
        alpha3: Option<f64>, Scope::Listed, limits::size;
        /// `nlh` hardly penalises a derivative in the direction that the pilot's has, where that exceeds this
        /// difference of samples divided by the range. Default: no such direction.
        stretch: Option<f64>, Scope::Listed, limits::size;
        /// `nlh` also ties each pixel to those on the same surface up to this many pixels away, from 4 to 64,
        /// whatever lies between. Default: to none.
        reach: Option<usize>, Scope::Listed, limits::reach;
        /// A named model's energy ends within this fraction of the minimum. Default 10⁻⁴.
        tolerance: Option<f64>, Scope::Named, limits::tolerance;
        /// The most iterations of any one solve. Default 300 000.
        max_iterations: Option<usize>, Scope::Named, limits::max_iterations;
        /// Fill the holes instead of keeping them; a named model is minimised over them too. Default `false`.
        fill: bool, Scope::All, limits::none;
        /// Treat the image as a depth camera's frame: samples of 0 or less, and 65535, are holes, and the work is done
        /// in inverse depth. Default `false`.
        depth: bool, Scope::All, limits::none;
        /// Cut [`Model::Auto`] down for live use: several times as fast, nearly as good on depth maps, and worse on
        /// terrain and photographs. See also [`FrameDenoiser`](crate::FrameDenoiser). Default `false`.
        fast: bool, Scope::Auto, limits::none;
    }
    reported_otherwise {
        /// The blur to undo. [`Model::Auto`] then stands for [`Model::NlhPlus`], or for [`Model::Tv2`] on data
        /// without edges. Default: none.
        blur: Option<Blur>, Scope::All, limits::blur;
        /// The solver of a named model. Default [`Solver::Fast`].
        solver: Solver, Scope::Named, limits::none;
        /// The most threads to use. They do not change the result. Default: one for each core.
        threads: Option<usize>, Scope::All, limits::threads;
        /// The working memory in bytes, beyond which the image is done in overlapping tiles. Default 2 GiB.
        memory: Option<u64>, Scope::All, limits::none;
    }
    report_only {
        /// Whether `sigma` was estimated and not given.
        sigma_estimated: bool,
        /// The blur that was undone, in a word or two.
        blur: Option<String>,
        solver: Option<Solver>,
        /// With `depth`, the median depth `m`. The work is done on `m² / depth`, which has the same units.
        median_depth: Option<f64>,
        /// With `depth` and `auto`, the quantisation step that was removed, at the median depth.
        depth_step: Option<f64>,
        /// Whether there was a guide image.
        guide: bool,
        threads: usize,
        memory: u64,
    }
}
