//! The energies of small blocks in orthonormal polynomials.

use nlh_field::Field;
use rayon::prelude::*;

use super::Levels;

const MAX_SIDE: usize = 8;
/// Blocks overlap as far as it takes to get about this many.
const WANTED_BLOCKS: usize = 12_000;
/// Energies below this, in units of the squared spread, are the rounding errors of single precision.
const ROUNDING: f64 = 1e-14;

/// Mean squares of a block's terms, in units of the sample's squared spread.
#[derive(Clone, Copy)]
pub(super) struct Block {
    /// Of the terms from degree 2 up to the middle.
    pub middle: f64,
    /// Of the higher terms, scaled so that its median for white noise is the variance.
    pub high: f64,
    /// Whether many samples repeat the one before, as noise does not.
    pub has_ties: bool,
}

type Square = [[f64; MAX_SIDE]; MAX_SIDE];

/// The blocks of this shape without holes, and without clipped samples if `skip_clipped`.
pub(super) fn measure(
    sample: &[Field],
    (rows, columns): (usize, usize),
    levels: &Levels,
    skip_clipped: bool,
) -> Vec<Block> {
    let meter = Meter { rows, columns, down: basis(rows), across: basis(columns), levels, skip_clipped };
    let samples: usize = sample.iter().map(|part| part.shape().samples()).sum();
    // Small blocks are only tried when most positions fail, so they visit all.
    let stride = if rows * columns > 16 { (samples / WANTED_BLOCKS).isqrt().max(2) } else { 1 };
    let lines: Vec<(&Field, usize)> = sample
        .iter()
        .flat_map(|part| {
            (0..(part.shape().rows() + 1).saturating_sub(rows)).step_by(stride).map(move |top| (part, top))
        })
        .collect();
    let line = |&(part, top): &(&Field, usize)| -> Vec<Block> {
        let lefts = (0..(part.shape().columns() + 1).saturating_sub(columns)).step_by(stride);
        let places = lefts.flat_map(|left| (0..part.shape().channels()).map(move |channel| (left, channel)));
        places.filter_map(|(left, channel)| meter.block(part, top, left, channel)).collect()
    };
    lines.par_iter().flat_map_iter(line).collect()
}

struct Meter<'a> {
    rows: usize,
    columns: usize,
    down: Square,
    across: Square,
    levels: &'a Levels,
    skip_clipped: bool,
}

impl Meter<'_> {
    fn block(&self, part: &Field, top: usize, left: usize, channel: usize) -> Option<Block> {
        let (mut values, mut ties) = (Square::default(), 0);
        let (first, mut previous) = (part.at(top, left, channel), f64::NAN);
        for (row, line) in values[..self.rows].iter_mut().enumerate() {
            for (column, value) in line[..self.columns].iter_mut().enumerate() {
                let sample = part.at(top + row, left + column, channel);
                if !sample.is_finite() || (self.skip_clipped && self.levels.clips(sample)) {
                    return None;
                }
                ties += usize::from(sample == previous);
                (*value, previous) = ((sample - first) / self.levels.spread, sample);
            }
        }
        let mut half = product(&self.down, &values);
        half = std::array::from_fn(|i| std::array::from_fn(|j| half[j][i]));
        let terms = product(&self.across, &half);
        let first_high =
            ((self.rows + self.columns) / 2 + usize::from(self.rows.max(self.columns) > 4)).max(2);
        let (mut energies, mut counts) = ([0.0; 2], [0.0_f64; 2]);
        for (i, j) in
            (0..self.columns).flat_map(|i| (0..self.rows).map(move |j| (i, j))).filter(|(i, j)| i + j >= 2)
        {
            let class = usize::from(i + j >= first_high);
            energies[class] += terms[i][j] * terms[i][j];
            counts[class] += 1.0;
        }
        // Wilson and Hilferty's median of χ² with k degrees of freedom.
        let median = counts[1] * (1.0 - 2.0 / (9.0 * counts[1])).powi(3);
        let significant = |energy: f64| if energy > ROUNDING { energy } else { 0.0 };
        Some(Block {
            middle: significant(energies[0] / counts[0].max(1.0)),
            high: significant(energies[1] / median),
            has_ties: 5 * ties > 2 * self.rows * self.columns,
        })
    }
}

fn product(a: &Square, b: &Square) -> Square {
    a.map(|factors| {
        factors
            .iter()
            .zip(b)
            .fold([0.0; MAX_SIDE], |sum, (factor, row)| std::array::from_fn(|j| sum[j] + factor * row[j]))
    })
}

/// The orthonormal polynomials on `length` points, by degree.
fn basis(length: usize) -> Square {
    let mut basis = Square::default();
    for degree in 0..length {
        let centred = |point: usize| point as f64 - (length - 1) as f64 / 2.0;
        let mut next: [f64; MAX_SIDE] =
            std::array::from_fn(
                |point| if point < length { centred(point).powi(degree as i32) } else { 0.0 },
            );
        for lower in &basis[..degree] {
            let overlap: f64 = next.iter().zip(lower).map(|(a, b)| a * b).sum();
            next.iter_mut().zip(lower).for_each(|(a, b)| *a -= overlap * b);
        }
        let norm = next.iter().map(|value| value * value).sum::<f64>().sqrt();
        basis[degree] = next.map(|value| value / norm);
    }
    basis
}
