use std::f64::consts::FRAC_1_SQRT_2;

use nlh_field::{Domain, Field};
use nlh_solver::{Regulariser, SolverError, Stencil, Tap};

use crate::differences::{gradient, join};

/// Total generalised variation of second order (Bredies, Kunisch and Pock): the least
/// `α₁ Σ ‖(Dx u − w₁, Dy u − w₂)‖ + α₀ Σ ‖(e₁₁, √2 e₁₂, e₂₂)‖` over vector fields `w`.
///
/// `w₁` exists where `Dx u` does, and `w₂` where `Dy u` does. `e₁₁` and `e₂₂` are backward differences and
/// `e₁₂` is the mean of the two forward cross differences, so that TGV becomes TV² for large `α₁`.
pub fn tgv(domain: Domain, alpha1: f64, alpha0: f64) -> Result<Regulariser, SolverError> {
    Regulariser::from_stencil::<Tgv>(domain, &[alpha1, alpha0])
}

struct Tgv;

const W1: usize = 1;
const W2: usize = 2;

impl Stencil for Tgv {
    const AUXILIARY: &[&[(isize, isize)]] = &[&[(0, 0), (0, 1)], &[(0, 0), (1, 0)]];
    const GROUPS: &[usize] = &[2, 3];
    const TAPS: &[Tap] = &join::<14>(&[
        &gradient(0, 0, 1.0),
        &[Tap::new(0, W1, (0, 0), -1.0), Tap::new(1, W2, (0, 0), -1.0)],
        &[Tap::new(2, W1, (0, 0), 1.0), Tap::new(2, W1, (0, -1), -1.0)],
        &[Tap::new(3, W1, (1, 0), FRAC_1_SQRT_2), Tap::new(3, W1, (0, 0), -FRAC_1_SQRT_2)],
        &[Tap::new(3, W2, (0, 1), FRAC_1_SQRT_2), Tap::new(3, W2, (0, 0), -FRAC_1_SQRT_2)],
        &[Tap::new(4, W2, (0, 0), 1.0), Tap::new(4, W2, (-1, 0), -1.0)],
    ]);

    /// The median of three differences in a line follows slopes, however steep, and ignores jumps.
    fn start(data: &Field, field: usize, channel: usize) -> Option<Vec<f64>> {
        let (columns, channels, pixels) =
            (data.shape().columns(), data.shape().channels(), data.shape().pixels());
        let stride = if field == W1 { 1 } else { columns };
        let samples = &data.samples()[channel..];
        let mut slopes = vec![f64::NAN; pixels + 2 * stride];
        for (pixel, slope) in slopes[stride..pixels].iter_mut().enumerate() {
            *slope = samples[(pixel + stride) * channels] - samples[pixel * channels];
        }
        if field == W1 {
            slopes.iter_mut().step_by(columns).for_each(|across_rows| *across_rows = f64::NAN);
        }
        let or = |value: f64, other: f64| if value.is_finite() { value } else { other };
        let median = |pixel: usize| {
            let here = or(slopes[pixel + stride], 0.0);
            let (before, after) = (or(slopes[pixel], here), or(slopes[pixel + 2 * stride], here));
            here.max(before.min(after)).min(before.max(after))
        };
        Some((0..pixels).map(median).collect())
    }
}
