//! A linear map along one axis of a grid.

use std::ops::Range;

use sprs::CsMat;

use super::number::Number;

/// The numbers that are summed in registers at a time.
const RUN: usize = 64;

pub(crate) struct Axis<T> {
    matrix: CsMat<f64>,
    /// For each output, its inputs and their weights.
    taps: Vec<Vec<(usize, T)>>,
    /// Outputs that each have the taps of the one before, shifted by one: a convolution away from the borders.
    regular: Range<usize>,
}

impl<T: Number> Axis<T> {
    pub(super) fn new(matrix: CsMat<f64>) -> Self {
        let line =
            |row: sprs::CsVecView<f64>| row.iter().map(|(input, &weight)| (input, T::of(weight))).collect();
        let taps: Vec<Vec<(usize, T)>> = matrix.outer_iterator().map(line).collect();
        let follows = |&output: &usize| {
            let shifted = taps[output - 1].iter().map(|&(input, weight)| (input + 1, weight));
            shifted.eq(taps[output].iter().copied())
        };
        let middle = taps.len() / 2;
        let start = middle - (1..=middle).rev().take_while(follows).count();
        let end = middle + 1 + (middle + 1..taps.len()).take_while(follows).count();
        Self { matrix, taps, regular: start..end }
    }

    pub(super) fn transposed(&self) -> Self {
        Self::new(self.matrix.transpose_view().to_csr())
    }

    /// Down the columns: adds one row of the result to `sums`, from rows that begin `stride` apart in `image`.
    #[inline(always)]
    pub(super) fn add_down(&self, row: usize, image: &[T], stride: usize, sums: &mut [T]) {
        add_shifted(&self.taps[row], image, stride, sums);
    }

    /// Along a row: adds the result for `line` to `sums`.
    #[inline(always)]
    pub(super) fn add_along(&self, line: &[T], sums: &mut [T]) {
        add_shifted(&self.taps[self.regular.start], line, 1, &mut sums[self.regular.clone()]);
        for output in (0..self.regular.start).chain(self.regular.end..self.taps.len()) {
            let add = |sum: T, &(input, weight): &(usize, T)| sum + weight * line[input];
            sums[output] = self.taps[output].iter().fold(sums[output], add);
        }
    }
}

/// `sums[i] += Σ weight · numbers[input · stride + i]`.
#[inline(always)]
fn add_shifted<T: Number>(taps: &[(usize, T)], numbers: &[T], stride: usize, sums: &mut [T]) {
    let (runs, rest) = sums.as_chunks_mut::<RUN>();
    for (index, run) in runs.iter_mut().enumerate() {
        let mut held = *run;
        for &(input, weight) in taps {
            let operands = &numbers[input * stride + index * RUN..][..RUN];
            for lane in 0..RUN {
                held[lane] = held[lane] + weight * operands[lane];
            }
        }
        *run = held;
    }
    for &(input, weight) in taps {
        for (sum, &operand) in rest.iter_mut().zip(&numbers[input * stride + runs.len() * RUN..]) {
            *sum = *sum + weight * operand;
        }
    }
}
