//! The table of models. The checks, the defaults, the memory cap and the report all read it.

use nlh_baselines::{self as baselines, Pairs};
use nlh_field::Domain;
use nlh_model::{Marching, Variant, Weighting};

use super::entry::{ConicMemory, Defaults, Entry, Memory, Weights};
use crate::{Model, Pilot};

pub(crate) fn entry(model: Model) -> &'static Entry {
    match model {
        Model::Auto => &AUTO,
        Model::Nlh => &NLH,
        Model::NlhPlus => &NLH_PLUS,
        Model::Tv => &TV,
        Model::Tv2 => &TV2,
        Model::Tgv => &TGV,
        Model::Infconv => &INFCONV,
        Model::TvTv2 => &TV_TV2,
        Model::Nltv => &NLTV,
        Model::Nltgv => &NLTGV,
        Model::Explicit => &EXPLICIT,
    }
}

/// Those of TV, which the other models depart from.
const USUAL: Defaults = Defaults {
    alpha_per_sigma: 1.9,
    alpha_for_l1: 1.0,
    alpha0_per_alpha: 0.0,
    tv_per_alpha: 0.0,
    contrast_per_sigma: 2.0,
    stretch_per_sigma: None,
    neighbours: 10,
    fit_power: 0.0,
    weighting: Weighting::Omega,
    pilot: Pilot::Data,
};
/// The half-width of the windows of `nltgv` and `explicit`.
const WINDOW_RADIUS: u8 = 2;

/// It minimises no energy, so only `takes` is ever read.
const AUTO: Entry = Entry { takes: &["guide"], ..TV };

const TV: Entry = Entry {
    takes: &[],
    alpha_order: |_| 1,
    flattens: |_| true,
    defaults: |_| USUAL,
    memory: |_, channels| Memory { usual: 20 + 72 * channels, precise: 300 + 110 * channels },
    conic_memory: |_| ConicMemory { statement: 4600.0, fill_in: 2.0 },
    build: |weights, images| Ok(baselines::tv(Domain::of(images.pilot), weights.alpha)?),
};

const TV2: Entry = Entry {
    takes: &[],
    alpha_order: |_| 2,
    flattens: |_| false,
    defaults: |_| Defaults { alpha_per_sigma: 1.0, alpha_for_l1: 0.28, ..USUAL },
    memory: |_, channels| Memory { usual: 20 + 96 * channels, precise: 900 + 160 * channels },
    conic_memory: |_| ConicMemory { statement: 6500.0, fill_in: 6.0 },
    build: |weights, images| Ok(baselines::tv2(Domain::of(images.pilot), weights.alpha)?),
};

const TV_TV2: Entry = Entry {
    takes: &["alpha0"],
    alpha_order: |_| 1,
    flattens: |_| true,
    defaults: |_| Defaults { alpha_per_sigma: 1.5, alpha_for_l1: 0.8, alpha0_per_alpha: 0.15, ..USUAL },
    memory: TV2.memory,
    conic_memory: |_| ConicMemory { statement: 10_000.0, fill_in: 4.0 },
    build: |weights, images| Ok(baselines::tv_tv2(Domain::of(images.pilot), weights.alpha, weights.alpha0)?),
};

const TGV: Entry = Entry {
    takes: &["alpha0", "order", "alpha3"],
    alpha_order: |_| 1,
    flattens: |_| false,
    defaults: |_| Defaults { alpha0_per_alpha: 2.0, ..USUAL },
    memory: |weights, channels| match weights.order {
        3 => Memory { usual: 40 + 200 * channels, precise: 2200 + 400 * channels },
        _ => Memory { usual: 40 + 112 * channels, precise: 1100 + 200 * channels },
    },
    conic_memory: |options| match options.order {
        Some(3) => ConicMemory { statement: 20_000.0, fill_in: 170.0 },
        _ => ConicMemory { statement: 9000.0, fill_in: 42.0 },
    },
    build: |weights, images| {
        let &Weights { alpha, alpha0, alpha3, .. } = weights;
        Ok(match weights.order {
            3 => baselines::tgv3(Domain::of(images.pilot), alpha, alpha0, alpha3)?,
            _ => baselines::tgv(Domain::of(images.pilot), alpha, alpha0)?,
        })
    },
};

const INFCONV: Entry = Entry {
    takes: &["alpha0"],
    conic_memory: |_| ConicMemory { statement: 11_000.0, fill_in: 25.0 },
    build: |weights, images| {
        Ok(baselines::infimal_convolution(Domain::of(images.pilot), weights.alpha, weights.alpha0)?)
    },
    ..TGV
};

const NLTV: Entry = Entry {
    takes: &["neighbours", "passes", "pilot"],
    alpha_order: |_| 1,
    flattens: |_| true,
    defaults: |_| Defaults { alpha_per_sigma: 0.2, alpha_for_l1: 0.12, ..USUAL },
    memory: |&Weights { neighbours, .. }, channels| Memory {
        usual: 300 + 32 * neighbours + 560 * channels,
        precise: 200 + 200 * neighbours + 20 * neighbours * channels,
    },
    conic_memory: |options| {
        let neighbours = options.neighbours.unwrap_or(USUAL.neighbours) as f64;
        ConicMemory { statement: 1000.0 + 2300.0 * neighbours, fill_in: 2.0 * neighbours }
    },
    build: |weights, images| {
        Ok(baselines::nonlocal_tv(&Pairs::nearest_patches(images.edges, weights.neighbours), weights.alpha)?)
    },
};

const NLTGV: Entry = Entry {
    takes: &["alpha0", "gamma", "passes", "pilot", "guide"],
    alpha_order: |_| 1,
    flattens: |_| false,
    defaults: |_| Defaults { alpha_per_sigma: 2.0, alpha_for_l1: 1.2, alpha0_per_alpha: 4.0, ..USUAL },
    memory: |_, channels| Memory { usual: 620 + 520 * channels, precise: 9000 + 900 * channels },
    conic_memory: |_| ConicMemory { statement: 100_000.0, fill_in: 240.0 },
    build: |weights, images| {
        let pairs = Pairs::bilateral(images.edges, WINDOW_RADIUS, weights.gamma.sqrt())?;
        Ok(baselines::nonlocal_tgv(&pairs, weights.alpha, weights.alpha0)?)
    },
};

const EXPLICIT: Entry = Entry {
    takes: &["gamma", "passes", "pilot", "guide"],
    alpha_order: |_| 2,
    flattens: |_| false,
    defaults: |_| Defaults { alpha_per_sigma: 3.0, alpha_for_l1: 1.6, ..USUAL },
    memory: |_, channels| Memory { usual: 900 + 100 * channels, precise: 4500 + 130 * channels },
    conic_memory: |_| ConicMemory { statement: 14_000.0, fill_in: 36.0 },
    build: |weights, images| {
        let pairs = Pairs::bilateral(images.edges, WINDOW_RADIUS, weights.gamma.sqrt())?;
        Ok(baselines::explicit_hessian(&pairs, weights.alpha)?)
    },
};

const NLH: Entry = Entry {
    takes: &[
        "gamma",
        "neighbours",
        "passes",
        "weighting",
        "pilot",
        "fit_power",
        "tv",
        "order",
        "stretch",
        "reach",
        "guide",
    ],
    alpha_order: |order| order,
    flattens: |order| order == 1,
    defaults: |order| {
        // A fitted gradient responds more weakly to noise.
        let by_order = if order == 1 { 2.5 } else { 1.0 };
        Defaults {
            alpha_per_sigma: 3.0 * by_order,
            alpha_for_l1: 1.4 * by_order,
            contrast_per_sigma: 1.0,
            neighbours: neighbours_for_fit(order),
            ..USUAL
        }
    },
    memory: memory_of_fit,
    conic_memory: |options| {
        let neighbours = options.neighbours.unwrap_or(if options.order == Some(3) { 27 } else { 12 }) as f64;
        let far = options.reach.unwrap_or(0) as f64;
        ConicMemory {
            statement: 5000.0 + 750.0 * neighbours + 1000.0 * far,
            fill_in: 2.0 * neighbours + far * far,
        }
    },
    build: |weights, images| {
        let neighbourhoods = Marching::new(weights.neighbours, weights.gamma)?.neighbourhoods(images.edges);
        Ok(variant(weights).regulariser(neighbourhoods, images.pilot)?)
    },
};

const NLH_PLUS: Entry = Entry {
    defaults: |order| Defaults {
        alpha_per_sigma: 2.4,
        alpha_for_l1: 1.4,
        tv_per_alpha: 0.55,
        stretch_per_sigma: Some(0.13),
        neighbours: neighbours_for_fit(order),
        fit_power: 4.0,
        weighting: Weighting::Uniform,
        pilot: Pilot::Auto,
        ..USUAL
    },
    ..NLH
};

fn neighbours_for_fit(order: usize) -> usize {
    if order == 3 { 20 } else { 12 }
}

fn variant(weights: &Weights) -> Variant {
    /// The weight of far neighbours over `α`. More ties separate pieces of a surface together, and wears down low jumps.
    const FAR_SHARE: f64 = 0.25;
    let &Weights { alpha, weighting, order, fit_power, tv, .. } = weights;
    let mut variant = Variant::new(alpha).weighting(weighting).order(order).fit_power(fit_power).tv(tv);
    if let Some(scale) = weights.stretch {
        variant = variant.stretch(scale);
    }
    if let Some(pixels) = weights.given.reach {
        variant = variant.far_reaching(pixels, weights.contrast, FAR_SHARE * alpha);
    }
    variant
}

fn memory_of_fit(weights: &Weights, channels: usize) -> Memory {
    const FAR_NEIGHBOURS: usize = 25;
    /// On pure noise, a block of pixels uses up to this many times the offsets of one of them.
    const OFFSETS_PER_NEIGHBOUR: usize = 5;
    let &Weights { neighbours, order, .. } = weights;
    let far = if weights.given.reach.is_some() { FAR_NEIGHBOURS } else { 0 };
    let precise = 400 + 60 * (order + 1) * (neighbours + far) + 130 * channels;
    if variant(weights) == Variant::new(weights.alpha).weighting(weights.weighting) {
        let usual = 170 + 4 * neighbours + 40 * neighbours.saturating_sub(12) + 120 * channels;
        return Memory { usual, precise };
    }
    let factors = 4 * (order + 1) * (OFFSETS_PER_NEIGHBOUR * neighbours + far);
    let usual = 100 + 12 * neighbours + 5 * far + factors + 170 * channels;
    Memory { usual, precise: precise + 300 + 60 * channels }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::Options;
    use crate::options::Scope;

    #[test]
    fn the_models_list_exactly_the_options_that_ask_for_it() {
        let listed: BTreeSet<&str> =
            Model::ALL.iter().flat_map(|&model| entry(model).takes).copied().collect();
        let rows = Options::new().rows().into_iter().filter(|row| row.scope == Scope::Listed);
        assert_eq!(listed, rows.map(|row| row.name).chain(["guide"]).collect());
    }
}
