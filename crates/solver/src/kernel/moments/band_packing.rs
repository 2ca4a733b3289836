//! Works out the constants of a band of rows, a block of pixels at a time.
//!
//! The neighbours of a block are first sorted by rank: each pixel's first, each pixel's second, and so on. All
//! arithmetic is then a loop over the block's pixels, which the compiler turns into vector instructions.

use nlh_simd::{Isa, Job};

use super::{RADIUS, Window, slot};
use crate::iteration::Gram;
use crate::kernel::operator::{DUAL, fits_single};
use crate::kernel::planes::{BLOCK, ConstantRow, MAX_REACH};
use crate::{MomentOperator, Offset, Problem};

/// In place of the bit of an offset that lies beyond the window.
const LISTED: u32 = 64;

/// The primal and the dual constants of a row.
pub(super) type Line<'a> = [ConstantRow<&'a mut [f32]>; 2];

/// A neighbour beyond the window.
pub(super) struct Listed {
    pub row: usize,
    pub column: usize,
    pub offset: Offset,
    pub coefficients: [f32; 3],
}

/// What a band adds to the whole.
pub(super) struct Part {
    /// Row by row.
    pub listed: Vec<Listed>,
    /// The most rows between a pixel and its neighbour, or the widest window's radius if that is more.
    pub reach: usize,
    /// `Σᵢ αᵢ ‖Kᵢⱼ‖` from these rows, for the pixels from `first_pixel` on.
    pub column_sums: Vec<f32>,
    pub first_pixel: usize,
}

pub(super) struct BandPacker<'a, 'b> {
    pub problem: &'a Problem<'a>,
    pub operator: &'a dyn MomentOperator,
    pub window: Window,
    pub first_row: usize,
    pub lines: &'a mut [Line<'b>],
}

/// One neighbour of each pixel of a block. A pixel that has run out of neighbours has the offset 0, which adds nothing.
#[derive(Clone, Copy, Default)]
struct Rank {
    down: [i32; BLOCK],
    right: [i32; BLOCK],
}

/// The operator on up to [`BLOCK`] adjacent pixels of a row; zeros at holes and beyond the row.
#[derive(Default)]
struct Block {
    row: usize,
    column: usize,
    radii: [f32; BLOCK],
    matrix: [[[f64; BLOCK]; 5]; 3],
    /// The offsets as they are read, and then as numbers to compute with.
    offsets: Vec<[Offset; BLOCK]>,
    ranks: Vec<Rank>,
    /// For each rank, the row-major indices of the neighbours.
    neighbours: Vec<[usize; BLOCK]>,
    centres: [usize; BLOCK],
    /// Whether any pixel within reach lies outside the domain.
    has_holes: bool,
}

impl Job for BandPacker<'_, '_> {
    type Output = Option<Part>;

    #[inline(always)]
    fn run<I: Isa>(self, _: I) -> Option<Part> {
        let Self { problem, operator, window, first_row, lines } = self;
        let (rows, columns) = (problem.shape().rows(), problem.shape().columns());
        let band = first_row..first_row + lines.len();
        let within =
            |reach: usize| band.start.saturating_sub(reach) * columns..rows.min(band.end + reach) * columns;
        let mut part = Part {
            listed: Vec::new(),
            reach: RADIUS as usize,
            column_sums: vec![0.0; within(MAX_REACH).len()],
            first_pixel: within(MAX_REACH).start,
        };
        let has_holes = !problem.regulariser().domain().valid()[within(MAX_REACH)]
            .iter()
            .fold(true, |all, &valid| all & valid);
        let mut block = Block { has_holes, ..Block::default() };
        for (row, line) in (first_row..).zip(lines) {
            for column in (0..columns).step_by(BLOCK) {
                block.read(problem, operator, row, column)?;
                block.store_operator(window, line, &mut part)?;
                block.store_offsets(problem, &mut line[DUAL]);
            }
        }
        let touched = within(part.reach);
        let column_sums = part.column_sums[touched.start - part.first_pixel..][..touched.len()].to_vec();
        Some(Part { column_sums, first_pixel: touched.start, ..part })
    }
}

#[inline(always)]
fn lanes<T: Copy + Default>(mut value: impl FnMut(usize) -> T) -> [T; BLOCK] {
    let mut values = [T::default(); BLOCK];
    for (lane, slot) in values.iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}

/// [`super::bit`] within a window of these limits and [`LISTED`] beyond it, without a branch.
#[inline(always)]
fn window_bit((on_an_axis, on_both): (i32, i32), down: i32, right: i32) -> u32 {
    let room = (on_an_axis - down.abs().max(right.abs())).min(on_both - down.abs() - right.abs());
    let bit = super::bit(down as isize, right as isize) as u32;
    (bit | (room >> 31) as u32).min(LISTED)
}

impl Rank {
    /// Adds `φ(z)` times `factors` to `moments`.
    #[inline(always)]
    fn add_moments(&self, factors: &[f64; BLOCK], moments: &mut [[f64; BLOCK]; 5]) {
        for (lane, factor) in factors.iter().enumerate() {
            let (x, y) = (f64::from(self.right[lane]), f64::from(self.down[lane]));
            moments[0][lane] += x * factor;
            moments[1][lane] += y * factor;
            moments[2][lane] += x * (x * factor);
            moments[3][lane] += x * (y * factor);
            moments[4][lane] += y * (y * factor);
        }
    }
}

impl Block {
    /// `None` if a neighbour lies outside the domain or beyond reach, or single precision cannot hold a weight.
    #[inline(always)]
    fn read(
        &mut self,
        problem: &Problem,
        operator: &dyn MomentOperator,
        row: usize,
        column: usize,
    ) -> Option<()> {
        let (rows, columns) = (problem.shape().rows(), problem.shape().columns());
        let valid = problem.regulariser().domain().valid();
        (self.row, self.column, self.radii, self.matrix) = (row, column, [0.0; BLOCK], Default::default());
        self.centres = lanes(|lane| row * columns + (column + lane).min(columns - 1));
        self.offsets.clear();
        let weight_factor = problem.weight_factor();
        for lane in (0..BLOCK.min(columns - column)).filter(|&lane| valid[self.centres[lane]]) {
            let pixel = self.centres[lane];
            let radius = operator.weight(pixel) * weight_factor;
            self.radii[lane] = fits_single(radius).then_some(radius as f32)?;
            for (lanes, factor) in
                self.matrix.as_flattened_mut().iter_mut().zip(operator.matrix(pixel).as_flattened())
            {
                lanes[lane] = *factor;
            }
            let offsets = operator.offsets(pixel);
            if self.offsets.len() < offsets.len() {
                self.offsets.resize(offsets.len(), Default::default());
            }
            for (rank, offset) in self.offsets.iter_mut().zip(offsets) {
                rank[lane] = *offset;
            }
        }

        self.ranks.clear();
        for offsets in &self.offsets {
            let down = lanes(|lane| offsets[lane].down() as i32);
            self.ranks.push(Rank { down, right: lanes(|lane| offsets[lane].right() as i32) });
        }
        self.neighbours.clear();
        let (has_holes, mut is_malformed) = (self.has_holes, false);
        for Rank { down, right } in &self.ranks {
            let mut neighbours = self.centres;
            for (lane, neighbour) in neighbours.iter_mut().enumerate() {
                let (down, right) = (down[lane] as isize, right[lane] as isize);
                is_malformed |= (down.unsigned_abs() > MAX_REACH)
                    | (row.wrapping_add_signed(down) >= rows)
                    | ((*neighbour - row * columns).wrapping_add_signed(right) >= columns);
                *neighbour = neighbour.wrapping_add_signed(down * columns as isize + right);
            }
            if is_malformed {
                return None;
            }
            if has_holes {
                is_malformed |=
                    (0..BLOCK).any(|lane| !valid[neighbours[lane]] && neighbours[lane] != self.centres[lane]);
            }
            self.neighbours.push(neighbours);
        }
        (!is_malformed).then_some(())
    }

    /// Each row of the matrix times `moments`.
    #[inline(always)]
    fn apply(&self, moments: &[[f64; BLOCK]; 5], factor: f64) -> [[f32; BLOCK]; 3] {
        let mut products = [[0.0; BLOCK]; 3];
        for (product, a) in products.iter_mut().zip(&self.matrix) {
            let mut sums = [0.0; BLOCK];
            for (a, moments) in a.iter().zip(moments) {
                sums = lanes(|lane| sums[lane] + a[lane] * moments[lane]);
            }
            *product = lanes(|lane| (sums[lane] * factor) as f32);
        }
        products
    }

    /// Stores all constants but `b` and the primal steps, lists the neighbours beyond the window, and adds to the
    /// column sums. `None` if a pixel has an offset twice, which its mask cannot say.
    #[inline(always)]
    fn store_operator(&self, window: Window, line: &mut Line, part: &mut Part) -> Option<()> {
        let mut matrix = [[[0.0_f32; BLOCK]; 5]; 3];
        for (single, double) in matrix.as_flattened_mut().iter_mut().zip(self.matrix.as_flattened()) {
            *single = lanes(|lane| double[lane] as f32);
        }
        let mut gram = Gram::<3, BLOCK>::default();
        let within = window.limits();
        let [mut masks, mut repeats] = [[[0_u32; BLOCK]; 2]; 2];
        // The operator acts on differences, so the centre takes minus the sum of its neighbours' coefficients.
        let mut centre = [[0.0; BLOCK]; 3];
        for (rank, neighbours) in self.ranks.iter().zip(&self.neighbours) {
            let mut coefficients = [[0.0; BLOCK]; 3];
            for (coefficients, [of_x, of_y, of_xx, of_xy, of_yy]) in coefficients.iter_mut().zip(&matrix) {
                *coefficients = lanes(|lane| {
                    let (x, y) = (rank.right[lane] as f32, rank.down[lane] as f32);
                    (of_x[lane] + of_xx[lane] * x + of_xy[lane] * y) * x + (of_y[lane] + of_yy[lane] * y) * y
                });
            }
            for (centre, coefficients) in centre.iter_mut().zip(&coefficients) {
                *centre = lanes(|lane| centre[lane] - coefficients[lane]);
            }
            self.add_column(&coefficients, neighbours, &mut gram, part);

            let bits = lanes(|lane| window_bit(within, rank.down[lane], rank.right[lane]));
            for (word, (masks, repeats)) in (0..).zip(masks.iter_mut().zip(&mut repeats)) {
                let new = lanes(|lane| u32::from(bits[lane] / 32 == word) << (bits[lane] % 32));
                *repeats = lanes(|lane| repeats[lane] | masks[lane] & new[lane]);
                *masks = lanes(|lane| masks[lane] | new[lane]);
            }
            let mut listed = 0_u32;
            for (lane, &bit) in bits.iter().enumerate() {
                listed |= u32::from(bit == LISTED) << lane;
            }
            while listed != 0 {
                let lane = listed.trailing_zeros() as usize;
                listed &= listed - 1;
                part.reach = part.reach.max(rank.down[lane].unsigned_abs() as usize);
                part.listed.push(Listed {
                    row: self.row,
                    column: self.column + lane,
                    offset: Offset::new(rank.down[lane] as i16, rank.right[lane] as i16),
                    coefficients: [coefficients[0][lane], coefficients[1][lane], coefficients[2][lane]],
                });
            }
        }
        self.add_column(&centre, &self.centres, &mut gram, part);

        let [primal, dual] = line;
        for (word, masks) in masks.iter().enumerate() {
            *primal.block(slot::MASKS + word, self.column) = lanes(|lane| f32::from_bits(masks[lane]));
        }
        let row_sums = gram.row_sums();
        *dual.block(slot::DUAL_STEP, self.column) = lanes(|lane| self.radii[lane] / row_sums[lane]);
        *dual.block(slot::RADIUS, self.column) = self.radii;
        for (k, (factors, centre)) in matrix.iter().zip(&centre).enumerate() {
            for (m, factors) in factors.iter().chain([centre]).enumerate() {
                *dual.block(slot::MATRIX + 6 * k + m, self.column) = *factors;
            }
        }
        // Pixels that have run out of neighbours repeat the offset 0.
        (repeats[0].iter().all(|bits| bits & !(1 << super::bit(0, 0)) == 0) && repeats[1] == [0; BLOCK])
            .then_some(())
    }

    /// Counts the coefficients of one pixel for each lane in the row sums and in the column sums.
    #[inline(always)]
    fn add_column(
        &self,
        coefficients: &[[f32; BLOCK]; 3],
        pixels: &[usize; BLOCK],
        gram: &mut Gram<3, BLOCK>,
        part: &mut Part,
    ) {
        let norms = gram.add(coefficients);
        let (sums, first) = (&mut part.column_sums[..], part.first_pixel);
        for (pixel, share) in pixels.iter().zip(lanes(|lane| self.radii[lane] * norms[lane])) {
            sums[pixel - first] += share;
        }
    }

    /// `b`: the operator applied to the data, in double precision because their differences cancel.
    #[inline(always)]
    fn store_offsets(&self, problem: &Problem, constants: &mut ConstantRow<&mut [f32]>) {
        let channels = problem.shape().channels();
        for channel in 0..channels {
            let samples = &problem.guess().samples()[channel..];
            let centres = lanes(|lane| samples[self.centres[lane] * channels]);
            let mut moments = [[0.0; BLOCK]; 5];
            for (rank, neighbours) in self.ranks.iter().zip(&self.neighbours) {
                let values = lanes(|lane| samples[neighbours[lane] * channels]);
                // A hole is its own only neighbour, and has no value.
                let difference = |lane: usize| {
                    if neighbours[lane] == self.centres[lane] { 0.0 } else { values[lane] - centres[lane] }
                };
                rank.add_moments(&lanes(difference), &mut moments);
            }
            for (k, offsets) in self.apply(&moments, problem.scale().recip()).into_iter().enumerate() {
                *constants.block(slot::OFFSETS + 3 * channel + k, self.column) = offsets;
            }
        }
    }
}
