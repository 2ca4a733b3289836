//! One point of a sweep, and the operators and rules that belong to it.

use std::fmt;

use nlh_theory::{Cubature, Mollifier, NonLocal, Resolution, sphere_area};
use serde::Deserialize;

use crate::Result;

/// Calls a function that is generic over the dimension with that of a [`Case`].
macro_rules! in_dimension {
    ($function:ident) => {
        |case: &$crate::theory::support::case::Case| match case.dimension {
            1 => $function::<1>(case),
            2 => $function::<2>(case),
            _ => $function::<3>(case),
        }
    };
}
pub(crate) use in_dimension;

/// A shape of mollifier, at the scale ε.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Family {
    Ball,
    /// Standard deviation ε/3.
    Gaussian,
    /// From ε/2 to ε.
    Annulus,
    /// |h|^(1/2 − N).
    PowerLaw,
    Sphere,
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ball => "ball",
            Self::Gaussian => "Gaussian",
            Self::Annulus => "annulus",
            Self::PowerLaw => "power law",
            Self::Sphere => "sphere",
        })
    }
}

/// A deliberate mistake in the operators, to watch the checks fail.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Fault {
    /// N(N + 1)/2 for N(N + 2)/2.
    WrongConstant,
    /// ν ⊗ ν for ν ⊗ ν − I/(N + 2).
    MissingTrace,
    /// ρ is not divided by the volume of the unit ball.
    Unnormalised,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Case {
    pub dimension: usize,
    pub family: Family,
    pub scale: f64,
    /// The rule for integrals over the offset h.
    pub inner: Resolution,
    /// The rule for integrals over x.
    pub outer: Resolution,
    pub fault: Option<Fault>,
}

impl Case {
    /// The mollifier, free of any fault.
    pub fn mollifier(&self) -> Result<Mollifier> {
        Ok(match self.family {
            Family::Ball => Mollifier::ball(self.scale),
            Family::Gaussian => Mollifier::gaussian(self.scale / 3.0),
            Family::Annulus => Mollifier::annulus(self.scale / 2.0, self.scale),
            Family::PowerLaw => Mollifier::power_law(self.scale, 0.5),
            Family::Sphere => Mollifier::sphere(self.scale),
        }?)
    }

    pub fn operators<const N: usize>(&self) -> Result<NonLocal<N>> {
        let mass = if self.fault == Some(Fault::Unnormalised) { sphere_area(N) / N as f64 } else { 1.0 };
        let operators = NonLocal::new(&self.mollifier()?.with_mass(mass)?, self.inner);
        Ok(match self.fault {
            Some(Fault::WrongConstant) => operators.with_constant((N * (N + 1)) as f64 / 2.0),
            Some(Fault::MissingTrace) => operators.with_trace_weight(0.0),
            _ => operators,
        })
    }

    /// How far the operators look.
    pub fn reach(&self) -> Result<f64> {
        Ok(self.mollifier()?.outer_radius())
    }

    /// Covers the unit ball and all that the operators reach from it.
    pub fn ball<const N: usize>(&self) -> Result<Cubature<N>> {
        Ok(Cubature::shells(&[0.0, 0.5, 1.0 + self.reach()?], self.outer)?)
    }

    /// The same region for radial integrands that change fast near the unit sphere.
    pub fn layered_ray<const N: usize>(&self) -> Result<Cubature<N>> {
        Ok(Cubature::radial(&layers(self.reach()?), self.outer.radial())?)
    }
}

/// Radii from 0 to 1 + `width`, with panels that shrink towards the unit sphere.
pub(crate) fn layers(width: f64) -> Vec<f64> {
    let steps = [-1.0, -0.5, -0.125, -0.01, 0.0, 0.01, 0.125, 0.5, 1.0];
    std::iter::once(0.0).chain(steps.map(|step| 1.0 + step * width)).collect()
}
