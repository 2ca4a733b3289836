//! Runs every filter on one plane.

use std::borrow::Cow;
use std::cell::{LazyCell, OnceCell};

use nlh_field::Field;

use crate::filters::groups::{self, Matches};
use crate::filters::pilot::Pilots;
use crate::filters::surfaces::{self, SurfaceSchedule};
use crate::filters::{Ingredient, local_planes, patches, spectrum};
use crate::plane::Plane;
use crate::plane::scene::Scene;
use crate::repair::fill;

/// The share of the spectral result in the image whose patches are compared.
const SPECTRUM_IN_ESTIMATE: f32 = 0.25;
const INPUT_IN_GRAIN: f32 = 0.35;
/// No block of the spectral filter reaches further into a hole.
const BLOCK_REACH: usize = 15;

/// What the first run on a channel has decided, so that a second on slightly different data differs only slightly.
#[derive(Default)]
pub(crate) struct Decisions {
    /// The values that filters of blocks see in the holes, and zero elsewhere; `None` without holes.
    in_holes: OnceCell<Option<Plane>>,
    matches: OnceCell<Matches>,
}

impl Decisions {
    /// `plane` with values in its holes, which continue `estimate`.
    pub(crate) fn filled<'a>(&self, plane: &'a Plane, estimate: &Plane, valid: &Plane) -> Cow<'a, Plane> {
        let has_holes = || (0..valid.rows).any(|row| valid.row(row).contains(&0.0));
        match self.in_holes.get_or_init(|| has_holes().then(|| continue_into_holes(estimate, valid))) {
            Some(in_holes) => Cow::Owned(plane.zip(in_holes, |value, hole| value + hole)),
            None => Cow::Borrowed(plane),
        }
    }

    /// The blocks that look alike in `estimate`.
    pub(crate) fn matches(&self, estimate: &Plane, valid: &Plane) -> &Matches {
        self.matches.get_or_init(|| Matches::find(&self.filled(estimate, estimate, valid)))
    }
}

/// The results of the `wanted` ingredients, in that order.
pub(crate) fn compute(
    scene: Scene,
    pilots: Pilots,
    wanted: &[Ingredient],
    decisions: &Decisions,
) -> Vec<Plane> {
    let Scene { data, valid, levels, spectrum: noise, .. } = scene;
    let Pilots { first_order: pilot, smooth, smoother, generalised } = pilots;
    let [smooth, smoother, generalised] =
        [&smooth, &smoother, &generalised].map(|own| own.as_ref().unwrap_or(&pilot));
    let schedule = SurfaceSchedule::for_grain(noise.grain_area() as f32);
    let fitted = surfaces::estimate(Scene { guide: None, ..scene }, &pilot, &schedule);
    let planes = LazyCell::new(|| local_planes::fit(data, valid));
    let filled = |plane| decisions.filled(plane, &fitted, valid);
    let without_holes = |plane: Plane| plane.zip(valid, |value, valid| value * valid);
    let spectral =
        LazyCell::new(|| without_holes(spectrum::filter(&filled(data), &filled(smooth), noise, levels)));
    let result = |ingredient: &Ingredient| match ingredient {
        Ingredient::Surfaces => fitted.clone(),
        Ingredient::Patches => patches::means(scene, &fitted.towards(&spectral, SPECTRUM_IN_ESTIMATE)),
        Ingredient::Spectrum => spectral.clone(),
        Ingredient::Groups => without_holes(groups::filter(
            &filled(data),
            decisions.matches(&spectral, valid),
            noise,
            levels,
            1.0,
        )),
        Ingredient::Smooth => smooth.clone(),
        Ingredient::Smoother => smoother.clone(),
        Ingredient::Tgv => generalised.clone(),
        Ingredient::Grain => spectral.towards(data, INPUT_IN_GRAIN),
        Ingredient::GuidedSurfaces => surfaces::estimate(scene, &pilot, &schedule),
        Ingredient::Detail => {
            let detail = spectrum::detail(&data.zip(&fitted, |sample, fit| sample - fit), noise, levels);
            fitted.zip(&detail.zip(valid, |detail, valid| detail * valid), |fit, detail| fit + detail)
        }
        Ingredient::LocalPlanes => planes.clone(),
        Ingredient::WidePlanes => local_planes::fit(&local_planes::fit(&planes, valid), valid),
    };
    wanted.iter().map(result).collect()
}

/// The continuation of `estimate` in the holes, and zero at valid pixels.
fn continue_into_holes(estimate: &Plane, valid: &Plane) -> Plane {
    let known = Field::from_fn(valid.shape(), |row, column, _| {
        if valid.row(row)[column] > 0.0 { estimate.row(row)[column].into() } else { f64::NAN }
    });
    let continued = fill::extend(known, BLOCK_REACH);
    Plane::from_rows(valid.rows, valid.columns, |row, line| {
        for ((out, &value), &valid) in
            line.iter_mut().zip(&continued[row * valid.columns..]).zip(valid.row(row))
        {
            *out = if valid == 0.0 && value.is_finite() { value as f32 } else { 0.0 };
        }
    })
}
