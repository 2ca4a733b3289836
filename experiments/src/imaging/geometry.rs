//! Figure 5: the paper's ranking of five methods on a geometric scene, and what that ranking depends on.

use std::path::Path;

use nlh::Fidelity::{L1, L2};
use nlh::{Model, compare};
use serde::Deserialize;

use super::ranking::{ROLES, Ranking, on_other_scene, psnr_list, rises, unclipped};
use super::tiles;
use crate::claims::{Claim, Verdict};
use crate::config::Invalid;
use crate::number::fixed;
use crate::plot::{Colours, Plate, Tile};
use crate::study::{Crop, Method, Outcome, Role, SceneSource, Setup, Spread};
use crate::{Context, Experiment, Result};

/// The four methods whose weights the paper prints, from its worst to its best.
const PRINTED: [Role; 4] = [(Model::Tv, L2), (Model::Tgv, L2), (Model::Tgv, L1), (Model::Nlh, L1)];

/// Figure 5: five tuned methods on the geometric scene; also unclipped, anti-aliased and on a busier drawing.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Geometry {
    setup: Setup,
    paper_input: Option<[f64; 2]>,
    detail: Option<Crop>,
    anti_aliased: Option<SceneSource>,
    busier: Option<SceneSource>,
    #[serde(default)]
    printed: Vec<Method>,
}

impl Experiment for Geometry {
    const NAME: &str = "geometry";
    const TITLE: &str = "Figure 5: the geometric scene";
    const FOLDER: &str = super::FOLDER;
    const CLAIMS: &[&str] = &[
        "psnr-order",
        "nlh-beats-tgv",
        "l1-beats-l2",
        "ssim-order",
        "printed-weights",
        "gain-is-hardly-visible",
        "anti-aliasing-reverses",
        "order-depends-on-drawing",
    ];
    const LATER_CLAIMS: &[&str] = Self::CLAIMS.split_at(3).1;

    fn validate_inputs(&self, config: &Path) -> Result<(), Invalid> {
        let clean = self.setup.check(config, ROLES)?.clean;
        if let Some(detail) = self.detail {
            detail.of(&clean, "detail")?;
        }
        for (key, source) in [("anti_aliased", &self.anti_aliased), ("busier", &self.busier)] {
            if let Some(source) = source {
                source.load(config).map_err(|invalid| invalid.under(key))?;
            }
        }
        self.setup.check_instead("printed", &self.printed, PRINTED)
    }

    fn run(&self, context: &Context<'_>) -> Result<Vec<Claim>> {
        let mut outcome = self.setup.run(context)?;
        outcome.input.method.paper = self.paper_input;
        let unclipped = unclipped(&self.setup, &outcome.scene, context)?;
        let vary =
            |source: &SceneSource| on_other_scene(&self.setup, &source.load(context.config())?, context);
        let anti_aliased = self.anti_aliased.as_ref().map(vary).transpose()?;
        let busier = self.busier.as_ref().map(vary).transpose()?;

        let places = self.setup.methods_for(ROLES)?;
        let ranking = Ranking::new(&outcome, places);
        let scenes = || [&outcome, &unclipped].into_iter().chain(&anti_aliased).chain(&busier);
        context.picture(Self::NAME, || Ok(self.plate(&outcome, ranking)))?;
        let add_scene = |plate: Plate, outcome: &Outcome| {
            let Ranking { tgv, nlh, .. } = Ranking::new(outcome, places);
            plate.rows(4, tiles::with_errors(outcome, [tgv, nlh]))
        };
        context.picture("geometry_variants", || Ok(scenes().fold(Plate::default(), add_scene)))?;
        context.table(Self::NAME, &Outcome::table(scenes()))?;

        let caveat = outcome.scene.caveat();
        let soft = anti_aliased.as_ref().map(|outcome| Ranking::new(outcome, places));
        let papers = [
            psnr_order(ranking, context)?.conditions(caveat),
            beats_tgv(ranking, soft, context)?.conditions(caveat),
            beats_l2(ranking, Ranking::new(&unclipped, places), context)?,
            ssim_order(ranking, context)?,
            self.printed_weights(context)?.conditions(caveat),
            hardly_visible(ranking, context)?,
        ];
        let mut claims = Vec::from(papers.map(|claim| claim.conditions(outcome.conditions())));
        claims.push(reversal(anti_aliased.as_ref(), places, context)?);
        claims.push(broken_order(busier.as_ref(), places, context)?);
        Ok(claims)
    }
}

impl Geometry {
    /// The truth, the input and the results; then a detail of the truth and of the four second-order results.
    fn plate(&self, outcome: &Outcome, ranking: Ranking<'_>) -> Plate {
        let grey = tiles::scale(&outcome.scene, Colours::Grey);
        let mut wholes: Vec<_> = tiles::all(outcome, &grey).into_iter().map(Tile::without_bar).collect();
        let Some(window) = self.detail.map(Crop::window) else { return Plate::default().rows(4, wholes) };
        wholes[0] = wholes[0].clone().frame(window, 4);
        wholes
            .push(Tile::new("truth, enlarged", &outcome.scene.clean, &grey).detail(window).frame(window, 4));
        let results = [ranking.tgv, ranking.nlh, ranking.tgv_l1, ranking.nlh_l1];
        let details = results.map(|each| tiles::bare(each, &grey).detail(window).frame(window, 4));
        Plate::default().rows(4, wholes).rows(4, details)
    }

    fn printed_weights(&self, context: &Context<'_>) -> Result<Claim> {
        let (outcome, places) = self.setup.run_instead(&self.printed, PRINTED, context)?;
        let results = places.map(|index| &outcome.methods[index]);
        let statement = "Figure 5: at the printed weights, the PSNR rises from L²-TV over L²-TGV and L¹-TGV to L¹-non-local.";
        Ok(Claim::empirical("printed-weights", statement)
            .conditions("Means in dB. The paper prints no weights for the non-local L² model.")
            .paper("31.83, 33.28, 35.39, 36.06")
            .measured(psnr_list(&results))
            .verdict(Verdict::of_all(rises(&results, context.tolerance("printed-weights")?))))
    }
}

fn pair(gains: &[Spread; 2]) -> String {
    format!("{} and {}", gains[0].text(2), gains[1].text(2))
}

fn psnr_order(ranking: Ranking<'_>, context: &Context<'_>) -> Result<Claim> {
    let statement =
        "Figure 5: tuned, the PSNR rises from L²-TV over L²-TGV, L²-non-local and L¹-TGV to L¹-non-local.";
    Ok(Claim::empirical("psnr-order", statement)
        .conditions("Means in dB; each must exceed the one before by the tolerance.")
        .conditions("The order belongs to this drawing: see order-depends-on-drawing.")
        .paper("31.83, 33.28, 34.09, 35.39, 36.06")
        .measured(psnr_list(&ranking.all()))
        .verdict(Verdict::of_all(rises(&ranking.all(), context.tolerance("psnr-order")?))))
}

fn beats_tgv(ranking: Ranking<'_>, soft: Option<Ranking<'_>>, context: &Context<'_>) -> Result<Claim> {
    let margin = context.tolerance("nlh-beats-tgv")?;
    let note = soft.map_or(String::new(), |soft| format!("; anti-aliased {}", pair(&soft.over_tgv())));
    Ok(Claim::empirical(
        "nlh-beats-tgv",
        "Figure 5: tuned, the non-local Hessian has a higher PSNR than TGV.",
    )
    .conditions("Gain in dB with the L² and with the L¹ data term.")
    .paper("0.81 and 0.67")
    .measured(pair(&ranking.over_tgv()) + &note)
    .verdict(Verdict::of_all(ranking.over_tgv().map(|gain| gain.exceeds(margin)))))
}

fn beats_l2(ranking: Ranking<'_>, unclipped: Ranking<'_>, context: &Context<'_>) -> Result<Claim> {
    let margin = context.tolerance("l1-beats-l2")?;
    Ok(Claim::empirical("l1-beats-l2", "Figure 5: the L¹ data term has a higher PSNR than L².")
        .conditions("Gain in dB for TGV and for the non-local Hessian.")
        .conditions("It is judged with clipped noise, as in the paper; the unclipped control is tuned anew.")
        .paper("2.11 and 1.97")
        .measured(format!("{}; unclipped {}", pair(&ranking.over_l2()), pair(&unclipped.over_l2())))
        .verdict(Verdict::of_all(ranking.over_l2().map(|gain| gain.exceeds(margin)))))
}

fn ssim_order(ranking: Ranking<'_>, context: &Context<'_>) -> Result<Claim> {
    let ssim = ranking.all().map(|each| each.ssim());
    let [tv, tgv, nlh, tgv_l1, nlh_l1] = &ssim;
    let gains = [tgv - tv, tgv_l1 - tgv, nlh_l1 - nlh, nlh_l1 - tgv_l1];
    let margin = context.tolerance("ssim-order")?;
    let statement = "Figure 5: in SSIM, TGV beats TV, L¹ beats L² under both second-order models, and L¹-non-local beats L¹-TGV.";
    Ok(Claim::empirical("ssim-order", statement)
        .conditions("Means in the order of psnr-order, with the weights of the best PSNR.")
        .paper("0.90, 0.93, 0.93, 0.97, 0.98")
        .measured(ssim.each_ref().map(|each| fixed(each.mean(), 3)).join(", "))
        .verdict(Verdict::of_all(gains.map(|gain| gain.exceeds(margin)))))
}

fn hardly_visible(ranking: Ranking<'_>, context: &Context<'_>) -> Result<Claim> {
    let pairs = ranking.tgv.fields.iter().zip(&ranking.nlh.fields);
    let likeness = pairs.map(|(tgv, nlh)| Ok(compare(tgv, nlh, 1.0)?.ssim.unwrap_or(f64::NAN)));
    let likeness: Spread = likeness.collect::<Result<_>>()?;
    let statement = "Section 4.3: the gain over L²-TGV is hard to see in the images.";
    Ok(Claim::empirical("gain-is-hardly-visible", statement)
        .conditions("The SSIM between the two results stands in for the eye.")
        .paper("near 1")
        .measured(likeness.text(3))
        .verdict(likeness.exceeds(1.0 - context.tolerance("gain-is-hardly-visible")?)))
}

fn reversal(anti_aliased: Option<&Outcome>, places: [usize; 5], context: &Context<'_>) -> Result<Claim> {
    let statement = "With figure 5's drawing anti-aliased, tuned TGV beats the tuned non-local Hessian.";
    let claim = Claim::addition("anti-aliasing-reverses", statement).paper("not in the paper");
    let Some(outcome) = anti_aliased else { return Ok(claim) };
    let gains = Ranking::new(outcome, places).over_tgv();
    let margin = context.tolerance("anti-aliasing-reverses")?;
    Ok(claim
        .conditions("Gain of the non-local Hessian in dB, with L² and with L¹.")
        .conditions("The paper does not say how its scene was sampled.")
        .conditions(outcome.conditions())
        .measured(pair(&gains))
        .verdict(Verdict::of_all(gains.map(|gain| gain.stays_below(-margin)))))
}

fn broken_order(busier: Option<&Outcome>, places: [usize; 5], context: &Context<'_>) -> Result<Claim> {
    let statement = "On a busier drawing, the five tuned methods of figure 5 come in another order.";
    let claim = Claim::addition("order-depends-on-drawing", statement).paper("not in the paper");
    let Some(outcome) = busier else { return Ok(claim) };
    let results = Ranking::new(outcome, places).all();
    let steps = rises(&results, -context.tolerance("order-depends-on-drawing")?);
    let verdict = if steps.contains(&Verdict::NotReproduced) {
        Verdict::Reproduced
    } else if steps.contains(&Verdict::Inconclusive) {
        Verdict::Inconclusive
    } else {
        Verdict::NotReproduced
    };
    Ok(claim
        .conditions("Mean PSNR in dB, in the order of psnr-order; one must fall below the one before.")
        .conditions(outcome.conditions())
        .measured(psnr_list(&results))
        .verdict(verdict))
}
