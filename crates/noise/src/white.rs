//! The level of white noise, which is also the floor of any other spectrum.
//!
//! A small group of pixels is expanded in orthonormal functions. The terms of middle degree tell which groups
//! hold nothing but a plane and noise; the terms of high degree of those groups give the variance. White noise
//! is independent between the two, so choosing quiet groups does not bias the estimate.

use nlh_field::{Field, median, quantile};
use rayon::prelude::*;

use crate::blocks::{self, Block, Lattice, NEGLIGIBLE, PerTerm, degree};

const WANTED_BLOCKS: usize = 6000;
/// With fewer blocks than this, groups of the nearest valid pixels take their place.
const ENOUGH_BLOCKS: usize = 100;
const FIRST_HIGH_DEGREE: usize = 9;

/// More pixels give a steadier estimate, but cross more edges.
const GROUP_PIXELS: usize = 14;
const GROUP_REACH: isize = 16;
const WANTED_GROUPS: usize = 4000;

/// Mean squares of a group's terms, in squared units.
#[derive(Clone, Copy)]
struct Energies {
    middle: f32,
    /// Scaled so that its median for white noise is the variance.
    high: f32,
    has_ties: bool,
}

impl Energies {
    fn new(middle: f32, high: f32, high_terms: usize, has_ties: bool) -> Self {
        // Wilson and Hilferty's median of χ² over its degrees of freedom.
        let root = 1.0 - 2.0 / (9.0 * high_terms as f32);
        // `powi` rounds differently where inlining makes its argument a constant.
        let median = root * root * root;
        let significant = |energy: f32| if energy > NEGLIGIBLE { energy } else { 0.0 };
        Self { middle: significant(middle), high: significant(high / median), has_ties }
    }
}

/// What the groups of pixels say of white noise.
pub(crate) struct White {
    /// Its standard deviation.
    pub level: f64,
    /// The share of the groups that hold nothing else. It is about a half on a noisy plane, and 0 under relief.
    pub plain_share: f64,
    /// The RMS of the middle terms of all groups, relief included.
    pub relief: f64,
}

/// For images with one channel. `unit` is about their range.
pub(crate) fn measure(parts: &[Field], unit: f64) -> White {
    let mut groups = of_blocks(&blocks::measure(parts, Lattice::for_count(parts, WANTED_BLOCKS, unit)));
    if groups.len() < ENOUGH_BLOCKS {
        groups = of_nearest_pixels(parts, unit);
    }
    let (variance, count) = (variance(&groups), groups.len().max(1) as f64);
    let plain = groups.iter().filter(|group| group.high > 0.0 && group.middle <= variance).count();
    let middles: f64 = groups.iter().map(|group| f64::from(group.middle)).sum();
    White {
        level: f64::from(variance).sqrt() * unit,
        plain_share: plain as f64 / count,
        relief: (middles / count).sqrt() * unit,
    }
}

/// The standard deviation of the white noise; see [`measure`].
pub(crate) fn level(parts: &[Field], unit: f64) -> f64 {
    measure(parts, unit).level
}

/// Its variance in squared units, from each sample's nearest others even where there are blocks.
pub(crate) fn variance_among_nearest(parts: &[Field], unit: f64) -> f64 {
    variance(&of_nearest_pixels(parts, unit)).into()
}

fn of_blocks(blocks: &[Block]) -> Vec<Energies> {
    let mean_over = |is_member: fn(usize) -> bool| -> (PerTerm<f32>, usize) {
        let count = (0..blocks::TERMS).filter(|&term| is_member(degree(term))).count();
        (std::array::from_fn(|term| if is_member(degree(term)) { 1.0 / count as f32 } else { 0.0 }), count)
    };
    let (middle, _) = mean_over(|degree| (2..FIRST_HIGH_DEGREE).contains(&degree));
    let (high, high_terms) = mean_over(|degree| degree >= FIRST_HIGH_DEGREE);
    let energies = |block: &Block| {
        Energies::new(
            block.weighted_energy(&middle),
            block.weighted_energy(&high),
            high_terms,
            block.has_ties,
        )
    };
    blocks.iter().map(energies).collect()
}

/// For sparse grids and thin images.
fn of_nearest_pixels(parts: &[Field], unit: f64) -> Vec<Energies> {
    let reach = -GROUP_REACH..=GROUP_REACH;
    let mut offsets: Vec<(isize, isize)> =
        reach.clone().flat_map(|down| reach.clone().map(move |right| (down, right))).collect();
    offsets.sort_by_key(|(down, right)| down * down + right * right);
    let valid = || {
        parts.iter().flat_map(|part| {
            let pixels = (0..part.shape().pixels()).filter(|&pixel| part.samples()[pixel].is_finite());
            pixels.map(move |pixel| (part, pixel))
        })
    };
    let centres: Vec<(&Field, usize)> = valid().step_by((valid().count() / WANTED_GROUPS) | 1).collect();
    let group = |&(part, centre): &(&Field, usize)| {
        let point = |&(down, right): &(isize, isize)| {
            let height =
                (part.samples()[part.shape().step(centre, down, right)?] - part.samples()[centre]) / unit;
            height.is_finite().then(|| Point {
                x: right as f64,
                y: down as f64,
                height: height.clamp(-1e9, 1e9),
            })
        };
        expand(&offsets.iter().filter_map(point).take(GROUP_PIXELS).collect::<Vec<_>>())
    };
    centres.par_iter().filter_map(group).collect()
}

struct Point {
    x: f64,
    y: f64,
    height: f64,
}

/// The quadratic terms are the middle ones, and what a quadric leaves is high.
fn expand(points: &[Point]) -> Option<Energies> {
    const POWERS: [(i32, i32); 6] = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)];
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let remove = |from: &mut [f64], unit: &[f64]| {
        let overlap = dot(from, unit);
        from.iter_mut().zip(unit).for_each(|(value, unit)| *value -= overlap * unit);
        overlap
    };
    let mut residual: Vec<f64> = points.iter().map(|point| point.height).collect();
    let (mut basis, mut quadratic): (Vec<Vec<f64>>, Vec<f64>) = Default::default();
    for (across, down) in POWERS {
        let mut function: Vec<f64> = points.iter().map(|p| p.x.powi(across) * p.y.powi(down)).collect();
        for lower in &basis {
            remove(&mut function, lower);
        }
        let norm = dot(&function, &function).sqrt();
        // Points in a line determine fewer terms, and one must be left for the noise.
        if norm > 1e-6 && basis.len() + 1 < points.len() {
            function.iter_mut().for_each(|value| *value /= norm);
            let term = remove(&mut residual, &function);
            if across + down == 2 {
                quadratic.push(term);
            }
            basis.push(function);
        }
    }
    let high_terms = points.len() - basis.len();
    let ties = points.iter().filter(|point| point.height == 0.0).count();
    (basis.len() >= 2).then(|| {
        let middle = dot(&quadratic, &quadratic) / quadratic.len().max(1) as f64;
        let high = dot(&residual, &residual) / high_terms as f64;
        Energies::new(middle as f32, high as f32, high_terms, 2 * ties > points.len())
    })
}

fn variance(groups: &[Energies]) -> f32 {
    // Padding and masked areas are exactly smooth, but so is most of a clean drawing. They are left out
    // only if much of the rest looks like noise.
    let rough = groups.iter().filter(|group| group.high > 0.0).count();
    if 50 * (groups.len() - rough) > groups.len() {
        let busy: Vec<Energies> =
            groups.iter().copied().filter(|group| group.high > 0.0 && !group.has_ties).collect();
        let white = busy.iter().filter(|group| group.middle < 1.5 * group.high).count();
        if 4 * white > rough && 50 * white > groups.len() {
            return quiet_variance(&busy);
        }
    }
    quiet_variance(groups)
}

/// Narrows down to the groups whose middle terms are no larger than the noise explains.
fn quiet_variance(groups: &[Energies]) -> f32 {
    let mut middles: Vec<f32> = groups.iter().map(|group| group.middle).collect();
    let floor = quantile(&mut middles, (40.0 / groups.len() as f64).clamp(0.05, 0.5)).unwrap_or(0.0);
    let mut variance = f32::INFINITY;
    for _ in 0..4 {
        let limit = (1.1 * variance).max(floor);
        let mut highs: Vec<f32> =
            groups.iter().filter(|group| group.middle <= limit).map(|group| group.high).collect();
        variance = median(&mut highs).unwrap_or(0.0);
    }
    variance
}
