//! Decides whether rows have offsets of their own, or the scene has rows.
//!
//! Stripes are shared along a row, independent from row to row, and blind to the scene. So they show the same level
//! through every filter across the rows, and on any ground. A colour mosaic, furrows or a fence vanish in the filter
//! that stops their period, and text or brickwork vanishes on calm ground. Nor can the rows agree as often
//! as the blank paper of a page does.

use std::f64::consts::PI;

use nlh_field::{Field, median};
use rayon::prelude::*;

use super::{LEAST_PIXELS, profile, spread};
use crate::ceiling;

/// The length of the two adjacent stretches whose agreement reveals stripes.
const STRETCH: usize = 48;
/// What they share must be this many times what they differ by.
const LEAST_AGREEMENT: f64 = 2.0;
/// The medians of rounded samples differ by about this many steps, even where most of them tie.
const ROUNDING_CHANCE: f64 = 0.5;
/// The variance of a third difference over that of a second is 10/3 for independent offsets. It is less for
/// grooves and furrows, which are several rows wide, and far more for the seams that resampling leaves.
const INDEPENDENCE: std::ops::Range<f64> = 2.6..10.0;
/// The factor by which the level may differ between ways to measure it. Less passes over stripes that grow with the
/// brightness, or that repeat with the detectors of a scanner.
const MOST_DISCORD: f64 = 3.0;
/// The number of periods that are stopped in turn, from 2 rows to 8.
const NOTCHES: usize = 25;

/// Two adjacent stretches of all the rows of a part.
struct Pair<'a> {
    part: &'a Field,
    start: usize,
    length: usize,
}

/// For each row of each [`Pair`], the mean of its two profiles and half their difference, after some filter.
struct Profiles {
    shared: Vec<f64>,
    chance: Vec<f64>,
    /// The filter's taps on the offsets.
    taps: Vec<f64>,
}

/// The level of the offsets of the rows, if they behave like stripes.
pub(super) fn level(parts: &[Field], step: Option<f64>) -> Option<f64> {
    let pairs: Vec<Pair> = parts.iter().flat_map(Pair::all_of).collect();
    let second = Profiles::of(&pairs);
    let third = second.filtered(&[-1.0, 1.0]);
    let (shared, chance) = third.spreads()?;
    let chance = chance.max(ROUNDING_CHANCE * step.unwrap_or(0.0));
    let independence = (shared / second.spreads()?.0).powi(2);
    if shared <= LEAST_AGREEMENT * chance || !INDEPENDENCE.contains(&independence) {
        return None;
    }
    let level = third.level()?;
    let notched = (0..NOTCHES).filter_map(|index| {
        let frequency = PI * (1.0 - 0.75 * index as f64 / (NOTCHES - 1) as f64);
        third.filtered(&[1.0, -2.0 * frequency.cos(), 1.0]).level()
    });
    let others = [notched.reduce(f64::min), third.on_calm_ground(&pairs).level()];
    let agrees = |other: f64| other < MOST_DISCORD * level && level < MOST_DISCORD * other;
    let is_possible = || level < MOST_DISCORD * (ceiling::highest_row_offsets(parts) + step.unwrap_or(0.0));
    (others.into_iter().flatten().all(agrees) && is_possible()).then_some(level)
}

impl<'a> Pair<'a> {
    fn all_of(part: &'a Field) -> impl Iterator<Item = Self> {
        let columns = part.shape().columns();
        let length = STRETCH.min(columns / 2).max(LEAST_PIXELS);
        (0..columns / (2 * length)).map(move |index| Self { part, start: 2 * index * length, length })
    }

    fn profiles(&self) -> [Vec<f64>; 2] {
        [self.start, self.start + self.length]
            .map(|start| profile(self.part, start, self.length, |_, values| median(values)))
    }

    /// For each row, how much its second differences scatter, which no offset changes.
    fn roughness(&self) -> Vec<f64> {
        profile(self.part, self.start, 2 * self.length, |_, values| {
            let centre = median(values)?;
            Some(values.iter().map(|value| (value - centre).abs()).sum::<f64>() / values.len() as f64)
        })
    }
}

impl Profiles {
    /// Second differences. Each pair begins and ends with NaN, so no filter mixes two.
    fn of(pairs: &[Pair]) -> Self {
        let mut all = Self { shared: Vec::new(), chance: Vec::new(), taps: vec![1.0, -2.0, 1.0] };
        for [left, right] in pairs.par_iter().map(Pair::profiles).collect::<Vec<_>>() {
            for (left, right) in left.into_iter().zip(right) {
                all.shared.push(0.5 * (left + right));
                all.chance.push(0.5 * (left - right));
            }
        }
        all
    }

    fn filtered(&self, filter: &[f64]) -> Self {
        let apply = |values: &[f64]| -> Vec<f64> {
            let weigh = |rows: &[f64]| rows.iter().zip(filter).map(|(row, tap)| row * tap).sum();
            values.windows(filter.len()).map(weigh).collect()
        };
        let padding = vec![0.0; filter.len() - 1];
        let taps = apply(&[&padding[..], &self.taps, &padding].concat());
        Self { shared: apply(&self.shared), chance: apply(&self.chance), taps }
    }

    /// Of third differences, the half where the scene is calmer. Seas and padding have no stripes, and no say.
    fn on_calm_ground(&self, pairs: &[Pair]) -> Self {
        let of_rows: Vec<f64> = pairs.par_iter().flat_map_iter(Pair::roughness).collect();
        let roughness: Vec<f64> = of_rows.windows(2).map(|rows| rows[0] + rows[1]).collect();
        let mut telling: Vec<f64> = roughness.iter().copied().filter(|&rough| rough > 0.0).collect();
        let middle = median(&mut telling).unwrap_or(0.0);
        let keep = |values: &[f64]| -> Vec<f64> {
            let calm = values.iter().zip(&roughness).filter(|&(_, &rough)| rough > 0.0 && rough <= middle);
            calm.map(|(&value, _)| value).collect()
        };
        Self { shared: keep(&self.shared), chance: keep(&self.chance), taps: self.taps.clone() }
    }

    /// The standard deviations of what is shared, and of chance.
    fn spreads(&self) -> Option<(f64, f64)> {
        spread(self.shared.iter().copied()).zip(spread(self.chance.iter().copied()))
    }

    /// The level of independent offsets that would give these profiles.
    fn level(&self) -> Option<f64> {
        let (shared, chance) = self.spreads()?;
        let gain: f64 = self.taps.iter().map(|tap| tap * tap).sum();
        Some(if shared > chance { shared * ((1.0 - (chance / shared).powi(2)) / gain).sqrt() } else { 0.0 })
    }
}
