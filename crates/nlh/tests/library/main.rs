//! The library as its users call it.

mod automatic;
mod blind;
mod depth;
mod frames;
mod inverse;
mod named;
mod noise;
mod real_noise;
mod repair_option;
mod sensors;
mod tiles;
mod upsampling;
mod variants;

use nlh::{Field, Options, Shape, add_noise, compare};

/// A tilted disc and a ridge on a slope, from about 0 to 1, repeated every 96 pixels.
fn scene(rows: usize, columns: usize) -> Field {
    Field::from_fn(Shape::new(rows, columns), |y, x, _| {
        let (u, v) = ((x % 96) as f64 / 96.0, (y % 96) as f64 / 96.0);
        match () {
            () if (u - 0.3).hypot(v - 0.35) < 0.22 => 0.7 + 0.6 * u,
            () if u > 0.6 && v > 0.3 => 0.9 - (v - 0.65).abs(),
            () => 0.2 * u + 0.1 * v,
        }
    })
}

fn noisy(rows: usize, columns: usize) -> Field {
    add_noise(&scene(rows, columns), 0.05, 1).unwrap()
}

#[track_caller]
fn run(field: &Field, options: &Options) -> Field {
    let result = nlh::denoise(field, options).unwrap();
    assert!(result.report.converged, "{:?}", result.report);
    result.field
}

fn rmse(a: &Field, b: &Field) -> f64 {
    compare(a, b, 1.0).unwrap().rmse
}

fn bits(field: &Field) -> Vec<u64> {
    field.samples().iter().map(|sample| sample.to_bits()).collect()
}
