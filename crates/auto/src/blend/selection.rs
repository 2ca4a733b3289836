//! Which ingredients earn their time.

use crate::filters::Ingredient;

/// From these shares of broken pairs of neighbours on, local planes are worth a try, and the first choice.
const SPARSE: f64 = 0.25;
const VERY_SPARSE: f64 = 0.7;
/// From this grain area on, the ingredients for fine texture gain nothing.
const COARSE_GRAIN: f64 = 2.0;
/// From this one on, a few iterations of TGV no longer reach across a grain.
const WIDE_GRAIN: f64 = 30.0;

/// What the choice depends on. It is the same for all tiles of a raster.
pub(crate) struct Conditions {
    pub grain_area: f64,
    pub rim_share: Option<f64>,
    pub has_guide: bool,
    pub smooth_surfaces: bool,
}

impl Conditions {
    /// The worthwhile ones, or else all that can run. The blend keeps the first unless another is clearly better.
    pub(crate) fn choose_from(&self, offered: &[Ingredient]) -> Vec<Ingredient> {
        let mut chosen = offered.to_vec();
        chosen.retain(|&ingredient| ingredient != Ingredient::GuidedSurfaces || self.has_guide);
        if chosen.iter().any(|&ingredient| self.is_worthwhile(ingredient)) {
            chosen.retain(|&ingredient| self.is_worthwhile(ingredient));
        }
        if self.rim_share > Some(VERY_SPARSE) {
            chosen.sort_by_key(|&ingredient| ingredient != Ingredient::LocalPlanes);
        }
        chosen
    }

    fn is_worthwhile(&self, ingredient: Ingredient) -> bool {
        let is_correlated = self.grain_area > 1.0;
        // On smooth surfaces, waves are the noise.
        let may_keep_waves = !(self.smooth_surfaces && is_correlated);
        match ingredient {
            Ingredient::Surfaces | Ingredient::GuidedSurfaces => true,
            Ingredient::LocalPlanes | Ingredient::WidePlanes => self.rim_share > Some(SPARSE),
            // The others need samples that touch.
            _ if self.rim_share > Some(VERY_SPARSE) => false,
            Ingredient::Tgv => self.rim_share != Some(0.0) && self.grain_area < WIDE_GRAIN,
            Ingredient::Detail => is_correlated,
            Ingredient::Patches | Ingredient::Grain | Ingredient::Groups => {
                may_keep_waves && self.grain_area < COARSE_GRAIN
            }
            Ingredient::Spectrum | Ingredient::Smooth | Ingredient::Smoother => may_keep_waves,
        }
    }
}
