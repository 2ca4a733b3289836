//! The automatic mode under noise that is not white, and its controls.

use nlh::{Field, Model, Options, Shape, Window, add_noise, compare, denoise};

use crate::{bits, noisy, rmse, run, scene};

const SIGMA: f64 = 0.02;

pub fn draws(shape: Shape, seed: u64) -> Field {
    add_noise(&Field::constant(shape, 0.0), 1.0, seed).unwrap()
}

/// Noise of level 1 under a 3 × 3 binomial blur.
pub fn soft(shape: Shape, seed: u64) -> Field {
    let white = draws(Shape::new(shape.rows() + 2, shape.columns() + 2), seed);
    let blur = |at: &dyn Fn(usize) -> f64| (at(0) + 2.0 * at(1) + at(2)) / 6_f64.sqrt();
    Field::from_fn(shape, |y, x, _| blur(&|down| blur(&|right| white.at(y + down, x + right, 0))))
}

fn with(clean: &Field, noise: impl Fn(usize, usize) -> f64) -> Field {
    Field::from_fn(clean.shape(), |y, x, _| clean.at(y, x, 0) + SIGMA * noise(y, x))
}

/// Soft noise whose level varies by place, with stripes and spikes.
fn with_everything(clean: &Field) -> Field {
    let (soft, white) = (soft(clean.shape(), 1), draws(clean.shape(), 2));
    with(clean, |y, x| {
        let level = (1.2 * (x as f64 / 50.0).sin() * (y as f64 / 70.0).cos()).exp();
        level * soft.at(y, x, 0)
            + white.at(y, 0, 0)
            + if white.at(y, x, 0) > 2.5 && x > 0 { 60.0 } else { 0.0 }
    })
}

#[test]
fn every_kind_of_noise_loses_over_half_its_error() {
    let clean = scene(192, 192);
    let (soft, white) = (soft(clean.shape(), 1), draws(clean.shape(), 2));
    let kinds = [
        ("soft", with(&clean, |y, x| soft.at(y, x, 0))),
        ("by value", with(&clean, |y, x| (0.1 + 2.0 * clean.at(y, x, 0)) * white.at(y, x, 0))),
        ("by place", with(&clean, |y, x| if y < 70 { 0.1 } else { 1.5 } * white.at(y, x, 0))),
        ("heavy tails", with(&clean, |y, x| 0.3 * (1.3 * white.at(y, x, 0)).sinh())),
        ("striped", with(&clean, |y, x| 0.5 * white.at(y, x, 0) + white.at(0, x, 0))),
        ("terraced", clean.map(|value| (value / SIGMA).round() * SIGMA)),
        ("everything", with_everything(&clean)),
    ];
    for (name, data) in kinds {
        let left = rmse(&run(&data, &Options::new()), &clean) / rmse(&data, &clean);
        assert!(left < 0.5, "{name}: {left}");
    }
}

#[test]
fn the_result_does_not_depend_on_units_offset_threads_or_transposition() {
    let data = with_everything(&scene(192, 224));
    let plain = run(&data, &Options::new());
    assert_eq!(bits(&run(&data, &Options::new().threads(1))), bits(&plain));
    let moved = run(&data.map(|value| 370.0 * value - 5000.0), &Options::new());
    assert!(rmse(&moved.map(|value| (value + 5000.0) / 370.0), &plain) < 0.002 * SIGMA);
    // The probe is not transposed, so the blend's weights differ by chance.
    let turned = run(&data.transposed(), &Options::new()).transposed();
    assert!(rmse(&turned, &plain) < 0.15 * SIGMA, "{}", rmse(&turned, &plain) / SIGMA);
}

#[test]
fn tiles_share_the_model_and_match_the_whole() {
    let data = with_everything(&scene(700, 720));
    let whole = denoise(&data, &Options::new()).unwrap();
    let tiled = denoise(&data, &Options::new().memory(128 << 20)).unwrap();
    assert!(tiled.report.tiles > 1 && tiled.report.noise == whole.report.noise);
    let summary = whole.report.noise_summary.unwrap();
    assert!(
        ["correlated", "by place", "spikes", "striped"].iter().all(|word| summary.contains(word)),
        "{summary}"
    );
    let difference = rmse(&whole.field, &tiled.field) / whole.report.parameters.sigma.unwrap();
    assert!(difference < 0.02, "{difference}");
}

#[test]
fn the_printed_level_gives_the_same_result() {
    let data = with_everything(&scene(128, 128));
    for options in [Options::new(), Options::new().model(Model::Tv)] {
        let first = denoise(&data, &options).unwrap();
        let printed: f64 = format!("{:.3e}", first.report.parameters.sigma.unwrap()).parse().unwrap();
        assert_eq!(bits(&run(&data, &options.sigma(printed))), bits(&first.field));
    }
}

#[test]
fn strength_moves_the_samples_smoothly_further() {
    let data = noisy(96, 96);
    for options in [Options::new(), Options::new().model(Model::Tgv)] {
        let moves =
            [0.0, 0.5, 0.99, 1.0, 1.01, 3.0].map(|s| rmse(&run(&data, &options.clone().strength(s)), &data));
        assert!(moves[0] == 0.0 && moves.is_sorted() && moves[4] < 1.02 * moves[2], "{moves:?}");
        assert_eq!(moves[3], rmse(&run(&data, &options), &data));
    }
    assert!(Options::new().strength(-1.0).check().is_err());
    assert!(Options::new().model(Model::Tv).alpha(1.0).strength(2.0).check().is_err());
}

#[test]
fn no_sample_moves_further_than_max_change_even_in_single_precision() {
    let data = noisy(96, 96).map(|value| f64::from((300.0 + value) as f32));
    for options in [Options::new(), Options::new().model(Model::Tv), Options::new().depth(true)] {
        let result = denoise(&data, &options.max_change(0.03)).unwrap();
        let stored = result.field.map(|value| f64::from(value as f32));
        let metrics = compare(&stored, &data, 1.0).unwrap();
        assert!(metrics.max_error <= 0.03 && metrics.max_error > 0.0299, "{metrics:?}");
        let change = result.report.change.unwrap();
        assert!((change.rms / metrics.rmse - 1.0).abs() < 1e-3 && change.samples == 96 * 96);
    }
}

#[test]
fn a_flattened_lake_stays_exactly_level() {
    let (land, lake) = (noisy(128, 128), Window::new(30..70, 20..90));
    let mut data = land.clone();
    data.paste(lake, &Field::constant(lake.shape(), 0.1)).unwrap();
    let result = run(&data, &Options::new());
    assert_eq!(result.crop(lake), data.crop(lake));
    let dry = Window::new(75..128, 0..128);
    assert!(rmse(&result.crop(dry).unwrap(), &scene(128, 128).crop(dry).unwrap()) < 0.015);
}

#[test]
fn a_sparse_grid_gets_what_a_plane_fit_gives() {
    let hills =
        Field::from_fn(Shape::new(160, 160), |y, x, _| (x as f64 / 25.0).sin() * (y as f64 / 30.0).cos());
    let (white, chance) = (draws(hills.shape(), 3), draws(hills.shape(), 4));
    let data =
        with(&hills, |y, x| if chance.at(y, x, 0) > 0.52 { 5.0 * white.at(y, x, 0) } else { f64::NAN });
    // A bell of width 2 averages 4π × 2² pixels, of which 30 % hold a sample.
    let plane_fit = (0.3 * 16.0 * std::f64::consts::PI).sqrt().recip();
    assert!(rmse(&run(&data, &Options::new()), &hills) < plane_fit * 5.0 * SIGMA);
}

#[test]
fn a_pit_below_a_supposed_clipping_limit_stays() {
    let (land, pit) = (noisy(512, 512), Window::new(255..257, 341..344));
    let mut data = Field::from_fn(land.shape(), |y, x, _| if x < 128 { 0.0 } else { 2.0 + land.at(y, x, 0) });
    data.paste(pit, &Field::constant(pit.shape(), -3.0)).unwrap();
    let result = denoise(&data, &Options::new()).unwrap();
    assert_eq!(result.report.noise.unwrap().channels[0].clipping.low, Some(0.0));
    assert!(rmse(&result.field.crop(pit).unwrap(), &data.crop(pit).unwrap()) < 0.1);
}

#[test]
fn a_fourth_channel_does_not_split_the_colours() {
    let colours = add_noise(&Field::constant(Shape::new(64, 64).with_channels(3), 0.0), 1.0, 1).unwrap();
    let data =
        Field::from_fn(
            colours.shape().with_channels(4),
            |y, x, c| if c < 3 { colours.at(y, x, c) } else { 7.0 },
        );
    let groups = nlh::inspect(&data, &Options::new()).unwrap().noise.groups;
    assert_eq!(groups.iter().map(|group| group.channels()).collect::<Vec<_>>(), [0..3, 3..4]);
}
