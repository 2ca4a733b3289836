//! Ablation: how high a jump must be for the non-local Hessian to gain over TGV.

use std::path::Path;

use nlh::{Fidelity::L1, Model};
use rayon::prelude::*;
use serde::Deserialize;

use super::sweep::curve;
use crate::claims::{Claim, Verdict};
use crate::config::{Invalid, Positive, check_rising};
use crate::plot::{Axis, Figure, Panel};
use crate::study::{Outcome, Role, Scene, Setup, Spread};
use crate::{Context, Experiment, Result};

const ROLES: [Role; 2] = [(Model::Nlh, L1), (Model::Tgv, L1)];

/// The gain over TGV against the height of a jump.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VaryJump {
    setup: Setup,
    jumps: Vec<Positive>,
}

impl Experiment for VaryJump {
    const NAME: &str = "vary_jump";
    const TITLE: &str = "Ablation: the height of the jump";
    const FOLDER: &str = super::FOLDER;
    const CLAIMS: &[&str] = &["gain-needs-large-jumps"];

    fn validate_inputs(&self, config: &Path) -> Result<(), Invalid> {
        check_rising(&self.jumps, "jumps")?;
        self.setup.check(config, ROLES).map(drop)
    }

    fn run(&self, context: &Context<'_>) -> Result<Vec<Claim>> {
        let scene = self.setup.scene(context.config())?;
        let jumps: Vec<f64> = self.jumps.iter().map(|jump| **jump).collect();
        let compare = |&jump: &f64| {
            self.setup.protocol.compare(&lifted(&scene, jump), &self.setup.methods, &|| context.tick())
        };
        let outcomes = jumps.par_iter().map(compare).collect::<Result<Vec<_>>>()?;

        let [nlh, tgv] = self.setup.methods_for(ROLES)?;
        let psnr = |index: usize| outcomes.iter().map(move |outcome| outcome.methods[index].psnr());
        let gains: Vec<Spread> = psnr(nlh).zip(psnr(tgv)).map(|(nlh, tgv)| nlh - tgv).collect();
        let methods = self.setup.methods.iter().enumerate();
        let curves = methods.map(|(index, method)| {
            curve(&method.name, &jumps, &psnr(index).collect::<Vec<_>>()).colour(index)
        });
        let panel = |title: &str, y: &str| {
            Panel::new(title, Axis::linear("jump / σ").ticks(jumps.clone()), Axis::linear(y))
        };
        let panels = [
            panel("each method, tuned", "PSNR (dB)").series(curves),
            panel("the non-local Hessian's gain over TGV", "gain (dB)").series([curve("", &jumps, &gains)]),
        ];
        context.figure(Self::NAME, &Figure::new(panels))?;
        context.table("vary_jump_scores", &Outcome::table(&outcomes))?;

        let last = jumps.len() - 1;
        let margin = context.tolerance("gain-needs-large-jumps")?;
        let statement =
            "Section 4.3: the gain over TGV is due to large jumps, and both struggle with small ones.";
        let claim = Claim::empirical("gain-needs-large-jumps", statement)
            .conditions(format!(
                "Gain in dB, both tuned. Scene: {}; {} seeds.",
                scene.describe(),
                self.setup.protocol.seeds().len()
            ))
            .conditions(scene.caveat())
            .paper("a gain at large jumps only")
            .measured(
                [0, last].map(|index| format!("{} at {}σ", gains[index].text(1), jumps[index])).join(", "),
            )
            .verdict(Verdict::of_all([gains[0].stays_below(margin), gains[last].exceeds(margin)]));
        Ok(vec![claim])
    }
}

/// Moves all that stands above a background of 0, so that its lowest point is at `jump` times `σ`.
fn lifted(scene: &Scene, jump: f64) -> Scene {
    let foot =
        scene.clean.samples().iter().copied().filter(|&value| value > 0.0).fold(f64::INFINITY, f64::min);
    let clean =
        scene.clean.map(|value| if value > 0.0 { value - foot + jump * scene.noise.sigma } else { value });
    Scene { name: format!("{}, jump {jump}σ", scene.name), clean, ..scene.clone() }
}
