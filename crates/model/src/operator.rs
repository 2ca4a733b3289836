//! The non-local derivatives as numbers, as a matrix, and as the regulariser of the paper's (4.16),
//! `α Σₓ ω(x) ‖H′ᵤ(x)‖`.

use std::f64::consts::FRAC_1_SQRT_2;

use nlh_field::{Field, FieldError};
use nlh_solver::{
    DifferenceOperator, Factors, MomentOperator, Moments, Offset, Regulariser, Term, TermBuilder,
    check_weight,
};
use serde::{Deserialize, Serialize};
use sprs::CsMat;

use crate::error::MAX_ORDER;
use crate::fit::{self, QuadraticFit, dot};
use crate::{ModelError, Neighbourhoods};

/// The local weight in front of each pixel's Hessian.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Weighting {
    /// The paper's [`Neighbourhoods::omega`], which holds on to outliers that few pixels have as neighbours.
    #[default]
    Omega,
    /// 1 everywhere.
    Uniform,
}

/// The non-local derivatives of an image; NaN in holes. x runs along rows and y down columns.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Derivatives {
    /// `(Gx, Gy)` for each channel in turn.
    pub gradient: Field,
    /// `(Hxx, Hxy, Hyy)` for each channel in turn.
    pub hessian: Field,
}

/// The order of the paper's fit, whose highest derivative is the Hessian.
pub(crate) const HESSIAN: usize = 2;

impl Neighbourhoods {
    /// Fits `u(x + z) − u(x) ≈ G·z + ½ zᵀHz` at each pixel of any image on the same grid.
    ///
    /// Where the neighbours leave `H` open, it is the one of least Frobenius norm.
    pub fn derivatives(&self, image: &Field) -> Result<Derivatives, ModelError> {
        let grid = self.domain().grid();
        let channels = image.shape().channels();
        if !image.shape().same_grid(grid) {
            return Err(FieldError::ShapeMismatch(image.shape(), grid).into());
        }
        let (mut gradient, mut hessian) = (Vec::new(), Vec::new());
        for (pixel, &valid) in self.domain().valid().iter().enumerate() {
            let fit = QuadraticFit::new(self.weights(pixel));
            for (channel, &centre) in image.pixel(pixel).iter().enumerate() {
                let mut moments = [if valid && centre.is_finite() { 0.0 } else { f64::NAN }; 5];
                for (offset, weight) in self.weights(pixel) {
                    let difference = weight * (image.pixel(self.neighbour(pixel, offset))[channel] - centre);
                    moments
                        .iter_mut()
                        .zip(offset.monomials())
                        .for_each(|(sum, monomial)| *sum += monomial * difference);
                }
                let [xx, xy, yy] = fit.hessian().map(|row| dot(row, moments));
                hessian.extend([xx, xy * FRAC_1_SQRT_2, yy]);
                gradient.extend(fit.gradient().map(|row| dot(row, moments)));
            }
        }
        Ok(Derivatives {
            gradient: Field::new(grid.with_channels(2 * channels), gradient)?,
            hessian: Field::new(grid.with_channels(3 * channels), hessian)?,
        })
    }

    /// The Hessian as a matrix on the row-major pixels of one channel. Rows `3i`, `3i + 1` and `3i + 2`
    /// give `(Hxx, √2 Hxy, Hyy)` at pixel `i`, so that their Euclidean norm is the Frobenius norm.
    pub fn hessian_matrix(&self) -> Result<CsMat<f64>, ModelError> {
        Ok(self.term(HESSIAN, &vec![1.0; self.domain().grid().pixels()])?.operator().clone())
    }

    /// `α Σₓ ω(x) ‖H(x)‖`.
    pub fn into_regulariser(self, alpha: f64, weighting: Weighting) -> Result<Regulariser, ModelError> {
        self.into_regulariser_of_order(HESSIAN, alpha, weighting)
    }

    /// `α Σₓ ω(x) ‖Dᵏu(x)‖`, with the `k`-th derivative of a fitted polynomial of degree `k = order`, from 1 to 6.
    /// Polynomials of lower degree cost nothing.
    ///
    /// It takes `k (k + 3) / 2` neighbours or more to determine the fit. Orders up to 3 have a vector kernel.
    pub fn into_regulariser_of_order(
        self,
        order: usize,
        alpha: f64,
        weighting: Weighting,
    ) -> Result<Regulariser, ModelError> {
        if !(1..=MAX_ORDER).contains(&order) {
            return Err(ModelError::Order(order));
        }
        check_weight("alpha", alpha)?;
        let (domain, weights) = (self.domain().clone(), self.local_weights(alpha, weighting));
        if order == HESSIAN && self.has_unit_weights() {
            return Ok(Regulariser::from_moments(domain, Hessian { neighbourhoods: self, weights }));
        }
        if order < Factors::default().len() {
            let derivative = FittedDerivative { neighbourhoods: self, order, weights };
            return Ok(Regulariser::from_differences(domain, vec![Box::new(derivative)])?);
        }
        Ok(Regulariser::from_terms(domain, 0, vec![self.term(order, &weights)?])?)
    }

    /// `α ω(x)`.
    pub(crate) fn local_weights(&self, alpha: f64, weighting: Weighting) -> Vec<f64> {
        match weighting {
            Weighting::Omega => self.omega().into_iter().map(|omega| omega * alpha).collect(),
            Weighting::Uniform => vec![alpha; self.domain().grid().pixels()],
        }
    }

    /// The highest derivative of the fit as a sparse matrix, with a weight for each pixel.
    fn term(&self, order: usize, weights: &[f64]) -> Result<Term, ModelError> {
        let mut term = TermBuilder::new(weights.len(), order + 1);
        for (pixel, &weight) in weights.iter().enumerate() {
            let neighbours: Vec<(Offset, f64)> = self.weights(pixel).collect();
            let of_differences = |row: Vec<f64>| {
                let entries = neighbours.iter().zip(row);
                entries.flat_map(|(&(offset, _), value)| {
                    [(self.neighbour(pixel, offset), value), (pixel, -value)]
                })
            };
            term.group(weight, fit::highest_derivative(order, &neighbours).into_iter().map(of_differences));
        }
        Ok(term.build()?)
    }
}

/// The paper's regulariser. With unit weights `σ` it needs few numbers for each pixel.
struct Hessian {
    neighbourhoods: Neighbourhoods,
    weights: Vec<f64>,
}

impl MomentOperator for Hessian {
    fn offsets(&self, pixel: usize) -> &[Offset] {
        self.neighbourhoods.offsets(pixel)
    }

    fn matrix(&self, pixel: usize) -> [Moments; 3] {
        QuadraticFit::unweighted(self.offsets(pixel)).hessian()
    }

    fn weight(&self, pixel: usize) -> f64 {
        self.weights[pixel]
    }
}

/// The highest derivative of a fit of order 1 to 3, with any weights `σ`.
pub(crate) struct FittedDerivative {
    pub neighbourhoods: Neighbourhoods,
    pub order: usize,
    pub weights: Vec<f64>,
}

impl DifferenceOperator for FittedDerivative {
    fn components(&self) -> usize {
        self.order + 1
    }

    fn factors(&self, pixel: usize, factors: &mut Vec<(Offset, Factors)>) {
        let neighbours = self.neighbourhoods.weights(pixel);
        if self.order == HESSIAN {
            let rows = QuadraticFit::new(neighbours.clone()).hessian();
            factors.extend(neighbours.map(|(offset, weight)| {
                let [xx, xy, yy] = rows.map(|row| weight * dot(row, offset.monomials()));
                (offset, [xx, xy, yy, 0.0])
            }));
            return;
        }
        let neighbours: Vec<(Offset, f64)> = neighbours.collect();
        let rows = fit::highest_derivative(self.order, &neighbours);
        let column = |index: usize| std::array::from_fn(|k| rows.get(k).map_or(0.0, |row| row[index]));
        factors.extend(neighbours.iter().enumerate().map(|(index, &(offset, _))| (offset, column(index))));
    }

    fn weight(&self, pixel: usize) -> f64 {
        self.weights[pixel]
    }
}
