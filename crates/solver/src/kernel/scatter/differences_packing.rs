//! Packs [`DifferenceOperator`]s into the blocks that their kernel reads.

use rayon::prelude::*;

use super::differences::{BlockRow, DifferenceBlocks, Lanes, Packed, slot};
use crate::iteration::{Gram, norms};
use crate::kernel::operator::fits_single;
use crate::kernel::planes::{BLOCK, MAX_REACH};
use crate::{DifferenceOperator, Factors, Offset, Problem};

/// The side of the table of all offsets within reach.
const SIDE: usize = 2 * MAX_REACH + 1;
/// Rows that one task packs at least, which spreads the cost of that table.
const TASK_ROWS: usize = 16;

impl DifferenceBlocks {
    /// `None` if an operator is malformed, reaches too far, or single precision cannot hold it.
    pub(crate) fn pack(problem: &Problem, operators: &[Box<dyn DifferenceOperator>]) -> Option<Self> {
        let shape = problem.shape();
        let pack = |operator: &dyn DifferenceOperator| {
            let rows = (0..shape.rows()).into_par_iter().with_min_len(TASK_ROWS);
            let rows = rows.map_init(|| Packer::new(problem, operator), |packer, row| packer.row(row));
            Some(Packed { components: components(operator), rows: rows.collect::<Option<_>>()? })
        };
        let operators: Vec<Packed> =
            operators.iter().map(|operator| pack(&**operator)).collect::<Option<_>>()?;
        let taps = operators.iter().flat_map(|packed| &packed.rows).flat_map(|row| &row.taps);
        let reach = taps.map(|tap| tap.down().unsigned_abs()).max().unwrap_or(0);

        // A tap may overhang a row by less than a block, with factors of 0.
        let width = shape.columns().next_multiple_of(BLOCK);
        let mut column_sums = vec![0.0; BLOCK + shape.rows() * width + BLOCK];
        for packed in &operators {
            for (row, blocks) in packed.rows.iter().enumerate() {
                add_column_sums(blocks, packed.components, &mut column_sums, BLOCK + row * width, width);
            }
        }
        column_sums.drain(..BLOCK);
        Some(Self { operators, reach, column_sums })
    }
}

/// One component is stored as two, which saves a kernel.
fn components(operator: &dyn DifferenceOperator) -> usize {
    operator.components().max(2)
}

/// `Σᵢ αᵢ ‖Kᵢⱼ‖` from a row whose first pixel has the index `origin`.
fn add_column_sums(row: &BlockRow, components: usize, sums: &mut [f32], origin: usize, width: usize) {
    let constants = row.constants.chunks_exact(row.constants.len() / row.spans.len());
    for ((span, constants), start) in row.spans.iter().zip(constants).zip((origin..).step_by(BLOCK)) {
        for tap in span.clone() {
            let offset = row.taps[tap];
            let first = start.wrapping_add_signed(offset.down() * width as isize + offset.right());
            let sums = &mut sums[first..first + BLOCK];
            let norms = norms(row.factors[tap * components..][..components].iter().map(|lanes| &lanes.0));
            (0..BLOCK).for_each(|lane| sums[lane] += constants[slot::RADIUS].0[lane] * norms[lane]);
        }
    }
}

struct Packer<'a> {
    problem: &'a Problem<'a>,
    operator: &'a dyn DifferenceOperator,
    /// For each offset, 1 + its place in `taps`, or 0.
    places: Vec<u32>,
    /// The current block's.
    taps: Vec<(Offset, [Lanes; 4])>,
    /// The current pixel's.
    factors: Vec<(Offset, Factors)>,
}

impl<'a> Packer<'a> {
    fn new(problem: &'a Problem, operator: &'a dyn DifferenceOperator) -> Self {
        Self { problem, operator, places: vec![0; SIDE * SIDE], taps: Vec::new(), factors: Vec::new() }
    }

    fn row(&mut self, row: usize) -> Option<BlockRow> {
        let shape = self.problem.shape();
        let valid = &self.problem.regulariser().domain().valid()[row * shape.columns()..][..shape.columns()];
        let count = slot::OFFSETS + components(self.operator) * shape.channels();
        let mut packed = BlockRow {
            constants: vec![Lanes::default(); valid.len().div_ceil(BLOCK) * count],
            ..BlockRow::default()
        };
        for (block, valid) in valid.chunks(BLOCK).enumerate() {
            let constants = &mut packed.constants[block * count..][..count];
            for lane in (0..valid.len()).filter(|&lane| valid[lane]) {
                self.pixel(row, block * BLOCK + lane, constants)?;
            }
            self.set_dual_steps(constants);
            self.finish_block(&mut packed);
        }
        packed.factors.shrink_to_fit();
        Some(packed)
    }

    fn pixel(&mut self, row: usize, column: usize, constants: &mut [Lanes]) -> Option<()> {
        let (guess, valid) = (self.problem.guess(), self.problem.regulariser().domain().valid());
        let (shape, components) = (guess.shape(), components(self.operator));
        let (pixel, lane) = (row * shape.columns() + column, column % BLOCK);
        let radius = self.operator.weight(pixel) * self.problem.weight_factor();
        constants[slot::RADIUS].0[lane] = fits_single(radius).then_some(radius as f32)?;

        let mut factors = std::mem::take(&mut self.factors);
        factors.clear();
        self.operator.factors(pixel, &mut factors);
        let neighbour = |offset: Offset| {
            pixel.wrapping_add_signed(offset.down() * shape.columns() as isize + offset.right())
        };
        // The operator acts on differences, so the centre takes minus the sum of its neighbours' factors.
        let mut centre = [0.0; 4];
        for &(offset, factors) in &factors {
            let inside = row.wrapping_add_signed(offset.down()) < shape.rows()
                && column.wrapping_add_signed(offset.right()) < shape.columns();
            if !(inside && valid[neighbour(offset)]) {
                return None;
            }
            centre = std::array::from_fn(|k| centre[k] - factors[k]);
            self.add(offset, lane, factors)?;
        }
        self.add(Offset::default(), lane, centre)?;

        // `b`, in double precision because the data's differences cancel.
        for (channel, &here) in guess.pixel(pixel).iter().enumerate() {
            let mut sums = [0.0; 4];
            for &(offset, factors) in &factors {
                let difference = guess.samples()[neighbour(offset) * shape.channels() + channel] - here;
                sums = std::array::from_fn(|k| sums[k] + factors[k] * difference);
            }
            for (Lanes(lanes), sum) in
                constants[slot::OFFSETS + channel * components..][..components].iter_mut().zip(sums)
            {
                lanes[lane] =
                    Some((sum / self.problem.scale()) as f32).filter(|offset| offset.is_finite())?;
            }
        }
        self.factors = factors;
        Some(())
    }

    #[inline]
    fn add(&mut self, offset: Offset, lane: usize, factors: Factors) -> Option<()> {
        let place = &mut self.places[cell(offset)?];
        if *place == 0 {
            self.taps.push((offset, Default::default()));
            *place = self.taps.len() as u32;
        }
        let (_, all) = &mut self.taps[*place as usize - 1];
        all.iter_mut().zip(factors).for_each(|(Lanes(lanes), factor)| lanes[lane] += factor as f32);
        Some(())
    }

    /// The components share one step, or projecting onto a ball would not be their proximal map.
    fn set_dual_steps(&self, constants: &mut [Lanes]) {
        let mut gram = Gram::<4, BLOCK>::default();
        let components = components(self.operator);
        for (_, factors) in &self.taps {
            gram.add(&std::array::from_fn(|k| if k < components { factors[k].0 } else { [0.0; BLOCK] }));
        }
        let row_sums = gram.row_sums();
        constants[slot::DUAL_STEP].0 =
            std::array::from_fn(|lane| constants[slot::RADIUS].0[lane] / row_sums[lane]);
    }

    fn finish_block(&mut self, row: &mut BlockRow) {
        let components = components(self.operator);
        self.taps.iter().filter_map(|&(offset, _)| cell(offset)).for_each(|cell| self.places[cell] = 0);
        // Successive taps then lie in different rows, so that adding to one need not wait for the last.
        let mut order: Vec<&(Offset, [Lanes; 4])> = self.taps.iter().collect();
        order.sort_unstable_by_key(|(offset, _)| (offset.right(), offset.down()));
        let (taps, factors) =
            (order.iter().map(|tap| tap.0), order.iter().flat_map(|tap| &tap.1[..components]));
        let start = row.spans.last().map_or(0, |span| span.start);
        let is_repeat = taps.clone().eq(row.taps[start..].iter().copied())
            && factors.clone().eq(&row.factors[start * components..]);
        if is_repeat {
            row.spans.push(start..row.taps.len());
        } else {
            row.spans.push(row.taps.len()..row.taps.len() + order.len());
            row.taps.extend(taps);
            row.factors.extend(factors);
        }
        self.taps.clear();
    }
}

/// The place of an offset in the table, if it is within reach.
#[inline]
fn cell(offset: Offset) -> Option<usize> {
    let [down, right] = [offset.down(), offset.right()].map(|step| MAX_REACH.wrapping_add_signed(step));
    (down < SIDE && right < SIDE).then(|| down * SIDE + right)
}
