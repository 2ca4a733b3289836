//! Noise that is not Gaussian, or that a camera has worked on.

use nlh::{Field, Options, Repairs, Shape, add_noise, denoise, estimate_noise};

use crate::real_noise::{draws, soft};
use crate::{noisy, rmse, run, scene};

const SHAPE: Shape = Shape::new(160, 160);

fn mean(image: &Field) -> f64 {
    image.samples().iter().sum::<f64>() / image.samples().len() as f64
}

/// From 0 to 1.
fn uniform(seed: u64) -> Field {
    draws(SHAPE, seed).map(|draw| (1e3 * draw).rem_euclid(1.0))
}

/// A scene with a mean of 1.
fn light() -> Field {
    let light = scene(160, 160).map(|value| value + 0.1);
    light.map(|value| value / mean(&light))
}

/// Poisson's distribution, by inverting its sum at a uniform draw.
fn photons(means: &Field, seed: u64) -> Field {
    let chances = uniform(seed);
    Field::from_fn(SHAPE, |y, x, _| {
        let (mean, mut left) = (means.at(y, x, 0), chances.at(y, x, 0));
        let (mut count, mut chance) = (0.0, (-mean).exp());
        while left > chance && chance > 0.0 {
            left -= chance;
            count += 1.0;
            chance *= mean / count;
        }
        count
    })
}

#[track_caller]
fn assert_cleaned_with_its_mean(name: &str, data: &Field, truth: &Field, most_left: f64) {
    let result = run(data, &Options::new());
    let (left, kept) = (rmse(&result, truth) / rmse(data, truth), mean(&result) / mean(data));
    assert!(left < most_left && (kept - 1.0).abs() < 0.01, "{name}: {left} of the error, {kept} of the mean");
}

#[test]
fn photon_counts_keep_their_total_and_lose_two_thirds_of_their_error() {
    let light = light();
    for (seed, count) in (0..).zip([0.2, 1.0, 5.0, 30.0]) {
        let truth = light.map(|value| count * value);
        assert_cleaned_with_its_mean(&format!("{count} photons"), &photons(&truth, seed), &truth, 1.0 / 3.0);
    }
}

#[test]
fn speckle_does_not_darken() {
    let light = light();
    for looks in [1, 4] {
        let chances: Vec<Field> = (0..looks).map(uniform).collect();
        let gain =
            |y, x| chances.iter().map(|chance| -(1.0 - chance.at(y, x, 0)).ln()).sum::<f64>() / looks as f64;
        let data = Field::from_fn(SHAPE, |y, x, _| light.at(y, x, 0) * gain(y, x));
        assert_cleaned_with_its_mean(&format!("{looks} looks"), &data, &light, 1.0 / 3.0);
    }
}

#[test]
fn rician_noise_keeps_its_mean() {
    let signal = light().map(|value| 3.0 * value);
    let magnitude = |seed: u64| {
        let (real, imaginary) = (add_noise(&signal, 1.0, 2 * seed).unwrap(), draws(SHAPE, 2 * seed + 1));
        Field::from_fn(SHAPE, |y, x, _| real.at(y, x, 0).hypot(imaginary.at(y, x, 0)))
    };
    let others: Vec<Field> = (1..=100).map(magnitude).collect();
    let truth =
        Field::from_fn(SHAPE, |y, x, _| others.iter().map(|other| other.at(y, x, 0)).sum::<f64>() / 100.0);
    assert_cleaned_with_its_mean("Rician", &magnitude(0), &truth, 0.4);
}

#[test]
fn noise_that_is_clipped_at_both_ends_is_measured_as_it_was() {
    for level in [0.1, 0.2, 0.3] {
        let found =
            estimate_noise(&add_noise(&scene(160, 160), level, 1).unwrap().map(|v| v.clamp(0.0, 1.0)));
        assert!((found / level - 1.0).abs() < 0.1, "{found} against {level}");
    }
}

#[test]
fn noise_that_is_soft_in_brightness_and_blotchy_in_colour_is_removed_from_both() {
    let (scene, grain) = (scene(160, 160), soft(SHAPE, 1));
    let truth = Field::from_fn(SHAPE.with_channels(3), |y, x, c| {
        40.0 + (100.0 + 30.0 * c as f64) * scene.at(y, x, 0)
    });
    let blotches = [2, 3, 4].map(|seed| soft(Shape::new(81, 81), seed));
    let data = Field::from_fn(truth.shape(), |y, x, c| {
        let enlarged = (0..4).map(|k| blotches[c].at((y + k / 2) / 2, (x + k % 2) / 2, 0)).sum::<f64>() / 4.0;
        (truth.at(y, x, c) + 4.0 * grain.at(y, x, 0) + 3.0 * enlarged).round()
    });
    let result = denoise(&data, &Options::new()).unwrap();
    assert!(result.report.noise.unwrap().groups[0].camera_likeness() > 0.5);
    let colour = |image: &Field| Field::from_fn(SHAPE, |y, x, _| image.at(y, x, 0) - image.at(y, x, 2));
    assert!(rmse(&result.field, &truth) < 0.6 * rmse(&data, &truth));
    assert!(rmse(&colour(&result.field), &colour(&truth)) < 0.7 * rmse(&colour(&data), &colour(&truth)));
}

#[test]
fn only_the_repairs_that_are_allowed_run() {
    let (plain, offsets) = (noisy(160, 160), draws(SHAPE, 7));
    let is_spike = |y: usize, x: usize| y % 11 == 3 && (x + 3 * y).is_multiple_of(13);
    let data = Field::from_fn(SHAPE, |y, x, _| {
        plain.at(y, x, 0) + 0.15 * offsets.at(y, 0, 0) + if is_spike(y, x) { 5.0 } else { 0.0 }
    });
    for repairs in [Repairs::NONE, Repairs::SPIKES, Repairs::STRIPES, Repairs::ALL] {
        let result = denoise(&data, &Options::new().repair(repairs)).unwrap();
        let highest = result.field.bounds().unwrap().1;
        assert_eq!(highest < 3.0, repairs.contains(Repairs::SPIKES), "{repairs}: {highest}");
        let noise = result.report.noise.unwrap();
        assert_eq!(noise.channels[0].row_stripes.is_some(), repairs.contains(Repairs::STRIPES), "{repairs}");
        assert_eq!(result.report.parameters.repair, Some(repairs));
    }
}

#[test]
fn flying_pixels_stay_without_the_repair_of_edges() {
    let step = |_, x: usize, _| [1000.0, 1400.0, 2000.0][usize::from(x >= 80) + usize::from(x > 80)];
    let frame = add_noise(&Field::from_fn(SHAPE, step), 3.0, 1).unwrap();
    let middle = |repairs| run(&frame, &Options::new().depth(true).repair(repairs)).at(50, 80, 0);
    assert!((middle(Repairs::NONE) - 1400.0).abs() < 20.0 && (middle(Repairs::EDGES) - 1400.0).abs() > 300.0);
}
