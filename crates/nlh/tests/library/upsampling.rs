//! Upsampling, against closed forms, a plain interpolation and the conic solver.

use nlh::solver::ForwardOperator;
use nlh::{Error, Field, Model, Options, Shape, Solver, Target, add_noise};

use crate::{bits, rmse, scene};

fn means(fine: &Field, rows: usize, columns: usize) -> Field {
    ForwardOperator::block_mean(fine.shape(), Shape::new(rows, columns)).unwrap().apply(fine).unwrap()
}

#[track_caller]
fn enlarge(coarse: &Field, target: Target, options: &Options) -> Field {
    let result = nlh::upsample(coarse, target, options).unwrap();
    assert!(result.report.converged, "{:?}", result.report);
    result.field
}

/// Squares of five pixels.
fn chequers(shape: Shape) -> Field {
    Field::from_fn(shape, |y, x, _| ((x / 5 + y / 5) % 2) as f64)
}

/// A picture of [`scene`] with a colour for each object, under a texture that has nothing to do with it.
fn picture(truth: &Field) -> Field {
    let texture = chequers(truth.shape());
    Field::from_fn(truth.shape().with_channels(3), |y, x, channel| {
        let object = if truth.at(y, x, 0) > 0.4 { [150.0, 60.0, 40.0] } else { [70.0, 110.0, 160.0] };
        object[channel] + 40.0 * texture.at(y, x, 0)
    })
}

fn bilinear(coarse: &Field, fine: Shape) -> Field {
    let place = |pixel: usize, from: usize, to: usize| {
        let position = ((pixel as f64 + 0.5) * to as f64 / from as f64 - 0.5).clamp(0.0, (to - 1) as f64);
        [(position.floor() as usize, 1.0 - position.fract()), (position.ceil() as usize, position.fract())]
    };
    Field::from_fn(fine, |y, x, _| {
        let columns = place(x, fine.columns(), coarse.shape().columns());
        let line =
            |row| columns.iter().map(|&(column, share)| share * coarse.at(row, column, 0)).sum::<f64>();
        place(y, fine.rows(), coarse.shape().rows()).iter().map(|&(row, share)| share * line(row)).sum()
    })
}

#[test]
fn a_plane_stays_that_plane_at_any_ratio_and_under_any_texture() {
    let plane = |shape: Shape| {
        Field::from_fn(shape, |y, x, _| {
            1000.0 + 3.0 * (y as f64 + 0.5) / shape.rows() as f64
                - 7.0 * (x as f64 + 0.5) / shape.columns() as f64
        })
    };
    let (coarse, options) = (plane(Shape::new(20, 30)), Options::new().sigma(0.0));
    for (factor, fine) in [(1.0, Shape::new(20, 30)), (2.5, Shape::new(50, 75)), (8.0, Shape::new(160, 240))]
    {
        for target in [Target::Factor(factor), Target::Guide(&chequers(fine))] {
            // A shift by a tenth of a coarse pixel would make 0.02.
            let error = rmse(&enlarge(&coarse, target, &options), &plane(fine));
            assert!(error < 2e-3, "{factor}: {error}");
        }
    }
}

#[test]
fn smooth_hills_keep_their_means_and_get_no_steps() {
    let truth =
        Field::from_fn(Shape::new(160, 160), |y, x, _| (x as f64 / 9.0).sin() * (y as f64 / 13.0).cos());
    let coarse = means(&truth, 40, 40);
    let result = enlarge(&coarse, Target::Guide(&chequers(truth.shape())), &Options::new().sigma(0.0));
    assert!(rmse(&means(&result, 40, 40), &coarse) < 1e-3);
    assert!(rmse(&result, &truth) < 0.2 * rmse(&bilinear(&coarse, truth.shape()), &truth));
}

#[test]
fn jumps_come_out_sharp_and_a_guide_helps_unless_it_is_wrong() {
    let truth = scene(192, 192);
    let coarse = add_noise(&means(&truth, 48, 48), 0.03, 1).unwrap();
    let error = |target| rmse(&enlarge(&coarse, target, &Options::new()), &truth);
    let (right, wrong) = (picture(&truth), picture(&truth.transposed()));
    let (plain, alone) = (rmse(&bilinear(&coarse, truth.shape()), &truth), error(Target::Factor(4.0)));
    let (guided, misled) = (error(Target::Guide(&right)), error(Target::Guide(&wrong)));
    assert!(
        alone < 0.7 * plain && guided < 0.5 * alone && misled < 0.8 * plain,
        "{plain} {alone} {guided} {misled}"
    );
}

#[test]
fn jumps_between_picked_samples_go_to_the_guides_edges() {
    let truth = scene(192, 192);
    let picked = Field::from_fn(Shape::new(48, 48), |y, x, _| truth.at(4 * y + 2, 4 * x + 2, 0));
    let result = enlarge(&picked, Target::Guide(&picture(&truth)), &Options::new());
    assert!(rmse(&result, &truth) < 0.4 * rmse(&bilinear(&picked, truth.shape()), &truth));
}

#[test]
fn texture_is_not_printed_into_a_noisy_wall() {
    let coarse = add_noise(&Field::from_fn(Shape::new(64, 64), |_, x, _| 0.2 * x as f64), 1.0, 2).unwrap();
    let guide = chequers(Shape::new(256, 256));
    let result = enlarge(&coarse, Target::Guide(&guide), &Options::new());
    // The mean squared step beyond the slope, between neighbours across the guide's edges and within its squares.
    let steps = |offset: usize| {
        let places = (0..256).flat_map(|y| (offset..250).step_by(5).map(move |x| (y, x)));
        let squares = places.map(|(y, x)| (result.at(y, x + 1, 0) - result.at(y, x, 0) - 0.05).powi(2));
        squares.sum::<f64>().sqrt()
    };
    assert!(steps(4) < 1.3 * steps(2), "{} {}", steps(4), steps(2));
}

#[test]
fn holes_keep_their_area_or_are_filled_and_depth_stays_planar() {
    let depth = |shape: Shape| {
        Field::from_fn(shape, |_, x, _| 1.0 / (0.2 + (x as f64 + 0.5) / shape.columns() as f64))
    };
    let (mut coarse, fine) = (depth(Shape::new(24, 24)), Shape::new(72, 72));
    coarse.paste(nlh::Window::new(5..9, 10..16), &Field::constant(Shape::new(4, 6), 0.0)).unwrap();
    for model in [Model::Auto, Model::Tv2] {
        let options = Options::new().depth(true).sigma(0.0).model(model);
        let kept = enlarge(&coarse, Target::Factor(3.0), &options);
        let is_valid = |pixel: usize| !((15..27).contains(&(pixel / 72)) && (30..48).contains(&(pixel % 72)));
        assert_eq!(kept.validity(), (0..72 * 72).map(is_valid).collect::<Vec<_>>());
        let filled = enlarge(&coarse, Target::Factor(3.0), &options.fill(true));
        assert!(!filled.validity().contains(&false));
        assert!(rmse(&kept, &depth(fine)).max(rmse(&filled, &depth(fine))) < 2e-3, "{model}");
    }
}

#[test]
fn units_threads_and_tiles_do_not_matter() {
    let truth = scene(350, 420);
    let (coarse, guide) = (add_noise(&means(&truth, 100, 120), 0.03, 1).unwrap(), picture(&truth));
    let target = Target::Guide(&guide);
    let whole = enlarge(&coarse, target, &Options::new());
    assert_eq!(bits(&whole), bits(&enlarge(&coarse, target, &Options::new().threads(1))));
    let in_other_units = enlarge(&coarse.map(|sample| 5e6 + 1e3 * sample), target, &Options::new());
    assert!(rmse(&in_other_units.map(|sample| (sample - 5e6) / 1e3), &whole) < 1e-3);
    let tiled = nlh::upsample(&coarse, target, &Options::new().memory(48 << 20)).unwrap();
    assert!(tiled.report.tiles > 1);
    assert!(rmse(&tiled.field, &whole) < 0.1 * rmse(&whole, &truth));
}

#[test]
fn an_image_keeps_what_looks_like_blotches_unless_told() {
    let white = add_noise(&Field::constant(Shape::new(96, 96), 0.0), 1.0, 3).unwrap();
    let bell = Field::from_fn(Shape::new(7, 7), |y, x, _| {
        (-0.4 * ((y as f64 - 3.0).powi(2) + (x as f64 - 3.0).powi(2))).exp()
    });
    let hills = ForwardOperator::convolution(white.shape(), &bell).unwrap().apply(&white).unwrap();
    let level = nlh::inspect(&hills, &Options::new()).unwrap().noise.suspected().unwrap().level;
    let change = |options| rmse(&means(&enlarge(&hills, Target::Factor(2.0), &options), 96, 96), &hills);
    assert!(change(Options::new()) < 0.2 * level && change(Options::new().sigma(level)) > 0.5 * level);
}

#[test]
fn tiny_thin_and_extreme_images_give_finite_results() {
    for (rows, columns) in [(1, 1), (1, 9), (9, 1), (2, 3), (17, 5)] {
        for size in [0.0, 1e-200, 1e200] {
            let shape = Shape::new(rows, columns).with_channels(2);
            let coarse = Field::from_fn(shape, |y, x, channel| size * ((y + 3 * x + channel) % 4) as f64);
            let guide = chequers(Shape::new(3 * rows, 3 * columns));
            for target in [Target::Factor(2.3), Target::Guide(&guide)] {
                let result = enlarge(&coarse, target, &Options::new());
                assert!(result.samples().iter().all(|sample| sample.abs() <= 10.0 * size), "{shape} {size}");
            }
        }
    }
}

#[test]
fn every_named_model_reaches_the_conic_minimum() {
    let truth = scene(96, 96).crop(nlh::Window::new(8..18, 20..30)).unwrap();
    let (coarse, guide) = (add_noise(&means(&truth, 4, 4), 0.03, 1).unwrap(), picture(&truth));
    for &model in Model::ALL.iter().filter(|&&model| model != Model::Auto) {
        let energy = |solver| {
            let options = Options::new().model(model).sigma(0.03).solver(solver);
            nlh::upsample(&coarse, Target::Guide(&guide), &options).unwrap().report.energy.unwrap()
        };
        let (fast, conic) = (energy(Solver::Fast), energy(Solver::Conic));
        assert!((fast / conic - 1.0).abs() < 1e-3, "{model}: {fast} {conic}");
    }
}

#[test]
fn a_named_model_gives_the_minimiser_of_its_energy_also_in_tiles() {
    let coarse = add_noise(&means(&scene(200, 250), 80, 100), 0.03, 1).unwrap();
    let options = Options::new().model(Model::Tv2).alpha(0.02).tolerance(1e-3);
    let operator = ForwardOperator::block_mean(Shape::new(200, 250), coarse.shape()).unwrap();
    let direct = nlh::restore(&coarse, &operator, &options).unwrap().field;
    assert!(rmse(&enlarge(&coarse, Target::Factor(2.5), &options), &direct) < 3e-3);
    let tiled = nlh::upsample(&coarse, Target::Factor(2.5), &options.memory(32 << 20)).unwrap();
    assert!(tiled.report.tiles > 1 && rmse(&tiled.field, &direct) < 3e-3);
}

#[test]
fn unfit_sizes_and_options_are_named() {
    let coarse = scene(30, 40);
    let refusal = |target: Target, options: Options| match nlh::upsample(&coarse, target, &options) {
        Err(Error::Options(message)) => message,
        _ => String::new(),
    };
    assert!(refusal(Target::Guide(&scene(15, 20)), Options::new()).contains("smaller"));
    assert!(refusal(Target::Guide(&scene(120, 120)), Options::new()).contains("aspect ratio"));
    // The coarse size was rounded down.
    assert_eq!(refusal(Target::Guide(&scene(123, 160)), Options::new()), "");
    for factor in [0.5, -2.0, f64::NAN, 1e9] {
        assert!(refusal(Target::Factor(factor), Options::new()).contains("factor"));
    }
    assert!(refusal(Target::Factor(2.0), Options::new().max_change(1.0)).contains("max-change"));
    assert!(refusal(Target::Factor(2.0), Options::new().alpha(1.0)).contains("alpha"));
}
