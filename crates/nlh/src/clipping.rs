//! Clipped noise has a mean: a black area with noise cut off at 0 averages to 0.4 σ.

use nlh_field::Field;

/// Further from a limit than this many noise levels, clipping shifts the mean by under 0.001 σ.
const REACH: f64 = 3.0;

/// Maps each mean of clipped samples back to the true value that has it.
pub(crate) fn remove_bias(means: &mut Field, limits: [Option<f64>; 2], sigma: f64) {
    if limits == [None, None] || sigma == 0.0 {
        return;
    }
    // The mean of max(t + noise, 0) is m(t), with m(0) = φ(0), m′(0) = ½ and m″ = φ, the normal density.
    let (step, density) = (0.02, |t: f64| (-0.5 * t * t).exp() / std::f64::consts::TAU.sqrt());
    let (mut table, mut slope) = (vec![density(0.0)], 0.5 + 0.5 * step * density(0.0));
    for index in 1..(REACH / step) as usize {
        table.push(table[index - 1] + step * slope);
        slope += step * density(index as f64 * step);
    }
    let bias = |mean: f64| match table.partition_point(|&entry| entry < mean) {
        0 => mean,
        index if index == table.len() => 0.0,
        index => mean - step * (index as f64 - (table[index] - mean) / (table[index] - table[index - 1])),
    };
    for sample in means.samples_mut().iter_mut().filter(|sample| sample.is_finite()) {
        let shift = |limit: Option<f64>, sign: f64| {
            limit.map_or(0.0, |limit| sign * bias(sign * (*sample - limit) / sigma))
        };
        let corrected = *sample - sigma * (shift(limits[0], 1.0) + shift(limits[1], -1.0));
        *sample =
            corrected.max(limits[0].unwrap_or(f64::NEG_INFINITY)).min(limits[1].unwrap_or(f64::INFINITY));
    }
}
