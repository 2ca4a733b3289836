//! A simulated disparity sensor in a room with a box.

use nlh::{Field, Options, Shape, add_noise, compare, denoise};

/// Disparity in steps is this over the depth in millimetres.
const BASELINE: f64 = 348_000.0;

/// Planes of the scene are planes in disparity, and the nearest one is seen.
fn disparity(y: usize, x: usize) -> f64 {
    let (x, y) = (x as f64, y as f64);
    let room = (90.0 + 0.04 * x + 0.013 * y).max(150.0 - 0.6 * x).max(0.8 * y - 20.0);
    let in_box = (140.0..230.0).contains(&x) && (80.0..200.0).contains(&(y - 0.05 * x));
    if in_box { (190.0 + 0.3 * (x - 175.0)).min(190.0 - 0.17 * (x - 175.0)) + 0.03 * y } else { room }
}

fn frame(dither: f64) -> (Field, Field) {
    let truth = Field::from_fn(Shape::new(240, 320), |y, x, _| disparity(y, x));
    let steps = add_noise(&truth, dither, 1).unwrap();
    let is_shadow = |y: usize, x: usize| disparity(y, x + 8) > disparity(y, x) + 20.0;
    let measured = Field::from_fn(truth.shape(), |y, x, _| {
        if is_shadow(y, x) { 0.0 } else { (BASELINE / steps.at(y, x, 0).round()).round() }
    });
    (truth.map(|disparity| BASELINE / disparity), measured)
}

#[test]
fn the_error_falls_eightfold_and_no_pixel_flies() {
    for dither in [0.0, 0.15, 0.3, 1.0] {
        let (truth, measured) = frame(dither);
        let result = denoise(&measured, &Options::new().depth(true)).unwrap().field;
        assert!(result.samples().iter().zip(measured.samples()).all(|(&a, &b)| (a == 0.0) == (b == 0.0)));
        let errors = |field: &Field, unit: fn(f64) -> f64| {
            compare(&field.map(|z| if z > 0.0 { unit(z) } else { f64::NAN }), &truth.map(unit), 1.0).unwrap()
        };
        let gain = errors(&measured, |z| z).rmse / errors(&result, |z| z).rmse;
        assert!(gain > 8.0, "dither {dither}: only {gain} times");
        assert!(errors(&result, |z| BASELINE / z).max_error < 2.0 + 3.0 * dither);
    }
}

#[test]
fn filled_shadows_belong_to_one_surface() {
    let (_, mut measured) = frame(0.2);
    measured.samples_mut()[7] = -3.0;
    let result = denoise(&measured, &Options::new().depth(true).fill(true)).unwrap().field;
    for (y, x) in (100..190).flat_map(|y| (130..142).map(move |x| (y, x))) {
        let found = BASELINE / result.at(y, x, 0);
        assert!(
            (found - disparity(y, 131)).abs().min((found - disparity(y, 141)).abs()) < 5.0,
            "({y}, {x}) flies"
        );
    }
    assert!(result.bounds().unwrap().0 > 1000.0);
}

#[test]
fn only_a_depth_frame_gets_the_hint() {
    let hinted = |field: &Field| {
        denoise(field, &Options::new())
            .unwrap()
            .report
            .typed_notes()
            .contains(&nlh::internal::Note::ResemblesDepth)
    };
    let (_, measured) = frame(0.2);
    assert!(hinted(&measured));
    assert!(hinted(&measured.map(|z| if z > 0.0 { z / 1000.0 } else { f64::NAN })));
    assert!(!hinted(&crate::noisy(96, 96).map(|v| (1000.0 + 500.0 * v).round())));
}

#[test]
fn a_time_of_flight_frame_is_cleaned_at_every_range_and_65535_is_no_reading() {
    let (truth, _) = frame(0.0);
    let mut measured = add_noise(&truth, 8.0, 2).unwrap().map(f64::round);
    measured.samples_mut()[1000..1040].fill(65535.0);
    let result = denoise(&measured, &Options::new().depth(true)).unwrap();
    assert!(result.field.samples()[1000..1040].iter().all(|&sample| sample == 65535.0));
    assert!(result.report.noise.unwrap().depth.unwrap().growth.unwrap().abs() < 0.3);
    let readings = result.field.map(|depth| if depth == 65535.0 { f64::NAN } else { depth });
    assert!(compare(&readings, &truth, 1.0).unwrap().rmse < 1.5);
}

#[test]
fn mixed_pixels_move_to_a_side() {
    let (truth, _) = frame(0.0);
    let mixed = Field::from_fn(truth.shape(), |y, x, _| {
        let is_mixed = x == 230 && y % 2 == 0 && (100..200).contains(&y);
        if is_mixed { 0.4 * truth.at(y, 229, 0) + 0.6 * truth.at(y, 231, 0) } else { truth.at(y, x, 0) }
    });
    let result = denoise(&add_noise(&mixed, 4.0, 3).unwrap(), &Options::new().depth(true)).unwrap().field;
    for y in 100..200 {
        let distances = [229, 231].map(|side| (result.at(y, 230, 0) - truth.at(y, side, 0)).abs());
        assert!(distances[0].min(distances[1]) < 20.0, "row {y} flies");
    }
}

#[test]
fn wide_blotches_of_a_stereo_camera_are_halved() {
    let (truth, _) = frame(0.0);
    for seed in [4, 5] {
        // Three box filters of five pixels are a blur of 2.4 pixels.
        let mut blotches = add_noise(&Field::constant(Shape::new(252, 332), 0.0), 1.0, seed).unwrap();
        for _ in 0..3 {
            let shape = Shape::new(blotches.shape().rows() - 4, blotches.shape().columns() - 4);
            let sum = |y: usize, x: usize| (0..25).map(|k| blotches.at(y + k / 5, x + k % 5, 0)).sum::<f64>();
            blotches = Field::from_fn(shape, |y, x, _| sum(y, x) / 25.0);
        }
        let measured = Field::from_fn(truth.shape(), |y, x, _| {
            BASELINE / (disparity(y, x) + 6.0 * blotches.at(y, x, 0))
        });
        let result = denoise(&measured, &Options::new().depth(true)).unwrap().field;
        let error = |field: &Field| compare(field, &truth, 1.0).unwrap().rmse;
        assert!(error(&result) < 0.5 * error(&measured), "{} against {}", error(&result), error(&measured));
    }
}

#[test]
fn the_fast_mode_removes_most_of_the_terraces() {
    for dither in [0.0, 0.3, 1.0] {
        let (truth, measured) = frame(dither);
        let result = denoise(&measured, &Options::new().depth(true).fast(true)).unwrap().field;
        let error = |field: &Field| {
            compare(&field.map(|z| if z > 0.0 { z } else { f64::NAN }), &truth, 1.0).unwrap().rmse
        };
        let gain = error(&measured) / error(&result);
        assert!(gain > 4.0, "dither {dither}: only {gain} times");
    }
}
