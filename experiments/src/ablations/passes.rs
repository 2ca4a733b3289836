//! Ablation: solving again with neighbours from the last result.

use std::path::Path;

use serde::Deserialize;

use super::sweep::Sweep;
use crate::claims::{Claim, Verdict};
use crate::config::{Count, Invalid, check_rising};
use crate::plot::Axis;
use crate::study::{Method, Survey};
use crate::{Context, Experiment, Result};

/// The PSNR against the number of passes.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VaryPasses {
    survey: Survey,
    passes: Vec<Count<1, 100>>,
}

impl Experiment for VaryPasses {
    const NAME: &str = "vary_passes";
    const TITLE: &str = "Ablation: the number of passes";
    const FOLDER: &str = super::FOLDER;
    const CLAIMS: &[&str] = &["passes-help-when-tuned"];

    fn validate_inputs(&self, config: &Path) -> Result<(), Invalid> {
        check_rising(&self.passes, "passes")?;
        Sweep::check(&self.survey, config).map(drop)
    }

    fn run(&self, context: &Context<'_>) -> Result<Vec<Claim>> {
        let set = |method: &mut Method, passes: f64| method.passes = Some(passes as usize);
        let sweep =
            Sweep::run(&self.survey, "passes", self.passes.iter().map(|count| **count as f64), set, context)?;
        let x = Axis::linear("passes").ticks(self.passes.iter().map(|count| **count as f64));
        sweep.write(Self::NAME, &x, context)?;

        let last = self.passes.len() - 1;
        let margin = context.tolerance("passes-help-when-tuned")?;
        let gains = || {
            sweep.curves().map(|(outcome, curve)| (&outcome.scene.name, curve[last].psnr() - curve[0].psnr()))
        };
        let claim = Claim::empirical(
            "passes-help-when-tuned",
            "Section 4.3: weights from the previous solution are better.",
        )
        .conditions(format!(
            "Gain in dB from {} to {} passes, with the weights tuned at each.",
            *self.passes[0], *self.passes[last]
        ))
        .conditions(sweep.conditions())
        .paper("a gain")
        .measured(
            gains().map(|(name, gain)| format!("{name} {}", gain.text(2))).collect::<Vec<_>>().join(", "),
        )
        .verdict(Verdict::of_all(gains().map(|(_, gain)| gain.exceeds(margin))));
        Ok(vec![claim])
    }
}
