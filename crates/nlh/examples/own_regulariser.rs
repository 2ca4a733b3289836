//! A regulariser of one's own: anisotropic total variation, `α Σ (|Dx u| + |Dy u|)`, which suits edges that run
//! along the axes. It is checked against its formula and the conic solver, and then compared with TGV.
//! `docs/guides/own-regulariser.md` walks through it.
//!
//! ```sh
//! cargo run --release -p nlh --example own_regulariser -- [squares | CLEAN_IMAGE] [PICTURE.png]
//! ```

use std::error::Error;
use std::process::ExitCode;

use nlh::io::{Raster, ReadOptions, SampleType};
use nlh::solver::{Problem, Regulariser, Settings, SolverError, Stencil, Tap};
use nlh::solver::{Unobserved, solve_conic, solve_fast};
use nlh::{Domain, Fidelity, Field, Shape, Window};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// The level of the added noise, for a scene from 0 to 1.
const SIGMA: f64 = 0.1;
/// The side of the scene that is compared on. A larger one gives steadier scores, and takes longer.
const SIDE: usize = 64;
/// The side of the crop that is checked on, for the conic solver is slow.
const CHECKED_SIDE: usize = 32;
/// The weights that are tried, for both models.
const ALPHAS: [f64; 9] = [0.05, 0.07, 0.1, 0.14, 0.2, 0.28, 0.4, 0.56, 0.8];
/// TGV's second weight over its first. With a large one, TGV is close to TV.
const RATIOS: [f64; 5] = [0.5, 1.0, 2.0, 4.0, 16.0];
/// The weights are chosen on one draw of the noise, and scored on others.
const TUNING_SEED: u64 = 0;
const SCORING_SEEDS: [u64; 3] = [1, 2, 3];

// The image is field 0, and the two differences are components 0 and 1.
const U: usize = 0;
const DX: usize = 0;
const DY: usize = 1;

struct Own;

impl Stencil for Own {
    /// Each component has a norm of its own. `&[2]` would put both under one, which is TV.
    const GROUPS: &[usize] = &[1, 1];
    /// Component, field, offset as `(down, right)`, and factor.
    const TAPS: &[Tap] = &[
        Tap::new(DX, U, (0, 1), 1.0),
        Tap::new(DX, U, (0, 0), -1.0),
        Tap::new(DY, U, (1, 0), 1.0),
        Tap::new(DY, U, (0, 0), -1.0),
    ];
}

/// The same regulariser at one pixel, without α. A difference that leaves the image or meets a hole is zero.
fn formula(u: impl Fn(isize, isize) -> f64) -> f64 {
    let dx = zero_if_nan(u(0, 1) - u(0, 0));
    let dy = zero_if_nan(u(1, 0) - u(0, 0));
    dx.abs() + dy.abs()
}

fn zero_if_nan(value: f64) -> f64 {
    if value.is_nan() { 0.0 } else { value }
}

fn own(domain: Domain, alpha: f64) -> Result<Regulariser, SolverError> {
    Regulariser::from_stencil::<Own>(domain, &vec![alpha; Own::GROUPS.len()])
}

/// `Σ (u − g)² + α Σ formula`, without the solver's help.
fn energy_by_formula(u: &Field, data: &Field, alpha: f64) -> f64 {
    let (rows, columns) = (u.shape().rows(), u.shape().columns());
    let mut energy = 0.0;
    for row in 0..rows {
        for column in 0..columns {
            let around = |down, right| match (row.checked_add_signed(down), column.checked_add_signed(right))
            {
                (Some(y), Some(x)) if y < rows && x < columns => u.at(y, x, 0),
                _ => f64::NAN,
            };
            let residual = zero_if_nan(u.at(row, column, 0) - data.at(row, column, 0));
            energy += residual.powi(2) + alpha * formula(around);
        }
    }
    energy
}

/// Fails unless the taps state the formula, and the fast solver reaches the conic solver's minimum.
fn check(noisy: &Field, alpha: f64) -> Outcome<()> {
    let regulariser = own(Domain::of(noisy), alpha)?;
    let problem = Problem::new(noisy, Fidelity::L2, &regulariser)?;
    let fast = solve_fast(&problem, &Settings::new(), &Unobserved)?;
    let conic = solve_conic(&problem, &Settings::new())?;
    let by_formula = energy_by_formula(&fast.field, noisy, alpha);
    println!("energy: fast {:.4}, by the formula {by_formula:.4}, conic {:.4}", fast.energy, conic.energy);

    let agrees = |energy: f64| (fast.energy - energy).abs() <= Settings::DEFAULT_TOLERANCE * energy;
    if !agrees(by_formula) {
        return Err("the taps and the formula are different regularisers".into());
    }
    if !agrees(conic.energy) {
        return Err("the fast solver missed the minimum".into());
    }
    Ok(())
}

fn minimiser(noisy: &Field, regulariser: &Regulariser) -> Outcome<Field> {
    let problem = Problem::new(noisy, Fidelity::L2, regulariser)?;
    let solution = solve_fast(&problem, &Settings::new(), &Unobserved)?;
    if solution.converged { Ok(solution.field) } else { Err("a solve did not converge".into()) }
}

/// Tunes a model on the truth, prints its weights and scores, and returns its last result.
fn score<W: Copy + std::fmt::Debug>(
    name: &str,
    clean: &Field,
    candidates: &[W],
    model: impl Fn(Domain, W) -> Result<Regulariser, SolverError>,
) -> Outcome<Field> {
    let run = |weights: W, seed: u64| -> Outcome<(f64, Field)> {
        let result = minimiser(&nlh::add_noise(clean, SIGMA, seed)?, &model(Domain::of(clean), weights)?)?;
        Ok((nlh::compare(clean, &result, 1.0)?.psnr, result))
    };
    let mut best = candidates[0];
    let mut best_psnr = f64::NEG_INFINITY;
    for &weights in candidates {
        let (psnr, _) = run(weights, TUNING_SEED)?;
        if psnr > best_psnr {
            (best, best_psnr) = (weights, psnr);
        }
    }
    print!("{name}:");
    let mut last = clean.clone();
    for seed in SCORING_SEEDS {
        let (psnr, result) = run(best, seed)?;
        print!(" {psnr:.1}");
        last = result;
    }
    println!(" dB with the weights {best:?}");
    Ok(last)
}

/// The middle of an image, at most `side` pixels each way.
fn middle(image: &Field, side: usize) -> Outcome<Field> {
    let (rows, columns) = (image.shape().rows(), image.shape().columns());
    let (height, width) = (side.min(rows), side.min(columns));
    let (top, left) = ((rows - height) / 2, (columns - width) / 2);
    let window = Window::new(top..top + height, left..left + width);
    Ok(image.crop(window).ok_or("the image is empty")?)
}

/// A chessboard, or the middle of a file's first channel, from 0 to 1.
fn scene(name: &str) -> Outcome<Field> {
    if name == "squares" {
        return Ok(Field::from_fn(Shape::new(SIDE, SIDE), |y, x, _| ((y / 16 + x / 16) % 2) as f64));
    }
    let raster = nlh::io::read(name, &ReadOptions::new())?;
    let crop = middle(&raster.field().channel(0), SIDE)?;
    match crop.bounds() {
        Some((least, greatest)) if least < greatest => Ok(crop.map(|v| (v - least) / (greatest - least))),
        _ => Err(format!("the middle of {name} is blank").into()),
    }
}

/// Writes images side by side, enlarged, with room in the grey scale for errors beyond 0 and 1.
fn draw(path: &str, panels: &[Field]) -> Outcome<()> {
    const ZOOM: usize = 3;
    const GAP: usize = 4;
    let (rows, columns) = (panels[0].shape().rows(), panels[0].shape().columns());
    let pitch = columns + GAP;
    let shape = Shape::new(ZOOM * rows, ZOOM * (panels.len() * pitch - GAP));
    let sheet = Field::from_fn(shape, |y, x, _| {
        let (panel, column) = (&panels[x / ZOOM / pitch], x / ZOOM % pitch);
        let value = if column < columns { panel.at(y / ZOOM, column, 0) } else { f64::NAN };
        if value.is_nan() { 255.0 } else { (30.0 + 195.0 * value).clamp(0.0, 255.0).round() }
    });
    nlh::io::write(path, &Raster::from_field(sheet, SampleType::U8))?;
    Ok(())
}

fn study(name: &str, picture: Option<&str>) -> Outcome<()> {
    let clean = scene(name)?;
    let noisy = nlh::add_noise(&clean, SIGMA, SCORING_SEEDS[SCORING_SEEDS.len() - 1])?;
    check(&middle(&noisy, CHECKED_SIDE)?, 1.5 * SIGMA)?;

    let pairs: Vec<_> = ALPHAS.iter().flat_map(|&alpha| RATIOS.map(|ratio| (alpha, ratio * alpha))).collect();
    let tgv = |domain, (alpha1, alpha0)| nlh::baselines::tgv(domain, alpha1, alpha0);
    let own_result = score("own", &clean, &ALPHAS, own)?;
    let tgv_result = score("TGV", &clean, &pairs, tgv)?;
    match picture {
        Some(path) => draw(path, &[clean, noisy, own_result, tgv_result]),
        None => Ok(()),
    }
}

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let name = arguments.next().unwrap_or_else(|| "squares".into());
    match study(&name, arguments.next().as_deref()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
