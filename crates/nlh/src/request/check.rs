//! Refuses options that a request would ignore, or that contradict each other.

use nlh_solver::Fidelity;

use super::{Forward, Request};
use crate::options::Scope;
use crate::{Error, Model, Pilot, Repairs, models};

pub(super) fn relevance(request: &Request) -> Result<(), Error> {
    let fault =
        unfit_for_forward(request).or_else(|| unfit_for_model(request)).or_else(|| contradiction(request));
    match fault {
        Some(message) => Err(Error::Options(message)),
        None => Ok(()),
    }
}

fn unfit_for_forward(request: &Request) -> Option<String> {
    let options = &request.options;
    let (refusal, unfit) = match request.forward {
        Forward::Identity => return None,
        Forward::Blur(_) => (
            "blur cannot be given with",
            vec![(options.depth, "depth, since a blur of depths is none of their inverses")],
        ),
        Forward::BlockMean(_) => (
            "upsampling does not use",
            vec![
                (options.max_change.is_some(), "max-change"),
                (options.blur.is_some(), "blur"),
                (options.fast, "fast"),
                (
                    matches!(options.pilot, Some(Pilot::Data | Pilot::Guide)),
                    "a pilot image; the pilot is auto, tv or tgv",
                ),
            ],
        ),
        Forward::Matrix(_) => (
            "an operator of your own cannot be given with",
            vec![
                (options.model == Model::Auto, "the model auto; name one, such as tgv"),
                (options.pilot == Some(Pilot::Auto), "the pilot auto"),
                (options.blur.is_some(), "blur"),
                (options.depth, "depth"),
                (options.fill, "fill"),
                (options.max_change.is_some(), "max-change"),
                (options.memory.is_some(), "memory, since the image is done whole"),
            ],
        ),
    };
    unfit.into_iter().find(|(is_given, _)| *is_given).map(|(_, what)| format!("{refusal} {what}"))
}

fn unfit_for_model(request: &Request) -> Option<String> {
    let rows = request.options.rows().into_iter().filter(|row| row.is_given);
    let mut given: Vec<(&str, Scope)> = rows.map(|row| (row.name, row.scope)).collect();
    if request.guide_channels > 0 && request.options.pilot != Some(Pilot::Guide) {
        given.push(("guide", Scope::Listed));
    }
    let (name, scope) = given.into_iter().find(|&(name, scope)| !uses(request.model, name, scope))?;
    let users = Model::ALL.iter().filter(|&&model| uses(model, name, scope));
    let users: Vec<&str> = users.map(|model| model.name()).collect();
    let name = if name == "solver" { "the conic solver".into() } else { name.replace('_', "-") };
    Some(format!("{} does not use {name}; these do: {}", model_in_words(request), users.join(", ")))
}

fn uses(model: Model, option: &str, scope: Scope) -> bool {
    match scope {
        Scope::All => true,
        Scope::Auto => model == Model::Auto,
        Scope::Named => model != Model::Auto,
        Scope::Listed => models::entry(model).takes(option),
    }
}

fn contradiction(request: &Request) -> Option<String> {
    let (options, model, repairs) = (&request.options, request.model, request.repairs);
    let message = if options.pilot == Some(Pilot::Guide) && !request.has_guide {
        "the pilot is to be the guide, but there is no guide".into()
    } else if model == Model::Tgv && options.order == Some(1) {
        "the order of tgv must be 2 or 3; at order 1 it is the model tv".into()
    } else if options.alpha3.is_some() && options.order != Some(3) {
        "alpha3 weighs a third derivative, so it needs order 3".into()
    } else if options.sigma.is_some() && !request.needs_sigma {
        format!("the model {model} does not use sigma here, because none of its weights follows from it")
    } else if options.strength.is_some_and(|strength| strength != 1.0)
        && options.alpha.or(options.alpha0).is_some()
    {
        "strength scales the default alpha and alpha0, so it cannot be given with them".into()
    } else if options.repair.is_some() && !request.runs_filters {
        format!(
            "{} does not use repair; only auto does, as the model or as the pilot",
            model_in_words(request)
        )
    } else if model == Model::Auto && options.fidelity == Fidelity::L1 && !repairs.contains(Repairs::SPIKES) {
        format!(
            "fidelity l1 makes auto remove spikes, but repair {repairs} forbids that; leave out one of the two"
        )
    } else {
        return None;
    };
    Some(message)
}

fn model_in_words(request: &Request) -> String {
    let model = request.model;
    let origin = if model == request.options.model { "" } else { ", which stands in for auto under a blur," };
    format!("the model {model}{origin}")
}
