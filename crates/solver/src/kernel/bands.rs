//! Splits several iterations over threads and caches without changing a bit of their result.
//!
//! The rows are cut into bands. In a first phase the even bands run all half-steps, each on `reach`
//! fewer rows at either end than the one before, so they need nothing from the odd bands. In a second
//! phase the odd bands run them on the rows that were left. Within a band, the half-steps follow each
//! other down the rows, `reach` apart, so that a row is fetched from memory once for all of them.

use std::ops::Range;

use super::planes::Layout;

/// What one core's own cache can be expected to hold.
const CORE_CACHE_BYTES: usize = 768 << 10;
/// The same for the cache that the cores share.
const SHARED_CACHE_BYTES: usize = 16 << 20;
/// The most iterations in one sweep. Each saves a pass over memory, and needs more rows in the cache.
const MAX_DEPTH: usize = 8;
/// Smaller images are not worth a second thread.
const MIN_PIXELS_PER_THREAD: usize = 3000;

/// Where the cut must not depend on the threads, a pair of bands has about this many pixels. Fewer would serve more
/// threads, and leave less room for several iterations in one sweep.
const PIXELS_PER_FIXED_PAIR: usize = 1 << 17;

/// How the rows are cut, and how many iterations one sweep runs.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BandPlan {
    rows: usize,
    reach: usize,
    bands: usize,
    pub depth: usize,
}

/// One band's share of a sweep.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Band {
    plan: BandPlan,
    number: usize,
}

impl BandPlan {
    /// Without `threads`, the plan depends on the image alone.
    pub(crate) fn new(layout: Layout, row_bytes: usize, threads: Option<usize>) -> Self {
        let Layout { rows, reach, .. } = layout;
        let threads =
            threads.unwrap_or((rows * layout.width / PIXELS_PER_FIXED_PAIR).next_power_of_two().max(2));
        // A band keeps its neighbours 2 · reach rows apart while its own edges move, so it needs (2 depth + 1) · reach.
        let pairs = threads.min(rows * layout.width / MIN_PIXELS_PER_THREAD).min(rows / (6 * reach));
        let bands = if pairs > 1 { 2 * pairs } else { 1 };
        let fits = if bands > 1 { (rows / bands / reach - 1) / 2 } else { MAX_DEPTH };
        // The rows in flight stay in the cache above the one that holds the whole image. If a core's own is too small
        // for two iterations, a quick return to them still keeps other programs from driving them out of the shared one.
        let in_flight = 2 * reach * row_bytes;
        let is_large = rows * row_bytes > SHARED_CACHE_BYTES || 2 * in_flight > CORE_CACHE_BYTES;
        let cache = if is_large { SHARED_CACHE_BYTES } else { CORE_CACHE_BYTES };
        let depth = (cache / in_flight).min(fits).clamp(1, MAX_DEPTH);
        Self { rows, reach, bands, depth }
    }

    /// The bands of phase 0 or 1, from the top.
    pub(crate) fn phase(self, phase: usize) -> impl Iterator<Item = Band> {
        (phase..self.bands).step_by(2).map(move |number| Band { plan: self, number })
    }
}

impl Band {
    /// The rows that it updates in a half-step.
    #[inline]
    pub(crate) fn rows(self, half_step: usize) -> Range<usize> {
        let BandPlan { rows, reach, bands, depth } = self.plan;
        let travel = (2 * depth - 1) * reach;
        let edge = |number: usize| match number {
            0 => 0,
            _ if number == bands => rows,
            _ if number.is_multiple_of(2) => number * rows / bands + half_step * reach - travel / 2,
            _ => number * rows / bands + travel.div_ceil(2) - half_step * reach,
        };
        edge(self.number)..edge(self.number + 1)
    }

    /// The rows that it updates in any half-step.
    pub(crate) fn extent(self) -> Range<usize> {
        self.rows(if self.number.is_multiple_of(2) { 0 } else { 2 * self.plan.depth - 1 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(plan: BandPlan) {
        for half_step in 0..2 * plan.depth {
            let covered = (0..plan.bands).flat_map(|number| Band { plan, number }.rows(half_step));
            assert!(covered.eq(0..plan.rows), "{plan:?}");
        }
        for phase in 0..2 {
            let extents: Vec<Range<usize>> = plan.phase(phase).map(Band::extent).collect();
            assert!(extents.windows(2).all(|pair| pair[0].end + 2 * plan.reach <= pair[1].start), "{plan:?}");
        }
    }

    #[test]
    fn bands_cover_each_row_once_and_those_of_a_phase_stay_out_of_reach() {
        for rows in 1..300 {
            for reach in [1, 2, 3, 7, 8] {
                for threads in [1, 2, 3, 16] {
                    check(BandPlan::new(Layout::new(rows, 1000, 1, reach), 4000, Some(threads)));
                }
            }
        }
    }
}
