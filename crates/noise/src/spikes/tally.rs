//! Tells how many of some outliers can be spikes.
//!
//! Spikes fall without regard to the scene. So half of them lie on the calmer half of the [ground](super::ground),
//! and at half of them the [neighbours](super::foot) lean away. The scene's own peaks do neither. Spikes also
//! fall on even and odd lines alike, which the bright sites of a colour mosaic do not, and into clearings, which the
//! tips of letters do not.

use super::excess::Outlier;
use super::ground::{Ground, Surroundings};

/// The share of true spikes that is sure to fall in a half, although they are few. Less lets more of the scene's
/// peaks pass for spikes.
const LEAST_HALF: f64 = 0.35;
/// The same for even and odd lines. It is less, because chance has six tries, and a mosaic leaves a half empty.
const LEAST_PARITY: f64 = 0.2;
/// True spikes are at least as dense in clearings as elsewhere. They must reach this share of that, within three
/// standard errors, which are 0.5 each in the root of a count. The dots of small letters reach a half.
const LEAST_IN_CLEARINGS: f64 = 0.85;
/// A foot under this many standard deviations is level, whatever sign the arithmetic left it with.
const LEVEL: f64 = 1e-3;

#[derive(Clone, Copy, Default)]
pub(super) struct SpikeTally {
    count: usize,
    on_calm_ground: f64,
    in_clearings: f64,
    without_foot: f64,
    /// Those whose row, whose column, and whose sum of both is odd.
    odd: [usize; 3],
}

impl SpikeTally {
    pub(super) fn add(&mut self, outlier: &Outlier, around: Surroundings) {
        self.count += 1;
        let (row, column) = outlier.place;
        for (odd, index) in self.odd.iter_mut().zip([row, column, row + column]) {
            *odd += index % 2;
        }
        self.on_calm_ground += f64::from(around.is_calm);
        self.in_clearings += f64::from(around.is_clearing);
        if outlier.foot.typical.abs() <= LEVEL * outlier.scale {
            self.without_foot += 0.5;
        } else if outlier.foot.typical < 0.0 {
            self.without_foot += 1.0;
        }
    }

    /// All the outliers.
    pub(super) fn count(self) -> usize {
        self.count
    }

    /// As many of them as the emptiest half allows to be spikes. None if they are the minority, because their
    /// removal would then take more of the scene than of them.
    pub(super) fn spikes(self, ground: &Ground) -> usize {
        let most_in_clearings = (self.in_clearings.sqrt() + 1.5).powi(2);
        if most_in_clearings < LEAST_IN_CLEARINGS * ground.clearing_share * self.count as f64 {
            return 0;
        }
        let mut allowed = (self.on_calm_ground.min(self.without_foot) / LEAST_HALF) as usize;
        for odd in self.odd {
            // One more, since among a dozen spikes chance alone leaves some half nearly empty.
            let fewer = odd.min(self.count - odd) + 1;
            allowed = allowed.min((fewer as f64 / LEAST_PARITY) as usize);
        }
        if 2 * allowed < self.count { 0 } else { allowed.min(self.count) }
    }
}
