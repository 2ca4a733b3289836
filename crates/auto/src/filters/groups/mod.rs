//! Stacks similar blocks, and thresholds each stack's three-dimensional cosine transform, after Dabov, Foi, Katkovnik
//! and Egiazarian (2007). What the blocks share stands out from the noise, even if it does in none of them alone.
//!
//! A vector holds the same sample of several stacks, so the transforms need no shuffles.

mod matching;

pub(crate) use matching::Matches;
use matching::{Group, REACH};
use nlh_noise::Spectrum;
use nlh_simd::{Instructions, Isa, Job, MAX_LANES};
use rayon::prelude::*;

use crate::filters::spectrum::{Basis, share_below_threshold};
use crate::plane::Plane;

const SIDE: usize = 8;
/// As many as a block's side, so that one transform serves all three axes.
const MEMBERS: usize = SIDE;
const SAMPLES: usize = MEMBERS * SIDE * SIDE;
/// Rows of leaders in one parallel task.
const TASK_ROWS: usize = 16;

/// Filters an image without holes, whose noise has this `spectrum` and these `levels` times `factor`.
pub(crate) fn filter(
    image: &Plane,
    matches: &Matches,
    spectrum: &Spectrum,
    levels: &Plane,
    factor: f32,
) -> Plane {
    let basis = Basis::new(spectrum);
    let task = |rows| Instructions::best().run(Stacks { image, levels, factor, basis: &basis, rows });
    let bands: Vec<Band> = matches.0.par_chunks(TASK_ROWS).map(task).collect();
    Plane::from_rows(image.rows, image.columns, |row, line| {
        let mut weights = vec![f32::MIN_POSITIVE; line.len()];
        for band in bands.iter().filter(|band| (band.top..band.top + band.sums.rows).contains(&row)) {
            line.iter_mut().zip(band.sums.row(row - band.top)).for_each(|(total, sum)| *total += sum);
            weights
                .iter_mut()
                .zip(band.weights.row(row - band.top))
                .for_each(|(total, weight)| *total += weight);
        }
        for ((out, weight), sample) in line.iter_mut().zip(weights).zip(image.row(row)) {
            *out = sample - *out / weight;
        }
    })
}

/// The weighted sums of what the stacks of some rows of leaders remove.
struct Band {
    top: usize,
    sums: Plane,
    weights: Plane,
}

/// `[member][row][column]`, each for several stacks.
type Samples = [[f32; MAX_LANES]; SAMPLES];

struct Stacks<'a> {
    image: &'a Plane,
    levels: &'a Plane,
    factor: f32,
    basis: &'a Basis<SIDE>,
    rows: &'a [Vec<Group>],
}

impl Job for Stacks<'_> {
    type Output = Band;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Band {
        let image = self.image;
        let leader_row = |groups: &Vec<Group>| groups[0][0].0 as usize;
        let top = leader_row(&self.rows[0]).saturating_sub(REACH);
        let height = image.rows.min(leader_row(&self.rows[self.rows.len() - 1]) + REACH + SIDE) - top;
        let mut band = Band {
            top,
            sums: Plane::zeros(height, image.columns),
            weights: Plane::zeros(height, image.columns),
        };
        let mut samples: Box<Samples> = Box::new([[0.0; MAX_LANES]; SAMPLES]);
        for groups in self.rows.concat().chunks(MAX_LANES) {
            let variances = self.gather(groups, &mut samples);
            let mut kept = [0.0; MAX_LANES];
            for lane in (0..MAX_LANES).step_by(I::LANES) {
                for stride in [1, SIDE, SIDE * SIDE] {
                    self.transform(isa, &mut samples, lane, stride);
                }
                let noise = self.keep_what_is_lost(isa, &mut samples, lane, isa.load(&variances[lane..]));
                isa.store(noise, &mut kept[lane..]);
                for stride in [1, SIDE, SIDE * SIDE] {
                    self.transform_back(isa, &mut samples, lane, stride);
                }
            }
            self.scatter(groups, &samples, kept, &mut band);
        }
        band
    }
}

impl Stacks<'_> {
    /// Copies the groups' blocks, and gives the variance of the noise in each group.
    #[inline(always)]
    fn gather(&self, groups: &[Group], samples: &mut Samples) -> [f32; MAX_LANES] {
        let mut variances = [1.0; MAX_LANES];
        for (lane, group) in groups.iter().enumerate().take(MAX_LANES) {
            let mut sum = 0.0;
            for (block, &(top, left)) in samples.chunks_exact_mut(SIDE * SIDE).zip(group) {
                let (top, left) = (top as usize, left as usize);
                for (down, line) in block.chunks_exact_mut(SIDE).enumerate() {
                    let source = &self.image.numbers[self.image.index(top + down, left)..][..SIDE];
                    (0..SIDE).for_each(|right| line[right][lane] = source[right]);
                }
                sum += self.levels.row(top + SIDE / 2)[left + SIDE / 2].powi(2);
            }
            variances[lane] = self.factor * self.factor * sum / MEMBERS as f32;
        }
        variances
    }

    /// Along the axis whose samples lie `stride` apart. Even frequencies see only the sums of mirrored samples, and
    /// odd ones their differences.
    #[inline(always)]
    fn transform<I: Isa>(&self, isa: I, samples: &mut Samples, lane: usize, stride: usize) {
        for line in 0..SAMPLES / SIDE {
            let at =
                |place: usize| (line / stride * stride * SIDE + line % stride + place * stride) % SAMPLES;
            let mut terms = [isa.splat(0.0); SIDE];
            for j in 0..SIDE / 2 {
                let (near, far) =
                    (isa.load(&samples[at(j)][lane..]), isa.load(&samples[at(SIDE - 1 - j)][lane..]));
                let halves = [near + far, near - far];
                for (k, term) in terms.iter_mut().enumerate() {
                    *term = isa.fma(isa.splat(self.basis.forward[j][k]), halves[k % 2], *term);
                }
            }
            for (k, term) in terms.into_iter().enumerate() {
                isa.store(term, &mut samples[at(k)][lane..]);
            }
        }
    }

    #[inline(always)]
    fn transform_back<I: Isa>(&self, isa: I, samples: &mut Samples, lane: usize, stride: usize) {
        for line in 0..SAMPLES / SIDE {
            let at =
                |place: usize| (line / stride * stride * SIDE + line % stride + place * stride) % SAMPLES;
            let mut terms = [isa.splat(0.0); SIDE];
            for (k, term) in terms.iter_mut().enumerate() {
                *term = isa.load(&samples[at(k)][lane..]);
            }
            for j in 0..SIDE / 2 {
                let mut halves = [isa.splat(0.0); 2];
                for (k, &term) in terms.iter().enumerate() {
                    halves[k % 2] = isa.fma(isa.splat(self.basis.forward[j][k]), term, halves[k % 2]);
                }
                isa.store(halves[0] + halves[1], &mut samples[at(j)][lane..]);
                isa.store(halves[0] - halves[1], &mut samples[at(SIDE - 1 - j)][lane..]);
            }
        }
    }

    /// Replaces the terms by what the threshold takes from them, and gives the variance of the noise that it leaves.
    #[inline(always)]
    fn keep_what_is_lost<I: Isa>(&self, isa: I, terms: &mut Samples, lane: usize, variance: I::V) -> I::V {
        // The mean is never shrunk, so the data's offset does not matter.
        let mut kept = variance * isa.splat(self.basis.variances[0][0]);
        isa.store(isa.splat(0.0), &mut terms[0][lane..]);
        for (index, term) in terms.iter_mut().enumerate().skip(1) {
            let noise = variance * isa.splat(self.basis.variances[index % SIDE][index / SIDE % SIDE]);
            let value = isa.load(&term[lane..]);
            let lost = share_below_threshold(isa, value * value, noise);
            kept = isa.fma((isa.splat(1.0) - lost) * noise, isa.splat(1.0) - lost, kept);
            isa.store(lost * value, &mut term[lane..]);
        }
        kept
    }

    /// Adds what each stack has lost to the band, weighted by the inverse of the noise that it has `kept`.
    #[inline(always)]
    fn scatter(&self, groups: &[Group], lost: &Samples, kept: [f32; MAX_LANES], band: &mut Band) {
        let window = self.basis.window;
        for (lane, group) in groups.iter().enumerate().take(MAX_LANES) {
            for (block, &(top, left)) in lost.chunks_exact(SIDE * SIDE).zip(group) {
                for (down, line) in block.chunks_exact(SIDE).enumerate() {
                    let at = band.sums.index(top as usize + down - band.top, left as usize);
                    let weights = window.map(|across| across * (window[down] / kept[lane]));
                    let (sums, totals) =
                        (&mut band.sums.numbers[at..][..SIDE], &mut band.weights.numbers[at..][..SIDE]);
                    let new_sums: [f32; SIDE] =
                        std::array::from_fn(|right| sums[right] + weights[right] * line[right][lane]);
                    let new_totals: [f32; SIDE] = std::array::from_fn(|right| totals[right] + weights[right]);
                    sums.copy_from_slice(&new_sums);
                    totals.copy_from_slice(&new_totals);
                }
            }
        }
    }
}
