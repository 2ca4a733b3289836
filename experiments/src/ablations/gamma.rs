//! Ablation: the γ of the metric `|∇g|² + γ`, (4.12), from fully adaptive to isotropic neighbourhoods.

use std::path::Path;

use nlh::Field;
use nlh::model::Marching;
use serde::Deserialize;

use super::sweep::Sweep;
use crate::claims::{Claim, Verdict};
use crate::config::{Invalid, Positive, check_rising};
use crate::number::{fixed, significant};
use crate::plot::Axis;
use crate::study::{Method, Outcome, Region, Spread, Survey, Weight};
use crate::{Context, Experiment, Result};

/// The PSNR against `γ`, the cost of a step that changes nothing.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VaryGamma {
    survey: Survey,
    gammas: Vec<Positive>,
}

impl Experiment for VaryGamma {
    const NAME: &str = "vary_gamma";
    const TITLE: &str = "Ablation: γ";
    const FOLDER: &str = super::FOLDER;
    const CLAIMS: &[&str] = &["large-gamma-is-isotropic", "zero-gamma-is-anisotropic"];
    const LATER_CLAIMS: &[&str] = &["zero-gamma-is-anisotropic"];

    fn validate_inputs(&self, config: &Path) -> Result<(), Invalid> {
        check_rising(&self.gammas, "gammas")?;
        Sweep::check(&self.survey, config).map(drop)
    }

    fn run(&self, context: &Context<'_>) -> Result<Vec<Claim>> {
        let set = |method: &mut Method, gamma| method.gamma = Some(Weight::Fixed(gamma));
        let sweep = Sweep::run(&self.survey, "γ", self.gammas.iter().map(|gamma| **gamma), set, context)?;
        sweep.write(Self::NAME, &Axis::log("γ"), context)?;

        let mut large = Findings::default();
        let mut zero = Findings::default();
        for (outcome, curve) in sweep.curves() {
            let shares = |method: &Method| adapted(outcome, method);
            let swept = curve.iter().map(|each| shares(&each.method)).collect::<Result<Vec<_>>>()?;
            let percents: Vec<_> = swept.iter().map(|share| fixed(100.0 * share.mean(), 0)).collect();
            large.texts.push(format!("{} {} %", outcome.scene.name, percents.join(", ")));
            large
                .parts
                .push(swept[swept.len() - 1].stays_below(context.tolerance("large-gamma-is-isotropic")?));

            let share = shares(&Method { gamma: Some(Weight::Fixed(0.0)), ..curve[0].method.clone() })?;
            zero.texts.push(format!("{} {}", outcome.scene.name, share.percent()));
            zero.parts.push(share.exceeds(1.0 - context.tolerance("zero-gamma-is-anisotropic")?));
        }
        let measure = "Share of the neighbourhoods that are less compact than a flat image's";
        let gammas: Vec<_> = self.gammas.iter().map(|gamma| significant(**gamma, 3)).collect();
        let isotropic = Claim::empirical(
            "large-gamma-is-isotropic",
            "Section 4.2: for large γ the method becomes isotropic.",
        )
        .conditions(format!("{measure}, at γ = {}; the last is judged.", gammas.join(", ")))
        .paper("none at large γ");
        let anisotropic = Claim::empirical(
            "zero-gamma-is-anisotropic",
            "Section 4.2: at γ = 0 the weights are fully anisotropic.",
        )
        .conditions(format!("{measure}."))
        .paper("all");
        let finish = |(claim, findings): (Claim, Findings)| {
            claim
                .conditions(sweep.conditions())
                .measured(findings.texts.join("; "))
                .verdict(Verdict::of_all(findings.parts))
        };
        Ok([(isotropic, large), (anisotropic, zero)].map(finish).into())
    }
}

/// What each scene says of one claim.
#[derive(Default)]
struct Findings {
    texts: Vec<String>,
    parts: Vec<Verdict>,
}

/// The share of the pixels whose neighbours lie further out than on a flat image. Comparing the distances and
/// not the offsets leaves out ties, which any noise breaks.
fn adapted(outcome: &Outcome, method: &Method) -> Result<Spread> {
    let marching = method.marching()?;
    // On a flat image every γ above 0 gives the same neighbours.
    let isotropic = Method { gamma: Some(Weight::Fixed(1.0)), ..method.clone() }.marching()?;
    let flat = squared_reach(isotropic, &outcome.scene.clean.map(|sample| 0.0 * sample));
    Ok(outcome.input.measure(|noisy| {
        let found = squared_reach(marching, noisy);
        Region::of(noisy, |_| true).share(|at| found[at] > flat[at])
    }))
}

/// For each pixel, the sum of the squared distances to its neighbours.
fn squared_reach(marching: Marching, image: &Field) -> Vec<isize> {
    let found = marching.neighbourhoods(image);
    let squares = |at| found.offsets(at).iter().map(|z| z.down().pow(2) + z.right().pow(2)).sum();
    (0..image.shape().pixels()).map(squares).collect()
}
