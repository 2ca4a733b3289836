//! The automatic mode on white noise, colour, salt and pepper, and clipping.

use nlh::{Fidelity, Field, Model, Options, Shape, add_noise, denoise};

use crate::{noisy, rmse, run, scene};

#[test]
fn it_beats_tuned_tgv_on_a_piecewise_smooth_scene() {
    let (clean, data) = (scene(96, 96), noisy(96, 96));
    let weights =
        [0.06, 0.09, 0.13].into_iter().flat_map(|alpha| [0.15, 0.3, 0.6].map(|alpha0| (alpha, alpha0)));
    let tgv = weights.map(|(alpha, alpha0)| {
        rmse(&run(&data, &Options::new().model(Model::Tgv).alpha(alpha).alpha0(alpha0)), &clean)
    });
    assert!(rmse(&run(&data, &Options::new()), &clean) < 0.68 * tgv.fold(f64::INFINITY, f64::min));
}

#[test]
fn it_does_not_depend_on_units_or_offset() {
    let data = noisy(70, 90);
    let plain = run(&data, &Options::new());
    for (unit, offset) in [(1e-20, 0.0), (1e20, 0.0), (3.7, -5000.0)] {
        let moved = run(&data.map(|v| unit * v + offset), &Options::new()).map(|v| (v - offset) / unit);
        assert!(rmse(&moved, &plain) < 1e-5, "{unit}, {offset}");
    }
}

#[test]
fn it_leaves_a_clean_image_almost_untouched() {
    let clean = scene(96, 96);
    assert_eq!(run(&clean, &Options::new()), clean);
    let rounded = clean.map(|v| (200.0 * v).round());
    assert!(rmse(&run(&rounded, &Options::new()), &rounded) < 0.35);
}

#[test]
fn colour_gains_from_its_channels_being_alike() {
    let grey = scene(96, 96);
    let clean = Field::from_fn(grey.shape().with_channels(3), |y, x, c| grey.at(y, x, 0) + 0.1 * c as f64);
    let data = add_noise(&clean, 0.1, 2).unwrap();
    let mut apart = data.clone();
    (0..3).for_each(|c| apart.set_channel(c, run(&data.channel(c), &Options::new()).samples()));
    assert!(rmse(&run(&data, &Options::new()), &clean) < 0.9 * rmse(&apart, &clean));
}

#[test]
fn l1_removes_salt_and_pepper() {
    let (clean, draws) =
        (scene(96, 96), add_noise(&Field::constant(Shape::new(96, 96), 0.0), 1.0, 3).unwrap());
    let mut data = add_noise(&clean, 0.01, 4).unwrap();
    data.samples_mut()
        .iter_mut()
        .zip(draws.samples())
        .filter(|(_, draw)| draw.abs() > 1.65)
        .for_each(|(sample, draw)| *sample = 0.5 + draw.signum());
    let result = denoise(&data, &Options::new().fidelity(Fidelity::L1)).unwrap();
    let wrong =
        result.field.samples().iter().zip(clean.samples()).filter(|(a, b)| (*a - *b).abs() > 0.03).count();
    assert!(wrong < 40, "{wrong} pixels are wrong");
    assert!((result.report.parameters.sigma.unwrap() / 0.01 - 1.0).abs() < 0.1);
}

#[test]
fn clipping_leaves_no_bias() {
    let clean = Field::from_fn(Shape::new(96, 96), |_, x, _| [0.0, 0.03, 0.5, 1.0][x / 24]);
    let result = run(&add_noise(&clean, 0.06, 5).unwrap().map(|v| v.clamp(0.0, 1.0)), &Options::new());
    // Unmended, black would come out at 0.4 σ = 0.024.
    assert!(rmse(&result, &clean) < 0.008, "{}", rmse(&result, &clean));
}

#[test]
fn an_undeclared_nodata_value_spoils_only_its_surroundings() {
    let mut data = noisy(96, 192);
    data.samples_mut()[5] = f64::from(f32::MIN);
    let (result, far) = (run(&data, &Options::new()), nlh::Window::new(0..96, 48..192));
    assert!(result.validity().iter().all(|&valid| valid));
    assert!(rmse(&result.crop(far).unwrap(), &scene(96, 192).crop(far).unwrap()) < 0.012);
}

#[test]
fn grey_stored_as_colour_and_bands_of_any_scale_are_denoised_like_grey() {
    let (clean, data) = (scene(96, 96), noisy(96, 96));
    let alone = rmse(&run(&data, &Options::new()), &clean);
    for scales in [[1.0, 1.0, 1.0], [1.0, 1000.0, 0.01]] {
        let result = run(
            &Field::from_fn(data.shape().with_channels(3), |y, x, c| scales[c] * data.at(y, x, 0)),
            &Options::new(),
        );
        assert!(
            (0..3).all(|c| rmse(&result.channel(c).map(|v| v / scales[c]), &clean) < 1.15 * alone),
            "{scales:?}"
        );
    }
}

#[test]
fn l1_spares_a_clean_drawing_on_a_saturated_background() {
    let drawing = Field::from_fn(Shape::new(96, 96), |y, x, _| match () {
        () if y == 85 && (10..80).contains(&x) => 255.0,
        () if (x as f64 - 48.0).hypot(y as f64 - 40.0) < 30.0 => 200.0 + x as f64 / 8.0,
        () => 0.0,
    });
    assert!(rmse(&run(&drawing, &Options::new().fidelity(Fidelity::L1)), &drawing) < 0.1);
}

#[test]
fn a_common_value_far_from_the_rest_gets_a_hint() {
    let data = noisy(64, 64);
    let marked = Field::from_fn(data.shape(), |y, x, _| if x < 9 { -9999.0 } else { data.at(y, x, 0) });
    assert!(
        denoise(&marked, &Options::new())
            .unwrap()
            .report
            .notes
            .iter()
            .any(|note| note.contains("nodata -9999"))
    );
}
