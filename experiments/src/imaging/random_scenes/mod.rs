//! Beyond the paper: on which scenes the non-local Hessian beats TGV, over families of random ones.

mod duel;
mod findings;
mod pictures;

use nlh::{Fidelity, Model};
use rayon::prelude::*;
use serde::Deserialize;

use self::duel::{Duel, Rivals};
use crate::claims::Claim;
use crate::config::{Count, Invalid, NonEmpty, NonNegative, Positive, check_rising};
use crate::study::{Family, Method, Protocol, check_methods, find_roles};
use crate::{Context, Experiment, Result};

/// The edge widths of point sampling and of anti-aliasing, at which each variant is run.
const SHARP: f64 = 0.0;
const SOFT: f64 = 1.0;

/// The gain over TGV as a map over edge width and jump, and under changes of one further trait.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RandomScenes {
    size: Count<16, 1024>,
    shapes: Count<1, 100>,
    sigma: Positive,
    edge_widths: Vec<NonNegative>,
    jumps: Vec<Positive>,
    small_jump: Positive,
    large_jump: Positive,
    variants: NonEmpty<Variant>,
    protocol: Protocol,
    methods: NonEmpty<Method>,
}

/// What differs from the map's scenes and methods at `large_jump`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Variant {
    name: String,
    size: Option<Count<16, 1024>>,
    shapes: Option<Count<1, 100>>,
    saturation: Option<NonNegative>,
    #[serde(default)]
    fidelity: Fidelity,
    neighbours: Option<Count<1, 128>>,
}

/// The duels of a run.
struct Duels {
    /// For each jump, one for each edge width.
    map: Vec<Duel>,
    /// For each variant, one with sharp and one with soft edges.
    variants: Vec<Duel>,
}

impl Experiment for RandomScenes {
    const NAME: &str = "random_scenes";
    const TITLE: &str = "Where the non-local Hessian beats TGV";
    const FOLDER: &str = super::FOLDER;
    const CLAIMS: &[&str] = &[
        "wins-at-sharp-jumps",
        "loses-at-soft-edges",
        "no-gain-at-small-jumps",
        "sharp-gain-is-general",
        "soft-loss-is-general",
        "gain-falls-with-size",
    ];

    fn validate(&self) -> Result<(), Invalid> {
        check_rising(&self.edge_widths, "edge_widths")?;
        check_rising(&self.jumps, "jumps")?;
        self.protocol.check().map_err(|invalid| invalid.under("protocol"))?;
        check_methods("methods", &self.methods)?;
        self.rivals(Fidelity::L2)?;
        for (index, variant) in self.variants.iter().enumerate() {
            let is_share = variant.saturation.is_none_or(|share| *share < 1.0);
            Invalid::unless(is_share, format!("variants[{index}].saturation"), "must be below 1")?;
            self.rivals(variant.fidelity)?;
        }
        Ok(())
    }

    fn run(&self, context: &Context<'_>) -> Result<Vec<Claim>> {
        let duels = Duels { map: self.map(context)?, variants: self.variants(context)? };
        context.picture(Self::NAME, || Ok(self.map_plate(&duels)))?;
        context.picture("random_scenes_examples", || Ok(self.examples(&duels)))?;
        context.table(Self::NAME, &Duel::table(duels.map.iter().chain(&duels.variants)))?;
        self.claims(&duels, context)
    }
}

impl RandomScenes {
    fn family(&self, jump: f64, edge_width: f64) -> Family {
        Family {
            size: *self.size,
            shapes: *self.shapes,
            sigma: *self.sigma,
            jump,
            edge_width,
            saturation: 0.0,
        }
    }

    fn rivals(&self, fidelity: Fidelity) -> Result<Rivals, Invalid> {
        let roles = [(Model::Nlh, fidelity), (Model::Tgv, fidelity)];
        let [nlh, tgv] =
            find_roles(&self.methods, roles, "methods")?.map(|index| self.methods[index].clone());
        Ok(Rivals { nlh, tgv })
    }

    fn map(&self, context: &Context<'_>) -> Result<Vec<Duel>> {
        let rivals = self.rivals(Fidelity::L2)?;
        let row = |jump: f64| self.edge_widths.iter().map(move |width| self.family(jump, **width));
        let families: Vec<Family> = self.jumps.iter().flat_map(|jump| row(**jump)).collect();
        let duel = |family: Family| {
            context.tick();
            Duel::run(format!("jump {}σ", family.jump), family, &rivals, &self.protocol)
        };
        families.into_par_iter().map(duel).collect()
    }

    fn variants(&self, context: &Context<'_>) -> Result<Vec<Duel>> {
        let duel = |(variant, edge_width): (&Variant, f64)| {
            let family = Family {
                size: *variant.size.unwrap_or(self.size),
                shapes: *variant.shapes.unwrap_or(self.shapes),
                saturation: variant.saturation.map_or(0.0, |share| *share),
                ..self.family(*self.large_jump, edge_width)
            };
            let mut rivals = self.rivals(variant.fidelity)?;
            rivals.nlh.neighbours = variant.neighbours.map(|count| *count).or(rivals.nlh.neighbours);
            context.tick();
            Duel::run(variant.name.clone(), family, &rivals, &self.protocol)
        };
        let cases: Vec<_> =
            self.variants.iter().flat_map(|variant| [(variant, SHARP), (variant, SOFT)]).collect();
        cases.into_par_iter().map(duel).collect()
    }
}
