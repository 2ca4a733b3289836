//! The default on real scenes that the estimator never saw, over crops and levels from zero upwards. Each test asserts
//! its worst case.

use nlh::{Field, Options, Shape, Window, add_noise, denoise, inspect};

use crate::real_noise::{draws, soft};
use crate::{rmse, run};

const SIDE: usize = 96;

fn bundled(name: &str) -> Field {
    let path = format!("{}/../../experiments/data/{name}", env!("CARGO_MANIFEST_DIR"));
    nlh::io::read(std::path::Path::new(&path), &Default::default()).unwrap().into_field()
}

fn textures() -> Vec<(String, Field)> {
    let names = ["textures/brick.png", "textures/grass.png", "textures/gravel.png", "camera.png"];
    names.map(|name| (name.to_owned(), bundled(name))).into()
}

/// One elevation model at several resolutions, sampled at points and averaged.
fn terrains() -> Vec<(String, Field)> {
    let heights = bundled("jacksboro.tif");
    let coarse = |stride: usize, side: usize| {
        let shape = Shape::new(heights.shape().rows() / stride, heights.shape().columns() / stride);
        let mean = |y: usize, x: usize, _| {
            let at = |place: usize| heights.at(stride * y + place / side, stride * x + place % side, 0);
            (0..side * side).map(at).sum::<f64>() / (side * side) as f64
        };
        (format!("every {stride}, over {side}"), Field::from_fn(shape, mean))
    };
    [(1, 1), (2, 1), (2, 2), (3, 1), (3, 3), (4, 4), (6, 1), (6, 6)]
        .map(|(stride, side)| coarse(stride, side))
        .into()
}

/// The corners and the middle of each scene.
fn crops(scenes: Vec<(String, Field)>) -> Vec<(String, Field)> {
    let mut crops = Vec::new();
    for (name, scene) in scenes {
        let (rows, columns) = (scene.shape().rows(), scene.shape().columns());
        let (bottom, right) = (rows.saturating_sub(SIDE), columns.saturating_sub(SIDE));
        let mut corners = vec![(0, 0), (0, right), (bottom / 2, right / 2), (bottom, 0), (bottom, right)];
        corners.dedup();
        for (top, left) in corners {
            let window = Window::new(top..rows.min(top + SIDE), left..columns.min(left + SIDE));
            crops.push((format!("{name} at {top}, {left}"), scene.crop(window).unwrap()));
        }
    }
    crops
}

/// The RMS of the scene less its mean over 7 × 7 pixels.
fn relief(scene: &Field) -> f64 {
    let inner = Shape::new(scene.shape().rows() - 6, scene.shape().columns() - 6);
    let mean = Field::from_fn(inner, |y, x, _| {
        (0..49).map(|k| scene.at(y + k / 7, x + k % 7, 0)).sum::<f64>() / 49.0
    });
    rmse(&mean, &Field::from_fn(inner, |y, x, _| scene.at(y + 3, x + 3, 0)))
}

fn plus(scene: &Field, noise: &Field, level: f64) -> Field {
    Field::from_fn(scene.shape(), |y, x, _| scene.at(y, x, 0) + level * noise.at(y, x, 0))
}

fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

#[test]
fn clean_pictures_keep_thirty_decibels() {
    for (name, picture) in [textures(), crops(textures())].concat() {
        let psnr = decibels(255.0 / rmse(&run(&picture, &Options::new()), &picture));
        assert!(psnr >= 30.0, "{name}: {psnr}");
    }
}

#[test]
fn clean_terrain_moves_by_under_a_quarter_of_its_relief() {
    for (name, heights) in [terrains(), crops(terrains())].concat() {
        let share = rmse(&run(&heights, &Options::new()), &heights) / relief(&heights);
        assert!(share <= 0.25, "{name}: {share}");
    }
}

#[test]
fn no_level_of_noise_makes_the_result_worse_than_the_input() {
    let scenes = [crops(terrains()), crops(textures()[..3].to_vec())].concat();
    for (seed, (name, scene)) in (0..).zip(scenes).step_by(3) {
        for (kind, noise) in [("white", draws(scene.shape(), seed)), ("soft", soft(scene.shape(), seed))] {
            for share in [0.1, 0.3, 1.0, 3.0] {
                let noisy = plus(&scene, &noise, share * relief(&scene));
                let gain = decibels(rmse(&noisy, &scene) / rmse(&run(&noisy, &Options::new()), &scene));
                let least = if share > 2.0 && kind == "white" { 5.0 } else { -1.0 };
                assert!(gain >= least, "{name}, {kind} {share}: {gain}");
            }
        }
    }
}

#[test]
fn the_level_rises_with_the_noise_without_a_cliff() {
    const STEP: f64 = 0.02;
    for (name, scene) in [&terrains()[..3], &textures()[..3]].concat() {
        let scene = scene.crop(Window::new(0..128, 0..128)).unwrap();
        let unit = relief(&scene);
        for noise in [draws(scene.shape(), 1), soft(scene.shape(), 1)] {
            let level =
                |step: u8| nlh::estimate_noise(&plus(&scene, &noise, f64::from(step) * STEP * unit)) / unit;
            let levels: Vec<f64> = (0..=50).map(level).collect();
            let steepest = levels.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
            assert!(steepest <= 6.0 * STEP, "{name}: {levels:.2?}");
        }
    }
}

#[test]
fn a_window_that_slides_keeps_its_level() {
    let heights = bundled("jacksboro.tif");
    for level in [4.0, 7.0, 10.0] {
        let noisy = add_noise(&heights, level, 5).unwrap();
        for left in (0..300).step_by(10) {
            let found =
                nlh::estimate_noise(&noisy.crop(Window::new(100..100 + SIDE, left..left + SIDE)).unwrap());
            assert!((found / level - 1.0).abs() < 0.25, "{found} against {level} at {left}");
        }
    }
}

#[test]
fn the_interval_mostly_holds_the_true_level() {
    let (mut inside, mut count) = (0, 0);
    for (seed, (_, scene)) in (0..).zip(crops(terrains())) {
        for noise in [draws(scene.shape(), seed), soft(scene.shape(), seed)] {
            let level = 0.5 * relief(&scene);
            let interval =
                inspect(&plus(&scene, &noise, level), &Options::new()).unwrap().noise.interval.unwrap();
            inside += usize::from((interval.low..=interval.high).contains(&level));
            count += 1;
        }
    }
    assert!(4 * inside >= 3 * count, "{inside} of {count}");
}

/// A Gaussian surface is blotchy noise on a plane just as well.
#[test]
fn what_may_be_either_is_kept_and_the_suggested_level_removes_it() {
    let shape = Shape::new(160, 160);
    let white = draws(Shape::new(172, 172), 1);
    let bell = |k: usize| (-0.5 * ((k as f64 - 6.0) / 1.5).powi(2)).exp();
    let surface = Field::from_fn(shape, |y, x, _| {
        (0..169).map(|k| bell(k / 13) * bell(k % 13) * white.at(y + k / 13, x + k % 13, 0)).sum()
    });
    let (plane, result) = (Field::constant(shape, 0.0), denoise(&surface, &Options::new()).unwrap());
    assert!(rmse(&result.field, &plane) > 0.9 * rmse(&surface, &plane));
    let [warning] = &result.report.warnings[..] else { panic!("{:?}", result.report.warnings) };
    let sigma: f64 = warning.rsplit("sigma ").next().unwrap().parse().unwrap();
    let forced = denoise(&surface, &Options::new().sigma(sigma)).unwrap();
    assert!(forced.report.warnings.is_empty() && rmse(&forced.field, &plane) < 0.5 * rmse(&surface, &plane));
}

#[test]
fn class_codes_come_back_unchanged_with_a_warning() {
    let pattern = |y: usize, x: usize| (x as f64 / 7.0).sin() + (y as f64 / 5.0 + x as f64 / 11.0).cos();
    let code = |y: usize, x: usize, _| [11.0, 82.0, 21.0, 90.0, 42.0][(pattern(y, x) + 2.5) as usize];
    let classes = Field::from_fn(Shape::new(120, 120), code);
    let result = denoise(&classes, &Options::new()).unwrap();
    assert!(result.field == classes && result.report.warnings[0].contains("class codes"));
    assert_eq!(inspect(&classes, &Options::new()).unwrap().warnings, result.report.warnings);
    assert!(run(&classes, &Options::new().sigma(20.0)) != classes);
}

/// About this share of the pixels stays.
fn thinned(scene: &Field, share: f64) -> Field {
    let chances = draws(scene.shape(), 9).map(|draw| (1e3 * draw).rem_euclid(1.0));
    Field::from_fn(
        scene.shape(),
        |y, x, _| if chances.at(y, x, 0) < share { scene.at(y, x, 0) } else { f64::NAN },
    )
}

#[test]
fn sparse_and_thin_terrain_stays_if_it_is_clean_and_gains_if_it_is_noisy() {
    for (name, heights) in &terrains()[..3] {
        let strip =
            |rows: usize| heights.crop(Window::new(40..40 + rows, 0..heights.shape().columns())).unwrap();
        let parts = [thinned(heights, 0.6), thinned(heights, 0.3), thinned(heights, 0.1), strip(1), strip(3)];
        for (seed, part) in (0..).zip(parts) {
            let moved = rmse(&run(&part, &Options::new()), &part) / relief(heights);
            assert!(moved <= 0.25, "{name}, part {seed}: {moved}");
            let noisy = add_noise(&part, 8.0 * relief(heights), seed).unwrap();
            let gain = decibels(rmse(&noisy, &part) / rmse(&run(&noisy, &Options::new()), &part));
            assert!(gain >= 2.0, "{name}, part {seed}: {gain}");
        }
    }
}

#[test]
fn a_part_without_noise_does_not_hide_the_noise_of_the_rest() {
    for (name, heights) in [&terrains()[1], &terrains()[4]] {
        let (white, columns) = (draws(heights.shape(), 3), heights.shape().columns());
        for quiet_tenths in [1, 3, 5, 7] {
            let is_quiet = |x: usize| 10 * x < quiet_tenths * columns;
            let noise =
                Field::from_fn(heights.shape(), |y, x, _| if is_quiet(x) { 0.0 } else { white.at(y, x, 0) });
            let noisy = plus(heights, &noise, 2.0 * relief(heights));
            let gain = decibels(rmse(&noisy, heights) / rmse(&run(&noisy, &Options::new()), heights));
            assert!(gain >= 4.0, "{name}, {quiet_tenths} tenths: {gain}");
        }
    }
}

/// Letters that are 8 pixels high, shrunk by this many quarters, from 0 for paper to 1 for ink.
fn page(quarters: usize) -> Field {
    let text = include_bytes!("../../../../LICENSE-MIT");
    let has_ink = |y: usize, x: usize| {
        let glyph = font8x8::legacy::BASIC_LEGACY[usize::from(text[(y / 9 * 41 + x / 8) % text.len()]) % 128];
        // A stroke's left edge alone makes a thin font of this bold one.
        y % 9 < 8
            && (glyph[y % 9] & !(glyph[y % 9] << 1) | glyph[y % 9] & glyph[y % 9] >> 2) >> (x % 8) & 1 == 1
    };
    Field::from_fn(Shape::new(180, 200), |y, x, _| {
        let places =
            (0..quarters * quarters).map(|k| (quarters * y + k / quarters, quarters * x + k % quarters));
        places.filter(|&(y, x)| has_ink(y / 4, x / 4)).count() as f64 / (quarters * quarters) as f64
    })
}

#[test]
fn small_print_stays_legible() {
    for quarters in [3, 4, 5] {
        let screen = page(quarters).map(|ink| (255.0 - 255.0 * ink).round());
        let scan = add_noise(&screen.map(|grey| 40.0 + 0.7 * grey), 1.0, 1).unwrap().map(f64::round);
        for (name, print) in
            [("inverted", screen.map(|grey| 255.0 - grey)), ("screen", screen), ("scan", scan)]
        {
            let psnr = decibels(255.0 / rmse(&run(&print, &Options::new()), &print));
            assert!(psnr >= 30.0, "{name} at {quarters} quarters: {psnr}");
        }
    }
}

#[test]
fn points_on_an_empty_ground_are_no_spikes() {
    let strengths = thinned(&draws(Shape::new(120, 120), 4).map(f64::exp), 0.01);
    let points = Field::from_fn(strengths.shape(), |y, x, _| strengths.at(y, x, 0).max(0.0));
    assert!(run(&points, &Options::new()) == points);
}
