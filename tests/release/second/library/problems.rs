//! Forward operators and regularisers: `nlh::solver`, `nlh::model` and `nlh::baselines`.

use nlh::model::{Marching, ModelError, Variant};
use nlh::solver::{
    DifferenceOperator, Factors, ForwardOperator, Offset, Problem, Regulariser, Settings, SolverError,
    Unobserved, solve_fast,
};
use nlh::{Domain, Fidelity, Weighting, baselines};

use crate::*;

/// 0 on four columns and 1 on six. TV with `alpha = 0.8` moves each side by α over twice its width.
fn step() -> Field {
    Field::from_fn(Shape::new(6, 10), |_, x, _| if x < 4 { 0.0 } else { 1.0 })
}

const STEP_ENERGY: f64 = 24.0 * 0.01 + 36.0 / 225.0 + 0.8 * 6.0 * (0.9 - 1.0 / 15.0);

/// Total variation along the rows of `step`.
struct Across;

impl DifferenceOperator for Across {
    fn components(&self) -> usize {
        1
    }

    fn factors(&self, pixel: usize, factors: &mut Vec<(Offset, Factors)>) {
        factors.extend((pixel % 10 < 9).then_some((Offset::new(0, 1), [1.0, 0.0, 0.0, 0.0])));
    }

    fn weight(&self, _: usize) -> f64 {
        0.8
    }
}

#[test]
fn every_form_of_the_identity_meets_the_closed_form() -> Outcome {
    is_comparable::<ForwardOperator>();
    let (data, grid) = (step(), step().shape());
    let mask = ForwardOperator::mask(&Domain::of(&data));
    let regularisers = [
        Regulariser::from_differences(Domain::of(&data), vec![Box::new(Across)])?,
        baselines::tv(Domain::of(&data), 0.4)?.with_local_weights(vec![2.0; 60])?,
    ];
    for operator in [
        ForwardOperator::block_mean(grid, grid)?,
        ForwardOperator::convolution(grid, &Field::constant(Shape::new(1, 1), 1.0))?,
        ForwardOperator::from_matrix(grid, grid, mask.matrix())?,
        mask,
    ] {
        assert_eq!([operator.image_grid(), operator.measurement_grid()], [grid; 2]);
        assert_eq!(operator.adjoint(&operator.apply(&data)?)?, data);
        assert!(matches!(operator.apply(&clean()), Err(SolverError::OperatorMismatch { .. })));
        for regulariser in &regularisers {
            let problem = Problem::with_operator(&data, &operator, Fidelity::L2, regulariser)?;
            let solution = solve_fast(&problem.starting_from(&data)?, &Settings::new(), &Unobserved)?;
            assert!((solution.energy / STEP_ENERGY - 1.0).abs() < 1e-3, "{}", solution.energy);
        }
    }
    let cancelling = ForwardOperator::convolution(grid, &Field::constant(Shape::new(1, 1), 0.0));
    assert!(matches!(cancelling, Err(SolverError::Kernel(_))));
    Ok(())
}

#[test]
fn the_variants_remove_noise() -> Outcome {
    is_copy::<Variant>();
    let (pilot, noisy) = (clean(), with_noise(&clean()));
    let neighbourhoods = || Marching::new(20, 0.01).unwrap().neighbourhoods(&pilot);
    let variant = Variant::new(0.2).weighting(Weighting::Uniform).order(2).fit_power(2.0).tv(0.01);
    let variant = variant.soft_weights(0.5).stretch(0.1).far_reaching(8, 0.1, 0.1);
    assert!(matches!(variant.fit_power(-1.0).check(), Err(ModelError::FitPower(_))));
    for regulariser in [
        variant.regulariser(neighbourhoods(), &pilot)?,
        neighbourhoods().into_regulariser_of_order(3, 0.2, Weighting::Omega)?,
        baselines::tgv3(Domain::of(&noisy), 0.1, 0.2, 0.4)?,
    ] {
        let problem = Problem::new(&noisy, Fidelity::L2, &regulariser)?;
        assert!(
            error(&solve_fast(&problem, &Settings::new().tolerance(1e-2)?, &Unobserved)?.field) < 0.8 * SIGMA
        );
    }
    Ok(())
}
