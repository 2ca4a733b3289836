//! Programs written against the second release, with what it added. Never edit them.
// Later lints and deprecations must not force an edit either.
#![allow(deprecated, clippy::all)]

mod command;
mod denoising;
mod files;
mod problems;
mod reports;

use nlh::{Field, Shape};

type Outcome = Result<(), Box<dyn std::error::Error>>;

const SIGMA: f64 = 0.05;

/// Two slopes and a jump, between 1 and 3.
fn clean() -> Field {
    let height = |y: usize, x: usize, _| if x < 24 { 1.0 + 0.01 * y as f64 } else { 3.0 - 0.01 * x as f64 };
    Field::from_fn(Shape::new(48, 56), height)
}

fn with_noise(field: &Field) -> Field {
    nlh::add_noise(field, SIGMA, 1).unwrap()
}

/// The means of `clean` over blocks of 2 × 2, with noise.
fn coarse() -> Field {
    let shrink = nlh::solver::ForwardOperator::block_mean(clean().shape(), Shape::new(24, 28)).unwrap();
    with_noise(&shrink.apply(&clean()).unwrap())
}

fn error(field: &Field) -> f64 {
    nlh::compare(&clean(), field, 1.0).unwrap().rmse
}

/// Each of these compiles only if the type keeps its traits.
fn is_plain<T: Clone + std::fmt::Debug + Send + Sync>() {}
fn is_comparable<T: Clone + std::fmt::Debug + PartialEq + Send + Sync>() {}
fn is_copy<T: Copy + std::fmt::Debug + PartialEq + Send + Sync>() {}
fn is_stored<T: serde::Serialize + serde::de::DeserializeOwned>() {}
