//! The energies of 8 × 8 blocks in a basis that separates slopes and curvature from everything finer.
//!
//! On each axis the basis is 1, x, x² and then cosines, made orthonormal. A term of order `(down, across)`
//! with `down + across ≥ 3` is therefore blind to any quadric.

use std::f64::consts::PI;
use std::sync::LazyLock;

use nlh_field::{DIRECTIONS, Direction, Field};
use rayon::prelude::*;

pub(crate) const SIDE: usize = 8;
pub(crate) const TERMS: usize = SIDE * SIDE;
/// Energies below this, in squared units, are the rounding errors of single precision.
pub(crate) const NEGLIGIBLE: f32 = 1e-14;
/// Differences are cut off at this many units, so that their squares stay finite.
const FURTHEST: f64 = 1e9;

/// A number for each term, at `SIDE * down + across`.
pub(crate) type PerTerm<T> = [T; TERMS];

/// `[order][place]`.
pub(crate) static BASIS: LazyLock<[[f64; SIDE]; SIDE]> = LazyLock::new(|| {
    let mut basis = [[0.0; SIDE]; SIDE];
    for order in 0..SIDE {
        let mut next: [f64; SIDE] = std::array::from_fn(|place| {
            let x = (place as f64 + 0.5) / SIDE as f64;
            if order <= 2 { (x - 0.5).powi(order as i32) } else { (PI * order as f64 * x).cos() }
        });
        for lower in &basis[..order] {
            let overlap: f64 = next.iter().zip(lower).map(|(a, b)| a * b).sum();
            next.iter_mut().zip(lower).for_each(|(a, b)| *a -= overlap * b);
        }
        let norm = next.iter().map(|value| value * value).sum::<f64>().sqrt();
        basis[order] = next.map(|value| value / norm);
    }
    basis
});

/// `down + across`.
pub(crate) const fn degree(term: usize) -> usize {
    term / SIDE + term % SIDE
}

/// The terms that are blind to quadrics.
pub(crate) fn fine_terms() -> impl Iterator<Item = usize> + Clone {
    (0..TERMS).filter(|&term| degree(term) >= 3)
}

/// The weights that average some terms, each over its `expected` energy.
pub(crate) fn relative_mean(
    terms: impl Iterator<Item = usize> + Clone,
    expected: &PerTerm<f64>,
) -> PerTerm<f32> {
    let (count, mut weights) = (terms.clone().count() as f64, [0.0; TERMS]);
    terms.for_each(|term| weights[term] = (count * expected[term].max(1e-16)).recip() as f32);
    weights
}

#[derive(Clone)]
pub(crate) struct Block {
    pub top: usize,
    pub left: usize,
    pub mean: f64,
    /// The squared terms, in squared units.
    pub energies: PerTerm<f32>,
    /// Whether many samples repeat the one before, as noise does not.
    pub has_ties: bool,
    /// The mean square of the steps between neighbours over their squared mean size, both less the slope. It is
    /// π/2 for Gaussian noise, and more where an edge touches the block.
    pub crest: f32,
}

impl Block {
    /// `Σ weight × energy`.
    pub(crate) fn weighted_energy(&self, weights: &PerTerm<f32>) -> f32 {
        // Several running sums, so that the loop is vectorised.
        let mut sums = [0.0; SIDE];
        for (energies, weights) in self.energies.chunks_exact(SIDE).zip(weights.chunks_exact(SIDE)) {
            (0..SIDE).for_each(|lane| sums[lane] += energies[lane] * weights[lane]);
        }
        sums.iter().sum()
    }

    /// Whether it is a quadric to single precision.
    pub(crate) fn is_smooth(&self) -> bool {
        fine_terms().all(|term| self.energies[term] < NEGLIGIBLE)
    }
}

/// Where blocks are taken, and in what unit.
#[derive(Clone, Copy)]
pub(crate) struct Lattice {
    pub stride: usize,
    /// The row and column of the first block.
    pub first: (usize, usize),
    pub unit: f64,
}

impl Lattice {
    /// Blocks that overlap as far as it takes to get about `wanted` from the valid pixels of `parts`.
    pub(crate) fn for_count(parts: &[Field], wanted: usize, unit: f64) -> Self {
        let valid = parts.iter().flat_map(Field::samples).filter(|sample| sample.is_finite()).count();
        // An odd stride meets every phase of noise that was enlarged or compressed in blocks.
        Self { stride: (valid / wanted).isqrt().max(2) | 1, first: (0, 0), unit }
    }
}

/// The blocks without holes of images with one channel, in row-major order.
pub(crate) fn measure(parts: &[Field], lattice: Lattice) -> Vec<Block> {
    let basis = BASIS.map(|function| function.map(|value| value as f32));
    let starts =
        |first: usize, length: usize| (first..(length + 1).saturating_sub(SIDE)).step_by(lattice.stride);
    let tops = |part: usize| starts(lattice.first.0, parts[part].shape().rows()).map(move |top| (part, top));
    let lines: Vec<(usize, usize)> = (0..parts.len()).flat_map(tops).collect();
    let line = |&(part, top): &(usize, usize)| {
        let (image, basis) = (&parts[part], &basis);
        starts(lattice.first.1, image.shape().columns()).filter_map(move |left| {
            let first = image.at(top, left, 0);
            let (values, ties) = cut(image, top, left, lattice.unit)?;
            let terms = transform(basis, &transform(basis, &values));
            Some(Block {
                top,
                left,
                mean: first + lattice.unit * f64::from(terms[0][0]) / SIDE as f64,
                energies: std::array::from_fn(|term| terms[term / SIDE][term % SIDE].powi(2)),
                has_ties: 5 * ties > 2 * TERMS,
                crest: crest(&values),
            })
        })
    };
    lines.par_iter().with_min_len(4).flat_map_iter(line).collect()
}

type Square = [[f32; SIDE]; SIDE];

/// A block less its first sample, and how many samples equal their left neighbour; `None` if it has a hole.
fn cut(image: &Field, top: usize, left: usize, unit: f64) -> Option<(Square, usize)> {
    let (first, inverse_unit) = (image.at(top, left, 0), unit.recip());
    let (mut values, mut ties) = (Square::default(), 0);
    for (row, line) in values.iter_mut().enumerate() {
        let samples = &image.samples()[(top + row) * image.shape().columns() + left..][..SIDE];
        if !samples.iter().all(|sample| sample.is_finite()) {
            return None;
        }
        ties += samples.windows(2).filter(|pair| pair[0] == pair[1]).count();
        for (value, sample) in line.iter_mut().zip(samples) {
            *value = ((sample - first) * inverse_unit).clamp(-FURTHEST, FURTHEST) as f32;
        }
    }
    Some((values, ties))
}

/// Transforms the columns and transposes, so that doing it twice transforms both axes.
fn transform(basis: &Square, values: &Square) -> Square {
    let mut product = Square::default();
    for (sums, function) in product.iter_mut().zip(basis) {
        for (factor, line) in function.iter().zip(values) {
            sums.iter_mut().zip(line).for_each(|(sum, value)| *sum += factor * value);
        }
    }
    transposed(&product)
}

fn transposed(values: &Square) -> Square {
    std::array::from_fn(|i| std::array::from_fn(|j| values[j][i]))
}

fn crest(values: &Square) -> f32 {
    const STEPS: f32 = (SIDE * (SIDE - 1)) as f32;
    let (mut sizes, mut squares) = ([0.0; SIDE], [0.0; SIDE]);
    for values in [values, &transposed(values)] {
        let slope = (values[SIDE - 1].iter().sum::<f32>() - values[0].iter().sum::<f32>()) / STEPS;
        for lines in values.windows(2) {
            for lane in 0..SIDE {
                let step = lines[1][lane] - lines[0][lane] - slope;
                sizes[lane] += step.abs();
                squares[lane] += step * step;
            }
        }
    }
    2.0 * STEPS * squares.iter().sum::<f32>() / sizes.iter().sum::<f32>().powi(2).max(f32::MIN_POSITIVE)
}

/// The image with each lone hole set to the mean of two opposite neighbours, so that scattered holes do not rule
/// out every block. Lines of holes often follow a jump, and stay; so do infinite samples.
pub(crate) fn bridge_holes(image: &Field) -> Field {
    let (shape, samples, mut bridged) = (image.shape(), image.samples(), image.clone());
    for (pixel, sample) in bridged.samples_mut().iter_mut().enumerate().filter(|(_, sample)| sample.is_nan())
    {
        // Most holes are wide, and this spares them the rest.
        let is_missing = |other: usize| samples.get(other).is_none_or(|sample| !sample.is_finite());
        if is_missing(pixel.wrapping_sub(1)) && is_missing(pixel + 1) {
            continue;
        }
        let at = |down: isize, right: isize| {
            shape.step(pixel, down, right).map_or(f64::NAN, |other| samples[other])
        };
        let pairs = DIRECTIONS.map(|Direction { down, right }| [at(down, right), at(-down, -right)]);
        if pairs.as_flattened().iter().filter(|neighbour| !neighbour.is_finite()).count() <= 1 {
            *sample =
                pairs.iter().map(|[a, b]| 0.5 * (a + b)).find(|mean| mean.is_finite()).unwrap_or(f64::NAN);
        }
    }
    bridged
}
