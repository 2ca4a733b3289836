//! The search that finds the [`SurfaceSchedule`] of the surfaces. It is no test; run it with
//!
//! ```sh
//! cargo test --release -p nlh-auto --lib blotchy -- --ignored --nocapture
//! ```
//!
//! or with `white` or `fast`. Starting from the present numbers, it scales each up and down, keeps what lowers the mean
//! error in decibels on generated scenes, and prints the result.

use nlh_field::{Field, Shape, add_noise};
use nlh_noise::Spectrum;
use rayon::prelude::*;

use crate::filters::pilot::Image;
use crate::filters::quick;
use crate::filters::surfaces::{self, BLOTCHY_AREA, SurfaceSchedule};
use crate::plane::Plane;
use crate::plane::channels::validity;
use crate::plane::scene::{Scene, level_plane};

const SIDE: usize = 144;
const SCENES: u64 = 18;
/// Of correlated noise, in pixels.
const BLURS: [f64; 4] = [0.7, 1.1, 1.5, 2.0];
/// The factors that the numbers are moved by, one sweep for each.
const FACTORS: [f32; 5] = [2.0, 2.0, 1.5, 1.5, 1.2];
/// A move must gain this many decibels, or it only fits these scenes.
const LEAST_GAIN: f64 = 0.005;

#[test]
#[ignore = "a search of some minutes"]
fn white() {
    search(SurfaceSchedule::white(), &gaussian_cases(&[0.0]), full_fit);
}

#[test]
#[ignore = "a search of some minutes"]
fn blotchy() {
    search(SurfaceSchedule::blotchy(), &gaussian_cases(&BLURS), |scene, blotchy| {
        full_fit(scene, &SurfaceSchedule::white().towards(blotchy, blotchiness(scene)))
    });
}

#[test]
#[ignore = "a search of some seconds"]
fn fast() {
    let white = search(SurfaceSchedule::quick_white(), &folded_cases(&[0.0]), quick::denoise);
    search(SurfaceSchedule::quick_blotchy(), &folded_cases(&BLURS), |scene, blotchy| {
        quick::denoise(scene, &white.clone().towards(blotchy, blotchiness(scene)))
    });
    search(SurfaceSchedule::quick_quantised(), &rounded_cases(), quick::fit);
}

fn full_fit(scene: Scene, schedule: &SurfaceSchedule) -> Plane {
    let pilot = Image::new(&[scene], false).total_variation(schedule).unwrap().remove(0);
    surfaces::estimate(scene, &pilot, schedule)
}

/// 0 for white noise, and 1 for a grain of [`BLOTCHY_AREA`].
fn blotchiness(scene: Scene) -> f32 {
    (scene.spectrum.grain_area() as f32).ln() / BLOTCHY_AREA.ln()
}

fn gaussian_cases(blurs: &[f64]) -> Vec<Case> {
    (0..SCENES).map(|seed| Case::new(seed, blurs[seed as usize % blurs.len()])).collect()
}

/// A third of the scenes have folds, as cloth does. The fast mode has no blend that would make up for flattening them.
fn folded_cases(blurs: &[f64]) -> Vec<Case> {
    let mut cases = gaussian_cases(blurs);
    for (seed, case) in (SCENES..).zip(&mut cases[..SCENES as usize / 3]) {
        let waves = Case::new(seed, 3.0 + (seed % 3) as f64);
        let folds = waves.noisy.zip(&waves.truth, |noisy, truth| 1.5 * (noisy - truth));
        for plane in [&mut case.truth, &mut case.noisy] {
            *plane = plane.zip(&folds, |height, fold| height + fold);
        }
    }
    cases
}

/// As a disparity sensor sees them: with blotches of up to half a step, and then rounded.
fn rounded_cases() -> Vec<Case> {
    let round = |(case, dither): (Case, f32)| Case {
        noisy: case.truth.towards(&case.noisy, dither).zip(&case.valid, |sample, _| sample.round()),
        ..case
    };
    gaussian_cases(&BLURS)
        .into_iter()
        .zip([0.0, 0.1, 0.2, 0.35, 0.5].into_iter().cycle())
        .map(round)
        .collect()
}

fn search(
    mut best: SurfaceSchedule,
    cases: &[Case],
    fit: impl Fn(Scene, &SurfaceSchedule) -> Plane + Sync,
) -> SurfaceSchedule {
    let score = |schedule: &SurfaceSchedule| {
        let errors = cases.par_iter().map(|case| case.error(|scene| fit(scene, schedule)));
        errors.sum::<f64>() / cases.len() as f64
    };
    let mut least = score(&best);
    println!("{least:.3} dB at the start");
    for factor in FACTORS {
        for index in 0..best.numbers().len() {
            for factor in [factor, factor.recip()] {
                let mut trial = best.clone();
                *trial.numbers()[index] *= factor;
                let error = score(&trial);
                if error < least - LEAST_GAIN {
                    (best, least) = (trial, error);
                    break;
                }
            }
        }
        println!("{least:.3} dB: {best:?}");
    }
    best
}

/// A scene with noise of level 1.
struct Case {
    truth: Plane,
    noisy: Plane,
    valid: Plane,
    spectrum: Spectrum,
}

impl Case {
    fn new(seed: u64, blur: f64) -> Self {
        let (truth, spectrum) = (scene(seed), Spectrum::blurred(blur, blur));
        let taps = spectrum.grains()[0].across.taps();
        let draws = normal_draws(Shape::new(SIDE + taps.len(), SIDE + taps.len()), 1000 + seed);
        let noise = |y: usize, x: usize| {
            let line = |y: usize| (x..).zip(&taps).map(|(x, tap)| tap * draws.at(y, x, 0)).sum::<f64>();
            (y..).zip(&taps).map(|(y, tap)| tap * line(y)).sum::<f64>()
        };
        let plane = |sample: &(dyn Fn(usize, usize) -> f64 + Sync)| {
            Plane::from_rows(SIDE, SIDE, |y, line| {
                (0..).zip(line).for_each(|(x, out)| *out = sample(y, x) as f32)
            })
        };
        Self {
            truth: plane(&|y, x| truth.at(y, x, 0)),
            noisy: plane(&|y, x| truth.at(y, x, 0) + noise(y, x)),
            valid: validity(&truth),
            spectrum,
        }
    }

    /// The mean squared error of a fit, in decibels.
    fn error(&self, fit: impl Fn(Scene) -> Plane) -> f64 {
        let levels = level_plane(&self.valid, None);
        let scene = Scene {
            data: &self.noisy,
            valid: &self.valid,
            levels: &levels,
            spectrum: &self.spectrum,
            guide: None,
        };
        let squares = fit(scene).zip(&self.truth, |a, b| (a - b).powi(2));
        10.0 * (squares.numbers.iter().map(|&square| f64::from(square)).sum::<f64>() / (SIDE * SIDE) as f64)
            .log10()
    }
}

fn normal_draws(shape: Shape, seed: u64) -> Field {
    add_noise(&Field::constant(shape, 0.0), 1.0, seed).unwrap()
}

/// Overlapping boxes, discs and bars on a slope. Their jumps, tilts and bends are spread over orders of magnitude.
fn scene(seed: u64) -> Field {
    let objects = [8, 16, 40][seed as usize % 3];
    let draws = normal_draws(Shape::new(objects + 1, 11), seed);
    Field::from_fn(Shape::new(SIDE, SIDE), |y, x, _| {
        let height_of = |object: usize| {
            let [left, top, size, stretch, turn, jump, contrast, tilt_u, tilt_v, steepness, bend] =
                std::array::from_fn(|index| draws.at(object, index, 0));
            let [x, y] = [(x, left), (y, top)]
                .map(|(place, centre)| place as f64 - SIDE as f64 * (0.5 + 0.3 * centre));
            let (sine, cosine) = (3.0 * turn).sin_cos();
            let (u, v) = (cosine * x + sine * y, cosine * y - sine * x);
            let radius = 70.0 / (objects as f64).sqrt() * (0.4 * size).exp();
            let (p, q) = (u / radius * (0.8 * stretch).exp(), v / radius / (0.8 * stretch).exp());
            let is_round = object % 3 == 1;
            let is_inside =
                object == objects || if is_round { p.hypot(q) < 1.0 } else { p.abs().max(q.abs()) < 1.0 };
            let tilt = 0.05 * steepness.exp() * (tilt_u * u + tilt_v * v);
            let dome = if is_round { 3.0 * bend * (1.0 - p * p - q * q).max(0.0).sqrt() } else { 0.0 };
            is_inside.then_some(8.0 * contrast.exp() * jump + tilt + dome)
        };
        (0..=objects).find_map(height_of).unwrap_or(0.0)
    })
}
