//! Each oddity is found in any units and either direction, and data that only resemble one are not named.

use std::f64::consts::{PI, TAU};

use nlh_field::{Field, Shape, Window, add_noise};
use nlh_noise::{Lines, Oddity, sample};

use crate::scenes::{SHAPE, blocks, image, noise, plus, scattered, terrain, white};

const SEEDS: std::ops::Range<u64> = 1..5;

fn find(image: &Field) -> Vec<Oddity> {
    Oddity::find(&sample::of(image))
}

/// The oddity in a word or two, as it would be without a transposition.
fn name(oddity: Oddity, is_transposed: bool) -> String {
    let along = |lines| if (lines == Lines::Rows) != is_transposed { "rows" } else { "columns" };
    match oddity {
        Oddity::ClassCodes => "codes".into(),
        Oddity::ColourMosaic => "mosaic".into(),
        Oddity::WrappedAngles { .. } => "angles".into(),
        Oddity::BadLines { lines, .. } => format!("bad {}", along(lines)),
        Oddity::Scars { lines, .. } => format!("scarred {}", along(lines)),
        Oddity::Drift { lines, .. } => format!("drifting {}", along(lines)),
        Oddity::Periodic { .. } => "periodic".into(),
        other => format!("{other:?}"),
    }
}

/// Also transposed, in other units, and with holes.
#[track_caller]
fn assert_finds(given: &Field, expected: &[&str]) {
    let mut holed = given.clone();
    holed.paste(Window::new(30..50, 100..140), &Field::constant(Shape::new(20, 40), f64::NAN)).unwrap();
    let forms = [
        ("as given", given.clone()),
        ("transposed", given.transposed()),
        ("small", given.map(|value| -1e-9 * value)),
        ("large", given.map(|value| 1e9 * value)),
        ("with holes", holed),
    ];
    for (form, image) in forms {
        let found: Vec<String> =
            find(&image).into_iter().map(|oddity| name(oddity, form == "transposed")).collect();
        assert_eq!(found, expected, "{form}");
    }
}

#[track_caller]
fn assert_may_be_averaged(image: &Field) {
    let found = find(image);
    assert!(!found.iter().any(Oddity::forbids_averaging), "{found:?}");
}

/// Hills under white noise of level 1.
fn hills(seed: u64) -> Field {
    plus(&white(seed), &noise(14.0, 14.0, seed + 50), |_, _| 30.0)
}

fn changed(scene: &Field, change: impl Fn(usize, usize) -> f64) -> Field {
    image(|y, x| scene.at(y, x, 0) + change(y, x))
}

fn wrapped(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}

#[test]
fn scenes_under_ordinary_noise_have_none() {
    assert_finds(&blocks(), &[]);
    for seed in SEEDS {
        let offsets = white(seed + 10);
        for scene in [blocks(), terrain(0.8, seed), hills(seed)] {
            assert_finds(&plus(&scene, &white(seed + 20), |_, _| 2.0), &[]);
            assert_finds(&plus(&scene, &noise(1.5, 1.5, seed), |_, _| 2.0), &[]);
        }
        assert_finds(&changed(&hills(seed), |y, _| 2.0 * offsets.at(y, 0, 0)), &[]);
    }
}

#[test]
fn land_cover_and_labels_are_codes() {
    for seed in SEEDS {
        let fields: Vec<Field> = (0..6).map(|class| noise(4.0, 4.0, 10 * seed + class)).collect();
        let class =
            |y, x| (0..6).max_by(|&a, &b| fields[a].at(y, x, 0).total_cmp(&fields[b].at(y, x, 0))).unwrap();
        assert_finds(&image(|y, x| class(y, x) as f64), &["codes"]);
        assert_finds(&fields[0].map(|value| f64::from(value > 1.0)), &["codes"]);

        let ragged = plus(&noise(2.0, 2.0, seed), &white(seed + 9), |_, _| 0.2);
        let codes = [11.0, 21.0, 41.0, 42.0, 71.0, 82.0, 90.0];
        assert_finds(&ragged.map(|value| codes[(2.0 * value + 3.5).clamp(0.0, 6.0) as usize]), &["codes"]);

        let colours = Field::from_fn(SHAPE.with_channels(3), |y, x, channel| {
            ((class(y, x) + 1) * (channel + 2) % 7) as f64
        });
        assert_eq!(find(&colours), [Oddity::ClassCodes]);
    }
    let is_inside = |y: usize, x: usize| (y % 32).abs_diff(16).pow(2) + (x % 32).abs_diff(16).pow(2) < 100;
    let objects = image(|y, x| if is_inside(y, x) { (1 + y / 32 * 9 + x / 32) as f64 } else { 0.0 });
    assert_eq!(find(&objects), [Oddity::ClassCodes]);
}

#[test]
fn rounded_measurements_and_counts_are_no_codes() {
    for seed in SEEDS {
        let (smooth, grain) = (noise(10.0, 10.0, seed), white(seed + 10));
        for steps in [0.7, 2.0, 10.0, 50.0] {
            assert_may_be_averaged(&smooth.map(|value| (steps * value).round()));
            assert_may_be_averaged(&smooth.map(|value| (steps * value).round().max(0.0)));
            assert_may_be_averaged(&smooth.map(|value| (1.5 * (steps * value).round()).round()));
            assert_may_be_averaged(&image(|y, x| {
                (steps * smooth.at(y, x, 0) + 0.3 * grain.at(y, x, 0)).round()
            }));
        }
        assert_may_be_averaged(&blocks().map(|value| (value / seed as f64).round()));
        for share in [0.01, 0.2] {
            let (one, two) = (scattered(share, seed), scattered(share * share, seed + 5));
            assert_may_be_averaged(&image(|y, x| f64::from(one(y, x)) + f64::from(two(y, x))));
            assert_may_be_averaged(&image(|y, x| f64::from(one(y, x) != (x + y > 200))));
        }
        assert_may_be_averaged(&image(|y, x| (20.0 * grain.at(y / 4, x / 4, 0)).round()));
    }
}

#[test]
fn a_mosaic_is_found_in_any_phase() {
    for seed in SEEDS {
        let (light, grain) = (blocks(), white(seed));
        // In the second, red and blue average to green, which leaves no chequerboard.
        for gains in [[0.6, 1.0, 0.9], [1.3, 1.0, 0.7]] {
            let gain = |y: usize, x: usize| gains[(y + seed as usize) % 2 + (x + seed as usize / 2) % 2];
            assert_finds(
                &image(|y, x| gain(y, x) * (20.0 + light.at(y, x, 0)) + grain.at(y, x, 0)),
                &["mosaic"],
            );
        }
        assert_may_be_averaged(&changed(&hills(seed), |_, x| 5.0 * (x % 2) as f64));
        assert_may_be_averaged(&changed(&hills(seed), |y, x| 3.0 * (grain.at(y, 0, 0) + grain.at(0, x, 0))));
    }
}

#[test]
fn angles_are_found_clean_or_noisy() {
    for seed in SEEDS {
        let (phase, grain) = (noise(20.0, 20.0, seed), white(seed + 10));
        for level in [0.0, 0.3, 0.7] {
            let angles = image(|y, x| wrapped(8.0 * phase.at(y, x, 0) + level * grain.at(y, x, 0)));
            assert_finds(&angles, &["angles"]);
            let degrees = find(&angles.map(|angle| angle.to_degrees().rem_euclid(360.0)));
            assert!(matches!(degrees[..], [Oddity::WrappedAngles { period: 360.0, .. }]), "{degrees:?}");
        }
        let heights = terrain(0.8, seed);
        let slope =
            |y, x, down, right| heights.at((y + down) % 256, (x + right) % 288, 0) - heights.at(y, x, 0);
        assert_finds(&image(|y, x| slope(y, x, 1, 0).atan2(slope(y, x, 0, 1))), &["angles"]);
    }
}

#[test]
fn jumps_across_the_whole_range_are_no_angles() {
    for seed in SEEDS {
        let (smooth, grain, is_hit) = (noise(8.0, 8.0, seed), white(seed + 10), scattered(0.2, seed + 20));
        let clipped = |value: f64| value.clamp(0.0, 360.0);
        assert_may_be_averaged(&grain.map(|value| (1e3 * value).rem_euclid(360.0)));
        assert_may_be_averaged(&image(|y, x| {
            clipped(360.0 * f64::from(smooth.at(y, x, 0) > 0.0) + 30.0 * grain.at(y, x, 0))
        }));
        assert_may_be_averaged(&image(|y, x| {
            clipped(180.0 + 90.0 * smooth.at(y, x, 0) + f64::from(is_hit(y, x)) * 1e9 * grain.at(y, x, 0))
        }));
        // A sawtooth roof: the noise does not wrap.
        assert_may_be_averaged(&image(|y, x| ((x + y / 3) % 50) as f64 + grain.at(y, x, 0)));
    }
}

#[test]
fn offset_dead_and_noisy_lines_are_found() {
    for seed in SEEDS {
        let (scene, grain, bad) = (hills(seed), white(seed + 10), 40 * seed as usize + 21);
        assert_finds(&changed(&scene, |_, x| 8.0 * f64::from(x == bad)), &["bad columns"]);
        assert_finds(&changed(&scene, |y, _| -30.0 * f64::from(y / 2 == bad / 2)), &["bad rows"]);
        assert_finds(&image(|y, x| if y == bad { -200.0 } else { scene.at(y, x, 0) }), &["bad rows"]);
        assert_finds(&plus(&scene, &grain, |y, _| 20.0 * f64::from(y == bad)), &["bad rows"]);
        // A cliff, and a wire that is not quite level.
        assert_finds(&changed(&scene, |y, _| 30.0 * f64::from(y > bad)), &[]);
        assert_finds(&changed(&scene, |y, x| 30.0 * f64::from(y == bad + x / 30)), &[]);
    }
}

#[test]
fn scars_are_found() {
    for seed in SEEDS {
        for rows in [1, 2] {
            let is_scar = |y: usize, x: usize| {
                let start = (y / 23 * 97 + 31 * seed as usize) % 220;
                y % 23 < rows && (start..start + 15 + 3 * (y / 23)).contains(&x)
            };
            assert_finds(&changed(&hills(seed), |y, x| 12.0 * f64::from(is_scar(y, x))), &["scarred rows"]);
        }
    }
}

#[test]
fn drifting_rows_are_found() {
    for seed in SEEDS {
        let offsets = noise(0.0, 1.5, seed + 10);
        assert_finds(&changed(&hills(seed), |y, _| 4.0 * offsets.at(y, 0, 0)), &["drifting rows"]);
        let steps = white(seed + 20);
        let walk: Vec<f64> = (0..SHAPE.rows()).map(|y| (0..y).map(|row| steps.at(row, 0, 0)).sum()).collect();
        assert_finds(&changed(&hills(seed), |y, _| 2.0 * walk[y]), &["drifting rows"]);
        assert_finds(&changed(&white(seed), |y, _| 0.05 * (y * y) as f64), &[]);
    }
}

#[test]
fn a_wave_is_found_with_its_length() {
    for (seed, length) in SEEDS.zip([2.6, 6.5, 11.0, 20.0]) {
        for (sine, cosine) in [0.0_f64, 0.4, 2.0].map(f64::sin_cos) {
            let wave =
                |y: usize, x: usize| 3.0 * (TAU / length * (sine * y as f64 + cosine * x as f64)).sin();
            let disturbed = changed(&hills(seed), wave);
            assert_finds(&disturbed, &["periodic"]);
            let [Oddity::Periodic { wavelength, .. }] = find(&disturbed)[..] else { unreachable!() };
            crate::assert_within(wavelength, length, 0.1);
            // Furrows in one field.
            assert_finds(&changed(&hills(seed), |y, x| wave(y, x) * f64::from(y < 100 && x < 100)), &[]);
        }
    }
    assert_finds(&image(|y, x| (0.13 * x as f64 + 0.07 * y as f64).round()), &[]);
}

#[test]
fn the_cells_of_a_large_raster_show_them_too() {
    let shape = Shape::new(900, 1000);
    let found = |scene: fn(usize, usize) -> f64| -> Vec<String> {
        let image = add_noise(&Field::from_fn(shape, |y, x, _| scene(y, x)), 1.0, 1).unwrap();
        find(&image).into_iter().map(|oddity| name(oddity, false)).collect()
    };
    assert!(found(|y, x| 0.1 * (x + y) as f64).is_empty());
    assert_eq!(found(|_, x| 10.0 * f64::from(x == 333)), ["bad columns"]);
    assert_eq!(found(|y, x| (0.9 * x as f64 + 0.4 * y as f64).sin()), ["periodic"]);
    assert_eq!(found(|y, x| [30.0, 50.0, 40.0][y % 2 + x % 2]), ["mosaic"]);
}

#[test]
fn no_shape_or_value_is_too_odd() {
    assert!(Oddity::find(&[]).is_empty());
    let extremes = [f64::NAN, f64::INFINITY, f64::MAX, f64::MIN, f64::MIN_POSITIVE, 0.0, -0.0, 1.0];
    let sides = [1, 2, 3, 5, 24, 36, 66, 140];
    for (rows, columns) in sides.into_iter().flat_map(|rows| sides.map(|columns| (rows, columns))) {
        for channels in [1, 4] {
            let shape = Shape::new(rows, columns).with_channels(channels);
            for value in extremes {
                assert!(find(&Field::constant(shape, value)).is_empty());
            }
            find(&Field::from_fn(shape, |y, x, channel| extremes[(y * y / 7 + x / 3 + channel) % 8]));
            assert!(find(&add_noise(&Field::constant(shape, 0.0), 1.0, 1).unwrap()).is_empty(), "{shape}");
        }
    }
}
