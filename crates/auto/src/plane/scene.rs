//! What every filter reads. All numbers are in units of the overall noise level.

use nlh_noise::Spectrum;

use crate::plane::Plane;
use crate::plane::guide::Guide;

/// Local levels are kept within this factor of the overall one, so that their powers stay finite.
const WIDEST_RATIO: f32 = 1e3;

#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub data: &'a Plane,
    /// 1 at valid pixels.
    pub valid: &'a Plane,
    /// The noise level of each pixel. Unlike other planes it is above 0 in holes and padding too.
    pub levels: &'a Plane,
    pub spectrum: &'a Spectrum,
    pub guide: Option<&'a Guide>,
}

/// The [`Scene::levels`] for these factors in row-major order. Where there are none, the level is 1.
pub(crate) fn level_plane(valid: &Plane, factors: Option<&[f32]>) -> Plane {
    let mut levels = Plane::filled(valid.rows, valid.columns, 1.0);
    for (row, factors) in (0..valid.rows).zip(factors.unwrap_or_default().chunks(valid.columns)) {
        for (level, factor) in
            levels.row_mut(row).iter_mut().zip(factors).filter(|(_, factor)| !factor.is_nan())
        {
            *level = factor.clamp(WIDEST_RATIO.recip(), WIDEST_RATIO);
        }
    }
    levels
}
