//! One level of the pyramid on which an image is sharpened.

use nlh_field::Field;

use super::lattice::Lattice;
use super::local::{average, combine};
use super::resample::Resampler;
use crate::plane::Plane;
use crate::plane::guide::{Axes, Guide};

/// A lattice, and the guide on it, which has no planes if none was given.
pub(super) struct Level {
    pub lattice: Lattice,
    pub guide: Guide,
}

impl Level {
    /// `edges` are the guide's image and its contrast.
    pub(super) fn new(edges: Option<(&Field, f64)>, lattice: Lattice) -> Self {
        let guide = edges.map(|(image, contrast)| Guide::new(image, contrast, Axes::Opponents));
        Self { lattice, guide: guide.unwrap_or_default() }
    }

    pub(super) fn reduced(&self, lattice: Lattice) -> Self {
        let mean = Resampler::mean(self.lattice, lattice);
        let planes = self.guide.planes.iter().map(|plane| mean.apply(plane)).collect();
        Self { lattice, guide: Guide { planes } }
    }

    /// The guide's variance around each pixel of a `coarse` lattice.
    pub(super) fn colour_variance(&self, coarse: Lattice) -> Plane {
        let mean = Resampler::mean(self.lattice, coarse);
        let around = |plane: &Plane| average(&mean.apply(plane), 1);
        self.guide.planes.iter().fold(Plane::zeros(coarse.down.count, coarse.across.count), |total, plane| {
            let squares = around(&combine([plane], |[level]| level * level));
            combine([&total, &squares, &around(plane)], |[total, square, mean]| {
                total + (square - mean * mean).max(0.0)
            })
        })
    }
}
