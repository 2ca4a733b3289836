//! Moves jumps to the guide's edges: each pixel takes the weighted median of the planes of its own object.
//!
//! Heights are in units of the smallest jump. The constants were chosen on five Middlebury scenes matched by
//! OpenCV's semi-global matcher.

use nlh_simd::Isa;

use super::rays::{Fan, MAX_SAMPLES, Rays, Tap, Visitor};
use super::slopes::Slopes;
use crate::plane::guide::Guide;
use crate::plane::{Kernel, Plane, apply};

/// Looks for another surface of the pixel's colour, about as far as matchers fatten an object.
const SEARCH: Fan = Fan { rays: 16, distances: &[2, 4, 6, 8], tolerance: 0.4, outward_power: 1 };
/// Outvotes the errors. A longer reach mends wider ones, but flattens curved surfaces.
const WIDE: Fan =
    Fan { rays: 16, distances: &[2, 4, 6, 9, 12, 15, 18, 21], tolerance: 0.7, outward_power: 1 };
/// Tidies the pixels of unusual colour, for which [`WIDE`] found few samples.
const NARROW: Fan = Fan { rays: 8, distances: &[1, 2, 3], tolerance: 1.5, outward_power: 0 };
const _: () = assert!(WIDE.rays * WIDE.distances.len() < MAX_SAMPLES);

/// How many times less a sample counts if all pixels of its colour say that it is fattening. More trims wider
/// fringes, but also objects that have their background's colour.
const FATTENING_PENALTY: f32 = 40.0;
/// How many times less a sample counts amid holes, where the matcher was unsure. More would wear away the
/// correct samples beside occlusions.
const HOLE_PENALTY: f32 = 15.0;
/// The half-width of the window in which holes are counted.
const HOLE_RADIUS: isize = 3;
/// Halvings in the search for the median. Samples that they do not separate are averaged.
const BISECTIONS: usize = 12;

/// The mended heights. `higher_is_fattened` lowers the confidence on the high side of jumps.
pub(super) fn align(heights: &Plane, valid: &Plane, colours: &Guide, higher_is_fattened: bool) -> Plane {
    let slopes = &Slopes::of(heights, valid);
    let [mut confidence] = apply(&AwayFromHoles { valid }, valid);
    if higher_is_fattened {
        let [share] = apply(&ShareBelow { heights, slopes, rays: Rays::new(&SEARCH, colours, valid) }, valid);
        confidence =
            confidence.zip(&share, |confidence, share| confidence / (1.0 + FATTENING_PENALTY * share));
    }
    let [rough] = apply(&Median { heights, slopes, rays: Rays::new(&WIDE, colours, &confidence) }, valid);
    let [tidy] = apply(&Median { heights: &rough, slopes, rays: Rays::new(&NARROW, colours, valid) }, valid);
    tidy
}

/// A confidence that falls with the share of holes nearby. Beyond the border, everything is a hole.
struct AwayFromHoles<'a> {
    valid: &'a Plane,
}

impl Kernel<1> for AwayFromHoles<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; 1] {
        let mut known = isa.splat(0.0);
        for down in -HOLE_RADIUS..HOLE_RADIUS + 1 {
            let Some(centre) = self.valid.below(row, column, down) else { continue };
            for right in -HOLE_RADIUS..HOLE_RADIUS + 1 {
                known = known + self.valid.load(isa, centre.wrapping_add_signed(right));
            }
        }
        let one = isa.splat(1.0);
        let holes = one - known / isa.splat((2 * HOLE_RADIUS + 1).pow(2) as f32);
        [one / isa.fma(holes, isa.splat(HOLE_PENALTY), one)]
    }
}

/// The share of the pixels of a pixel's colour that lie well below its plane.
struct ShareBelow<'a> {
    heights: &'a Plane,
    slopes: &'a Slopes,
    rays: Rays<'a>,
}

struct VoteCount<'a, I: Isa> {
    kernel: &'a ShareBelow<'a>,
    here: usize,
    below: I::V,
    total: I::V,
}

impl<I: Isa> Visitor<I> for VoteCount<'_, I> {
    #[inline(always)]
    fn visit(&mut self, isa: I, tap: Tap, index: usize, weight: I::V) {
        let ShareBelow { heights, slopes, .. } = self.kernel;
        let expected = heights.load(isa, self.here) + slopes.rise(isa, self.here, tap.down, tap.right);
        // A drop of two jumps counts in full.
        let drop = unit_interval(isa, (expected - heights.load(isa, index)) * isa.splat(0.5));
        self.below = isa.fma(weight, drop * drop, self.below);
        self.total = self.total + weight;
    }
}

impl Kernel<1> for ShareBelow<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; 1] {
        let here = self.heights.index(row, column);
        let mut tally =
            VoteCount { kernel: self, here, below: isa.splat(0.0), total: isa.splat(f32::MIN_POSITIVE) };
        self.rays.walk(isa, row, column, &mut tally);
        [tally.below / tally.total]
    }
}

/// The weighted median of the heights that the samples' planes have at the pixel.
struct Median<'a> {
    heights: &'a Plane,
    slopes: &'a Slopes,
    rays: Rays<'a>,
}

/// A change of the pixel's height that a sample asks for.
#[derive(Clone, Copy)]
struct Proposal<V> {
    change: V,
    weight: V,
}

struct Proposals<'a, I: Isa> {
    kernel: &'a Median<'a>,
    height: I::V,
    items: [Proposal<I::V>; MAX_SAMPLES],
    count: usize,
}

impl<I: Isa> Visitor<I> for Proposals<'_, I> {
    #[inline(always)]
    fn visit(&mut self, isa: I, tap: Tap, index: usize, weight: I::V) {
        let Median { heights, slopes, .. } = self.kernel;
        let proposal = heights.load(isa, index) - slopes.rise(isa, index, tap.down, tap.right);
        self.items[self.count] = Proposal { change: proposal - self.height, weight };
        self.count += 1;
    }
}

impl Kernel<1> for Median<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; 1] {
        let height = self.heights.load(isa, self.heights.index(row, column));
        let blank = Proposal { change: isa.splat(0.0), weight: isa.splat(0.0) };
        let mut proposals = Proposals { kernel: self, height, items: [blank; MAX_SAMPLES], count: 0 };
        self.rays.walk(isa, row, column, &mut proposals);
        [height + weighted_median(isa, &proposals.items[..proposals.count])]
    }
}

/// Bisects in `change / (1 + |change|)`, which is bounded, and finest for the small changes that are common.
#[inline(always)]
fn weighted_median<I: Isa>(isa: I, items: &[Proposal<I::V>]) -> I::V {
    let mut half = isa.splat(0.0);
    for vote in items {
        half = isa.fma(vote.weight, isa.splat(0.5), half);
    }
    let mut low = isa.splat(-1.0);
    let mut width = isa.splat(2.0);
    for _ in 0..BISECTIONS {
        width = width * isa.splat(0.5);
        let middle = unbounded(isa, low + width);
        let mut above = isa.splat(0.0);
        for vote in items {
            above = isa.fma(vote.weight, exceeds(isa, vote.change, middle), above);
        }
        low = isa.fma(width, exceeds(isa, above, half), low);
    }
    let (from, to) = (unbounded(isa, low), unbounded(isa, low + width));
    let mut sum = isa.splat(0.0);
    let mut total = isa.splat(f32::MIN_POSITIVE);
    for vote in items {
        let weight = vote.weight * (exceeds(isa, vote.change, from) - exceeds(isa, vote.change, to));
        sum = isa.fma(weight, vote.change, sum);
        total = total + weight;
    }
    sum / total
}

/// The inverse of `x / (1 + |x|)`, kept finite at ±1.
#[inline(always)]
fn unbounded<I: Isa>(isa: I, bounded: I::V) -> I::V {
    bounded / isa.max(isa.splat(1.0) - isa.abs(bounded), isa.splat(1e-12))
}

/// 1 where `a > b`, and 0 elsewhere.
#[inline(always)]
fn exceeds<I: Isa>(isa: I, a: I::V, b: I::V) -> I::V {
    unit_interval(isa, (a - b) * isa.splat(1e25))
}

#[inline(always)]
fn unit_interval<I: Isa>(isa: I, value: I::V) -> I::V {
    isa.min(isa.max(value, isa.splat(0.0)), isa.splat(1.0))
}
