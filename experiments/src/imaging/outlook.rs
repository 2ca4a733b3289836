//! Beyond the paper: what each of our changes to its model gains, and where it does not.

use std::path::Path;

use serde::Deserialize;

use super::tiles;
use crate::claims::Claim;
use crate::config::{Invalid, NonEmpty};
use crate::number::fixed;
use crate::plot::{Colours, Plate, Tile};
use crate::study::{Crop, Outcome, Survey};
use crate::table::Table;
use crate::{Context, Experiment, Result};

/// Variants of the non-local Hessian, against the first method, on several scenes.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Outlook {
    survey: Survey,
    rows: NonEmpty<Row>,
}

/// A row of the plate: a scene's truth, and some methods.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    scene: String,
    methods: NonEmpty<String>,
    /// This part of the results, in place of their errors.
    detail: Option<Crop>,
}

impl Experiment for Outlook {
    const NAME: &str = "outlook";
    const TITLE: &str = "Our variants: pilots, stretched norms, far neighbours and third order";
    const FOLDER: &str = super::FOLDER;
    const CLAIMS: &[&str] = &[];

    fn validate_inputs(&self, config: &Path) -> Result<(), Invalid> {
        let scenes = self.survey.check(config)?;
        for (index, row) in self.rows.iter().enumerate() {
            let key = |name: &str| format!("rows[{index}].{name}");
            let scene = scenes.iter().find(|scene| scene.name == row.scene);
            let scene = scene.ok_or_else(|| Invalid::new(key("scene"), "is the name of no scene"))?;
            if let Some(detail) = row.detail {
                detail.of(&scene.clean, key("detail"))?;
            }
            let is_known = |name: &String| self.survey.methods.iter().any(|method| method.name == *name);
            Invalid::unless(row.methods.iter().all(is_known), key("methods"), "must be names of methods")?;
        }
        Ok(())
    }

    fn run(&self, context: &Context<'_>) -> Result<Vec<Claim>> {
        let outcomes = self.survey.run(&self.survey.methods, context)?;
        context.table("outlook_gain", &gains(&outcomes))?;
        context.table(Self::NAME, &Outcome::table(&outcomes))?;
        let add = |plate: Plate, row: &Row| plate.rows(1 + row.methods.len(), row.tiles(&outcomes));
        context.picture(Self::NAME, || Ok(self.rows.iter().fold(Plate::default(), add)))?;
        Ok(Vec::new())
    }
}

impl Row {
    fn tiles(&self, outcomes: &[Outcome]) -> Vec<Tile> {
        let Some(outcome) = outcomes.iter().find(|outcome| outcome.scene.name == self.scene) else {
            return Vec::new();
        };
        let scene = &outcome.scene;
        let (grey, errors) = (tiles::scale(scene, Colours::Grey), tiles::error_scale(scene.noise.sigma));
        let truth = Tile::new(&scene.name, &scene.clean, &grey).without_bar();
        let shown = self
            .methods
            .iter()
            .filter_map(|name| outcome.methods.iter().find(|each| each.method.name == *name));
        match self.detail {
            None => std::iter::once(truth).chain(shown.map(|each| tiles::error(each, &errors))).collect(),
            Some(detail) => {
                let results = shown.map(|each| {
                    tiles::bare(each, &grey).note(format!("{} dB", fixed(each.psnr().first(), 2)))
                });
                std::iter::once(truth).chain(results).map(|tile| tile.detail(detail.window())).collect()
            }
        }
    }
}

/// The first method's PSNR, and each other's gain over it on the same seeds.
fn gains(outcomes: &[Outcome]) -> Table {
    let names = outcomes.iter().map(|outcome| outcome.scene.name.as_str());
    let mut table = Table::new(std::iter::once("gain in dB").chain(names));
    for (index, each) in outcomes[0].methods.iter().enumerate() {
        let cell = |outcome: &Outcome| match index {
            0 => outcome.methods[0].psnr().text(1),
            _ => (outcome.methods[index].psnr() - outcome.methods[0].psnr()).text(1),
        };
        let name =
            if index == 0 { format!("PSNR of {}", each.method.name) } else { each.method.name.clone() };
        table.push(std::iter::once(name).chain(outcomes.iter().map(cell)));
    }
    table
}
