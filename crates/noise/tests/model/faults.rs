//! Spikes, stripes, steps, clipping and flat areas.

use nlh_field::Field;
use nlh_noise::{Channel, Clipping, Hints, NoiseModel};

use crate::scenes::{SHAPE, blocks, image, plus, rms, scattered, terrain, white};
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

/// Of the samples' sum above `floor`, the share that mending keeps.
fn flux_kept(noisy: &Field, floor: f64) -> f64 {
    let flux = |field: &Field| field.samples().iter().map(|sample| sample - floor).sum::<f64>();
    flux(&mend(&estimate(noisy), noisy)) / flux(noisy)
}

/// Gaussian stars of this width on a black sky, on a hundredth of the pixels.
fn stars(width: f64) -> Field {
    let (is_star, draws) = (scattered(0.01, 20), white(21));
    image(|y, x| {
        let mut light = 0.0;
        for (row, column) in
            (y.saturating_sub(3)..y + 4).flat_map(|r| (x.saturating_sub(3)..x + 4).map(move |c| (r, c)))
        {
            if row < SHAPE.rows() && column < SHAPE.columns() && is_star(row, column) {
                let squared = (row.abs_diff(y).pow(2) + column.abs_diff(x).pow(2)) as f64;
                light += 40.0 * draws.at(row, column, 0).exp() * (-0.5 * squared / (width * width)).exp();
            }
        }
        light
    })
}

#[test]
fn stars_and_pits_keep_their_flux() {
    for (width, sign) in [(0.45, 1.0), (0.55, -1.0), (0.68, 1.0)] {
        let sky = plus(&stars(width), &white(22), |_, _| 1.0).map(|light| sign * light);
        assert_eq!(flux_kept(&sky, 0.0), 1.0, "width {width}");
    }
}

#[test]
fn hot_pixels_go_from_among_stars() {
    let (sky, is_hot) = (plus(&stars(0.65), &white(22), |_, _| 1.0), scattered(0.01, 23));
    let spiked = image(|y, x| sky.at(y, x, 0) + if is_hot(y, x) { 300.0 } else { 0.0 });
    let mended = mend(&estimate(&spiked), &spiked);
    assert!(rms(&mended, &sky) < 0.15 * rms(&spiked, &sky));
    let loss = image(|y, x| if is_hot(y, x) { 0.0 } else { sky.at(y, x, 0) - mended.at(y, x, 0) });
    let total = |field: &Field| field.samples().iter().sum::<f64>();
    assert!(total(&loss) < 0.01 * total(&sky), "{} of {}", total(&loss), total(&sky));
}

#[test]
fn the_crags_of_rough_ground_are_no_spikes() {
    let (is_crag, rubble) = (scattered(0.04, 24), white(25));
    let height = |y: usize, x: usize| match (x % 16 < 6, is_crag(y, x)) {
        (true, true) => 30.0 * rubble.at(y, x, 0).signum() + rubble.at(y, x, 0),
        (true, false) => rubble.at(y, x, 0),
        (false, _) => 0.1 * rubble.at(y, x, 0),
    };
    assert!(!estimate(&image(height)).channels[0].needs_mending());
}

/// Speckle with a mean of 1.
fn speckle(looks: u64) -> Field {
    let draws: Vec<Field> = (0..2 * looks).map(|index| white(30 + index)).collect();
    image(|y, x| draws.iter().map(|draw| draw.at(y, x, 0).powi(2)).sum::<f64>() / draws.len() as f64)
}

/// Poisson counts, as the number of exponential waits that fit into the mean.
fn counts(mean: f64) -> Field {
    let waits: Vec<[Field; 2]> = (0..12).map(|index| [white(50 + index), white(70 + index)]).collect();
    image(|y, x| {
        let mut time = 0.0;
        let arrives = |[a, b]: &&[Field; 2]| {
            time += 0.5 * (a.at(y, x, 0).powi(2) + b.at(y, x, 0).powi(2));
            time < mean
        };
        waits.iter().take_while(arrives).count() as f64
    })
}

#[test]
fn skewed_noise_keeps_its_mean() {
    for looks in [1, 2, 4] {
        assert_eq!(flux_kept(&speckle(looks), 0.0), 1.0, "{looks} looks");
        assert_eq!(flux_kept(&speckle(looks).map(|value| -value), 0.0), 1.0, "{looks} looks, negated");
    }
    for mean in [0.02, 0.1, 0.3, 0.5, 1.0] {
        assert_eq!(flux_kept(&counts(mean), 0.0), 1.0, "{mean} photons");
    }
}

#[test]
fn hot_pixels_go_from_skewed_noise_and_its_tail_stays() {
    let (plain, is_hot) = (speckle(2), scattered(0.003, 26));
    let spiked = image(|y, x| plain.at(y, x, 0) + if is_hot(y, x) { 100.0 } else { 0.0 });
    let mended = mend(&estimate(&spiked), &spiked);
    assert_within(mended.samples().iter().sum(), plain.samples().iter().sum(), 0.005);
}

#[test]
fn the_rows_of_a_scene_are_no_stripes_or_spikes() {
    let (grain, ink) = (white(40), white(41));
    let ground = plus(&blocks(), &grain, |_, _| 0.2);
    let smooth = terrain(1.5, 2);
    type Scene<'a> = &'a dyn Fn(usize, usize) -> f64;
    let scenes: [(&str, Scene); 6] = [
        ("mosaic", &|y, x| (ground.at(y, x, 0) + 50.0) * [[0.6, 1.0], [1.0, 0.9]][y % 2][x % 2]),
        ("tinted mosaic", &|y, x| (ground.at(y, x, 0) + 50.0) * [[0.4, 0.7], [0.7, 1.0]][y % 2][x % 2]),
        ("furrows", &|y, x| ground.at(y, x, 0) + 2.0 * (2.5 * y as f64).sin()),
        ("fence", &|y, x| ground.at(y, x, 0) + 5.0 * f64::from(x % 3 == 0)),
        ("doubled pixels", &|y, x| smooth.at(y / 2, x / 2, 0) + (y / 2) as f64),
        ("print", &|y, x| {
            let is_printed = y % 32 < 19;
            let stroke = 10.0 * ink.at(y, 0, 0) + 3.0 * ink.at(y, x, 0);
            0.2 * grain.at(y, x, 0) + if is_printed { stroke } else { 0.0 }
        }),
    ];
    let mended: Vec<&str> = scenes
        .into_iter()
        .filter(|(_, scene)| estimate(&image(scene)).channels[0].needs_mending())
        .map(|(name, _)| name)
        .collect();
    assert!(mended.is_empty(), "{mended:?}");
}

#[test]
fn an_undeclared_nodata_value_changes_no_finding_and_comes_back() {
    let rounded = plus(&blocks(), &white(13), |_, _| 2.0).map(f64::round);
    for nodata in [-9999.0, -3.4e38, 32767.0] {
        for columns in [3, 30, 144] {
            let with_holes = image(|y, x| if x < columns { nodata } else { rounded.at(y, x, 0) });
            let found = estimate(&with_holes);
            let channel = &found.channels[0];
            assert!(channel.spread < 110.0 && channel.step == Some(1.0), "{channel:?}");
            assert!(channel.clipping.limits().is_empty() && channel.spikes.is_none(), "{channel:?}");
            assert_within(found.level, 2.0, 0.06);
            assert_eq!(Hints::of(std::slice::from_ref(&with_holes)).stray_value, Some(nodata));
            let mut mended = mend(&found, &with_holes);
            assert!(mended.at(9, 0, 0).is_nan());
            Channel::restore_strays(&found.channels, &mut mended, &with_holes);
            assert_eq!(mended, with_holes);
        }
    }
}

#[test]
fn scattered_strays_are_cut_out_and_nothing_else_is() {
    let (plain, is_dead) = (plus(&blocks(), &white(14), |_, _| 1.0), scattered(0.1, 15));
    let spoilt = image(|y, x| if is_dead(y, x) { [-3.4e38, 65535.0][y % 2] } else { plain.at(y, x, 0) });
    let found = estimate(&spoilt);
    assert!(found.channels[0].has_dense_spikes());
    assert_within(found.channels[0].spikes.unwrap().share, 0.1, 0.15);
    assert_within(found.level, 1.0, 0.06);
    let mended = mend(&found, &spoilt);
    let is_right = |y, x| {
        if is_dead(y, x) { mended.at(y, x, 0).is_nan() } else { mended.at(y, x, 0) == plain.at(y, x, 0) }
    };
    assert!((0..SHAPE.rows()).all(|y| (0..SHAPE.columns()).all(|x| is_right(y, x))));
}

#[test]
fn the_bias_of_clipping_goes_however_near_both_limits_are() {
    let mut clipping = Clipping::default();
    (clipping.low, clipping.high) = (Some(0.0), Some(1.0));
    for sigma in [0.05, 0.3, 0.6, 1.0, 2.0] {
        for truth in [0.0, 0.02, 0.2, 0.5, 0.9, 1.0] {
            // The mean of the clipped samples, by quadrature.
            let draws = (-6000..=6000).map(|index| f64::from(index) / 1000.0);
            let weighted = |z: f64| (truth + sigma * z).clamp(0.0, 1.0) * (-0.5 * z * z).exp();
            let mut mean = [draws.map(weighted).sum::<f64>() / 1000.0 / std::f64::consts::TAU.sqrt()];
            clipping.remove_bias(&mut mean, &[0.5], |_| sigma);
            assert!((mean[0] - truth).abs() < 0.002 * sigma, "{truth} under noise of {sigma}: {mean:?}");
        }
    }
}
