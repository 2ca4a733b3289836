//! The removal of rounding errors, on generated scenes whose heights are in steps.

use nlh_auto::Automatic;
use nlh_field::{Field, Shape, Window, add_noise, compare};

fn scene(rows: usize, columns: usize, height: impl Fn(f64, f64) -> f64) -> Field {
    Field::from_fn(Shape::new(rows, columns), |y, x, _| height(y as f64, x as f64))
}

fn hills(y: f64, x: f64) -> f64 {
    3.0 * (x / 23.0 + y / 41.0).sin() + 2.0 * (y / 17.0 - x / 53.0).cos() + 0.05 * x
}

/// A sloping wall behind a sloping box.
fn room(y: f64, x: f64) -> f64 {
    let in_box = (50.0..110.0).contains(&(x - 0.1 * y)) && (40.0..120.0).contains(&y);
    if in_box { 20.0 - 0.13 * x + 0.04 * y } else { 0.05 * x + 0.021 * y - 10.0 }
}

fn rounded(truth: &Field, dither: f64) -> Field {
    add_noise(truth, dither, 1).unwrap().map(f64::round)
}

fn restored(data: &Field, dither: f64) -> Field {
    Automatic::new(dither).unwrap().remove_terraces(data, 1.0).unwrap()
}

/// The share of the error of `data` that is left in `result`.
fn error_left(truth: &Field, data: &Field, result: &Field) -> f64 {
    compare(result, truth, 1.0).unwrap().rmse / compare(data, truth, 1.0).unwrap().rmse
}

fn largest_difference(a: &Field, b: &Field) -> f64 {
    compare(a, b, 1.0).unwrap().max_error
}

#[test]
fn hills_lose_their_terraces_with_and_without_dither() {
    let truth = scene(150, 170, hills);
    for dither in [0.0, 0.2, 0.4] {
        let data = rounded(&truth, dither);
        let left = error_left(&truth, &data, &restored(&data, dither));
        assert!(left < 0.3, "dither {dither} leaves {left}");
    }
}

#[test]
fn no_riser_is_left_between_narrow_or_wide_terraces() {
    for width in [0.7, 3.0, 12.0, 40.0] {
        let truth = scene(200, 200, |y, x| (0.9 * x + 0.44 * y) / width);
        let result = restored(&rounded(&truth, 0.0), 0.0);
        for (y, x) in (40..160).flat_map(|y| (40..160).map(move |x| (y, x))) {
            let rise = result.at(y, x + 1, 0) - result.at(y, x, 0);
            assert!((rise - 0.9 / width).abs() < 0.02, "width {width}: a rise of {rise} at ({y}, {x})");
        }
    }
}

#[test]
fn planes_become_flat_and_their_jumps_stay() {
    let truth = scene(160, 170, room);
    let data = rounded(&truth, 0.0);
    let result = restored(&data, 0.0);
    assert!(error_left(&truth, &data, &result) < 0.1);
    assert!(largest_difference(&result, &truth) < 0.5);
}

#[test]
fn blotches_leave_the_planes_of_a_depth_camera() {
    let truth = scene(160, 170, room);
    let blotches = add_noise(&Field::constant(Shape::new(40, 43), 0.0), 0.35, 2).unwrap();
    let data =
        Field::from_fn(truth.shape(), |y, x, _| (truth.at(y, x, 0) + blotches.at(y / 4, x / 4, 0)).round());
    let result = Automatic::new(0.0).unwrap().dequantise(&data, 1.0).unwrap();
    assert!(error_left(&truth, &data, &result) < 0.25);
}

#[test]
fn a_lake_below_a_bank_stays_exactly_level() {
    let from_centre = |y: f64, x: f64| (y - 70.0).hypot(x - 80.0);
    let data = scene(150, 170, |y, x| if from_centre(y, x) < 45.0 { -9.0 } else { hills(y, x).round() });
    for dither in [0.0, 0.3] {
        let result = restored(&data, dither);
        let inside =
            |field: &Field| {
                scene(150, 170, |y, x| {
                    if from_centre(y, x) < 43.0 { field.at(y as usize, x as usize, 0) } else { 0.0 }
                })
            };
        assert_eq!(largest_difference(&inside(&result), &inside(&data)), 0.0);
        assert!(largest_difference(&result, &data) > 0.4, "the land is smoothed");
    }
}

#[test]
fn flat_roofs_keep_their_steps_and_the_hills_beside_them_lose_theirs() {
    let storeys = add_noise(&Field::constant(Shape::new(20, 20), 0.0), 1.5, 5).unwrap().map(f64::round);
    for side in [8, 14, 25] {
        let truth = scene(150, 360, |y, x| {
            if x < 150.0 { storeys.at(y as usize / side, x as usize / side, 0) } else { hills(y, x) }
        });
        let data = rounded(&truth, 0.0);
        let result = restored(&data, 0.0);
        let part = |field: &Field, columns| field.crop(Window::new(0..150, columns)).unwrap();
        let harm = compare(&part(&result, 0..110), &part(&truth, 0..110), 1.0).unwrap().rmse;
        assert!(harm < 0.05, "roofs of side {side} move by {harm}");
        let [truth, data, result] = [&truth, &data, &result].map(|field| part(field, 190..360));
        assert!(error_left(&truth, &data, &result) < 0.3);
    }
}

#[test]
fn rough_ground_is_not_harmed_and_rounds_to_the_data() {
    for roughness in [0.3, 1.0, 5.0] {
        let truth = add_noise(&scene(120, 120, hills), roughness, 3).unwrap();
        let data = rounded(&truth, 0.0);
        let result = restored(&data, 0.0);
        assert!(largest_difference(&result, &data) < 0.5);
        let left = error_left(&truth, &data, &result);
        assert!(left < 1.01, "roughness {roughness} leaves {left}");
    }
}

#[test]
fn scattered_holes_stay_and_cost_little() {
    let truth = scene(150, 170, hills);
    let draws = add_noise(&Field::constant(truth.shape(), 0.0), 1.0, 4).unwrap();
    let data = Field::from_fn(truth.shape(), |y, x, _| {
        if draws.at(y, x, 0) > 0.5 { f64::NAN } else { truth.at(y, x, 0).round() }
    });
    let result = restored(&data, 0.0);
    assert_eq!(result.validity(), data.validity());
    assert!(error_left(&truth, &data, &result) < 0.35);
}

#[test]
fn offset_and_transposition_do_not_matter() {
    let height = |y: f64, x: f64| (room(y, x) + 0.3 * hills(y, x)).round();
    let result = restored(&scene(130, 150, height), 0.1);
    let other = restored(&scene(150, 130, |x, y| height(y, x) + 12_345.678), 0.1);
    let back = Field::from_fn(result.shape(), |y, x, _| other.at(x, y, 0) - 12_345.678);
    assert!(largest_difference(&result, &back) < 0.01);
}

#[test]
fn threads_do_not_matter() {
    let data = rounded(&scene(600, 40, hills), 0.0);
    let with_threads = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| restored(&data, 0.0))
    };
    assert_eq!(with_threads(1).samples(), with_threads(5).samples());
}

#[test]
fn a_tile_with_its_margin_matches_the_whole() {
    const MARGIN: usize = 80;
    let height = |y: f64, x: f64| (0.4 * hills(y, x)).round();
    let whole = restored(&scene(100, 300, height), 0.0);
    let tile = restored(&scene(100, 120 + MARGIN, height), 0.0);
    let kept = |field: &Field| Field::from_fn(Shape::new(100, 120), |y, x, _| field.at(y, x, 0));
    assert!(largest_difference(&kept(&whole), &kept(&tile)) < 0.01);
}

#[test]
fn tiny_thin_and_empty_inputs_keep_their_holes_and_intervals() {
    for (rows, columns) in [(1, 1), (1, 70), (70, 1), (2, 3), (17, 17)] {
        let data = scene(rows, columns, |y, x| (0.2 * (x + y)).round());
        let result = restored(&data, 0.0);
        assert!(
            result.samples().iter().zip(data.samples()).all(|(after, before)| (after - before).abs() < 0.5)
        );
        assert!(restored(&data.map(|_| f64::NAN), 0.0).samples().iter().all(|sample| sample.is_nan()));
    }
}
