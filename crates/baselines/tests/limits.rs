//! Each model in a limit where it becomes a simpler one, with both solvers.

use nlh_baselines::{
    Pairs, explicit_hessian, infimal_convolution, nonlocal_tgv, nonlocal_tv, tgv, tv, tv_tv2, tv2,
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
