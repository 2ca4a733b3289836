//! Finds out where sharpening beats the spline, one octave down, where the answer is known: the coarse image is
//! halved, enlarged again in both ways, and compared with itself.

use nlh_solver::SolverError;

use super::evidence::Samples;
use super::lattice::Lattice;
use super::level::Level;
use super::local::{average, combine};
use super::resample::{Resampler, spline};
use super::sharpen::sharpen;
use crate::plane::Plane;

/// The errors are summed over cells of this side, and then blurred this many times. Wider windows decide more
/// surely, and carry a city's verdict further into the hills.
const CELL_SIDE: f64 = 4.0;
const BLURS: usize = 16;
/// Up to the first share that is best in the rehearsal, the spline is taken alone, and from the second on, the
/// sharpened image. Halving mixes thin objects away, which makes sharpening look worse than it is.
const SHARES: [f32; 2] = [0.2, 0.5];
/// Where the two differ by less than this share of the noise's variance, sharpening is preferred, since it also
/// finds the edges that only the guide shows.
const TIE: f32 = 0.03;

/// For each coarse pixel, the share of the sharpened image in the result. `colours` lie on the same lattice.
pub(super) fn sharp_share(samples: &Samples, level: &Level) -> Result<Plane, SolverError> {
    let (coarse, truth) = (samples.lattice, &samples.denoised);
    let lattice = Lattice::covering(coarse.shape(), 2.0);
    let halve = Resampler::mean(coarse, lattice);
    let halved = Samples {
        lattice,
        denoised: halve.apply(truth),
        noisy: halve.apply(&samples.noisy),
        noise: combine([&halve.apply(&samples.noise)], |[variance]| 0.25 * variance),
        known: halve.apply(&samples.known),
        is_mixed: true,
    };
    let (smooth, sharp) = (spline(&halved.denoised, lattice, coarse), sharpen(&halved, level, |_| Ok(()))?);
    let cells = Lattice::covering(coarse.shape(), CELL_SIDE);
    let gather = Resampler::mean(coarse, cells);
    // ⟨a − smooth, sharp − smooth⟩ over each window.
    let product = |a: &Plane| {
        let terms = combine(
            [a, &sharp, &smooth, &samples.known, &samples.noise],
            |[a, sharp, smooth, known, noise]| known * (a - smooth) * (sharp - smooth) + TIE * noise,
        );
        average(&gather.apply(&terms), BLURS)
    };
    let share = product(truth).zip(&product(&sharp), |agreement, length| {
        ((agreement / length - SHARES[0]) / (SHARES[1] - SHARES[0])).clamp(0.0, 1.0)
    });
    Ok(Resampler::linear(cells, coarse).apply(&share))
}
