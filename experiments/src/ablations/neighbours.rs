//! Ablation: the number `M` of neighbours in (4.13).

use std::path::Path;

use nlh::Field;
use serde::Deserialize;

use super::sweep::Sweep;
use crate::claims::{Claim, Verdict};
use crate::config::{Count, Invalid, check_rising};
use crate::imaging::measures::by_name;
use crate::plot::Axis;
use crate::study::{Method, Outcome, Region, Scored, Spread, Survey};
use crate::{Context, Experiment, Result};

/// A fitted entry of a Hessian is right if it is this close.
const EXACT: f64 = 1e-6;

/// The PSNR against the size `M` of the neighbourhoods.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VaryNeighbours {
    survey: Survey,
    neighbours: Vec<Count<1, 128>>,
    compromise: Count<1, 128>,
}

impl Experiment for VaryNeighbours {
    const NAME: &str = "vary_neighbours";
    const TITLE: &str = "Ablation: the number of neighbours";
    const FOLDER: &str = super::FOLDER;
    const CLAIMS: &[&str] = &["m-is-not-critical", "m-compromise", "small-m-is-underdetermined"];
    const LATER_CLAIMS: &[&str] = &["small-m-is-underdetermined"];

    fn validate_inputs(&self, config: &Path) -> Result<(), Invalid> {
        check_rising(&self.neighbours, "neighbours")?;
        Invalid::unless(
            self.neighbours.contains(&self.compromise),
            "compromise",
            "must be one of `neighbours`",
        )?;
        Sweep::check(&self.survey, config).map(drop)
    }

    fn run(&self, context: &Context<'_>) -> Result<Vec<Claim>> {
        let set = |method: &mut Method, count: f64| method.neighbours = Some(count as usize);
        let sweep =
            Sweep::run(&self.survey, "M", self.neighbours.iter().map(|count| **count as f64), set, context)?;
        let x = Axis::linear("neighbours M").ticks(self.neighbours.iter().map(|count| **count as f64));
        sweep.write(Self::NAME, &x, context)?;

        let claim = |id, statement: String, counts: &dyn Fn(usize) -> bool| -> Result<Claim> {
            let (mut parts, mut texts) = (Vec::new(), Vec::new());
            for (outcome, curve) in sweep.curves() {
                let mut ranking: Vec<(usize, &Scored)> =
                    self.neighbours.iter().map(|count| **count).zip(curve).collect();
                ranking.sort_by(|a, b| a.1.psnr().mean().total_cmp(&b.1.psnr().mean()));
                let (best_count, best) = ranking[ranking.len() - 1];
                let worst = ranking.iter().find(|(count, _)| counts(*count)).map_or(best, |(_, each)| each);
                let loss = best.psnr() - worst.psnr();
                let leads = by_name(sweep.baselines(outcome), |each| {
                    format!("by {}", (best.psnr() - each.psnr()).text(1))
                });
                let lead = if leads.is_empty() { leads } else { format!(", which leads {leads}") };
                texts.push(format!("{} {} against M = {best_count}{lead}", outcome.scene.name, loss.text(1)));
                parts.push(loss.stays_below(context.tolerance(id)?));
            }
            Ok(Claim::empirical(id, statement)
                .conditions("Greatest loss in dB against the best M, with the weights tuned at each.")
                .conditions(sweep.conditions())
                .paper("little")
                .measured(texts.join("; "))
                .verdict(Verdict::of_all(parts)))
        };
        let least = *self.neighbours[0];
        let most = *self.neighbours[self.neighbours.len() - 1];
        let any = format!("Section 4.2: the choice of M, from {least} to {most}, is not very critical.");
        let usual = format!("Section 4.2: M = {} is a good compromise.", *self.compromise);
        Ok(vec![
            claim("m-is-not-critical", any, &|_| true)?,
            claim("m-compromise", usual, &|count| count == *self.compromise)?,
            self.small_m(&sweep, context)?,
        ])
    }
}

impl VaryNeighbours {
    /// Compares the least `M` with the compromise, both at the compromise's `γ`.
    fn small_m(&self, sweep: &Sweep, context: &Context<'_>) -> Result<Claim> {
        let counts = [*self.neighbours[0], *self.compromise];
        let place = self.neighbours.iter().position(|&count| count == self.compromise).unwrap_or(0);
        let (mut parts, mut texts) = (Vec::new(), Vec::new());
        for (outcome, curve) in sweep.curves() {
            let share = |count| {
                undetermined(outcome, &Method { neighbours: Some(count), ..curve[place].method.clone() })
            };
            let (few, usual) = (share(counts[0])?, share(counts[1])?);
            texts.push(format!("{} {} and {}", outcome.scene.name, few.percent(), usual.percent()));
            parts.push((few - usual).exceeds(context.tolerance("small-m-is-underdetermined")?));
        }
        let statement = "Section 4.2: too small an M can leave the fit underdetermined.";
        Ok(Claim::empirical("small-m-is-underdetermined", statement)
            .conditions(format!(
                "Share of the pixels at which the fit misses some quadratic's Hessian, at M = {} and {}, with the latter's γ.",
                counts[0], counts[1]
            ))
            .conditions(sweep.conditions())
            .paper("more at a small M")
            .measured(texts.join("; "))
            .verdict(Verdict::of_all(parts)))
    }
}

/// The share of the pixels whose neighbours do not determine the Hessian. Where they do, the fit is exact
/// on every quadratic.
fn undetermined(outcome: &Outcome, method: &Method) -> Result<Spread> {
    let marching = method.marching()?;
    let quadratics = Field::from_fn(outcome.scene.clean.shape().with_channels(3), |row, column, entry| {
        let (x, y) = (column as f64, row as f64);
        [0.5 * x * x, x * y, 0.5 * y * y][entry]
    });
    let share = |noisy: &Field| {
        let hessians = marching.neighbourhoods(noisy).derivatives(&quadratics)?.hessian;
        // Quadratic k has a 1 in entry k of its three.
        let misses = |at| (0..3).any(|k| (hessians.pixel(at)[3 * k + k] - 1.0).abs() > EXACT);
        Ok(Region::of(noisy, |_| true).share(misses))
    };
    outcome.input.fields.iter().map(share).collect()
}
