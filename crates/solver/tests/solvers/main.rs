//! The kernels against the sparse matrix, and both against Clarabel, on operators that belong to no model.

mod operators;

use std::ops::ControlFlow;
use std::sync::Arc;

use nlh_field::{Domain, Field, Shape, add_noise};
use nlh_solver::{
    DifferenceOperator, Factors, Fidelity, Instructions, MomentOperator, Moments, Offset, Partners, Problem,
    Regulariser, Settings, Solution, SolverError, Stencil, Tap, TermBuilder, Unobserved, solve_conic,
    solve_fast,
};

/// Lopsided on purpose, so that a wrong sign or a swapped axis in an adjoint shows.
struct Lopsided;

impl Stencil for Lopsided {
    const AUXILIARY: &[&[(isize, isize)]] = &[&[(0, 0), (1, -1)]];
    const GROUPS: &[usize] = &[2, 1];
    const TAPS: &[Tap] = &[
        Tap::new(0, 0, (-1, 1), 0.7),
        Tap::new(0, 0, (0, 0), -0.7),
        Tap::new(0, 1, (0, 0), -1.0),
        Tap::new(1, 0, (1, 0), 1.5),
        Tap::new(1, 0, (0, -1), -1.5),
        Tap::new(2, 1, (1, 1), 1.0),
        Tap::new(2, 1, (0, 0), -0.9),
    ];
}

/// Arbitrary matrices over neighbours both inside and far outside the kernel's window.
struct Scattered {
    offsets: Vec<Vec<Offset>>,
    numbers: Field,
}

impl Scattered {
    fn on(domain: &Domain) -> Self {
        Self::spread(domain, 1.0)
    }

    /// Less than 1 brings the neighbours closer, so that the kernel takes a smaller window.
    fn spread(domain: &Domain, factor: f64) -> Self {
        let numbers = add_noise(&Field::constant(domain.grid().with_channels(31), 0.0), 1.0, 5).unwrap();
        let list = |(pixel, numbers): (usize, &[f64])| {
            let mut list: Vec<Offset> = numbers[15..]
                .chunks(2)
                .map(|z| Offset::new((1.7 * factor * z[0]) as i16, (2.2 * factor * z[1]) as i16))
                .collect();
            list.retain(|z| *z != Offset::default() && domain.step(pixel, z.down(), z.right()).is_some());
            list.sort();
            list.dedup();
            list
        };
        Self { offsets: numbers.pixels().enumerate().map(list).collect(), numbers }
    }
}

impl MomentOperator for Scattered {
    fn offsets(&self, pixel: usize) -> &[Offset] {
        &self.offsets[pixel]
    }

    fn matrix(&self, pixel: usize) -> [Moments; 3] {
        [0, 1, 2].map(|k| std::array::from_fn(|m| 0.05 * self.numbers.pixel(pixel)[5 * k + m]))
    }

    fn weight(&self, pixel: usize) -> f64 {
        0.1 + 0.05 * (pixel % 5) as f64
    }
}

/// The same neighbours with arbitrary factors in this many components.
struct Tangled(Scattered, usize);

impl DifferenceOperator for Tangled {
    fn components(&self) -> usize {
        self.1
    }

    fn factors(&self, pixel: usize, factors: &mut Vec<(Offset, Factors)>) {
        let numbers = self.0.numbers.pixel(pixel);
        let of =
            |rank: usize| std::array::from_fn(|k| if k < self.1 { 0.2 * numbers[3 * rank + k] } else { 0.0 });
        factors.extend(self.0.offsets[pixel].iter().enumerate().map(|(rank, &offset)| (offset, of(rank))));
    }

    fn weight(&self, pixel: usize) -> f64 {
        self.0.weight(pixel)
    }
}

/// The forms whose kernels scatter: two sums of differences, and pairs without and with slopes.
fn scattering(domain: &Domain) -> [Regulariser; 4] {
    let sum = |components: [usize; 2]| {
        let terms = components.map(|count| Box::new(Tangled(Scattered::on(domain), count)) as Box<_>);
        Regulariser::from_differences(domain.clone(), terms.into()).unwrap()
    };
    let (lists, columns) = (&Scattered::on(domain), domain.grid().columns());
    let partners = Arc::new(Partners::from_fn(domain.clone(), |row| {
        move |column, list: &mut Vec<_>| {
            let pixel = row * columns + column;
            list.extend(
                lists.offsets[pixel].iter().zip(lists.numbers.pixel(pixel)).map(|(&z, w)| (z, w.abs())),
            );
        }
    }));
    let pairs = |alpha0| Regulariser::from_pairs(partners.clone(), 0.02, alpha0);
    [sum([1, 3]), sum([4, 2]), pairs(None), pairs(Some(0.05))]
}

fn noisy(rows: usize, columns: usize, channels: usize) -> Field {
    let scene = |y: usize, x: usize, c: usize| match (7 * y + 3 * x) % 41 {
        40 => f64::NAN,
        _ => f64::from(u8::from(x > y)) + 0.02 * (x * (c + 1)) as f64,
    };
    add_noise(&Field::from_fn(Shape::new(rows, columns).with_channels(channels), scene), 0.1, 1).unwrap()
}

fn regularisers(data: &Field) -> [Regulariser; 2] {
    let domain = Domain::of(data);
    [
        Regulariser::from_stencil::<Lopsided>(domain.clone(), &[0.3, 0.5]).unwrap(),
        Regulariser::from_moments(domain.clone(), Scattered::on(&domain)),
    ]
}

fn largest_difference(a: &Solution, b: &Solution) -> f64 {
    assert_eq!(a.field.validity(), b.field.validity());
    nlh_field::compare(&a.field, &b.field, 1.0).unwrap().max_error
}

/// The sparse engine multiplies by the matrix and by its transpose, so agreement after a few iterations
/// checks a kernel's operator and the adjoint identity at once.
#[test]
fn every_non_local_kernel_takes_the_steps_of_the_sparse_matrix() {
    for (data, fidelity) in
        [(noisy(37, 45, 1), Fidelity::L2), (noisy(20, 16, 3), Fidelity::L1), (noisy(3, 70, 2), Fidelity::L2)]
    {
        let domain = Domain::of(&data);
        let moments = [0.5, 0.8, 1.0]
            .map(|factor| Regulariser::from_moments(domain.clone(), Scattered::spread(&domain, factor)));
        for regulariser in scattering(&domain).into_iter().chain(moments) {
            let (problem, settings) = (
                Problem::new(&data, fidelity, &regulariser).unwrap(),
                Settings::new().max_iterations(12).unwrap(),
            );
            let sparse = solve_fast(&problem, &settings.sparse(), &Unobserved).unwrap();
            for instructions in Instructions::available() {
                let kernel =
                    solve_fast(&problem, &settings.instructions(instructions).unwrap(), &Unobserved).unwrap();
                assert!(largest_difference(&kernel, &sparse) < 1e-5, "{instructions:?}");
                assert!(
                    (kernel.energy / sparse.energy - 1.0).abs() < 1e-5
                        && (kernel.gap - sparse.gap).abs() < 1e-3 * sparse.gap + f64::from(f32::EPSILON),
                    "{regulariser:?}: {} and {} against {} and {}",
                    kernel.energy,
                    kernel.gap,
                    sparse.energy,
                    sparse.gap
                );
            }
        }
    }
}

#[test]
fn an_offset_that_is_listed_twice_counts_twice_on_every_path() {
    let data = noisy(9, 17, 1);
    let mut operator = Scattered::spread(&Domain::of(&data), 0.5);
    operator.offsets.iter_mut().for_each(|list| list.extend(list.first().copied()));
    let regulariser = Regulariser::from_moments(Domain::of(&data), operator);
    let problem = Problem::new(&data, Fidelity::L2, &regulariser).unwrap();
    let fast = solve_fast(&problem, &Settings::new(), &Unobserved).unwrap();
    assert!((fast.energy / solve_conic(&problem, &Settings::new()).unwrap().energy - 1.0).abs() < 1e-4);
}

#[test]
fn every_path_ends_within_the_tolerance_of_clarabel() {
    for (data, fidelity) in
        [(noisy(19, 21, 1), Fidelity::L2), (noisy(17, 18, 1), Fidelity::L1), (noisy(9, 17, 3), Fidelity::L2)]
    {
        let [stencil, _] = regularisers(&data);
        let weighted = stencil.with_local_weights(uneven_weights(&data)).unwrap();
        for regulariser in regularisers(&data).into_iter().chain([weighted]) {
            let problem = Problem::new(&data, fidelity, &regulariser).unwrap();
            let referee = solve_conic(&problem, &Settings::new()).unwrap();
            let kernels = Instructions::available()
                .into_iter()
                .map(|choice| Settings::new().instructions(choice).unwrap());
            for settings in kernels.chain([Settings::new().sparse()]) {
                let fast = solve_fast(&problem, &settings, &Unobserved).unwrap();
                let excess = fast.energy / referee.energy - 1.0;
                assert!(fast.converged && (-1e-6..1e-4).contains(&excess), "{settings:?}: {excess}");
                assert!(!fast.gap_is_bound || excess <= fast.gap + 1e-6);
                assert!(fidelity == Fidelity::L1 || largest_difference(&fast, &referee) < 0.02);
            }
        }
    }
}

/// From 0.1 to 5 across the image, with a jump between its upper and lower part and a patch of zeros.
fn uneven_weights(data: &Field) -> Vec<f64> {
    let columns = data.shape().columns() as f64;
    let weight = |y: usize, x: usize, _| match (y, x) {
        (2..5, 3..8) => 0.0,
        (..6, _) => 0.1 + x as f64 / columns,
        _ => 5.0 - 4.0 * x as f64 / columns,
    };
    Field::from_fn(data.shape().with_channels(1), weight).into_samples()
}

#[test]
fn local_weights_multiply_every_group_at_their_pixel() {
    let data = noisy(9, 17, 1);
    let ([stencil, moments], weights) = (regularisers(&data), uneven_weights(&data));
    let twice = stencil.with_local_weights(weights.clone()).unwrap().with_local_weights(vec![2.0; 9 * 17]);
    for (term, alpha) in twice.unwrap().terms().unwrap().iter().zip([0.3, 0.5]) {
        assert_eq!(term.weights(), weights.iter().map(|weight| alpha * (2.0 * weight)).collect::<Vec<_>>());
    }
    assert!(moments.with_local_weights(weights).is_err());
    for unfit in [vec![1.0; 17], vec![-1.0; 9 * 17], vec![f64::NAN; 9 * 17]] {
        let [stencil, _] = regularisers(&data);
        assert!(stencil.with_local_weights(unfit).is_err());
    }
}

#[test]
fn local_weights_of_zero_leave_the_data() {
    let data = noisy(9, 17, 1);
    let [stencil, _] = regularisers(&data);
    let idle = stencil.with_local_weights(vec![0.0; 9 * 17]).unwrap();
    let problem = Problem::new(&data, Fidelity::L2, &idle).unwrap();
    let solution = solve_fast(&problem, &Settings::new(), &Unobserved).unwrap();
    assert!(solution.converged && nlh_field::compare(&solution.field, &data, 1.0).unwrap().max_error == 0.0);
}

#[test]
fn the_threads_change_no_bit() {
    let data = noisy(300, 70, 1);
    let [differences, _, pairs, _] = scattering(&Domain::of(&data));
    for regulariser in regularisers(&data).into_iter().chain([differences, pairs]) {
        let problem = Problem::new(&data, Fidelity::L2, &regulariser).unwrap();
        for settings in [Settings::new(), Settings::new().sparse()] {
            let bits = |threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                let solution = pool
                    .install(|| solve_fast(&problem, &settings.max_iterations(41).unwrap(), &Unobserved))
                    .unwrap();
                (
                    solution.energy.to_bits(),
                    solution.field.samples().iter().map(|v| v.to_bits()).collect::<Vec<_>>(),
                )
            };
            assert!([2, 3, 7].into_iter().all(|threads| bits(threads) == bits(1)));
        }
    }
}

#[test]
fn a_tight_tolerance_is_met_in_double_precision() {
    let data = noisy(12, 12, 1);
    let [_, regulariser] = regularisers(&data);
    let (problem, settings) =
        (Problem::new(&data, Fidelity::L2, &regulariser).unwrap(), Settings::new().tolerance(1e-9).unwrap());
    let (fast, referee) =
        (solve_fast(&problem, &settings, &Unobserved).unwrap(), solve_conic(&problem, &settings).unwrap());
    assert!(fast.converged && fast.gap_is_bound && (fast.energy / referee.energy - 1.0).abs() < 3e-9);
}

#[test]
fn a_hole_inside_the_domain_is_inpainted() {
    let data = Field::new(Shape::new(1, 3), vec![1.0, f64::NAN, 5.0]).unwrap();
    let mut bend = TermBuilder::new(3, 1);
    bend.group(0.1, [[(0, 1.0), (1, -2.0), (2, 1.0)]]);
    let regulariser =
        Regulariser::from_terms(Domain::full(data.shape()), 0, vec![bend.build().unwrap()]).unwrap();
    let problem = Problem::new(&data, Fidelity::L2, &regulariser).unwrap();
    for solution in
        [solve_fast(&problem, &Settings::new(), &Unobserved), solve_conic(&problem, &Settings::new())]
    {
        assert!((solution.unwrap().field.at(0, 1, 0) - 3.0).abs() < 1e-3);
    }
}

#[test]
fn the_cap_and_the_observer_stop_a_solve() {
    let data = noisy(20, 20, 1);
    let [regulariser, _] = regularisers(&data);
    let problem = Problem::new(&data, Fidelity::L2, &regulariser).unwrap();
    let capped = solve_fast(&problem, &Settings::new().max_iterations(3).unwrap(), &Unobserved).unwrap();
    assert!(!capped.converged && capped.iterations == 3 && capped.gap > 1e-4);
    assert_eq!(
        solve_fast(&problem, &Settings::new(), &|_| ControlFlow::Break(())).unwrap_err(),
        SolverError::Interrupted
    );
}

#[test]
fn malformed_statements_are_refused() {
    let data = noisy(8, 8, 1);
    let term = |weight, column| {
        let mut term = TermBuilder::new(64, 1);
        term.group(weight, [[(column, 1.0)]]);
        term.build()
    };
    assert!(term(-1.0, 0).is_err() && term(f64::NAN, 0).is_err() && term(1.0, 64).is_err());
    let hole = data.validity().iter().position(|valid| !valid).unwrap();
    assert!(Regulariser::from_terms(Domain::of(&data), 0, vec![term(1.0, hole).unwrap()]).is_err());
    assert!(Problem::new(&noisy(8, 9, 1), Fidelity::L2, &regularisers(&data)[0]).is_err());
}

#[test]
fn the_conic_solver_does_not_mind_how_a_norm_is_split_into_weight_and_rows() {
    let data = Field::from_fn(Shape::new(1, 400), |_, x, _| (x as f64 / 200.0 - 1.0).abs());
    let minimiser = |size: f64| {
        let mut bends = TermBuilder::new(400, 1);
        for x in 1..399 {
            bends.group(100.0 / size, [[(x - 1, size), (x, -2.0 * size), (x + 1, size)]]);
        }
        let regulariser =
            Regulariser::from_terms(Domain::of(&data), 0, vec![bends.build().unwrap()]).unwrap();
        solve_conic(&Problem::new(&data, Fidelity::L2, &regulariser).unwrap(), &Settings::new())
            .unwrap()
            .field
    };
    assert!(nlh_field::compare(&minimiser(1e9), &minimiser(1.0), 1.0).unwrap().max_error < 1e-6);
}

/// The kernel splits a tall image into bands that add to each other's rows.
#[test]
fn scattering_across_bands_loses_nothing() {
    let data = noisy(300, 40, 1);
    for regulariser in scattering(&Domain::of(&data)) {
        let problem = Problem::new(&data, Fidelity::L2, &regulariser).unwrap();
        let settings = Settings::new().max_iterations(20).unwrap();
        let [kernel, sparse] =
            [settings, settings.sparse()].map(|each| solve_fast(&problem, &each, &Unobserved).unwrap());
        assert!(largest_difference(&kernel, &sparse) < 1e-5);
    }
}

#[test]
fn the_conic_solver_states_the_energy_of_its_result_even_when_cut_short() {
    let data = Field::new(Shape::new(1, 3), vec![0.0, 1.0, 5.0]).unwrap();
    let mut steps = TermBuilder::new(3, 1);
    (0..2).for_each(|x| steps.group(0.7, [[(x, -1.0), (x + 1, 1.0)]]));
    let regulariser = Regulariser::from_terms(Domain::of(&data), 0, vec![steps.build().unwrap()]).unwrap();
    for (fidelity, power) in [(Fidelity::L1, 1), (Fidelity::L2, 2)] {
        let problem = Problem::new(&data, fidelity, &regulariser).unwrap();
        let found = solve_conic(&problem, &Settings::new().max_iterations(1).unwrap()).unwrap();
        let u = found.field.samples();
        let misfit: f64 = u.iter().zip(data.samples()).map(|(u, g)| (u - g).abs().powi(power)).sum();
        assert!((found.energy - misfit - 0.7 * ((u[1] - u[0]).abs() + (u[2] - u[1]).abs())).abs() < 1e-9);
    }
}
