//! One setting of the `nlh` methods at several values, with their weights tuned anew at each.

use std::path::Path;

use nlh::Model;

use crate::config::Invalid;
pub use crate::config::check_rising;
use crate::plot::{Axis, Figure, Marker, Panel, Series};
use crate::study::{Method, Outcome, Scene, Scored, Spread, Survey};
use crate::{Context, Result};

/// The results of a sweep. Methods of other models are run once, as baselines.
#[derive(Debug)]
pub struct Sweep {
    /// For each scene: each `nlh` method at each value, and then the baselines.
    pub outcomes: Vec<Outcome>,
    values: Vec<f64>,
    names: Vec<String>,
}

impl Sweep {
    /// Checks the survey and that it has something to sweep. Returns the scenes.
    pub fn check(survey: &Survey, config: &Path) -> Result<Vec<Scene>, Invalid> {
        let has_nlh = survey.methods.iter().any(|method| method.model == Model::Nlh);
        Invalid::unless(has_nlh, "survey.methods", "must have a method with the model nlh")?;
        survey.check(config)
    }

    /// Runs it. `set` puts a value into a method, and `symbol` names the setting.
    pub fn run(
        survey: &Survey,
        symbol: &str,
        values: impl IntoIterator<Item = f64>,
        set: impl Fn(&mut Method, f64),
        context: &Context<'_>,
    ) -> Result<Self> {
        let values: Vec<f64> = values.into_iter().collect();
        let (swept, baselines): (Vec<_>, Vec<_>) =
            survey.methods.iter().partition(|method| method.model == Model::Nlh);
        let variant = |(method, &value): (&Method, &f64)| {
            let mut method =
                Method { name: format!("{}, {symbol} = {value}", method.name), ..method.clone() };
            set(&mut method, value);
            method
        };
        let variants = swept.iter().flat_map(|&method| std::iter::repeat(method).zip(&values)).map(variant);
        let methods: Vec<Method> = variants.chain(baselines.into_iter().cloned()).collect();
        let names = swept.iter().map(|method| method.name.clone()).collect();
        Ok(Self { outcomes: survey.run(&methods, context)?, values, names })
    }

    /// The same, to be plotted at 0, 1, 2, … in place of its values.
    #[must_use]
    pub fn ranked(self) -> Self {
        Self { values: (0..self.values.len()).map(|rank| rank as f64).collect(), ..self }
    }

    /// For each scene, the results of the first `nlh` method at each value.
    pub fn curves(&self) -> impl Iterator<Item = (&Outcome, &[Scored])> {
        self.outcomes.iter().map(|outcome| (outcome, &outcome.methods[..self.values.len()]))
    }

    /// A panel of `measure` for each scene, with the baselines as level bands. `what` names the measure.
    pub fn panels(&self, x: &Axis, what: &str, measure: impl Fn(&Outcome, &Scored) -> Spread) -> Vec<Panel> {
        let panel = |outcome: &Outcome| {
            let spreads: Vec<Spread> = outcome.methods.iter().map(|each| measure(outcome, each)).collect();
            let swept = self.names.len() * self.values.len();
            let curves = self.names.iter().zip(spreads.chunks(self.values.len()));
            let curves = curves.map(|(name, spreads)| curve(name, &self.values, spreads));
            let levels = outcome.methods.iter().zip(&spreads).skip(swept).map(|(each, spread)| {
                let ends = [self.values[0], self.values[self.values.len() - 1]];
                Series::new(&each.method.name, ends.map(|x| (x, spread.mean())))
                    .dashed()
                    .band([spread.deviation(); 2])
            });
            let series = curves.chain(levels).enumerate().map(|(index, series)| series.colour(index));
            Panel::new(title(&outcome.scene, what), x.clone(), Axis::linear(what)).series(series)
        };
        self.outcomes.iter().map(panel).collect()
    }

    /// Writes the plot of the PSNR and the table of all scores.
    pub fn write(&self, name: &str, x: &Axis, context: &Context<'_>) -> Result<()> {
        context.figure(name, &Figure::new(self.panels(x, "PSNR (dB)", |_, each| each.psnr())))?;
        self.write_scores(name, context)
    }

    /// Writes the table of all scores.
    pub fn write_scores(&self, name: &str, context: &Context<'_>) -> Result<()> {
        context.table(&format!("{name}_scores"), &Outcome::table(&self.outcomes))
    }

    /// The scenes and the number of seeds, as a sentence.
    pub fn conditions(&self) -> String {
        Outcome::joint_conditions(&self.outcomes)
    }

    /// The results of the methods that are not swept.
    pub fn baselines<'a>(&self, outcome: &'a Outcome) -> &'a [Scored] {
        &outcome.methods[self.names.len() * self.values.len()..]
    }
}

/// The scene, whether its noise is clipped, and the measure without its unit.
fn title(scene: &Scene, measure: &str) -> String {
    let noise = if scene.noise.clip { "clipped" } else { "unclipped" };
    format!("{}, {noise}: {}", scene.name, measure.split(" (").next().unwrap_or(measure))
}

/// The means, with their standard deviations as bars.
pub fn curve(name: &str, values: &[f64], spreads: &[Spread]) -> Series {
    let points = values.iter().copied().zip(spreads.iter().map(Spread::mean));
    Series::new(name, points).bars(spreads.iter().map(Spread::deviation)).marker(Marker::Circle)
}
