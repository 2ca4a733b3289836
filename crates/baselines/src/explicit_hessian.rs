use std::f64::consts::SQRT_2;

use nlh_solver::{Regulariser, SolverError, TermBuilder, check_weight};

use crate::Pairs;

/// The paper's explicit model, `α Σₓ ‖H_ρ u(x)‖`, with
///
/// ```text
/// H_ρ u(x) = 4 Σ_z (u(x + z) − 2u(x) + u(x − z)) / |z|² · (z zᵀ / |z|² − I/4) · ρₓ(z)
/// ```
///
/// The formula ties `x + z` to its mirror image, so `ρₓ(z)` is the lesser of the two pairs' weights (zero if
/// either is missing), over the sum of the pixel's weights.
pub fn explicit_hessian(pairs: &Pairs, alpha: f64) -> Result<Regulariser, SolverError> {
    check_weight("alpha", alpha)?;
    let pixels = pairs.domain().grid().pixels();
    let mut term = TermBuilder::new(pixels, 3);
    for pixel in 0..pixels {
        let triples = pairs.of(pixel).filter_map(|(offset, ahead, weight)| {
            let (_, behind, mirrored) = pairs
                .of(pixel)
                .find(|&(other, ..)| (other.down(), other.right()) == (-offset.down(), -offset.right()))?;
            Some((offset, ahead, behind, weight.min(mirrored))).filter(|triple| triple.3 > 0.0)
        });
        let triples: Vec<_> = triples.collect();
        let mass: f64 = pairs.of(pixel).map(|(.., weight)| weight).sum();
        let row = |component: usize| {
            triples.iter().flat_map(move |&(offset, ahead, behind, weight)| {
                let [_, _, xx, xy, yy] = offset.monomials();
                let square = xx + yy;
                let direction = [xx / square - 0.25, SQRT_2 * xy / square, yy / square - 0.25][component];
                let value = 4.0 * weight / mass * direction / square;
                [(ahead, value), (pixel, -2.0 * value), (behind, value)]
            })
        };
        term.group(alpha, (0..3).map(row));
    }
    Regulariser::from_terms(pairs.domain().clone(), 0, vec![term.build()?])
}
