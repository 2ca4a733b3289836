//! Ablation: does a least weight between adjacent pixels cure ragged slanted edges (section 4.3)?

use std::path::Path;

use nlh::Field;
use serde::Deserialize;

use super::sweep::Sweep;
use crate::claims::{Claim, Verdict};
use crate::config::{Invalid, NonNegative, Positive, check_rising};
use crate::imaging::tiles;
use crate::plot::{Axis, Colours, Figure, Plate};
use crate::study::{Method, Outcome, Region, Scored, Spread, Survey};
use crate::{Context, Experiment, Result};

/// The raggedness of a slanted edge against a least weight between adjacent pixels.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VaryFloor {
    survey: Survey,
    floors: Vec<NonNegative>,
    jump: Positive,
}

impl Experiment for VaryFloor {
    const NAME: &str = "vary_floor";
    const TITLE: &str = "Ablation: a floor under the weights";
    const FOLDER: &str = super::FOLDER;
    const CLAIMS: &[&str] = &["slanted-edges-pixelate", "floor-cures-pixelation"];

    fn validate_inputs(&self, config: &Path) -> Result<(), Invalid> {
        check_rising(&self.floors, "floors")?;
        let spans = *self.floors[0] == 0.0 && self.floors.iter().all(|floor| **floor <= 1.0);
        Invalid::unless(spans, "floors", "must start at 0 and not exceed 1")?;
        let has_baseline = self.survey.methods.iter().any(|method| method.model != nlh::Model::Nlh);
        Invalid::unless(
            has_baseline,
            "survey.methods",
            "must have a method of another model, to compare with",
        )?;
        Sweep::check(&self.survey, config).map(drop)
    }

    fn run(&self, context: &Context<'_>) -> Result<Vec<Claim>> {
        let set = |method: &mut Method, floor| method.floor = Some(floor);
        let sweep = Sweep::run(&self.survey, "floor", self.floors.iter().map(|floor| **floor), set, context)?;
        // Floors are ranked along the axis: they span decades, and the first is 0.
        let names = self.floors.iter().enumerate().map(|(rank, floor)| (rank as f64, **floor));
        let x = Axis::linear("floor").named_ticks(names);
        let sweep = sweep.ranked();
        let mut panels =
            sweep.panels(&x, "raggedness (pixels)", |outcome, each| self.raggedness(outcome, each));
        panels.extend(sweep.panels(&x, "PSNR (dB)", |_, each| each.psnr()));
        context.figure(Self::NAME, &Figure::new(panels))?;
        context
            .picture("vary_floor_edges", || Ok(sweep.outcomes.iter().fold(Plate::default(), add_scene)))?;
        sweep.write_scores(Self::NAME, context)?;

        let outcome = &sweep.outcomes[0];
        let baseline = &outcome.methods[outcome.methods.len() - 1];
        let last = self.floors.len() - 1;
        let [plain, floored, local] = [&outcome.methods[0], &outcome.methods[last], baseline]
            .map(|each| self.raggedness(outcome, each));
        let margin = context.tolerance("slanted-edges-pixelate")?;
        let pixelated =
            Claim::empirical("slanted-edges-pixelate", "Section 4.3: slanted edges can come out pixelated.")
                .paper("more ragged than a local model")
                .measured(format!("{}; {} {}", plain.text(3), baseline.method.name, local.text(3)))
                .verdict((&plain - &local).exceeds(margin * local.mean()));

        let margin = context.tolerance("floor-cures-pixelation")?;
        let change = outcome.methods[last].psnr() - outcome.methods[0].psnr();
        let statement =
            "Section 4.3 conjectures that a least weight between adjacent pixels overcomes the pixelation.";
        let cured = Claim::open_question("floor-cures-pixelation", statement)
            .conditions(format!(
                "A floor of {} must lessen it, and bring it down to the local model's.",
                *self.floors[last]
            ))
            .paper("not evaluated")
            .measured(format!(
                "from {} to {}, against the local {}; the PSNR changes by {} dB",
                plain.text(3),
                floored.text(3),
                local.text(3),
                change.text(1)
            ))
            .verdict(Verdict::of_all([
                (&plain - &floored).exceeds(margin * plain.mean()),
                (&floored - &local).stays_below(margin * local.mean()),
            ]));
        let measure = "Standard deviation, in pixels, of the edge's position from row to row; the tolerance is relative.";
        Ok([pixelated, cured].map(|claim| claim.conditions(measure).conditions(outcome.conditions())).into())
    }
}

impl VaryFloor {
    /// For an edge that crosses each row once. An error summed across the edge, over the edge's height, is
    /// how far it has moved; a symmetric blur does not move it.
    fn raggedness(&self, outcome: &Outcome, each: &Scored) -> Spread {
        let clean = &outcome.scene.clean;
        let columns = clean.shape().columns();
        let edge = Region::at_jumps(clean, *self.jump).grown(1);
        let pixels: Vec<usize> = edge.pixels().collect();
        let deviation = |error: &Field| {
            let shift = |row: &[usize]| {
                let height = clean.samples()[row[row.len() - 1]] - clean.samples()[row[0]];
                row.iter().map(|&at| error.samples()[at]).sum::<f64>() / height
            };
            pixels.chunk_by(|a, b| a / columns == b / columns).map(shift).collect::<Spread>().deviation()
        };
        each.errors().iter().map(deviation).collect()
    }
}

fn add_scene(plate: Plate, outcome: &Outcome) -> Plate {
    plate.rows(4, tiles::all(outcome, &tiles::scale(&outcome.scene, Colours::Grey)))
}
