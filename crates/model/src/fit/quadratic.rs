//! The fit of order 2, (4.4), in closed form: it runs at every pixel of every solve.
//!
//! With columns `L = (x, y)` and `Q = (x²/2, xy/√2, y²/2)`, the Hessian `(Hxx, √2 Hxy, Hyy)` of least
//! norm is `S⁺ (Qᵀ − B Lᵀ) d`, where `d` are the differences to the centre, `B = QᵀL (LᵀL)⁺` and
//! `S = QᵀQ − B LᵀQ`. These are the paper's constraints (4.17), solved for `H`.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::{Matrix2, Matrix3, Matrix3x2, Vector3};
use nlh_solver::{Moments, Offset};

/// Eigenvalues below this share of the normal matrix's trace are rounding errors of zeros.
pub(super) const RANK_TOLERANCE: f64 = 1e-12;
/// `Q` over the monomials `x², xy, y²`.
const QUADRATIC: Vector3<f64> = Vector3::new(0.5, FRAC_1_SQRT_2, 0.5);

/// Offsets up to this have their powers in a table.
const NEAR: isize = 5;
const SIDE: usize = 2 * NEAR as usize + 1;
static NEAR_POWERS: [[i32; 12]; SIDE * SIDE] = {
    let mut table = [[0; 12]; SIDE * SIDE];
    let mut entry = 0;
    while entry < 12 * SIDE * SIDE {
        let (cell, power) = (entry / 12, entry % 12);
        table[cell][power] =
            powers((cell / SIDE) as isize - NEAR, (cell % SIDE) as isize - NEAR)[power] as i32;
        entry += 1;
    }
    table
};

#[inline]
fn near_powers(offset: Offset) -> Option<&'static [i32; 12]> {
    let [row, column] = [offset.down(), offset.right()].map(|step| step.wrapping_add(NEAR) as usize);
    (row < SIDE && column < SIDE).then(|| &NEAR_POWERS[row * SIDE + column])
}

/// The monomials of degree 2 to 4.
const fn powers(down: isize, right: isize) -> [f64; 12] {
    let (x, y) = (right as f64, down as f64);
    let xx = x * x;
    let xy = x * y;
    let yy = y * y;
    [xx, xy, yy, xx * x, xx * y, yy * x, yy * y, xx * xx, xx * xy, xx * yy, yy * xy, yy * yy]
}

/// The fit as matrices that act on `Σ σ(z) φ(z) d(z)`, with `φ` as in [`Offset::monomials`].
pub(crate) struct QuadraticFit {
    /// `(LᵀL)⁺`.
    linear_inverse: Matrix2<f64>,
    /// `B`.
    coupling: Matrix3x2<f64>,
    /// `S⁺`.
    schur_inverse: Matrix3<f64>,
}

impl QuadraticFit {
    #[inline]
    pub(crate) fn new(neighbours: impl Iterator<Item = (Offset, f64)>) -> Self {
        let mut sums = [0.0; 12];
        for (offset, weight) in neighbours {
            let terms = powers(offset.down(), offset.right());
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
        }
        Self::from_sums(sums)
    }

    /// The same with weights of 1, where the sums over distinct near offsets are small whole numbers.
    #[inline]
    pub(crate) fn unweighted(offsets: &[Offset]) -> Self {
        let mut sums = [0; 12];
        for &offset in offsets {
            let Some(terms) = near_powers(offset) else {
                return Self::new(offsets.iter().map(|&offset| (offset, 1.0)));
            };
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        }
        Self::from_sums(sums.map(f64::from))
    }

    /// From the weighted sums of [`powers`].
    #[inline]
    fn from_sums(sums: [f64; 12]) -> Self {
        let [x2, xy, y2, x3, x2y, xy2, y3, x4, x3y, x2y2, xy3, y4] = sums;
        let scale = Matrix3::from_diagonal(&QUADRATIC);
        let mixed = scale * Matrix3x2::new(x3, x2y, x2y, xy2, xy2, y3);
        let quadratic = scale * Matrix3::new(x4, x3y, x2y2, x3y, x2y2, xy3, x2y2, xy3, y4) * scale;
        let linear_inverse = pseudo_inverse_2(x2, xy, y2);
        let coupling = mixed * linear_inverse;
        let schur_inverse = pseudo_inverse_3(quadratic - coupling * mixed.transpose(), quadratic.trace());
        Self { linear_inverse, coupling, schur_inverse }
    }

    /// The rows that give `(Hxx, √2 Hxy, Hyy)`.
    #[inline]
    pub(crate) fn hessian(&self) -> [Moments; 3] {
        let (linear, s) = (-self.schur_inverse * self.coupling, self.schur_inverse);
        [0, 1, 2].map(|k| {
            [
                linear[(k, 0)],
                linear[(k, 1)],
                s[(k, 0)] * QUADRATIC.x,
                s[(k, 1)] * QUADRATIC.y,
                s[(k, 2)] * QUADRATIC.z,
            ]
        })
    }

    /// The rows that give `(Gx, Gy)`: the best gradient beside that Hessian, and the least among equals.
    pub(crate) fn gradient(&self) -> [Moments; 2] {
        let hessian = self.hessian();
        [0, 1].map(|axis| {
            std::array::from_fn(|m| {
                let plain = if m < 2 { self.linear_inverse[(axis, m)] } else { 0.0 };
                plain - (0..3).map(|k| self.coupling[(k, axis)] * hessian[k][m]).sum::<f64>()
            })
        })
    }
}

pub(crate) fn dot(a: Moments, b: Moments) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline]
fn pseudo_inverse_2(xx: f64, xy: f64, yy: f64) -> Matrix2<f64> {
    let trace = xx + yy;
    let determinant = xx * yy - xy * xy;
    if determinant > RANK_TOLERANCE * trace * trace {
        Matrix2::new(yy, -xy, -xy, xx) * determinant.recip()
    } else if trace > 0.0 {
        Matrix2::new(xx, xy, xy, yy) / (trace * trace)
    } else {
        Matrix2::zeros()
    }
}

/// For a positive semi-definite matrix, from its characteristic polynomial: the eigenvalues are about `trace`,
/// `minors / trace` and `determinant / minors`.
#[inline]
fn pseudo_inverse_3(matrix: Matrix3<f64>, size: f64) -> Matrix3<f64> {
    let [a, b, c] = [0, 1, 2].map(|k| matrix.column(k).into_owned());
    let adjugate = Matrix3::from_columns(&[b.cross(&c), c.cross(&a), a.cross(&b)]);
    let trace = matrix.trace();
    let minors = adjugate.trace();
    let determinant = a.dot(&adjugate.column(0));
    let zero = RANK_TOLERANCE * size;
    if trace <= zero {
        Matrix3::zeros()
    } else if minors <= zero * trace {
        matrix / (trace * trace)
    } else if determinant <= zero * minors + f64::EPSILON * trace * trace * trace {
        let rest = Matrix3::from_diagonal_element(trace) - matrix;
        matrix * rest * rest / (minors * minors)
    } else {
        adjugate * determinant.recip()
    }
}
