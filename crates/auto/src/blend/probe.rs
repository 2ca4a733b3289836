//! A faint random pattern with the noise's own spectrum and local level. How much of it a filter lets through
//! tells how much of the noise it lets through.

use nlh_noise::Grain;

use crate::plane::Plane;
use crate::plane::scene::Scene;

/// `ε`. A larger probe changes what the thresholds do, and so biases the estimate.
pub(crate) const PROBE_SIZE: f32 = 0.03;

/// `g + εz`. The pattern depends only on the place in the whole raster, so tiles agree.
pub(crate) fn add(scene: Scene, origin: (usize, usize), channel: usize) -> Plane {
    let mut probed = scene.data.clone();
    let size = scene.levels.zip(scene.valid, |level, valid| PROBE_SIZE * level * valid);
    for (index, grain) in scene.spectrum.grains().iter().enumerate() {
        let pattern = blurred_signs(scene.data, grain, origin, mix((channel + 1 + (index << 16)) as u32));
        probed =
            probed.zip(&pattern.zip(&size, |pattern, size| pattern * size), |sample, step| sample + step);
    }
    probed
}

/// Random signs under a grain's blur, with its variance.
fn blurred_signs(like: &Plane, grain: &Grain, (top, left): (usize, usize), seed: u32) -> Plane {
    let (across, down) = (grain.across.taps(), grain.down.taps());
    // The taps are not centred. That only shifts the pattern, and the same way in every tile.
    let signs = Plane::from_rows(like.rows + down.len() - 1, like.columns + across.len() - 1, |row, line| {
        let seed = mix(seed ^ (top + row) as u32);
        for (column, sign) in line.iter_mut().enumerate() {
            *sign = if mix(seed.wrapping_add((left + column) as u32)) >> 31 == 0 { 1.0 } else { -1.0 };
        }
    });
    let accumulate = |sums: &mut [f32], factor: f64, values: &[f32]| {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor as f32 * value);
    };
    Plane::from_rows(like.rows, like.columns, |row, line| {
        let mut columns = vec![0.0; signs.columns];
        (row..).zip(&down).for_each(|(row, &tap)| accumulate(&mut columns, tap, signs.row(row)));
        (0..)
            .zip(&across)
            .for_each(|(shift, tap)| accumulate(line, grain.share.sqrt() * tap, &columns[shift..]));
    })
}

/// A multiply-and-shift hash.
#[inline]
fn mix(mut bits: u32) -> u32 {
    for _ in 0..2 {
        bits = (bits ^ (bits >> 16)).wrapping_mul(0x9e37_79b1);
    }
    bits ^ (bits >> 15)
}
