//! The explicit non-local operators, above all the Hessian of the paper's (1.9):
//! Hₙu(x) = N(N + 2)/2 ∫ (u(x + h) − 2u(x) + u(x − h))/|h|² · (h ⊗ h/|h|² − I/(N + 2)) ρₙ(h) dh.

use crate::error::require;
use crate::sphere::half_directions;
use crate::{Cubature, Matrix, Mollifier, Resolution, TheoryError, Vector};

/// The explicit non-local operators of one radial mollifier ρ, on all of ℝᴺ.
///
/// Below, ν = h/|h|, δ²u = u(x + h) − 2u(x) + u(x − h) and K(ν) = ν ⊗ ν − I/(N + 2).
/// Rounding adds an error of about 10⁻¹⁶ |u|/|h|² to the second-order operators.
///
/// ```
/// use nlh_theory::{Matrix, Mollifier, NonLocal, Resolution, Vector};
///
/// // The non-local Hessian of a quadratic is exact at every scale.
/// let operators = NonLocal::new(&Mollifier::gaussian(3.0)?, Resolution::default());
/// let hessian = operators.hessian(|x: Vector<2>| x[0] * x[0] + x[0] * x[1], Vector::zeros());
/// assert!((hessian - Matrix::<2>::new(2.0, 1.0, 1.0, 0.0)).norm() < 1e-12);
/// # Ok::<(), nlh_theory::TheoryError>(())
/// ```
#[derive(Debug, Clone)]
pub struct NonLocal<const N: usize> {
    pub(crate) radii: Vec<(f64, f64)>,
    pub(crate) directions: Vec<(Vector<N>, f64)>,
    kernel: Kernel<N>,
    shift: Vector<N>,
}

impl<const N: usize> NonLocal<N> {
    /// Prepares the quadrature of `mollifier`. N is 1, 2 or 3; any other does not compile.
    pub fn new(mollifier: &Mollifier, resolution: Resolution) -> Self {
        Self {
            radii: mollifier.radii(N, resolution.radial()),
            directions: half_directions(resolution.angular()),
            kernel: Kernel::PAPER,
            shift: Vector::zeros(),
        }
    }

    /// Replaces the factor N(N + 2)/2 of the second-order operators.
    #[must_use]
    pub fn with_constant(self, constant: f64) -> Self {
        Self { kernel: Kernel { constant, ..self.kernel }, ..self }
    }

    /// Replaces the weight 1/(N + 2) of the identity in K.
    #[must_use]
    pub fn with_trace_weight(self, trace_weight: f64) -> Self {
        Self { kernel: Kernel { trace_weight, ..self.kernel }, ..self }
    }

    /// Centres the second differences at x + `shift`, which breaks the symmetry of the second-order operators.
    #[doc(hidden)]
    #[must_use]
    pub fn with_shift(self, shift: Vector<N>) -> Self {
        Self { shift, ..self }
    }

    /// The rule for the distribution of |h|, as (radius, weight) pairs. The weights sum to the mass of ρ.
    #[doc(hidden)]
    pub fn radii(&self) -> impl ExactSizeIterator<Item = (f64, f64)> + '_ {
        self.radii.iter().copied()
    }

    /// Hₙu(x) = N(N + 2)/2 ∫ δ²u/|h|² K(ν) ρ(h) dh (Definition 1.1, equation 1.9).
    pub fn hessian(&self, u: impl Fn(Vector<N>) -> f64, x: Vector<N>) -> Matrix<N> {
        let x = x + self.shift;
        let twice = 2.0 * u(x);
        self.mean(|nu| self.kernel.at(nu) * self.along(nu, |h, r| (u(x + h) - twice + u(x - h)) / (r * r)))
    }

    /// ⟨ℌₙu, φ⟩ = ∫ u Hₙφ (Definition 1.2, equation 1.10), which asks no smoothness of `u`.
    /// `region` must cover the points where both u and Hₙφ are non-zero.
    pub fn distributional_hessian(
        &self,
        u: impl Fn(Vector<N>) -> f64,
        test_function: impl Fn(Vector<N>) -> f64,
        region: &Cubature<N>,
    ) -> Matrix<N> {
        region.integrate(|x| self.hessian(&test_function, x) * u(x))
    }

    /// 𝒟ₙ²φ(x) = N(N + 2)/2 ∫ δ²φ/|h|² · K(ν) ρ(h) dh (equation 3.18), the adjoint of Hₙ, for a matrix field φ.
    pub fn second_divergence(&self, field: impl Fn(Vector<N>) -> Matrix<N>, x: Vector<N>) -> f64 {
        let x = x + self.shift;
        let twice = field(x) * 2.0;
        self.mean(|nu| {
            self.kernel.at(nu).dot(&self.along(nu, |h, r| (field(x + h) - twice + field(x - h)) / (r * r)))
        })
    }

    /// Gₙu(x) = N ∫ (u(x + h) − u(x))/|h| ν ρ(h) dh (equation 1.5).
    pub fn gradient(&self, u: impl Fn(Vector<N>) -> f64, x: Vector<N>) -> Vector<N> {
        self.mean(|nu| nu * self.along(nu, |h, r| (u(x + h) - u(x - h)) / (2.0 * r))) * N as f64
    }

    /// Gₙv(x) = N ∫ (v(x + h) − v(x))/|h| ⊗ ν ρ(h) dh for a vector field v. Given ∇u, it is the Gₙ(∇u) of
    /// equation 1.8.
    pub fn jacobian(&self, field: impl Fn(Vector<N>) -> Vector<N>, x: Vector<N>) -> Matrix<N> {
        let quotient = |h: Vector<N>, r: f64| (field(x + h) - field(x - h)) / (2.0 * r);
        self.mean(|nu| self.along(nu, quotient) * nu.transpose()) * N as f64
    }

    /// The Bourgain–Brezis–Mironescu functional ∫ (∫ |u(x + h) − u(x)|^pq/|h|^pq ρ(h) dh)^(1/q) dx,
    /// with x in `region` and h in ℝᴺ (equation 1.1). Both exponents are at least 1.
    pub fn bbm(
        &self,
        u: impl Fn(Vector<N>) -> f64,
        p: f64,
        q: f64,
        region: &Cubature<N>,
    ) -> Result<f64, TheoryError> {
        for (name, exponent) in [("p", p), ("q", q)] {
            require((1.0..f64::INFINITY).contains(&exponent), name, "finite and at least 1", exponent)?;
        }
        let power = p * q;
        let whole = power as i32;
        let raise = |base: f64| if f64::from(whole) == power { base.powi(whole) } else { base.powf(power) };
        Ok(region.integrate(|x| {
            let centre = u(x);
            let slope = |h: Vector<N>, r: f64| raise(((u(x + h) - centre) / r).abs());
            self.mean(|nu| self.along(nu, |h, r| (slope(h, r) + slope(-h, r)) / 2.0)).powf(q.recip())
        }))
    }

    /// The factor of the second-order operators over the paper's.
    pub(crate) fn constant_ratio(&self) -> f64 {
        self.kernel.constant / Kernel::<N>::PAPER.constant
    }

    /// The mean over the sphere of an even function of the direction.
    fn mean<T: Linear>(&self, f: impl Fn(Vector<N>) -> T) -> T {
        self.directions.iter().map(|&(nu, weight)| f(nu) * weight).sum()
    }

    /// The integral of f(h, |h|) along one direction, against the distribution of |h|.
    pub(crate) fn along<T: Linear>(&self, nu: Vector<N>, f: impl Fn(Vector<N>, f64) -> T) -> T {
        self.radii.iter().map(|&(r, weight)| f(nu * r, r) * weight).sum()
    }
}

/// H_ρu(x) = N(N + 2)/2 ∫ δ²u/|z|² K(z/|z|) ρₓ(z) dz over `offsets`, for any `weight` ρₓ (equation 4.2).
///
/// The weight is taken as it is: it need not be radial, positive or of mass 1. A node at z = 0 is skipped.
pub fn weighted_hessian<const N: usize>(
    u: impl Fn(Vector<N>) -> f64,
    x: Vector<N>,
    weight: impl Fn(Vector<N>) -> f64,
    offsets: &Cubature<N>,
) -> Matrix<N> {
    let twice = 2.0 * u(x);
    offsets.integrate(|z| match (z.try_normalize(0.0), weight(z)) {
        (Some(nu), weight) if weight != 0.0 => {
            Kernel::PAPER.at(nu) * (weight * (u(x + z) - twice + u(x - z)) / z.norm_squared())
        }
        _ => Matrix::zeros(),
    })
}

pub(crate) trait Linear: std::ops::Mul<f64, Output = Self> + std::iter::Sum {}
impl<T: std::ops::Mul<f64, Output = T> + std::iter::Sum> Linear for T {}

/// `constant · (ν ⊗ ν − trace_weight · I)`.
#[derive(Debug, Clone, Copy)]
struct Kernel<const N: usize> {
    constant: f64,
    trace_weight: f64,
}

impl<const N: usize> Kernel<N> {
    const PAPER: Self = Self { constant: (N * (N + 2)) as f64 / 2.0, trace_weight: 1.0 / (N + 2) as f64 };

    fn at(self, nu: Vector<N>) -> Matrix<N> {
        (nu * nu.transpose() - Matrix::identity() * self.trace_weight) * self.constant
    }
}
