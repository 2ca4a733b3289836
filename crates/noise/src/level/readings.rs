//! The noise level of single blocks, and how far each can be trusted.
//!
//! The terms in which the noise is strongest against relief give the level. A block is trusted if it looks like
//! the noise alone: its coarse terms agree with that level, and no edge touches it.

use std::ops::RangeInclusive;

use nlh_field::Field;

use crate::Spectrum;
use crate::blocks::{self, Block, Lattice, PerTerm, TERMS, degree, relative_mean};
use crate::spectrum::response::{self, RELIEF};

/// Pixels between blocks.
pub(super) const STRIDE: usize = 4;
const COARSE_DEGREES: RangeInclusive<usize> = 2..=4;
const MIDDLE_DEGREES: RangeInclusive<usize> = 5..=7;
/// Finer terms count while their ratio of noise to relief is at least this share of the best one's.
const NOISE_TERM_RATIO: f64 = 0.25;
const LEAST_NOISE_TERMS: usize = 10;
/// The mismatch and the crest at which trust is halved. Chance alone moves the first by 0.5 and the second by 0.1.
const TOLERATED_MISMATCH: f32 = 1.3;
const TOLERATED_CREST: f32 = 1.95;

pub(super) struct Reading {
    /// The block's top left corner.
    pub top: usize,
    pub left: usize,
    /// The block's mean.
    pub value: f64,
    /// The logarithm of the variance over the squared reference level.
    pub log_variance: f32,
    /// The logarithm of the variance that the next coarser terms suggest, less that.
    pub mismatch: f32,
    /// The same for the coarsest terms.
    pub coarse_mismatch: f32,
    /// From 1 for a block that is alike all over to 0 for one that an edge touches.
    pub evenness: f32,
}

impl Reading {
    /// From 0 to 1.
    pub(super) fn trust(&self) -> f32 {
        self.evenness / (1.0 + (self.mismatch / TOLERATED_MISMATCH).powi(6))
    }
}

/// A mean over some terms, each divided by the noise's variance in it.
struct Band {
    weights: PerTerm<f32>,
    terms: f32,
}

impl Band {
    fn new(terms: impl Iterator<Item = usize> + Clone, noise: &PerTerm<f64>) -> Self {
        Self { terms: terms.clone().count() as f32, weights: relative_mean(terms, noise) }
    }

    /// The logarithm of a mean of k squares is too low by 1/k.
    fn log_variance(&self, block: &Block) -> f32 {
        block.weighted_energy(&self.weights).clamp(1e-12, 1e30).ln() + self.terms.recip()
    }
}

/// Reads blocks under one spectrum.
pub(super) struct Meter {
    noise: Band,
    next_coarser: Band,
    coarse: Band,
}

impl Meter {
    pub(super) fn new(spectrum: &Spectrum) -> Self {
        let noise = response::of_spectrum(spectrum);
        let relief_to_noise = |term: usize| RELIEF[term] / noise[term].max(1e-12);
        // Correlated noise is weak in the finest terms, so the middle ones must give its level.
        let next_coarser = if spectrum.is_white() { MIDDLE_DEGREES } else { COARSE_DEGREES };
        let of_degrees = |degrees: RangeInclusive<usize>| {
            Band::new((0..TERMS).filter(|&term| degrees.contains(&degree(term))), &noise)
        };
        let finer = (0..TERMS).filter(|&term| degree(term) > *next_coarser.end());
        let mut ratios: Vec<f64> = finer.clone().map(relief_to_noise).collect();
        ratios.sort_by(f64::total_cmp);
        // A limit and not a count, so that a term and its transpose fall on the same side.
        let limit = 1.001 * (ratios[0] / NOISE_TERM_RATIO).max(ratios[LEAST_NOISE_TERMS - 1]);
        Self {
            noise: Band::new(finer.filter(|&term| relief_to_noise(term) <= limit), &noise),
            next_coarser: of_degrees(next_coarser.clone()),
            coarse: of_degrees(COARSE_DEGREES),
        }
    }

    /// The degrees of freedom of a reading.
    pub(super) fn freedom(&self) -> f32 {
        self.noise.terms
    }

    /// Reads every block whose corner in the raster lies on a multiple of the stride. `origin` is the image's
    /// place there, and `reference` the level that readings are relative to.
    pub(super) fn read(&self, image: &Field, origin: (usize, usize), reference: f64) -> Vec<Reading> {
        let first = (origin.0.wrapping_neg() % STRIDE, origin.1.wrapping_neg() % STRIDE);
        let reading = |block: &Block| {
            let log_variance = self.noise.log_variance(block);
            Reading {
                top: block.top,
                left: block.left,
                value: block.mean,
                log_variance,
                mismatch: self.next_coarser.log_variance(block) - log_variance,
                coarse_mismatch: self.coarse.log_variance(block) - log_variance,
                evenness: (1.0 + (block.crest / TOLERATED_CREST).powi(24)).recip(),
            }
        };
        let lattice = Lattice { stride: STRIDE, first, unit: reference };
        let blocks = blocks::measure(std::slice::from_ref(image), lattice);
        blocks.iter().filter(|block| !block.is_smooth()).map(reading).collect()
    }
}
