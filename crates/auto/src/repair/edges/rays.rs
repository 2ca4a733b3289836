//! Samples a pixel's surroundings along rays that fade at the first edge of the guide.
//!
//! Unlike a window, rays do not reach over an edge to another object of the same colour.

use std::f64::consts::TAU;

use nlh_simd::Isa;

use crate::plane::Plane;
use crate::plane::guide::Guide;

/// The most samples that [`Rays::walk`] visits.
pub(super) const MAX_SAMPLES: usize = 129;

/// Evenly spaced rays.
pub(super) struct Fan {
    pub rays: usize,
    /// Where each ray is sampled, in pixels.
    pub distances: &'static [u8],
    /// The colour distance, in contrasts, that leaves a quarter of the weight. Less respects fainter edges,
    /// but finds fewer samples in texture.
    pub tolerance: f32,
    /// A sample weighs its distance to this power. At 1, it stands for the area around it.
    pub outward_power: i32,
}

/// A sample's place relative to the pixel, and its weight before the guide has a say.
#[derive(Clone, Copy)]
pub(super) struct Tap {
    pub down: isize,
    pub right: isize,
    weight: f32,
}

/// Receives the samples. A closure would not be compiled for the kernel's instruction set.
pub(super) trait Visitor<I: Isa> {
    fn visit(&mut self, isa: I, tap: Tap, index: usize, weight: I::V);
}

/// A [`Fan`] laid over a guide.
pub(super) struct Rays<'a> {
    rays: Vec<Vec<Tap>>,
    sharpness: f32,
    colours: &'a Guide,
    /// Multiplies each sample's weight, and is 0 in holes.
    confidence: &'a Plane,
}

impl<'a> Rays<'a> {
    pub(super) fn new(fan: &Fan, colours: &'a Guide, confidence: &'a Plane) -> Self {
        let ray = |ray: usize| {
            let (sine, cosine) = (TAU * ray as f64 / fan.rays as f64).sin_cos();
            let tap = |&distance: &u8| Tap {
                down: (sine * f64::from(distance)).round() as isize,
                right: (cosine * f64::from(distance)).round() as isize,
                weight: f32::from(distance).powi(fan.outward_power),
            };
            fan.distances.iter().map(tap).collect()
        };
        Self {
            rays: (0..fan.rays).map(ray).collect(),
            sharpness: fan.tolerance.powi(-2),
            colours,
            confidence,
        }
    }

    /// Visits the pixel itself and then every ray.
    #[inline(always)]
    pub(super) fn walk<I: Isa>(&self, isa: I, row: usize, column: usize, visitor: &mut impl Visitor<I>) {
        let confidence = self.confidence;
        let here = confidence.index(row, column);
        visitor.visit(isa, Tap { down: 0, right: 0, weight: 1.0 }, here, confidence.load(isa, here));
        for ray in &self.rays {
            let mut barrier = isa.splat(0.0);
            for &tap in ray {
                let Some(centre) = confidence.below(row, column, tap.down) else { break };
                let there = centre.wrapping_add_signed(tap.right);
                barrier = isa.max(barrier, self.colours.squared_distance(isa, here, there));
                let fading = isa.fma(barrier, isa.splat(self.sharpness), isa.splat(1.0));
                let weight = isa.splat(tap.weight) * confidence.load(isa, there) / (fading * fading);
                visitor.visit(isa, tap, there, weight);
            }
        }
    }
}
