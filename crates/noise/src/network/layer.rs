//! Convolutions over grids of features. A dense layer is one on a grid of a single place.

use nlh_simd::{Instructions, Isa, Job, MAX_LANES};

/// Features at each place, row by row.
#[derive(Clone)]
pub(super) struct Grid {
    pub rows: usize,
    pub columns: usize,
    pub width: usize,
    pub numbers: Vec<f32>,
}

impl Grid {
    pub(super) fn zeros(rows: usize, columns: usize, width: usize) -> Self {
        Self { rows, columns, width, numbers: vec![0.0; rows * columns * width] }
    }

    pub(super) fn single(numbers: Vec<f32>) -> Self {
        Self { rows: 1, columns: 1, width: numbers.len(), numbers }
    }

    pub(super) fn at(&self, row: usize, column: usize) -> &[f32] {
        &self.numbers[(row * self.columns + column) * self.width..][..self.width]
    }

    pub(super) fn at_mut(&mut self, row: usize, column: usize) -> &mut [f32] {
        &mut self.numbers[(row * self.columns + column) * self.width..][..self.width]
    }

    pub(super) fn places(&self) -> impl Iterator<Item = &[f32]> {
        self.numbers.chunks_exact(self.width)
    }

    /// With negative numbers set to 0.
    pub(super) fn rectified(mut self) -> Self {
        self.numbers.iter_mut().for_each(|number| *number = number.max(0.0));
        self
    }

    /// Adds the positive numbers of `change`.
    pub(super) fn add_rectified(&mut self, change: &Self) {
        self.numbers.iter_mut().zip(&change.numbers).for_each(|(number, change)| *number += change.max(0.0));
    }
}

/// Which places a layer reads for each that it writes. Beyond the grid, it reads zeros.
#[derive(Clone, Copy)]
pub(super) struct Footprint {
    pub side: usize,
    pub stride: usize,
    pub padding: usize,
    pub dilation: usize,
}

impl Footprint {
    pub(super) const POINT: Self = Self { side: 1, stride: 1, padding: 0, dilation: 1 };
}

pub(super) struct Layer {
    footprint: Footprint,
    inputs: usize,
    /// Padded with outputs of 0 to a multiple of the widest vector.
    outputs: usize,
    /// `[row][column][input][output]`.
    weights: Vec<f32>,
    biases: Vec<f32>,
}

impl Layer {
    /// Takes its weights and then its biases from `numbers`.
    pub(super) fn read(
        numbers: &mut impl Iterator<Item = f32>,
        footprint: Footprint,
        inputs: usize,
        outputs: usize,
    ) -> Self {
        let padded = outputs.next_multiple_of(MAX_LANES);
        let mut lines = |count: usize| {
            let mut lines = vec![0.0; count * padded];
            for line in lines.chunks_exact_mut(padded) {
                line[..outputs].iter_mut().zip(&mut *numbers).for_each(|(out, number)| *out = number);
            }
            lines
        };
        let weights = lines(footprint.side * footprint.side * inputs);
        Self { footprint, inputs, outputs: padded, weights, biases: lines(1) }
    }

    pub(super) fn apply(&self, input: &Grid) -> Grid {
        self.apply_with(Instructions::best(), input)
    }

    fn apply_with(&self, instructions: Instructions, input: &Grid) -> Grid {
        instructions.run(Convolution { layer: self, input })
    }
}

struct Convolution<'a> {
    layer: &'a Layer,
    input: &'a Grid,
}

impl Job for Convolution<'_> {
    type Output = Grid;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Grid {
        // As many running sums as the registers hold.
        match (self.layer.outputs / I::LANES, I::LANES) {
            (3, MAX_LANES) => self.in_blocks::<I, 3, 6>(isa),
            (vectors, _) if vectors % 2 == 0 => self.in_blocks::<I, 2, 6>(isa),
            _ => self.in_blocks::<I, 1, 6>(isa),
        }
    }
}

impl Convolution<'_> {
    /// Computes `VECTORS` vectors of outputs at `PLACES` places at once.
    #[inline(always)]
    fn in_blocks<I: Isa, const VECTORS: usize, const PLACES: usize>(&self, isa: I) -> Grid {
        let (Layer { footprint, inputs, outputs, .. }, input) = (self.layer, self.input);
        let Footprint { side, stride, padding, dilation } = *footprint;
        let mut result = Grid::zeros(input.rows / stride, input.columns / stride, *outputs);
        let (count, zeros) = (result.rows * result.columns, vec![0.0; *inputs]);
        for first in (0..count).step_by(PLACES) {
            let corners: [(usize, usize); PLACES] = std::array::from_fn(|offset| {
                let (row, column) = ((first + offset) / result.columns, (first + offset) % result.columns);
                ((row * stride).wrapping_sub(padding), (column * stride).wrapping_sub(padding))
            });
            for output in (0..*outputs).step_by(VECTORS * I::LANES) {
                let mut biases = [isa.splat(0.0); VECTORS];
                for (vector, bias) in biases.iter_mut().enumerate() {
                    *bias = isa.load(&self.layer.biases[output + vector * I::LANES..]);
                }
                let mut sums = [biases; PLACES];
                for (tap, weights) in self.layer.weights.chunks_exact(inputs * outputs).enumerate() {
                    let mut sources = [&zeros[..*inputs]; PLACES];
                    for (source, (top, left)) in sources.iter_mut().zip(corners) {
                        let row = top.wrapping_add(tap / side * dilation);
                        let column = left.wrapping_add(tap % side * dilation);
                        if row < input.rows && column < input.columns {
                            *source = &input.at(row, column)[..*inputs];
                        }
                    }
                    for (index, line) in (0..*inputs).zip(weights.chunks_exact(*outputs)) {
                        let (line, mut factors) = (&line[output..][..VECTORS * I::LANES], biases);
                        for (vector, factor) in factors.iter_mut().enumerate() {
                            *factor = isa.load(&line[vector * I::LANES..]);
                        }
                        for place in 0..PLACES {
                            let value = isa.splat(sources[place][index]);
                            for vector in 0..VECTORS {
                                sums[place][vector] = isa.fma(value, factors[vector], sums[place][vector]);
                            }
                        }
                    }
                }
                for (place, sums) in (first..count).zip(sums) {
                    for (vector, sum) in sums.into_iter().enumerate() {
                        isa.store(sum, &mut result.numbers[place * outputs + output + vector * I::LANES..]);
                    }
                }
            }
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_gives_the_plain_sum() {
        let mut numbers = (0..).map(|index: i32| (index * index % 17 - 8) as f32 / 8.0).take(40_000);
        let input = Grid { rows: 6, columns: 10, width: 5, numbers: numbers.by_ref().take(300).collect() };
        for (side, stride, padding, dilation, outputs) in
            [(4, 2, 1, 1, 32), (3, 1, 2, 2, 48), (1, 1, 0, 1, 7)]
        {
            let layer = Layer::read(&mut numbers, Footprint { side, stride, padding, dilation }, 5, outputs);
            let plain = |row: usize, column: usize, output: usize| {
                let mut sum = layer.biases[output];
                for tap in 0..side * side {
                    let y = (row * stride + tap / side * dilation).wrapping_sub(padding);
                    let x = (column * stride + tap % side * dilation).wrapping_sub(padding);
                    if y >= 6 || x >= 10 {
                        continue;
                    }
                    for index in 0..5 {
                        sum +=
                            input.at(y, x)[index] * layer.weights[(tap * 5 + index) * layer.outputs + output];
                    }
                }
                sum
            };
            for instructions in Instructions::available() {
                let result = layer.apply_with(instructions, &input);
                for (place, found) in result.places().enumerate() {
                    let (row, column) = (place / result.columns, place % result.columns);
                    // Multiples of 1/64 add up exactly.
                    assert!((0..outputs).all(|output| found[output] == plain(row, column, output)));
                }
            }
        }
    }
}
