//! A linear map between grids, computed a row at a time in either precision.

use nlh_field::{Field, Shape};
use rayon::prelude::*;
use sprs::CsMat;

use super::axis::Axis;
use super::number::Number;

/// One channel of an image, whose rows begin `stride` apart.
#[derive(Clone, Copy)]
pub(crate) struct Plane<'a, T> {
    pub numbers: &'a [T],
    pub stride: usize,
}

pub(crate) struct LinearMap<T> {
    pub from: Shape,
    pub to: Shape,
    form: Form<T>,
}

enum Form<T> {
    /// A sum of maps that each act down the columns and then along the rows.
    Factors(Vec<[Axis<T>; 2]>),
    Entries {
        /// For each output, where its entries begin.
        starts: Vec<usize>,
        entries: Vec<Entry<T>>,
    },
}

/// The weight of one input.
struct Entry<T> {
    row: usize,
    column: usize,
    weight: T,
}

impl<T: Number> LinearMap<T> {
    pub(super) fn from_factors(from: Shape, to: Shape, factors: Vec<[Axis<T>; 2]>) -> Self {
        Self { from, to, form: Form::Factors(factors) }
    }

    /// `matrix` is stored by rows.
    pub(super) fn from_matrix(from: Shape, to: Shape, matrix: &CsMat<f64>) -> Self {
        let entry = |(&pixel, &weight): (&usize, &f64)| Entry {
            row: pixel / from.columns(),
            column: pixel % from.columns(),
            weight: T::of(weight),
        };
        let entries = matrix.indices().iter().zip(matrix.data()).map(entry).collect();
        Self { from, to, form: Form::Entries { starts: matrix.proper_indptr().into_owned(), entries } }
    }

    pub(crate) fn transposed(&self) -> Self {
        match &self.form {
            Form::Factors(factors) => {
                let factors = factors.iter().map(|pair| pair.each_ref().map(Axis::transposed));
                Self::from_factors(self.to, self.from, factors.collect())
            }
            Form::Entries { starts, entries } => {
                let pixels = entries.iter().map(|entry| entry.row * self.from.columns() + entry.column);
                let weights = entries.iter().map(|entry| entry.weight.into());
                let shape = (self.from.pixels(), self.to.pixels());
                let by_columns = CsMat::new_csc(shape, starts.clone(), pixels.collect(), weights.collect());
                Self::from_matrix(self.to, self.from, &by_columns.into_csr())
            }
        }
    }

    /// Adds one row of the result to `sums`, which has its length. `line` is scratch of the length of an input row.
    #[inline(always)]
    pub(crate) fn add_row(&self, row: usize, image: Plane<T>, line: &mut [T], sums: &mut [T]) {
        match &self.form {
            Form::Factors(factors) => {
                for [down, along] in factors {
                    line.fill(T::default());
                    down.add_down(row, image.numbers, image.stride, line);
                    along.add_along(line, sums);
                }
            }
            Form::Entries { starts, entries } => {
                let add = |sum: T, entry: &Entry<T>| {
                    sum + entry.weight * image.numbers[entry.row * image.stride + entry.column]
                };
                for (sum, span) in sums.iter_mut().zip(starts[row * self.to.columns()..].windows(2)) {
                    *sum = entries[span[0]..span[1]].iter().fold(*sum, add);
                }
            }
        }
    }
}

impl LinearMap<f64> {
    /// The map of each channel of a field on the grid `from`.
    pub(crate) fn apply_to(&self, field: &Field) -> Field {
        let channels = field.shape().channels();
        let mut result = Field::constant(self.to.with_channels(channels), 0.0);
        for channel in 0..channels {
            let input = field.channel(channel);
            let image = Plane { numbers: input.samples(), stride: self.from.columns() };
            let mut sums = vec![0.0; self.to.pixels()];
            sums.par_chunks_mut(self.to.columns()).enumerate().for_each_init(
                || vec![0.0; self.from.columns()],
                |line, (row, sums)| self.add_row(row, image, line, sums),
            );
            result.set_channel(channel, &sums);
        }
        result
    }
}
