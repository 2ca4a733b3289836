//! Runs every filter on one plane.

use nlh_field::Field;

use crate::plane::Plane;
use crate::surfaces::{self, GAUSSIAN, Scene};
use crate::{Ingredient, fill, patches, spectrum};

/// The share of the spectral result in the image whose patches are compared.
const SPECTRUM_IN_ESTIMATE: f32 = 0.3;
/// No block of the spectral filter reaches further into a hole.
const BLOCK_REACH: usize = 15;

/// The results of the `wanted` ingredients, in that order.
///
/// The spectral filter needs values in the holes. `in_holes` keeps them from the first call, so that a
/// second call on slightly different data differs only slightly.
pub(crate) fn compute(
    scene: Scene,
    pilot: &Plane,
    wanted: &[Ingredient],
    in_holes: &mut Option<Plane>,
) -> Vec<Plane> {
    let Scene { data, valid, .. } = scene;
    let [large, small] = surfaces::estimate(Scene { guide: None, ..scene }, pilot, &GAUSSIAN);
    let spectral = if (0..valid.rows).all(|row| !valid.row(row).contains(&0.0)) {
        spectrum::filter(data)
    } else {
        let in_holes = in_holes.get_or_insert_with(|| continue_into_holes(&large, valid));
        spectrum::filter(&data.zip(in_holes, |data, hole| data + hole))
            .zip(valid, |value, valid| value * valid)
    };
    let k = crate::knob("MC", SPECTRUM_IN_ESTIMATE);
    let similar = wanted
        .contains(&Ingredient::Patches)
        .then(|| patches::means(data, &large.zip(&spectral, |a, b| a + k * (b - a)), valid));
    let guided = wanted.contains(&Ingredient::GuidedSurfaces).then(|| {
        let [guided, _] = surfaces::estimate(scene, pilot, &GAUSSIAN);
        guided
    });
    let results = [
        (Ingredient::Surfaces, Some(large)),
        (Ingredient::SmallSurfaces, Some(small)),
        (Ingredient::Patches, similar),
        (Ingredient::Spectrum, Some(spectral)),
        (Ingredient::Pilot, Some(pilot.clone())),
        (Ingredient::Input, Some(data.clone())),
        (Ingredient::GuidedSurfaces, guided),
    ];
    results
        .into_iter()
        .filter(|(ingredient, _)| wanted.contains(ingredient))
        .filter_map(|(_, result)| result)
        .collect()
}

/// The continuation of `estimate` in the holes, and zero at valid pixels.
fn continue_into_holes(estimate: &Plane, valid: &Plane) -> Plane {
    let known = Field::from_fn(valid.shape(), |row, column, _| {
        if valid.row(row)[column] > 0.0 { estimate.row(row)[column].into() } else { f64::NAN }
    });
    let continued = fill::extend(&known, BLOCK_REACH);
    Plane::from_rows(valid.rows, valid.columns, |row, line| {
        for ((out, &value), &valid) in
            line.iter_mut().zip(&continued[row * valid.columns..]).zip(valid.row(row))
        {
            *out = if valid == 0.0 && value.is_finite() { value as f32 } else { 0.0 };
        }
    })
}
