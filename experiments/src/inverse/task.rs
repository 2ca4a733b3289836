//! Tuned methods on scenes that have an operator, as two tables and a plate.

use std::path::Path;

use nlh::Field;
use serde::Deserialize;

use super::spline;
use crate::config::{Count, Invalid, Positive};
use crate::imaging::overview::overview;
use crate::imaging::tiles;
use crate::number::fixed;
use crate::plot::{Colours, Plate, Tile};
use crate::study::{Outcome, Scored, Survey};
use crate::{Context, Result};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Task {
    survey: Survey,
    /// The plate shows this many of the first methods.
    shown: Count<1, 8>,
    /// It shows their errors up to this, in place of their results.
    errors: Option<Positive>,
    /// Puts a smoothing thin-plate spline before the methods.
    #[serde(default)]
    spline: bool,
}

impl Task {
    pub fn check(&self, config: &Path) -> Result<(), Invalid> {
        let scenes = self.survey.check(config)?;
        let is_guided = self.survey.methods.iter().any(|method| method.guided);
        for (index, scene) in scenes.iter().enumerate() {
            let key = format!("survey.scenes[{index}]");
            Invalid::unless(
                scene.guide.is_some() || !is_guided,
                &key,
                "needs a `guide` for the guided methods",
            )?;
            Invalid::unless(!self.spline || spline::fits(scene), &key, spline::NEEDS)?;
        }
        Ok(())
    }

    pub fn run(&self, name: &str, context: &Context<'_>) -> Result<()> {
        let mut outcomes = self.survey.run(&self.survey.methods, context)?;
        if self.spline {
            for outcome in &mut outcomes {
                outcome.methods.insert(0, spline::score(&outcome.scene, &self.survey.protocol)?);
            }
        }
        let mut shown = outcomes.clone();
        for Outcome { input, scene, .. } in &mut outcomes {
            // An input is scored on the whole scene, as the methods are.
            let filled: Vec<Field> = input.fields.iter().map(nlh::auto::fill).collect();
            *input = Scored::new(input.method.clone(), filled, &scene.clean)?;
        }
        context.table(&format!("{name}_psnr"), &overview(&outcomes))?;
        context.table(name, &Outcome::table(&outcomes))?;
        shown.iter_mut().for_each(|outcome| outcome.methods.truncate(*self.shown));
        let add = |plate: Plate, outcome: &Outcome| plate.rows(2 + outcome.methods.len(), self.row(outcome));
        context.picture(name, || Ok(shown.iter().fold(Plate::default(), add)))
    }

    fn row(&self, outcome: &Outcome) -> Vec<Tile> {
        let (scene, grey) = (&outcome.scene, tiles::scale(&outcome.scene, Colours::Grey));
        let given = [Tile::new(&scene.name, &scene.clean, &grey), tiles::bare(&outcome.input, &grey)];
        let result = |each: &Scored| match self.errors {
            Some(limit) => tiles::error(each, &tiles::error_scale(*limit)),
            None => {
                tiles::bare(each, &grey).note(format!("{} dB", fixed(each.psnr().first(), 2))).without_bar()
            }
        };
        given.map(Tile::without_bar).into_iter().chain(outcome.methods.iter().map(result)).collect()
    }
}
