//! Shrinkage in overlapping cosine transforms: a threshold on 8 × 8 blocks, whose result then steers a
//! Wiener filter on 16 × 16 blocks.
//!
//! A vector holds the vertical frequencies of one column of a strip, so nothing is ever transposed, and all
//! blocks of a strip share its vertical transforms.

use std::f32::consts::PI;

use nlh_noise::Spectrum;
use nlh_simd::{Instructions, Isa, Job};
use rayon::prelude::*;

use crate::plane::Plane;

/// Pixels between blocks.
const STRIDE: usize = 4;
/// Coefficients below this many noise levels are dropped by the first stage.
const THRESHOLD: f32 = 2.7;
/// Keeps the ratios to a vanishing variance finite.
const LEAST_VARIANCE: f32 = 1e-7;
/// Strips in one parallel task.
const TASK_STRIPS: usize = 8;

/// Mirrored pixels around the image, so that as many blocks cover its border as its inside.
const BORDER: usize = 12;
/// The share of the smooth estimate in the one that steers the Wiener filter. It brings back faint waves.
const SMOOTH_IN_ESTIMATE: f32 = 0.55;
/// The noise that the Wiener filter assumes. The estimate has lost some of the signal, so it is below 1.
const WIENER_NOISE: f32 = 0.5;

/// Filters an image without holes. `smooth` is an estimate that keeps the faint waves which the threshold drops.
pub(crate) fn filter(image: &Plane, smooth: &Plane, spectrum: &Spectrum, levels: &Plane) -> Plane {
    let (padded, noise) = (mirrored(image), Noise { spectrum, levels });
    let estimate = shrink::<8>(&padded, None, noise).towards(&mirrored(smooth), SMOOTH_IN_ESTIMATE);
    cropped(&shrink::<16>(&padded, Some(&estimate), noise), image)
}

/// What stands out from the noise in a residual, and so is detail that another filter lost.
pub(crate) fn detail(residual: &Plane, spectrum: &Spectrum, levels: &Plane) -> Plane {
    cropped(&shrink::<8>(&mirrored(residual), None, Noise { spectrum, levels }), residual)
}

/// The share of a term with this `power` that is dropped. The threshold is steep but smooth, because the risk estimate
/// needs a derivative.
#[inline(always)]
pub(crate) fn share_below_threshold<I: Isa>(isa: I, power: I::V, noise: I::V) -> I::V {
    let ratio = power / (noise * isa.splat(THRESHOLD * THRESHOLD));
    let ratio = isa.min(isa.splat(1e4), isa.max(isa.splat(1e-4), ratio));
    isa.splat(1.0) / isa.fma(ratio * ratio, ratio * ratio, isa.splat(1.0))
}

#[derive(Clone, Copy)]
struct Noise<'a> {
    spectrum: &'a Spectrum,
    /// Without the mirrored border.
    levels: &'a Plane,
}

impl Noise<'_> {
    /// The mean variance over a block of the mirrored image.
    #[inline(always)]
    fn variance_in<const N: usize>(&self, top: usize, left: usize) -> f32 {
        let inside = |place: usize, length: usize| place.saturating_sub(BORDER).min(length - 1);
        let mut sum = 0.0;
        for down in [N / 4, N - 1 - N / 4] {
            let line = self.levels.row(inside(top + down, self.levels.rows));
            for right in [N / 4, N - 1 - N / 4] {
                sum += line[inside(left + right, line.len())].powi(2);
            }
        }
        0.25 * sum
    }
}

fn cropped(result: &Plane, image: &Plane) -> Plane {
    Plane::from_rows(image.rows, image.columns, |row, line| {
        line.copy_from_slice(&result.row(row + BORDER)[BORDER..][..line.len()])
    })
}

fn mirrored(image: &Plane) -> Plane {
    let reflect = |place: usize, length: usize| {
        let phase = (place + 2 * length * BORDER - BORDER) % (2 * length);
        phase.min(2 * length - 1 - phase)
    };
    Plane::from_rows(image.rows + 2 * BORDER, image.columns + 2 * BORDER, |row, line| {
        let source = image.row(reflect(row, image.rows));
        line[BORDER..][..source.len()].copy_from_slice(source);
        (0..BORDER)
            .chain(BORDER + source.len()..line.len())
            .for_each(|column| line[column] = source[reflect(column, source.len())]);
    })
}

fn shrink<const N: usize>(image: &Plane, estimate: Option<&Plane>, noise: Noise) -> Plane {
    let (tops, basis) = (starts(0, image.rows - N), Basis::<N>::new(noise.spectrum));
    let lefts = [0, STRIDE / 2].map(|first| starts(first, image.columns - N));
    let instructions =
        if N < 16 { Instructions::best().min(Instructions::Avx2) } else { Instructions::best() };
    let bands: Vec<Band> = tops
        .par_chunks(TASK_STRIPS)
        .map(|tops| instructions.run(Strips { image, estimate, noise, tops, lefts: &lefts, basis: &basis }))
        .collect();
    Plane::from_rows(image.rows, image.columns, |row, line| {
        let mut weights = vec![0.0; line.len()];
        for band in bands.iter().filter(|band| (band.top..band.top + band.height).contains(&row)) {
            let column = |numbers| <[f32]>::iter(numbers).skip(row - band.top).step_by(band.height);
            line.iter_mut().zip(column(&band.sums)).for_each(|(total, sum)| *total += sum);
            weights.iter_mut().zip(column(&band.weights)).for_each(|(total, weight)| *total += weight);
        }
        line.iter_mut()
            .zip(weights)
            .zip(image.row(row))
            .for_each(|((out, weight), sample)| *out = sample - *out / weight);
    })
}

/// Every `STRIDE` pixels from `first`, and `last`.
fn starts(first: usize, last: usize) -> Vec<usize> {
    (first..last).step_by(STRIDE).chain([last]).collect()
}

/// The cosine transform of `N` samples.
pub(crate) struct Basis<const N: usize> {
    /// `[place][frequency]`.
    pub forward: [[f32; N]; N],
    /// `[frequency][place]`, times the window.
    inverse: [[f32; N]; N],
    pub window: [f32; N],
    /// The variance of noise of level 1, `[frequency across][frequency down]`.
    pub variances: [[f32; N]; N],
}

impl<const N: usize> Basis<N> {
    pub(crate) fn new(spectrum: &Spectrum) -> Self {
        let size = N as f32;
        let cosine = |k: usize, j: usize| {
            (if k == 0 { 1.0 } else { 2.0 } / size).sqrt() * (PI * k as f32 * (j as f32 + 0.5) / size).cos()
        };
        let window: [f32; N] = std::array::from_fn(|j| (PI * (j as f32 + 1.5) / (size + 2.0)).sin());
        let along = |blur: nlh_noise::Blur| -> [f64; N] {
            std::array::from_fn(|k| {
                blur.variance_of(&std::array::from_fn::<_, N, _>(|j| cosine(k, j).into()))
            })
        };
        let mut variances = [[LEAST_VARIANCE; N]; N];
        for grain in spectrum.grains() {
            let down = along(grain.down);
            for (line, across) in variances.iter_mut().zip(along(grain.across)) {
                line.iter_mut()
                    .zip(down)
                    .for_each(|(sum, down)| *sum += (grain.share * across * down) as f32);
            }
        }
        Self {
            variances,
            forward: std::array::from_fn(|j| std::array::from_fn(|k| cosine(k, j))),
            inverse: std::array::from_fn(|k| std::array::from_fn(|j| cosine(k, j) * window[j])),
            window,
        }
    }

    /// The vertical transform of each column of a strip.
    #[inline(always)]
    fn columns<I: Isa>(&self, isa: I, image: &Plane, top: usize, spectra: &mut [[f32; N]]) {
        let lines: [&[f32]; N] = std::array::from_fn(|j| &image.row(top + j)[..spectra.len()]);
        for (column, spectrum) in spectra.iter_mut().enumerate() {
            for lane in (0..N).step_by(I::LANES) {
                let mut sums = [isa.splat(0.0); 2];
                for j in 0..N {
                    sums[j % 2] =
                        isa.fma(isa.splat(lines[j][column]), isa.load(&self.forward[j][lane..]), sums[j % 2]);
                }
                isa.store(sums[0] + sums[1], &mut spectrum[lane..]);
            }
        }
    }

    /// The horizontal transform of a block, for the vertical frequencies from `lane` on. Even frequencies
    /// see only the sums of mirrored columns, and odd ones their differences.
    #[inline(always)]
    fn block<I: Isa>(&self, isa: I, spectra: &[[f32; N]], lane: usize) -> [I::V; N] {
        let (spectra, mut terms) = (&spectra[..N], [isa.splat(0.0); N]);
        for j in 0..N / 2 {
            let (near, far) = (isa.load(&spectra[j][lane..]), isa.load(&spectra[N - 1 - j][lane..]));
            let halves = [near + far, near - far];
            for (k, term) in terms.iter_mut().enumerate() {
                *term = isa.fma(isa.splat(self.forward[j][k]), halves[k % 2], *term);
            }
        }
        terms
    }
}

/// The weighted sums of what the blocks of some strips remove, column by column.
struct Band {
    top: usize,
    height: usize,
    sums: Vec<f32>,
    weights: Vec<f32>,
}

struct Strips<'a, const N: usize> {
    image: &'a Plane,
    estimate: Option<&'a Plane>,
    noise: Noise<'a>,
    tops: &'a [usize],
    /// For even and for odd strips, whose blocks are staggered.
    lefts: &'a [Vec<usize>; 2],
    basis: &'a Basis<N>,
}

impl<const N: usize> Strips<'_, N> {
    /// Puts the terms that a block loses into `removed`, and returns its weight: the inverse of the noise
    /// that it keeps.
    #[inline(always)]
    fn lose<I: Isa>(
        &self,
        isa: I,
        data: &[[f32; N]],
        estimate: &[[f32; N]],
        variance: f32,
        removed: &mut [[f32; N]; N],
    ) -> f32 {
        let (one, mut kept) = (isa.splat(1.0), isa.splat(0.0));
        for lane in (0..N).step_by(I::LANES) {
            let mut shares =
                self.basis.block(isa, if self.estimate.is_some() { estimate } else { data }, lane);
            let terms = if self.estimate.is_some() { self.basis.block(isa, data, lane) } else { shares };
            for (k, share) in shares.iter_mut().enumerate() {
                let noise = isa.splat(variance) * isa.load(&self.basis.variances[k][lane..]);
                let power = *share * *share;
                if self.estimate.is_none() {
                    *share = share_below_threshold(isa, power, noise);
                } else {
                    let assumed = noise * isa.splat(WIENER_NOISE);
                    *share = assumed / (assumed + power);
                }
                kept = isa.fma((one - *share) * noise, one - *share, kept);
                isa.store(*share * terms[k], &mut removed[k][lane..]);
            }
            if lane == 0 {
                // The mean is never shrunk, so the data's offset does not matter.
                let mut first = [0.0; N];
                isa.store(one - shares[0], &mut first);
                let noise = variance * self.basis.variances[0][0];
                kept = kept + isa.splat(noise * (1.0 - first[0] * first[0]) / I::LANES as f32);
                removed[0][0] = 0.0;
            }
        }
        isa.total(kept).recip()
    }
}

impl<const N: usize> Job for Strips<'_, N> {
    type Output = Band;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Band {
        let (basis, columns, first) = (self.basis, self.image.columns, self.tops[0]);
        let height = self.tops[self.tops.len() - 1] + N - first;
        let mut band = Band {
            top: first,
            height,
            sums: vec![0.0; columns * height],
            weights: vec![0.0; columns * height],
        };
        let [mut data, mut estimate, mut lost] = [0; 3].map(|_| vec![[0.0; N]; columns]);
        let (mut weights, mut removed) = (vec![0.0; columns], [[0.0; N]; N]);
        for &top in self.tops {
            basis.columns(isa, self.image, top, &mut data);
            if let Some(image) = self.estimate {
                basis.columns(isa, image, top, &mut estimate);
            }
            lost.fill([0.0; N]);
            weights.fill(0.0);
            for &left in &self.lefts[top / STRIDE % 2] {
                let variance = self.noise.variance_in::<N>(top, left);
                let weight = self.lose(isa, &data[left..], &estimate[left..], variance, &mut removed);
                weights[left..left + N]
                    .iter_mut()
                    .zip(basis.window)
                    .for_each(|(total, window)| *total += weight * window);
                let lost = &mut lost[left..left + N];
                for lane in (0..N).step_by(I::LANES) {
                    for j in 0..N / 2 {
                        let mut halves = [isa.splat(0.0); 2];
                        for k in 0..N {
                            halves[k % 2] = isa.fma(
                                isa.splat(basis.inverse[k][j]),
                                isa.load(&removed[k][lane..]),
                                halves[k % 2],
                            );
                        }
                        for (place, value) in [(j, halves[0] + halves[1]), (N - 1 - j, halves[0] - halves[1])]
                        {
                            let total = isa.fma(isa.splat(weight), value, isa.load(&lost[place][lane..]));
                            isa.store(total, &mut lost[place][lane..]);
                        }
                    }
                }
            }
            for (column, (lost, &weight)) in lost.iter().zip(&weights).enumerate() {
                for lane in (0..N).step_by(I::LANES) {
                    let at = column * height + top - first + lane;
                    let mut halves = [isa.load(&band.sums[at..]), isa.splat(0.0)];
                    for k in 0..N {
                        halves[k % 2] =
                            isa.fma(isa.splat(lost[k]), isa.load(&basis.inverse[k][lane..]), halves[k % 2]);
                    }
                    isa.store(halves[0] + halves[1], &mut band.sums[at..]);
                    let total = isa.fma(
                        isa.splat(weight),
                        isa.load(&basis.window[lane..]),
                        isa.load(&band.weights[at..]),
                    );
                    isa.store(total, &mut band.weights[at..]);
                }
            }
        }
        band
    }
}
