//! Refuses options that are out of range, or that the chosen model would ignore.

use std::ops::RangeInclusive;

use nlh_model::{Marching, Variant};
use nlh_solver::{Fidelity, check_weight};

use super::{Blur, Model, Options, Pilot, Repairs, Solver};
use crate::Error;

const MAX_PASSES: usize = 1000;
const MAX_STRENGTH: f64 = 100.0;
/// Any unit of length fits, and the square stays far from overflow.
const SPACINGS: RangeInclusive<f64> = 1e-30..=1e30;

/// An option that only some models use.
struct Restricted {
    name: &'static str,
    is_given: bool,
    applies_to: fn(Model) -> bool,
}

impl Options {
    /// Names the first option that is out of range or that the model would ignore.
    pub fn check(&self) -> Result<(), Error> {
        self.check_for(self.pilot == Some(Pilot::Guide))
    }

    /// As [`Self::check`], for a run with or without a guide.
    #[doc(hidden)]
    pub fn check_for(&self, guided: bool) -> Result<(), Error> {
        self.check_ranges()?;
        if self.pilot == Some(Pilot::Guide) && !guided {
            return refuse("the pilot is to be the guide, but there is no guide".into());
        }
        self.check_relevance(guided)?;
        self.check_repairs()
    }

    fn check_repairs(&self) -> Result<(), Error> {
        let model = self.chosen_model();
        if self.repair.is_some() && !self.runs_filters() {
            return refuse(format!(
                "{} does not use repair; only auto does, as the model or as the pilot",
                self.model_in_words()
            ));
        }
        if model == Model::Auto && self.fidelity == Fidelity::L1 && !self.repairs().contains(Repairs::SPIKES)
        {
            return refuse(format!(
                "fidelity l1 makes auto remove spikes, but repair {} forbids that; leave out one of the two",
                self.repairs()
            ));
        }
        Ok(())
    }

    fn check_ranges(&self) -> Result<(), Error> {
        let sizes = [
            ("alpha", self.alpha),
            ("alpha0", self.alpha0),
            ("alpha3", self.alpha3),
            ("tv", self.tv),
            ("stretch", self.stretch),
            ("gamma", self.gamma),
            ("sigma", self.sigma),
            ("strength", self.strength),
            ("max-change", self.max_change),
        ];
        for (name, value) in sizes {
            check_weight(name, value.unwrap_or(0.0))?;
        }
        Marching::new(self.neighbours.unwrap_or(1), 0.0)?;
        let variant =
            Variant::new(0.0).order(self.order.unwrap_or(2)).fit_power(self.fit_power.unwrap_or(0.0));
        self.reach.map_or(variant, |reach| variant.far_reaching(reach, 0.0, 0.0)).check()?;
        self.blur.as_ref().map(Blur::check).transpose()?;
        self.settings()?;
        if let Some(range) = self.range.filter(|&range| !(range.is_normal() && range > 0.0)) {
            return refuse(format!("range must be finite and above 0, not {range}"));
        }
        if let Some(spacing) = self.spacing.filter(|spacing| !SPACINGS.contains(spacing)) {
            let (least, most) = SPACINGS.into_inner();
            return refuse(format!("spacing must be from {least:e} to {most:e}, not {spacing}"));
        }
        if let Some(passes) = self.passes.filter(|passes| !(1..=MAX_PASSES).contains(passes)) {
            return refuse(format!("passes must be from 1 to {MAX_PASSES}, not {passes}"));
        }
        if let Some(strength) = self.strength.filter(|&strength| strength > MAX_STRENGTH) {
            return refuse(format!("strength must be from 0 to {MAX_STRENGTH}, not {strength}"));
        }
        if self.threads == Some(0) {
            return refuse("threads must be at least 1, not 0".into());
        }
        Ok(())
    }

    fn check_relevance(&self, guided: bool) -> Result<(), Error> {
        let is_named = |model| model != Model::Auto;
        let option = |name, is_given, applies_to| Restricted { name, is_given, applies_to };
        let restricted = [
            option("alpha", self.alpha.is_some(), is_named as fn(Model) -> bool),
            option("alpha0", self.alpha0.is_some(), Model::has_alpha0),
            option("gamma", self.gamma.is_some(), Model::has_gamma),
            option("range", self.range.is_some(), is_named),
            option("spacing", self.spacing.is_some(), is_named),
            option("neighbours", self.neighbours.is_some(), Model::has_neighbours),
            option("passes", self.passes.is_some(), Model::is_nonlocal),
            option("weighting", self.weighting.is_some(), Model::has_fit),
            option("pilot", self.pilot.is_some(), Model::is_nonlocal),
            option("fit-power", self.fit_power.is_some(), Model::has_fit),
            option("tv", self.tv.is_some(), Model::has_fit),
            option("order", self.order.is_some(), Model::has_order),
            option("alpha3", self.alpha3.is_some(), |model| model == Model::Tgv),
            option("stretch", self.stretch.is_some(), Model::has_fit),
            option("reach", self.reach.is_some(), Model::has_fit),
            option("the conic solver", self.solver == Solver::Conic, is_named),
            option("tolerance", self.tolerance.is_some(), is_named),
            option("max-iterations", self.max_iterations.is_some(), is_named),
            option("fast", self.fast, |model| model == Model::Auto),
            option("guide", guided && self.pilot != Some(Pilot::Guide), |model| {
                model == Model::Auto || model.has_gamma()
            }),
        ];
        let model = self.chosen_model();
        if let Some(option) = restricted.iter().find(|option| option.is_given && !(option.applies_to)(model))
        {
            let users = Model::ALL.iter().filter(|&&model| (option.applies_to)(model));
            let users: Vec<&str> = users.map(|model| model.name()).collect();
            return refuse(format!(
                "{} does not use {}; these do: {}",
                self.model_in_words(),
                option.name,
                users.join(", ")
            ));
        }
        if model == Model::Tgv && self.order == Some(1) {
            return refuse("the order of tgv must be 2 or 3; at order 1 it is the model tv".into());
        }
        if self.alpha3.is_some() && self.order != Some(3) {
            return refuse("alpha3 weighs a third derivative, so it needs order 3".into());
        }
        if self.blur.is_some() && self.depth {
            return refuse(
                "blur cannot be given with depth, since a blur of depths is none of their inverses".into(),
            );
        }
        if self.sigma.is_some() && !self.needs_sigma() {
            return refuse(format!(
                "the model {model} does not use sigma here, because none of its weights follows from it"
            ));
        }
        if self.strength.is_some_and(|strength| strength != 1.0) && self.alpha.or(self.alpha0).is_some() {
            return refuse(
                "strength scales the default alpha and alpha0, so it cannot be given with them".into(),
            );
        }
        Ok(())
    }

    fn model_in_words(&self) -> String {
        let model = self.chosen_model();
        let origin = if model == self.model { "" } else { ", which stands in for auto under a blur," };
        format!("the model {model}{origin}")
    }
}

fn refuse(message: String) -> Result<(), Error> {
    Err(Error::Options(message))
}
