//! Stein's unbiased estimate of the error of any blend of the candidates, cell by cell.
//!
//! For noise of level 1, the squared error of `u = Σ wₖ uₖ` is on average `‖u − g‖² + 2 div u − pixels`. With
//! `dₖ = uₖ − u₀` and `Σ wₖ = 1` that is `wᵀAw − 2bᵀw` plus a constant, where `Aₖₗ = ⟨dₖ, dₗ⟩` and
//! `bₖ = ⟨dₖ, g − u₀⟩ − div dₖ`. For noise of covariance `Σ`, `div u` is `tr(ΣJ)` with `J` the filter's Jacobian.
//! It is measured by running the filters again on `g + εz`, where the [probe](crate::blend::probe) `z` has that
//! covariance: it is about `⟨z, uₖ(g + εz) − uₖ(g)⟩ / ε`. Each pixel's error counts in units of its own level.

use nlh_simd::{Instructions, Isa, Job, MAX_LANES};
use rayon::prelude::*;

use crate::blend::probe::PROBE_SIZE;
use crate::filters::Ingredient;
use crate::plane::Plane;

/// The side of a cell.
pub(crate) const CELL: usize = MAX_LANES;
pub(crate) const MOST: usize = Ingredient::ALL.len();

/// The sums over some pixels.
#[derive(Clone, Copy, Default)]
pub(crate) struct Risk {
    pub gram: [[f32; MOST]; MOST],
    pub gain: [f32; MOST],
    /// The estimated squared error of the first candidate.
    pub first: f32,
    pub pixels: f32,
}

impl Risk {
    #[inline]
    pub(crate) fn add(&mut self, other: &Self, factor: f32) {
        let pairs = self.gram.as_flattened_mut().iter_mut().zip(other.gram.as_flattened());
        pairs.for_each(|(sum, part)| *sum += factor * part);
        self.gain.iter_mut().zip(other.gain).for_each(|(sum, part)| *sum += factor * part);
        self.first += factor * other.first;
        self.pixels += factor * other.pixels;
    }

    /// The estimated squared error of one candidate alone.
    pub(crate) fn alone(&self, candidate: usize) -> f32 {
        self.first + self.gram[candidate][candidate] - 2.0 * self.gain[candidate]
    }
}

/// One run of the filters.
pub(crate) struct Run<'a> {
    pub data: &'a Plane,
    pub results: &'a [Plane],
}

/// The sums of each cell, row by row.
pub(crate) fn cells(plain: &Run, probed: &Run, valid: &Plane, levels: &Plane) -> Vec<Vec<Risk>> {
    let line = |cell_row: usize| {
        Instructions::best().run(Line { plain, probed, valid, levels, top: cell_row * CELL })
    };
    (0..valid.rows.div_ceil(CELL)).into_par_iter().map(line).collect()
}

struct Line<'a> {
    plain: &'a Run<'a>,
    probed: &'a Run<'a>,
    valid: &'a Plane,
    levels: &'a Plane,
    top: usize,
}

impl Job for Line<'_> {
    type Output = Vec<Risk>;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Vec<Risk> {
        let (Self { plain, probed, valid, levels, top }, zero) = (self, isa.splat(0.0));
        let mut cells = vec![Risk::default(); valid.columns.div_ceil(CELL)];
        for (cell, risk) in cells.iter_mut().enumerate() {
            let (mut gram, mut gain, mut first, mut pixels) =
                ([[zero; MOST]; MOST], [zero; MOST], zero, zero);
            for row in top..valid.rows.min(top + CELL) {
                for at in (0..CELL).step_by(I::LANES).map(|lane| valid.index(row, cell * CELL + lane)) {
                    let (data, base) = (plain.data.load(isa, at), plain.results[0].load(isa, at));
                    let unit = isa.splat(1.0) / levels.load(isa, at);
                    let probe =
                        (probed.data.load(isa, at) - data) * unit * unit * isa.splat(PROBE_SIZE.powi(-2));
                    let residual = (data - base) * unit;
                    let response = probed.results[0].load(isa, at) - base;
                    first = first + isa.fma(residual, residual, isa.splat(2.0) * probe * response);
                    pixels = pixels + valid.load(isa, at);
                    let mut differences = [zero; MOST];
                    for k in 1..plain.results.len() {
                        let result = plain.results[k].load(isa, at);
                        differences[k] = (result - base) * unit;
                        let divergence = probe * (probed.results[k].load(isa, at) - result - response);
                        gain[k] = gain[k] + (differences[k] * residual - divergence);
                        for l in 1..k + 1 {
                            gram[k][l] = isa.fma(differences[k], differences[l], gram[k][l]);
                        }
                    }
                }
            }
            (risk.first, risk.pixels) = (isa.total(first - pixels), isa.total(pixels));
            for k in 1..plain.results.len() {
                risk.gain[k] = isa.total(gain[k]);
                for (l, &sum) in gram[k][..=k].iter().enumerate() {
                    (risk.gram[k][l], risk.gram[l][k]) = (isa.total(sum), isa.total(sum));
                }
            }
        }
        cells
    }
}
