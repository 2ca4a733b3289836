//! Ablation: the local weight `ω` of (4.16), on data with outliers.

use std::path::Path;

use nlh::{Field, Model, Weighting};
use serde::Deserialize;

use super::sweep::Sweep;
use crate::claims::{Claim, Verdict};
use crate::config::{Invalid, Positive, check_rising};
use crate::plot::{Axis, Figure};
use crate::study::{Method, Outcome, Region, Scored, Spread, Survey, Weight};
use crate::{Context, Experiment, Result};

/// The outliers that survive under `ω` and under uniform weights.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VaryOmega {
    survey: Survey,
    alphas: Vec<Positive>,
    judged_alpha: Positive,
}

impl Experiment for VaryOmega {
    const NAME: &str = "vary_omega";
    const TITLE: &str = "Ablation: ω against uniform weights";
    const FOLDER: &str = super::FOLDER;
    const CLAIMS: &[&str] = &["omega-removes-outliers"];

    fn validate_inputs(&self, config: &Path) -> Result<(), Invalid> {
        check_rising(&self.alphas, "alphas")?;
        let has_outliers =
            Sweep::check(&self.survey, config)?.iter().all(|scene| scene.noise.outlier_size().is_some());
        Invalid::unless(has_outliers, "survey.scenes", "must all have `outliers` in their noise")?;
        self.judged().map(drop)
    }

    fn run(&self, context: &Context<'_>) -> Result<Vec<Claim>> {
        let set = |method: &mut Method, alpha| method.alpha = Some(Weight::Fixed(alpha));
        let sweep = Sweep::run(&self.survey, "α", self.alphas.iter().map(|alpha| **alpha), set, context)?;
        let x = Axis::log("α").ticks(self.alphas.iter().map(|alpha| **alpha));
        let mut panels = sweep.panels(&x, "share of outliers left", survivors);
        panels.extend(sweep.panels(&x, "PSNR (dB)", |_, each| each.psnr()));
        context.figure(Self::NAME, &Figure::new(panels))?;
        sweep.write_scores(Self::NAME, context)?;

        let judged = self.judged()?;
        let margin = context.tolerance("omega-removes-outliers")?;
        let (mut texts, mut parts) = (Vec::new(), Vec::new());
        for outcome in &sweep.outcomes {
            let [omega, uniform] = judged.map(|index| survivors(outcome, &outcome.methods[index]));
            let [omega_best, uniform_best] = judged.map(|index| self.best_on_curve(outcome, index));
            texts.push(format!(
                "ω {}, uniform {}. At the best α of each, {} and {} are left, and ω gains {} dB",
                omega.percent(),
                uniform.percent(),
                survivors(outcome, omega_best).percent(),
                survivors(outcome, uniform_best).percent(),
                (omega_best.psnr() - uniform_best.psnr()).text(2),
            ));
            parts.push((uniform - omega).exceeds(margin));
        }
        let statement =
            "Section 4.2: uniform weights can leave single outliers intact, and ω counteracts that.";
        let claim = Claim::empirical("omega-removes-outliers", statement)
            .conditions(format!(
                "Share of the outliers that keep half their size, at α = {}.",
                *self.judged_alpha
            ))
            .conditions(sweep.conditions())
            .paper("fewer with ω")
            .measured(texts.join("; "))
            .verdict(Verdict::of_all(parts));
        Ok(vec![claim])
    }
}

impl VaryOmega {
    /// The result with the highest PSNR on the curve that the result at `index` lies on.
    fn best_on_curve<'a>(&self, outcome: &'a Outcome, index: usize) -> &'a Scored {
        let curve = outcome.methods.iter().skip(index - index % self.alphas.len()).take(self.alphas.len());
        let best = curve.max_by(|a, b| a.psnr().mean().total_cmp(&b.psnr().mean()));
        best.unwrap_or(&outcome.methods[index])
    }

    /// Where a sweep's outcome has `ω` and the uniform weights at the judged `α`.
    fn judged(&self) -> Result<[usize; 2], Invalid> {
        let alpha = self.alphas.iter().position(|&alpha| alpha == self.judged_alpha);
        let alpha = alpha.ok_or_else(|| Invalid::new("judged_alpha", "must be one of `alphas`"))?;
        let place = |weighting| {
            let mut swept = self.survey.methods.iter().filter(|method| method.model == Model::Nlh);
            let curve = swept.position(|method| method.weighting.unwrap_or_default() == weighting);
            let curve =
                curve.ok_or_else(|| Invalid::new("survey.methods", "must have nlh with each `weighting`"))?;
            Ok(curve * self.alphas.len() + alpha)
        };
        Ok([place(Weighting::Omega)?, place(Weighting::Uniform)?])
    }
}

fn survivors(outcome: &Outcome, each: &Scored) -> Spread {
    let half = 0.5 * outcome.scene.noise.outlier_size().unwrap_or(f64::NAN);
    let share = |(before, after): (&Field, &Field)| {
        Region::of(before, |at| before.samples()[at].abs() > half)
            .share(|at| after.samples()[at].abs() > half)
    };
    outcome.input.errors().iter().zip(each.errors()).map(share).collect()
}
