//! Tells means over areas from samples at points. A jump that crosses a mean is spread over two steps, and a
//! sample lies wholly on one side of it.

use nlh_field::{Field, median};
use nlh_noise::NoiseModel;

use crate::Error;

/// A step counts as a jump from this share of the spread on.
const LEAST_JUMP: f64 = 0.1;
/// The steps before and after a jump typically add up to 0.3 of it or more in means, and to 0.1 or less in samples.
const LEAST_MIXED: f64 = 0.16;
/// Fewer jumps than this show nothing.
const FEWEST_JUMPS: usize = 30;
/// The most parts of the raster that are looked at.
const MOST_PARTS: usize = 48;

/// Judges by the first channel of some `parts` of the raster. In doubt, jumps are mixed.
pub(super) fn are_jumps_mixed(
    parts: impl Iterator<Item = Result<Field, Error>>,
    noise: &NoiseModel,
) -> Result<bool, Error> {
    let Some(channel) = noise.channels.first() else { return Ok(true) };
    let mut flanks = Vec::new();
    for part in parts.take(MOST_PARTS) {
        let part = part?.channel(0);
        let part = noise.depth.map(|depth| depth.invert(&part)).unwrap_or(part);
        for image in [part.transposed(), part] {
            let runs = image.samples().chunks(image.shape().columns()).flat_map(|line| line.windows(4));
            flanks.extend(runs.filter_map(|run| flank(run, LEAST_JUMP * channel.spread)));
        }
    }
    Ok(flanks.len() < FEWEST_JUMPS || median(&mut flanks).is_none_or(|typical| typical >= LEAST_MIXED))
}

/// The outer two steps of four samples over the middle one, if that is the largest and a jump.
fn flank(run: &[f64], least_jump: f64) -> Option<f64> {
    let [before, jump, after] = [0, 1, 2].map(|at| (run[at + 1] - run[at]).abs());
    (jump.is_finite() && jump > least_jump && jump >= before && jump >= after)
        .then(|| (before + after) / jump)
}
