//! The filters on scenes whose truth is known.

use nlh_auto::{Automatic, Ingredient, fill, mark_spikes};
use nlh_field::{Field, Shape, add_noise, compare};

fn two_planes(shape: Shape) -> Field {
    Field::from_fn(shape, |y, x, _| {
        if 3 * x > y + 100 { 60.0 - 0.3 * x as f64 } else { 0.2 * y as f64 + 0.1 * x as f64 }
    })
}

fn rmse(a: &Field, b: &Field) -> f64 {
    compare(a, b, 1.0).unwrap().rmse
}

/// Replaces about `share` of the samples.
fn corrupt(field: &Field, share: f64, with: impl Fn(usize) -> f64) -> Field {
    let mut draws = add_noise(&Field::constant(field.shape(), 0.0), 1e3, 11).unwrap();
    for (index, (draw, &sample)) in draws.samples_mut().iter_mut().zip(field.samples()).enumerate() {
        *draw = if draw.rem_euclid(1.0) < share { with(index) } else { sample };
    }
    draws
}

#[test]
fn each_ingredient_alone_denoises_and_knows_its_error() {
    let shape = Shape::new(150, 170);
    for &ingredient in Ingredient::ALL {
        let crosses_edges = [Ingredient::LocalPlanes, Ingredient::WidePlanes].contains(&ingredient);
        let clean = if crosses_edges {
            Field::from_fn(shape, |y, x, _| 0.2 * y as f64 + 0.1 * x as f64)
        } else {
            two_planes(shape)
        };
        let noisy = add_noise(&clean, 1.0, 1).unwrap();
        let others = Ingredient::ALL.iter().filter(|&&other| other != ingredient);
        let alone = others.fold(Automatic::new(1.0).unwrap().guide(&clean, 5.0), |automatic, &other| {
            automatic.without(other)
        });
        let blend = alone.denoise(&noisy).unwrap();
        let error = rmse(&blend.field, &clean);
        assert!(error < 0.6, "{ingredient:?} leaves {error}");
        assert!((blend.portions[0].estimated_rmse.powi(2) - error.powi(2)).abs() < 0.03, "{ingredient:?}");
    }
}

#[test]
fn the_blend_follows_the_scene() {
    let shape = Shape::new(128, 128);
    let waves = Field::from_fn(shape, |y, x, _| 3.0 * (0.9 * x as f64 + 0.4 * y as f64).sin());
    for (clean, winner, most) in
        [(two_planes(shape), Ingredient::Surfaces, 0.08), (waves, Ingredient::Spectrum, 0.5)]
    {
        // Waves repeat, so groups would take them too.
        let blend = Automatic::new(1.0)
            .unwrap()
            .without(Ingredient::Groups)
            .denoise(&add_noise(&clean, 1.0, 2).unwrap())
            .unwrap();
        assert_eq!(
            blend.portions.iter().max_by(|a, b| a.weight.total_cmp(&b.weight)).unwrap().ingredient,
            winner
        );
        assert!((blend.portions.iter().map(|portion| portion.weight).sum::<f64>() - 1.0).abs() < 1e-4);
        assert!(rmse(&blend.field, &clean) < most, "{}", rmse(&blend.field, &clean));
    }
}

#[test]
fn scattered_holes_cost_little_and_stay() {
    let clean = two_planes(Shape::new(96, 96).with_channels(4));
    let holed = corrupt(&add_noise(&clean, 1.0, 3).unwrap(), 0.08, |_| f64::NAN);
    let result = Automatic::new(1.0).unwrap().denoise(&holed).unwrap().field;
    assert_eq!(result.validity(), holed.validity());
    assert!(rmse(&result, &clean) < 0.15, "{}", rmse(&result, &clean));
}

#[test]
fn a_guide_sharpens_a_faint_edge_and_prints_no_texture() {
    let shape = Shape::new(128, 128);
    let inside = |y: usize, x: usize| f64::from(u8::from((x / 32 + (y + x / 3) / 32).is_multiple_of(2)));
    let guide = Field::from_fn(shape, |y, x, _| inside(y, x));
    let error = |clean: &Field, automatic: Automatic| {
        rmse(&automatic.denoise(&add_noise(clean, 1.0, 4).unwrap()).unwrap().field, clean)
    };
    let (plain, steps, flat) =
        (Automatic::new(1.0).unwrap(), guide.map(|v| 2.0 * v), Field::constant(shape, 0.0));
    assert!(error(&steps, plain.clone().guide(&guide, 0.1)) < 0.85 * error(&steps, plain.clone()));
    assert!(error(&flat, plain.clone().guide(&guide, 0.1)) < 1.1 * error(&flat, plain));
}

#[test]
fn filling_continues_slopes_and_keeps_a_jump_sharp() {
    let (left, right) = (
        |y: usize, x: usize| 0.5 * x as f64 + 0.2 * y as f64,
        |y: usize, x: usize| 200.0 - 0.3 * (x + y) as f64,
    );
    let clean = Field::from_fn(Shape::new(60, 60), |y, x, _| if x < 30 { left(y, x) } else { right(y, x) });
    let holed = Field::from_fn(clean.shape(), |y, x, _| {
        if (20..40).contains(&y) && (18..42).contains(&x) { f64::NAN } else { clean.at(y, x, 0) }
    });
    let filled = fill(&holed);
    for (y, x) in (0..60).flat_map(|y| (0..60).map(move |x| (y, x))) {
        let value = filled.at(y, x, 0);
        assert!((value - left(y, x)).abs().min((value - right(y, x)).abs()) < 1e-6, "({y}, {x}) flies");
        assert!(x.abs_diff(30) < 3 || (value - clean.at(y, x, 0)).abs() < 1e-6);
    }
    assert!(fill(&Field::constant(Shape::new(3, 3), f64::NAN)).bounds().is_none());
}

#[test]
fn filling_follows_a_hill() {
    let hill = Field::from_fn(Shape::new(50, 50), |y, x, _| {
        -0.02 * ((x as f64 - 25.0).powi(2) + (y as f64 - 22.0).powi(2))
    });
    let holed = Field::from_fn(hill.shape(), |y, x, _| {
        if y.abs_diff(24) < 8 && x.abs_diff(24) < 9 { f64::NAN } else { hill.at(y, x, 0) }
    });
    assert!(compare(&fill(&holed), &hill, 1.0).unwrap().max_error < 0.1);
}

#[test]
fn spikes_are_marked_and_thin_lines_are_not() {
    let scene =
        Field::from_fn(Shape::new(80, 80), |y, x, _| 5.0 * x as f64 + if y == 40 { 50.0 } else { 0.0 });
    let spiked =
        corrupt(&add_noise(&scene, 1.0, 5).unwrap(), 0.03, |index| 900.0 + (37 * index % 900) as f64);
    let marked = mark_spikes(&spiked, &[]).unwrap();
    assert!(marked.bounds().unwrap().1 < 500.0);
    assert!((0..80).filter(|&x| marked.at(40, x, 0).is_finite()).count() > 60);
    assert!(marked.validity().iter().filter(|valid| !**valid).count() < 80 * 80 / 20);
}

#[test]
fn groups_average_the_repeats_of_a_pattern() {
    let tile = add_noise(&Field::constant(Shape::new(6, 6), 0.0), 10.0, 3).unwrap();
    let clean = Field::from_fn(Shape::new(120, 120), |y, x, _| {
        tile.at(y % 6, x % 6, 0) * f64::from(u8::from(y % 6 < 4))
    });
    let noisy = add_noise(&clean, 1.0, 4).unwrap();
    let others = Ingredient::ALL.iter().filter(|&&other| other != Ingredient::Groups);
    let alone = others.fold(Automatic::new(1.0).unwrap(), |automatic, &other| automatic.without(other));
    // The mean of eight equal blocks leaves 1/√8 of the noise, and overlapping groups leave less.
    assert!(rmse(&alone.denoise(&noisy).unwrap().field, &clean) < 0.125_f64.sqrt());
}
