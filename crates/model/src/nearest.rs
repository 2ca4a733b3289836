//! The `M` nearest pixels of (4.13): fast marching from several pixels in step, stopped after `M` are accepted.
//!
//! One march is a chain of unpredictable branches. Sixteen at a time, written without branches, are loops over
//! lanes that the compiler turns into vector instructions, with enough independent ones to hide the wait for each root.

use std::hint::select_unpredictable as select;

use nlh_simd::{Isa, Job, unroll};
use nlh_solver::Offset;

use crate::eikonal::{Arrival, STEPS, StepCosts, eikonal};

const LANES: usize = 16;
const FAR: f64 = f64::INFINITY;
/// Marks an accepted cell: no arrival improves on it, and its negative distance is discarded.
const ACCEPTED: Arrival = Arrival { distance: f64::NEG_INFINITY, cost: 0.0 };

type Lanes = [f64; LANES];

/// The best vertical and horizontal arrival at a cell so far.
type Cell = [Arrival; 2];

/// A tentative distance for a cell, in each lane. A cell that is updated again just gets another.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Candidates {
    distances: Lanes,
    /// Cells are numbered in row-major order over a square around the origin, so they also break ties.
    cells: Lanes,
}

/// Finds the `size` nearest pixels of each pixel from `first` on, as many as `counts` has.
pub(crate) struct NearestSearch<'a> {
    pub step_costs: &'a [StepCosts],
    pub columns: usize,
    pub first: usize,
    pub size: usize,
    pub offsets: &'a mut [Offset],
    pub counts: &'a mut [u32],
}

impl Job for NearestSearch<'_> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self { step_costs, columns, first, size, offsets, counts } = self;
        let (side, centre) = (2 * size + 1, 2 * size * (size + 1));
        let place =
            |cell: usize| Offset::new((cell / side) as i16 - size as i16, (cell % side) as i16 - size as i16);
        let places: Vec<Offset> = (0..side * side).map(place).collect();
        let strides: Vec<isize> = places.iter().map(|z| z.down() * columns as isize + z.right()).collect();
        let mut cells: Vec<[Cell; LANES]> = vec![[[Arrival::NONE; 2]; LANES]; side * side];
        let mut candidates = vec![Candidates { distances: [FAR; LANES], cells: [0.0; LANES] }; 4 * size];
        // The cells in the order of their acceptance, from the origin on.
        let mut accepted = vec![[centre; LANES]; size + 1];
        // For each step: its cost, and the arrivals along its axis and across it at the cell that it leads to.
        let mut costs = [[0.0; LANES]; 4];
        let [mut along, mut across] = [[[Arrival::NONE; LANES]; 4]; 2];
        let groups = offsets.chunks_mut(LANES * size).zip(counts.chunks_mut(LANES));
        for (origin, (offsets, counts)) in (first..).step_by(LANES).zip(groups) {
            let pixels: [usize; LANES] = std::array::from_fn(|lane| origin + lane.min(counts.len() - 1));
            let mut latest = Candidates { distances: [0.0; LANES], cells: [centre as f64; LANES] };
            let mut found = [0; LANES];
            for rank in 0..size {
                let here = &accepted[rank];
                for lane in 0..LANES {
                    let own_costs = &step_costs[pixels[lane].wrapping_add_signed(strides[here[lane]])];
                    let around = &mut cells[here[lane] - side..][..2 * side + 1];
                    around[side][lane] = [ACCEPTED; 2];
                    for (index, step) in STEPS.into_iter().enumerate() {
                        let cell = &around[beside(side, step)][lane];
                        costs[index][lane] = own_costs[index];
                        (along[index][lane], across[index][lane]) = (cell[axis(step)], cell[1 - axis(step)]);
                    }
                }
                let mut new = [latest; 4];
                unroll!(step in [0 1 2 3] {
                    let (down, right) = STEPS[step];
                    for lane in 0..LANES {
                        let arrival = Arrival { distance: latest.distances[lane], cost: costs[step][lane] };
                        along[step][lane] = arrival.or_earlier(along[step][lane]);
                        let distance = eikonal([along[step][lane], across[step][lane]]);
                        new[step].distances[lane] = select(distance >= 0.0, distance, FAR);
                        new[step].cells[lane] += (down * side as isize + right) as f64;
                    }
                });
                candidates[4 * rank..][..4].copy_from_slice(&new);
                for lane in 0..LANES {
                    let around = &mut cells[here[lane] - side..][..2 * side + 1];
                    for (along, step) in along.iter().zip(STEPS) {
                        around[beside(side, step)][lane][axis(step)] = along[lane];
                    }
                }
                latest = take_nearest(isa, &mut candidates[..4 * (rank + 1)], &latest);
                for lane in 0..LANES {
                    accepted[rank + 1][lane] = whole(latest.cells[lane]);
                    found[lane] += u32::from(latest.distances[lane] < FAR);
                }
            }
            counts.copy_from_slice(&found[..counts.len()]);
            for (lane, offsets) in offsets.chunks_exact_mut(size).enumerate() {
                offsets
                    .iter_mut()
                    .zip(&accepted[1..])
                    .for_each(|(offset, cells)| *offset = places[cells[lane]]);
            }
            // Clearing only the cells that were touched is far cheaper than clearing the square. Each accepted cell is
            // beside an earlier one, or is the origin.
            cells[centre] = [[Arrival::NONE; 2]; LANES];
            for here in &accepted[..size] {
                for lane in 0..LANES {
                    let around = &mut cells[here[lane] - side..][..2 * side + 1];
                    for step in STEPS {
                        around[beside(side, step)][lane] = [Arrival::NONE; 2];
                    }
                }
            }
        }
    }
}

/// The place in a [`Cell`] of an arrival by this step.
#[inline(always)]
fn axis((down, _): (isize, isize)) -> usize {
    usize::from(down == 0)
}

/// Where a step leads, among the cells from the one above a cell to the one below it.
#[inline(always)]
fn beside(side: usize, (down, right): (isize, isize)) -> usize {
    side.wrapping_add_signed(down * side as isize + right)
}

/// A small whole number as an integer. Unlike a cast, which must saturate, this becomes vector instructions.
#[inline(always)]
fn whole(number: f64) -> usize {
    const SHIFT: f64 = (1_u64 << 52) as f64;
    (number + SHIFT).to_bits() as u32 as usize
}

/// Strikes out the cells accepted last and finds the next. A lane with nowhere to go stays, infinitely far.
#[inline(always)]
fn take_nearest<I: Isa>(isa: I, candidates: &mut [Candidates], last: &Candidates) -> Candidates {
    let mut nearest = *last;
    let far = isa.load_doubles(&[FAR; LANES]);
    for lane in (0..LANES).step_by(I::DOUBLES) {
        let last = isa.load_doubles(&last.cells[lane..]);
        let mut least = [far; 2];
        let mut first = [far; 2];
        // Two running minima hide each other's latency.
        for pair in candidates.as_chunks_mut::<2>().0 {
            for (Candidates { distances, cells }, least) in pair.iter_mut().zip(&mut least) {
                let distance = isa.if_equal(
                    isa.load_doubles(&cells[lane..]),
                    last,
                    far,
                    isa.load_doubles(&distances[lane..]),
                );
                isa.store_doubles(distance, &mut distances[lane..]);
                *least = isa.min_doubles(*least, distance);
            }
        }
        let least = isa.min_doubles(least[0], least[1]);
        for pair in candidates.as_chunks::<2>().0 {
            for (Candidates { distances, cells }, first) in pair.iter().zip(&mut first) {
                *first = isa.min_doubles(
                    *first,
                    isa.if_equal(
                        isa.load_doubles(&distances[lane..]),
                        least,
                        isa.load_doubles(&cells[lane..]),
                        far,
                    ),
                );
            }
        }
        isa.store_doubles(least, &mut nearest.distances[lane..]);
        isa.store_doubles(
            isa.if_equal(least, far, last, isa.min_doubles(first[0], first[1])),
            &mut nearest.cells[lane..],
        );
    }
    nearest
}
