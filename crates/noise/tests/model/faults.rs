//! Spikes, stripes, steps, clipping and flat areas.

use nlh_field::Field;
use nlh_noise::NoiseModel;

use crate::scenes::{blocks, image, plus, rms, scattered, terrain, white};
use crate::{assert_within, estimate};

fn mend(found: &NoiseModel, noisy: &Field) -> Field {
    found.mend(&found.groups[0], noisy, (0, 0)).unwrap()
}

#[test]
fn spikes_are_counted_and_removed_and_a_wire_stays() {
    let scene = plus(&blocks(), &image(|y, x| f64::from(u8::from(y == 30 + x / 2))), |_, _| 40.0);
    let (noisy, is_spike) = (plus(&scene, &white(1), |_, _| 1.0), scattered(0.01, 2));
    let spiked = image(|y, x| noisy.at(y, x, 0) + if is_spike(y, x) { [-150.0, 200.0][x % 2] } else { 0.0 });
    let found = estimate(&spiked);
    let spikes = found.channels[0].spikes.unwrap();
    assert!(spikes.are_noise && !spikes.heavy_tails && !spikes.are_dense);
    assert_within(spikes.share, 0.01, 0.15);
    assert_within(found.level, 1.0, 0.04);
    let mended = mend(&found, &spiked);
    let wrong = image(|y, x| f64::from(u8::from((mended.at(y, x, 0) - scene.at(y, x, 0)).abs() > 10.0)));
    assert!(wrong.samples().iter().sum::<f64>() < 0.05 * 0.01 * wrong.samples().len() as f64);
}

#[test]
fn heavy_tails_are_found_and_most_of_their_variance_goes() {
    // Student's t with three degrees of freedom.
    let [normal, a, b, c] = [3, 4, 5, 6].map(white);
    let divisor =
        |y, x| ([&a, &b, &c].iter().map(|draws| draws.at(y, x, 0).powi(2)).sum::<f64>() / 3.0).sqrt();
    let noisy = plus(&blocks(), &normal, |y, x| 0.5 / divisor(y, x));
    let found = estimate(&noisy);
    assert!(found.channels[0].spikes.unwrap().heavy_tails);
    assert!(rms(&mend(&found, &noisy), &blocks()) < 0.7 * rms(&noisy, &blocks()));
}

#[test]
fn a_few_posts_are_no_noise() {
    let posts =
        plus(&blocks(), &image(|y, x| f64::from(u8::from(y % 90 == 20 && x % 90 == 40))), |_, _| 50.0);
    let spikes = estimate(&plus(&posts, &white(7), |_, _| 1.0)).channels[0].spikes;
    assert!(!spikes.unwrap().are_noise);
}

#[test]
fn stripes_are_found_within_a_tenth_and_removed() {
    let (plain, offsets) = (plus(&blocks(), &white(8), |_, _| 0.5), white(9));
    let striped = image(|y, x| plain.at(y, x, 0) + offsets.at(y, 0, 0));
    let offset_level = rms(&striped, &plain);
    let (by_row, by_column) = (estimate(&striped), estimate(&striped.transposed()));
    assert!(by_row.channels[0].column_stripes.is_none() && by_column.channels[0].row_stripes.is_none());
    assert_within(by_row.channels[0].row_stripes.unwrap().level, offset_level, 0.1);
    assert_within(by_row.level, 0.5, 0.05);
    assert!(rms(&mend(&by_row, &striped), &plain) < 0.4 * offset_level);
    assert!(rms(&mend(&by_column, &striped.transposed()).transposed(), &plain) < 0.4 * offset_level);
}

#[test]
fn terraces_are_found_with_their_step_and_dither() {
    let hills = image(|y, x| 4.0 * (x as f64 / 50.0).sin() * (y as f64 / 40.0).cos());
    for dither in [0.0, 0.35] {
        let rounded = plus(&hills, &white(10), |_, _| dither).map(|height| 100.0 + 2.5 * height.round());
        let terraces = estimate(&rounded).groups[0].terraces.unwrap();
        assert_within(terraces.step, 2.5, 1e-9);
        assert!((terraces.dither - dither).abs() < 0.12, "{terraces:?}");
    }
    assert!(estimate(&terrain(0.8, 1).map(|height| (100.0 * height).round())).groups[0].terraces.is_none());
}

#[test]
fn clipping_is_found_and_hides_no_noise() {
    let found = estimate(&plus(&blocks(), &white(11), |_, _| 2.0).map(|value| value.clamp(15.0, 70.0)));
    assert_eq!(found.channels[0].clipping.limits(), [15.0, 70.0]);
    assert_within(found.level, 2.0, 0.06);
}

#[test]
fn a_lake_is_flat_up_to_its_shore() {
    let is_lake = |y: usize, x: usize| (y as f64 - 100.0).hypot(x as f64 - 120.0) < 50.0;
    let land = plus(&blocks(), &white(12), |_, _| 1.0);
    let noisy = image(|y, x| if is_lake(y, x) { 30.0 } else { land.at(y, x, 0) });
    let flats = estimate(&noisy).groups[0].flats(&noisy).unwrap();
    let lake = image(|y, x| f64::from(u8::from(is_lake(y, x))));
    assert!(flats.iter().zip(lake.samples()).all(|(&is_flat, &lake)| is_flat == (lake > 0.0)));
}

#[test]
fn a_ramp_in_single_precision_has_no_stripes() {
    let ramp = image(|_, x| f64::from((100.0 + 0.2 * x as f64) as f32));
    assert!(!estimate(&ramp).channels[0].has_stripes());
}

#[test]
fn undeclared_holes_hide_no_stripes() {
    let (grain, offsets) = (white(8), white(9));
    let striped = |y, x| 0.5 + 0.004 * grain.at(y, x, 0) + 0.006 * offsets.at(y, 0, 0);
    let with_holes = image(|y, x| if y < 40 && x < 40 { -9999.0 } else { striped(y, x) });
    assert!(estimate(&with_holes).channels[0].row_stripes.is_some());
}
