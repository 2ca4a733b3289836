//! Finds, for blocks all over an estimate, the most similar blocks nearby.

use nlh_simd::{Instructions, Isa, Job};
use rayon::prelude::*;

use super::{MEMBERS, SIDE};
use crate::plane::Plane;

/// Pixels between the blocks that lead a group.
const STRIDE: usize = 4;
/// How far a member may lie from its leader, on each axis.
pub(super) const REACH: usize = 12;
/// The offsets along a row, padded to whole vectors.
const SHIFTS: usize = 32;

/// The top left corners of a group's blocks, the leader first and then by falling likeness.
pub(super) type Group = [(u32, u32); MEMBERS];

/// For each row of leaders, their groups. Empty if the image is smaller than a block.
pub(crate) struct Matches(pub(super) Vec<Vec<Group>>);

impl Matches {
    pub(crate) fn find(estimate: &Plane) -> Self {
        if estimate.rows.min(estimate.columns) < SIDE {
            return Self(Vec::new());
        }
        let lefts = starts(estimate.columns);
        let row = |top| Instructions::best().run(Row { estimate, top, lefts: &lefts });
        Self(starts(estimate.rows).into_par_iter().map(row).collect())
    }
}

fn starts(length: usize) -> Vec<usize> {
    (0..length - SIDE).step_by(STRIDE).chain([length - SIDE]).collect()
}

struct Row<'a> {
    estimate: &'a Plane,
    top: usize,
    lefts: &'a [usize],
}

impl Row<'_> {
    /// The squared distances from a leader to the blocks along the row `other`, from [`REACH`] to its left on. The
    /// estimate is smooth, so the black squares of a chessboard suffice.
    #[inline(always)]
    fn distances<I: Isa>(&self, isa: I, left: usize, other: usize) -> [f32; SHIFTS] {
        let (estimate, mut distances) = (self.estimate, [0.0; SHIFTS]);
        for first in (0..=2 * REACH).step_by(I::LANES) {
            let mut sums = [isa.splat(0.0); SIDE / 2];
            for down in 0..SIDE {
                let own = &estimate.numbers[estimate.index(self.top + down, left)..][..SIDE];
                let line = &estimate.numbers[estimate.index(other + down, left + first) - REACH..]
                    [..SIDE + I::LANES];
                for (pair, sum) in sums.iter_mut().enumerate() {
                    let right = 2 * pair + down % 2;
                    let difference = isa.load(&line[right..]) - isa.splat(own[right]);
                    *sum = isa.fma(difference, difference, *sum);
                }
            }
            isa.store((sums[0] + sums[1]) + (sums[2] + sums[3]), &mut distances[first..]);
        }
        distances
    }
}

impl Job for Row<'_> {
    type Output = Vec<Group>;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Vec<Group> {
        let (top, last_row, last_column) =
            (self.top, self.estimate.rows - SIDE, self.estimate.columns - SIDE);
        // Near rows first: they hold the best matches, and spare the others the sorting.
        let mut rows: Vec<usize> = (top.saturating_sub(REACH)..=last_row.min(top + REACH)).collect();
        rows.sort_by_key(|row| row.abs_diff(top));
        let mut groups = Vec::with_capacity(self.lefts.len());
        for &left in self.lefts {
            // Where there are too few blocks, the leader stands in.
            let (mut group, mut best) = ([(top as u32, left as u32); MEMBERS], [f32::MAX; MEMBERS]);
            best[0] = -1.0;
            let shifts = REACH.saturating_sub(left)..REACH + 1 + REACH.min(last_column - left);
            for &row in &rows {
                let distances = self.distances(isa, left, row);
                let worst = best[MEMBERS - 1];
                let mut nearer = 0_u32;
                for (shift, &distance) in distances.iter().enumerate() {
                    nearer |= u32::from(distance < worst) << shift;
                }
                nearer &= ((1 << shifts.end) - (1 << shifts.start)) & !(u32::from(row == top) << REACH);
                while nearer != 0 {
                    let shift = nearer.trailing_zeros() as usize;
                    nearer &= nearer - 1;
                    let rank = best.iter().filter(|&&other| other <= distances[shift]).count();
                    if rank < MEMBERS {
                        for place in (rank + 1..MEMBERS).rev() {
                            (best[place], group[place]) = (best[place - 1], group[place - 1]);
                        }
                        (best[rank], group[rank]) =
                            (distances[shift], (row as u32, (left + shift - REACH) as u32));
                    }
                }
            }
            groups.push(group);
        }
        groups
    }
}
