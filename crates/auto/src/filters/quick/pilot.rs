//! A few iterations of total variation, in place on the planes. The general solver would take longer to set up.
//!
//! They are primal-dual steps towards the minimum of `‖u − g‖² + weight · Σ level · |∇u|`, with the growing dual
//! and shrinking primal steps of Zhu and Chan (2008), which get close in very few of them.

use nlh_simd::Isa;

use crate::plane::scene::Scene;
use crate::plane::{Plane, Update, update};

/// More take time in proportion, and the surfaces gain next to nothing from them.
const ITERATIONS: usize = 4;

/// The estimate that the surfaces start from.
pub(super) fn total_variation(scene: Scene, weight: f32) -> Plane {
    let mut estimate = scene.data.clone();
    let mut flux = [0; 2].map(|_| Plane::zeros(estimate.rows, estimate.columns));
    for iteration in (0..ITERATIONS).map(|iteration| iteration as f32) {
        let step = 0.2 + 0.08 * iteration;
        let share = (0.5 - 5.0 / (15.0 + iteration)) / step;
        update(&Ascent { scene, estimate: &estimate, step, bound: 0.5 * weight }, flux.each_mut());
        update(&Descent { data: scene.data, flux: &flux, share }, [&mut estimate]);
    }
    estimate
}

/// Moves the flux, across and down, along the gradient, and keeps its length within `bound` levels. It stays zero
/// into and out of holes.
struct Ascent<'a> {
    scene: Scene<'a>,
    estimate: &'a Plane,
    step: f32,
    bound: f32,
}

impl Update<2> for Ascent<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize, mut flux: [I::V; 2]) -> [I::V; 2] {
        let Scene { valid, levels, .. } = self.scene;
        let here = valid.index(row, column);
        // In the last row the pixel stands in for the one below, which makes the difference zero.
        let neighbours = [here + 1, valid.below(row, column, 1).unwrap_or(here)];
        let step = isa.splat(self.step) * valid.load(isa, here);
        for (flux, there) in flux.iter_mut().zip(neighbours) {
            let rise = self.estimate.load(isa, there) - self.estimate.load(isa, here);
            *flux = isa.fma(step * valid.load(isa, there), rise, *flux);
        }
        let bound = isa.splat(self.bound) * levels.load(isa, here);
        let length = isa.sqrt(isa.fma(flux[0], flux[0], flux[1] * flux[1]));
        let scale = bound / isa.max(length, bound);
        [flux[0] * scale, flux[1] * scale]
    }
}

/// Moves the estimate this `share` of the way to the data plus the divergence of the flux.
struct Descent<'a> {
    data: &'a Plane,
    flux: &'a [Plane; 2],
    share: f32,
}

impl Update<1> for Descent<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize, [estimate]: [I::V; 1]) -> [I::V; 1] {
        let ([across, down], here) = (self.flux, self.data.index(row, column));
        let mut divergence = across.load(isa, here) - across.load(isa, here - 1) + down.load(isa, here);
        if let Some(above) = down.below(row, column, -1) {
            divergence = divergence - down.load(isa, above);
        }
        [isa.fma(isa.splat(self.share), self.data.load(isa, here) - estimate + divergence, estimate)]
    }
}
