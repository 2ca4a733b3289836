//! What the second release added to `nlh-theory`. Never edit this file.
// Later lints and deprecations must not force an edit either.
#![allow(deprecated, clippy::all)]

use std::f64::consts::PI;

use nlh_theory::{Matrix, Mollifier, NonLocal, Resolution, TheoryError, Vector};

#[test]
fn the_poincare_constants_near_those_of_the_gradient() -> Result<(), TheoryError> {
    let operators = NonLocal::<1>::new(&Mollifier::ball(0.01)?, Resolution::default());
    assert!((operators.poincare_on_cube(64)? * PI * PI - 1.0).abs() < 0.01);
    assert!((operators.poincare_on_torus(4)? * 4.0 * PI * PI - 1.0).abs() < 0.01);
    assert!((operators.gradient_symbol(2.0) - 2.0).abs() < 1e-3);
    Ok(())
}

#[test]
fn the_third_derivative_is_exact_on_a_cubic() -> Result<(), TheoryError> {
    let operators = NonLocal::<1>::new(&Mollifier::long_tail(0.1, 1.0, 1.0)?, Resolution::default());
    let [third]: [Matrix<1>; 1] = operators.third_derivative(|x| x[0].powi(3), Vector::<1>::new(0.3));
    assert!((third[(0, 0)] - 6.0).abs() < 1e-6);
    Ok(())
}
