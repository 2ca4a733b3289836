//! The part of a config that says which scales, mollifiers and rules to sweep.

use std::ops::Deref;

use nlh_theory::Resolution;
use rayon::prelude::*;
use serde::Deserialize;

use super::case::{Case, Family};
use super::curve::{Curve, Curves};
use super::fault::Fault;
use crate::Result;
use crate::config::{Count, Invalid, NonEmpty};
use crate::number::significant;

/// Radii of the mollifier. The test functions live on the unit ball, which bounds them above;
/// rounding bounds them below.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "Vec<f64>")]
pub(crate) struct Scales(Vec<f64>);

impl TryFrom<Vec<f64>> for Scales {
    type Error = &'static str;

    fn try_from(scales: Vec<f64>) -> Result<Self, Self::Error> {
        let in_range = scales.iter().all(|scale| (1e-6..=0.25).contains(scale));
        if scales.len() >= 3 && in_range && scales.is_sorted_by(|a, b| a > b) {
            Ok(Self(scales))
        } else {
            Err("must be three or more decreasing numbers between 0.25 and 1e-6")
        }
    }
}

impl Deref for Scales {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.0
    }
}

/// The node counts for one dimension.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rule {
    pub dimension: Count<1, 3>,
    radial: Count<3, 512>,
    /// The line has no angles.
    angular: Option<Count<5, 512>>,
    outer: Count<5, 256>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Setup {
    pub scales: Scales,
    pub mollifiers: NonEmpty<Family>,
    pub rules: NonEmpty<Rule>,
    #[serde(default)]
    fault: Fault,
}

impl Setup {
    /// Measures K quantities at every scale, for every rule and mollifier: once with the rule as given,
    /// and once with two thirds of its nodes along every axis, which shows the quadrature error.
    pub fn sweep<const K: usize>(
        &self,
        measure: impl Fn(&Case) -> Result<[f64; K]> + Sync,
    ) -> Result<[Curves; K]> {
        self.sweep_dyn(&measure)
    }

    /// Compiled once for each K, and not for each experiment.
    fn sweep_dyn<const K: usize>(
        &self,
        measure: &(dyn Fn(&Case) -> Result<[f64; K]> + Sync),
    ) -> Result<[Curves; K]> {
        let mut sweeps =
            std::array::from_fn(|_| Curves { curves: Vec::new(), conditions: self.conditions() });
        for rule in self.rules.iter() {
            for &family in self.mollifiers.iter() {
                let at_every_scale = |thirds| -> Result<Vec<[f64; K]>> {
                    self.scales
                        .par_iter()
                        .map(|&scale| measure(&self.case(rule, thirds, family, scale)?))
                        .collect()
                };
                let (fine, coarse) = rayon::join(|| at_every_scale(3), || at_every_scale(2));
                let rows = [fine?, coarse?];
                for (index, sweep) in sweeps.iter_mut().enumerate() {
                    let [fine, coarse] =
                        rows.each_ref().map(|rows| rows.iter().map(|row| row[index]).collect());
                    sweep.curves.push(Curve {
                        dimension: *rule.dimension,
                        family,
                        scales: self.scales.to_vec(),
                        fine,
                        coarse,
                    });
                }
            }
        }
        Ok(sweeps)
    }

    /// For a measurement whose closed form holds for one family only.
    pub fn needs_mollifier(&self, family: Family) -> Result<(), Invalid> {
        let reason = format!("must name only the {family} here");
        Invalid::unless(self.mollifiers.iter().all(|&listed| listed == family), "mollifiers", reason)
    }

    /// The first rule and mollifier at the largest scale.
    pub fn first_case(&self) -> Result<Case> {
        self.case(&self.rules[0], 3, self.mollifiers[0], self.scales[0])
    }

    /// A case with `thirds`/3 of each of the rule's node counts.
    fn case(&self, rule: &Rule, thirds: usize, family: Family, scale: f64) -> Result<Case> {
        let angular = rule.angular.map_or(Resolution::default().angular(), |count| *count);
        let [radial, angular, outer] = [*rule.radial, angular, *rule.outer].map(|count| count * thirds / 3);
        let (inner, outer) = (Resolution::new(radial, angular)?, Resolution::new(outer, outer)?);
        Ok(Case { dimension: *rule.dimension, family, scale, inner, outer, fault: self.fault })
    }

    fn conditions(&self) -> String {
        let dimensions: Vec<_> = self.rules.iter().map(|rule| rule.dimension.to_string()).collect();
        let families: Vec<_> = self.mollifiers.iter().map(Family::to_string).collect();
        let [first, last] = [0, self.scales.len() - 1].map(|index| significant(self.scales[index], 3));
        format!("N = {}; {}; ε from {first} to {last}.", dimensions.join(", "), families.join(", "))
    }
}
