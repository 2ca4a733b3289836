//! Each part of the noise model is recovered from generated scenes, and nothing is found in clean ones.

mod faults;
mod invariance;
mod level;
mod oddities;
mod scenes;
mod spectrum;

use nlh_field::Field;
use nlh_noise::{Estimator, NoiseModel, sample};

fn estimate(image: &Field) -> NoiseModel {
    Estimator::new().estimate(&sample::of(image)).unwrap()
}

#[track_caller]
fn assert_within(found: f64, truth: f64, share: f64) {
    assert!((found / truth - 1.0).abs() <= share, "{found} is not within {share} of {truth}");
}
