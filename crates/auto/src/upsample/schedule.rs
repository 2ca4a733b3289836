//! The constants of [sharpening](super::sharpen), for each of its rounds. `docs/upsampling.md` says which scenes
//! they were fitted to.

/// The rounds on each grid. More cost time and gain nothing.
pub(super) const ROUNDS: usize = 6;

/// The constants of one round. Variances are multiples of the noise's, or of the
/// [relief](super::evidence::Evidence::relief), as their names say.
pub(super) struct SharpeningSchedule {
    /// The share of a coarse pixel's residual that is put back. The vote takes much of it out again.
    pub gain: f32,
    /// The same after the last vote. More follows the data, and their noise.
    pub last_gain: f32,
    /// The variance of a pixel whose neighbours agree. More lets the noise into smooth surfaces.
    pub variance_per_noise: f32,
    /// What their disagreement adds to it. More puts the residual on the edges alone.
    pub variance_per_scatter: f32,
    /// The variance of a residual. More trusts the denoised surfaces, and less the data.
    pub residual_per_noise: f32,
    /// How hard the sum of all residuals so far pushes pixels to one side of an edge.
    pub push: f32,
    /// How far a pixel's expected value leans to its neighbours along the edge. More straightens outlines.
    pub along_edge: f32,
    /// The share of the binomial blur in that value, which removes single pixels.
    pub blur: f32,
    /// The share of the same blur twice that is taken out of it, which steepens ramps.
    pub unsharp: f32,
    /// The squared difference from it at which a neighbour's vote falls to a quarter. More averages noise and
    /// blurs weak edges.
    pub tolerance_per_noise: f32,
    /// What the relief adds to that. More leaves the side of an edge to the guide.
    pub tolerance_per_relief: f32,
    /// The same for the guide's squared difference, in units of its contrast. Less follows its noise.
    pub colour_tolerance: f32,
    /// What the guide's local variance adds to that. Less follows its texture.
    pub colour_tolerance_per_variance: f32,
    /// How fast the guide is dropped where the residuals keep growing. More suits a misaligned one.
    pub distrust: f32,
    /// The weight of a pixel's own vote. More keeps thin lines, and errors.
    pub own_vote: f32,
    /// The share of the way to the vote's mean that a pixel moves.
    pub relaxation: f32,
}

impl SharpeningSchedule {
    /// For a grid that is `ratio` times as fine as the data.
    pub(super) fn new(ratio: f64, round: usize, is_intermediate: bool, is_guided: bool) -> Self {
        let start = Trend {
            value: 1.0,
            doublings: (ratio as f32 / 4.0).log2().clamp(-1.0, 2.0),
            time: round as f32 / (ROUNDS - 1) as f32 - 0.5,
            is_intermediate,
        };
        let from = |value: f32| Trend { value, ..start };
        let either = |guided: f32, unguided: f32| if is_guided { guided } else { unguided };
        Self {
            gain: from(either(2.7, 2.55)).per_doubling(0.9).over_rounds(1.27).value,
            last_gain: either(1.14, 1.24),
            variance_per_noise: from(either(0.48, 0.19)).per_doubling(1.35).value,
            variance_per_scatter: from(either(2.1, 1.46))
                .per_doubling(0.71)
                .over_rounds(0.23)
                .if_intermediate(2.65)
                .value,
            residual_per_noise: from(either(37.0, 18.0)).per_doubling(1.52).value,
            push: from(either(0.45, 0.5)).per_doubling(0.93).over_rounds(2.3).value,
            along_edge: either(0.26, 0.44),
            blur: either(2.93, 3.23),
            unsharp: from(either(1.93, 1.99))
                .per_doubling(0.84)
                .over_rounds(1.27)
                .if_intermediate(1.19)
                .value,
            tolerance_per_noise: from(either(0.94, 0.35)).per_doubling(either(9.3, 7.5)).value,
            tolerance_per_relief: from(either(0.355, 0.32))
                .per_doubling(either(0.875, 0.95))
                .over_rounds(0.39)
                .if_intermediate(0.45)
                .value,
            colour_tolerance: from(0.058).per_doubling(0.48).value,
            colour_tolerance_per_variance: from(0.142)
                .per_doubling(0.58)
                .over_rounds(3.9)
                .if_intermediate(0.75)
                .value,
            distrust: from(0.22).per_doubling(0.63).value,
            own_vote: from(either(0.39, 2.2)).per_doubling(either(0.94, 4.8)).over_rounds(2.1).value,
            relaxation: from(either(1.07, 0.77))
                .per_doubling(1.19)
                .over_rounds(0.4)
                .if_intermediate(1.4)
                .value,
        }
    }
}

/// A constant for the middle round at a ratio of 4, on its way to another round.
#[derive(Clone, Copy)]
struct Trend {
    value: f32,
    doublings: f32,
    /// From −½ in the first round to ½ in the last.
    time: f32,
    is_intermediate: bool,
}

impl Trend {
    fn per_doubling(self, factor: f32) -> Self {
        Self { value: self.value * factor.powf(self.doublings), ..self }
    }

    fn over_rounds(self, factor: f32) -> Self {
        Self { value: self.value * factor.powf(self.time), ..self }
    }

    /// On a grid that is not the last, whose pixels are still mixtures.
    fn if_intermediate(self, factor: f32) -> Self {
        Self { value: if self.is_intermediate { self.value * factor } else { self.value }, ..self }
    }
}
