//! The non-local derivatives as numbers, as a matrix, and as a regulariser.

use std::f64::consts::FRAC_1_SQRT_2;

use nlh_field::{Field, FieldError};
use nlh_solver::{MomentOperator, Moments, Offset, Regulariser, Term, TermBuilder, check_weight};
use serde::{Deserialize, Serialize};
use sprs::CsMat;

use crate::fit::Fit;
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

impl Neighbourhoods {
    /// Fits `u(x + z) − u(x) ≈ G·z + ½ zᵀHz` at each pixel of any image on the same grid.
    ///
    /// Where the neighbours leave `H` open, it is the one of least Frobenius norm.
    pub fn derivatives(&self, image: &Field) -> Result<Derivatives, ModelError> {
        let (grid, channels) = (self.domain().grid(), image.shape().channels());
        if !image.shape().same_grid(grid) {
            return Err(FieldError::ShapeMismatch(image.shape(), grid).into());
        }
        let (mut gradient, mut hessian) = (Vec::new(), Vec::new());
        for (pixel, &valid) in self.domain().valid().iter().enumerate() {
            let fit = Fit::new(self.weights(pixel));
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
        Ok(self.term(&vec![1.0; self.domain().grid().pixels()])?.operator().clone())
    }

    /// `α Σₓ ω(x) ‖H(x)‖`.
    pub fn into_regulariser(self, alpha: f64, weighting: Weighting) -> Result<Regulariser, ModelError> {
        check_weight("alpha", alpha)?;
        let mut weights = match weighting {
            Weighting::Omega => self.omega(),
            Weighting::Uniform => vec![1.0; self.domain().grid().pixels()],
        };
        weights.iter_mut().for_each(|weight| *weight *= alpha);
        let domain = self.domain().clone();
        if self.has_unit_weights() {
            return Ok(Regulariser::from_moments(domain, Hessian { neighbourhoods: self, weights }));
        }
        Ok(Regulariser::from_terms(domain, 0, vec![self.term(&weights)?])?)
    }

    fn term(&self, weights: &[f64]) -> Result<Term, ModelError> {
        let mut term = TermBuilder::new(weights.len(), 3);
        for (pixel, &weight) in weights.iter().enumerate() {
            let row = |factors: Moments| {
                self.weights(pixel).flat_map(move |(offset, sigma)| {
                    let value = sigma * dot(factors, offset.monomials());
                    [(self.neighbour(pixel, offset), value), (pixel, -value)]
                })
            };
            term.group(weight, Fit::new(self.weights(pixel)).hessian().map(row));
        }
        Ok(term.build()?)
    }
}

fn dot(a: Moments, b: Moments) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The regulariser with unit weights `σ`, which the solver has a kernel for.
struct Hessian {
    neighbourhoods: Neighbourhoods,
    weights: Vec<f64>,
}

impl MomentOperator for Hessian {
    fn offsets(&self, pixel: usize) -> &[Offset] {
        self.neighbourhoods.offsets(pixel)
    }

    fn matrix(&self, pixel: usize) -> [Moments; 3] {
        Fit::new(self.offsets(pixel).iter().map(|&offset| (offset, 1.0))).hessian()
    }

    fn weight(&self, pixel: usize) -> f64 {
        self.weights[pixel]
    }
}
