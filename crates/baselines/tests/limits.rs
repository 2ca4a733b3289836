//! Each model in a limit where it becomes a simpler one, with both solvers.

use nlh_baselines::{
    Pairs, explicit_hessian, infimal_convolution, nonlocal_tgv, nonlocal_tv, tgv, tgv3, tv, tv_tv2, tv2,
};
use nlh_field::{Domain, Field, Shape, add_noise, compare};
use nlh_solver::{
    Fidelity, Instructions, Offset, Problem, Regulariser, Settings, SolverError, Unobserved, solve_conic,
    solve_fast,
};

type Built = Result<Regulariser, SolverError>;

fn scene(rows: usize, columns: usize) -> Field {
    let shape = Shape::new(rows, columns);
    add_noise(
        &Field::from_fn(shape, |y, x, _| if 2 * x > y + 8 { 1.0 - 0.03 * x as f64 } else { 0.04 * y as f64 }),
        0.08,
        3,
    )
    .unwrap()
}

fn pairs(data: &Field, offsets: &[(i16, i16)]) -> Pairs {
    Pairs::uniform(
        Domain::of(data),
        &offsets.iter().map(|&(down, right)| (Offset::new(down, right), 1.0)).collect::<Vec<_>>(),
    )
    .unwrap()
}

#[track_caller]
fn assert_same_minimum(data: &Field, model: Built, trusted: Built) {
    let (model, trusted) = (model.unwrap(), trusted.unwrap());
    let expected =
        solve_conic(&Problem::new(data, Fidelity::L2, &trusted).unwrap(), &Settings::new()).unwrap();
    let problem = Problem::new(data, Fidelity::L2, &model).unwrap();
    let kernels = Instructions::available()
        .into_iter()
        .map(|choice| solve_fast(&problem, &Settings::new().instructions(choice).unwrap(), &Unobserved));
    for found in kernels.chain([solve_conic(&problem, &Settings::new())]).map(Result::unwrap) {
        assert!(
            found.converged && (found.energy / expected.energy - 1.0).abs() < 1e-4,
            "{} against {}",
            found.energy,
            expected.energy
        );
        assert!(compare(&found.field, &expected.field, 1.0).unwrap().rmse < 1e-3);
    }
}

#[test]
fn tv_shrinks_a_step_as_the_closed_form_says() {
    let step = Field::from_fn(Shape::new(6, 10), |_, x, _| f64::from(u8::from(x >= 4)));
    let regulariser = tv(Domain::of(&step), 0.8).unwrap();
    let found = solve_fast(
        &Problem::new(&step, Fidelity::L2, &regulariser).unwrap(),
        &Settings::new().tolerance(1e-8).unwrap(),
        &Unobserved,
    )
    .unwrap();
    // Each side moves by α over twice its width.
    assert!(
        (found.field.at(2, 0, 0) - 0.1).abs() < 1e-4
            && (found.field.at(2, 9, 0) - (1.0 - 0.8 / 12.0)).abs() < 1e-4
    );
}

#[test]
fn two_part_models_become_tv2_when_the_first_order_is_dear() {
    let mut data = scene(14, 18);
    data.samples_mut()[40] = f64::NAN;
    let domain = || Domain::of(&data);
    assert_same_minimum(&data, tgv(domain(), 5.0, 0.1), tv2(domain(), 0.1));
    assert_same_minimum(&data, infimal_convolution(domain(), 5.0, 0.1), tv2(domain(), 0.1));
}

#[test]
fn the_sum_becomes_either_part() {
    let data = scene(14, 18);
    let domain = || Domain::of(&data);
    assert_same_minimum(&data, tv_tv2(domain(), 0.15, 0.0), tv(domain(), 0.15));
    assert_same_minimum(&data, tv_tv2(domain(), 0.0, 0.1), tv2(domain(), 0.1));
}

#[test]
fn on_a_line_the_non_local_models_with_adjacent_pairs_are_local() {
    for (data, ahead) in [(scene(1, 40), (0, 1)), (scene(1, 40).transposed(), (1, 0))] {
        let (domain, both) = (|| Domain::of(&data), pairs(&data, &[ahead, (-ahead.0, -ahead.1)]));
        assert_same_minimum(&data, nonlocal_tv(&both, 0.1), tv(domain(), 0.2));
        assert_same_minimum(&data, infimal_convolution(domain(), 0.2, 0.4), tgv(domain(), 0.2, 0.4));
        assert_same_minimum(&data, nonlocal_tgv(&pairs(&data, &[ahead]), 0.2, 0.4), tgv(domain(), 0.2, 0.4));
        // Along one axis, H_ρ = diag(3, −1) · u″.
        assert_same_minimum(&data, explicit_hessian(&both, 0.1), tv2(domain(), 0.1 * 10_f64.sqrt()));
    }
}

#[test]
fn the_explicit_hessian_of_a_quadratic_is_exact_on_eight_directions() {
    let data = Field::from_fn(Shape::new(3, 3), |y, x, _| (3 * x * x + 4 * x * y + y * y) as f64 / 2.0);
    let ring: Vec<(i16, i16)> = (0..9).map(|k| (k / 3 - 1, k % 3 - 1)).collect();
    let regulariser = explicit_hessian(&pairs(&data, &ring), 1.0).unwrap();
    let terms = regulariser.terms().unwrap();
    for (k, expected) in [3.0, 2.0 * 2_f64.sqrt(), 1.0].into_iter().enumerate() {
        let found: f64 = terms[0]
            .operator()
            .outer_view(12 + k)
            .unwrap()
            .iter()
            .map(|(column, entry)| entry * data.samples()[column])
            .sum();
        assert!((found - expected).abs() < 1e-12);
    }
}

#[test]
fn adaptive_pairs_keep_a_clean_jump() {
    let step = Field::from_fn(Shape::new(20, 20), |_, x, _| f64::from(u8::from(x >= 9)));
    let window = Pairs::bilateral(&step, 2, 0.01).unwrap();
    for model in [
        nonlocal_tv(&Pairs::nearest_patches(&step, 5), 1.0),
        nonlocal_tgv(&window, 1.0, 1.0),
        explicit_hessian(&window, 1.0),
    ] {
        let model = model.unwrap();
        let found =
            solve_fast(&Problem::new(&step, Fidelity::L2, &model).unwrap(), &Settings::new(), &Unobserved)
                .unwrap();
        assert!(compare(&found.field, &step, 1.0).unwrap().max_error < 1e-6);
    }
}

#[test]
fn third_order_tgv_keeps_parabolas_and_has_the_norm_of_a_cubic() {
    let surface =
        |height: fn(f64, f64) -> f64| Field::from_fn(Shape::new(9, 10), |y, x, _| height(y as f64, x as f64));
    let minimum = |data: &Field, weights: [f64; 3]| {
        let model = tgv3(Domain::of(data), weights[0], weights[1], weights[2]).unwrap();
        solve_conic(&Problem::new(data, Fidelity::L1, &model).unwrap(), &Settings::new()).unwrap().energy
    };
    assert!(minimum(&surface(|y, x| x * x - 3.0 * x * y + 2.0 * y * y), [1.0; 3]) < 1e-5);
    // ∇³(x²y) has three entries of 2, and their difference exists at 8 · 8 places.
    let expected = 1e-3 * 64.0 * 12_f64.sqrt();
    assert!((minimum(&surface(|y, x| x * x * y), [0.5, 0.1, 1e-3]) / expected - 1.0).abs() < 1e-4);
    let data = scene(12, 14);
    let model = || tgv3(Domain::of(&data), 0.15, 0.2, 0.4);
    assert_same_minimum(&data, model(), model());
}

#[test]
fn the_nearest_patches_are_those_of_a_plain_search() {
    let mut guide = scene(9, 13);
    guide.samples_mut()[30] = f64::NAN;
    let domain = Domain::of(&guide);
    let square = |radius: isize| {
        (-radius..=radius).flat_map(move |down| (-radius..=radius).map(move |right| (down, right)))
    };
    let distance = |a: usize, b: usize| {
        let summand = |(down, right): (isize, isize)| {
            let weight = [6.0, 4.0, 1.0][down.unsigned_abs()] * [6.0, 4.0, 1.0][right.unsigned_abs()];
            let [a, b] =
                [domain.step(a, down, right)?, domain.step(b, down, right)?].map(|at| guide.samples()[at]);
            Some((weight * (a - b).powi(2), weight))
        };
        let (sum, total) = square(2).filter_map(summand).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        sum / total
    };
    let mut expected = Vec::new();
    for pixel in (0..9 * 13).filter(|&pixel| domain.valid()[pixel]) {
        let mut others: Vec<usize> =
            square(5).filter_map(|(down, right)| domain.step(pixel, down, right)).collect();
        others.retain(|&other| other != pixel);
        others.sort_by(|&a, &b| distance(pixel, a).total_cmp(&distance(pixel, b)));
        expected.extend(others[..4].iter().map(|&other| vec![pixel.min(other), pixel.max(other)]));
    }
    let model = nonlocal_tv(&Pairs::nearest_patches(&guide, 4), 1.0).unwrap();
    let terms = model.terms().unwrap();
    let mut found: Vec<Vec<usize>> =
        terms[0].operator().outer_iterator().map(|row| row.indices().to_vec()).collect();
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
}

/// A long solve in which the first-order part is nearly idle must not let its steps grow without end.
#[test]
fn the_infimal_convolution_converges_on_smooth_data() {
    let waves =
        Field::from_fn(Shape::new(64, 64), |y, x, _| 0.4 * (0.3 * x as f64).sin() * (0.2 * y as f64).cos());
    let data = add_noise(&waves, 0.03, 1).unwrap();
    let model = infimal_convolution(Domain::of(&data), 0.16, 0.02).unwrap();
    let problem = Problem::new(&data, Fidelity::L2, &model).unwrap();
    assert!(
        solve_fast(&problem, &Settings::new().max_iterations(60_000).unwrap(), &Unobserved)
            .unwrap()
            .converged
    );
}

/// Here the image follows the smooth part, whose slow waves only averaging calms.
#[test]
fn the_infimal_convolution_on_hills_costs_no_more_than_its_second_part() {
    let hills = Field::from_fn(Shape::new(80, 80), |y, x, _| {
        let (x, y) = ((x + 20) as f64 / 127.0, (y + 20) as f64 / 127.0);
        0.3 * (5.0 * x).sin() * (4.0 * y).cos() + 0.2 * x
    });
    let data = add_noise(&hills, 0.03, 1).unwrap();
    let [both, second] = [infimal_convolution(Domain::of(&data), 0.08, 0.02), tv2(Domain::of(&data), 0.02)]
        .map(|model| {
            let settings = Settings::new().max_iterations(30_000).unwrap();
            solve_fast(&Problem::new(&data, Fidelity::L2, &model.unwrap()).unwrap(), &settings, &Unobserved)
                .unwrap()
        });
    assert!(both.converged && both.energy < 1.0001 * second.energy, "{} {}", both.energy, second.energy);
}
