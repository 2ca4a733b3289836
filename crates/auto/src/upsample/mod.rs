//! Puts a denoised image on a finer grid; `docs/upsampling.md` explains how.
//!
//! Each coarse pixel is the mean of the fine ones under it. Two fine images fit that: a smooth
//! [spline](resample::spline), and one that is [sharpened](sharpen) into surfaces and jumps. A [rehearsal] says how
//! much of each to take.

mod evidence;
mod lattice;
mod level;
mod local;
mod outline;
mod polish;
mod rehearsal;
mod resample;
mod schedule;
mod sharpen;
mod vote;

use std::ops::ControlFlow;

use evidence::Samples;
pub use lattice::Grids;
use lattice::Lattice;
use level::Level;
use nlh_field::{Field, Window, median};
use nlh_solver::SolverError;
use resample::{Resampler, spline};

use crate::plane::Plane;
use crate::repair::fill::extend;

/// Even clean data count as this share of their spread in noise, which keeps every variance above 0.
const LEAST_NOISE: f64 = 3e-4;
/// Samples further from the centre than this many spreads would overflow.
const FURTHEST: f64 = 1e9;
/// Surfaces are continued this far into holes, which is as far as the spline reaches.
const EXTENSION: usize = 16;

/// One channel of a coarse image. The fields have one shape.
pub struct Measurement {
    /// Without its noise. Samples that are not finite are holes.
    pub denoised: Field,
    /// With the white part of its noise; not finite where `denoised` is made up.
    pub noisy: Field,
    /// The standard deviation of that noise.
    pub levels: Field,
    /// The range of the whole raster's values, above 0.
    pub spread: f64,
    /// Whether a pixel on a jump is the mean of both sides, and not a sample of one.
    pub is_mixed: bool,
    /// Where it lies on the coarse grid.
    pub window: Window,
}

/// A second image of the scene, and the change in it that makes an edge.
pub type Edges<'a> = Option<(&'a Field, f64)>;

/// One channel of a coarse image, with all that enlarging a window of it needs.
pub struct Enlargement {
    grids: Grids,
    /// The fine window, and the coarse one of `samples`.
    windows: [Window; 2],
    /// A sample is `centre + unit · number`.
    centre: f64,
    unit: f64,
    samples: Samples,
    sharp_share: Plane,
}

impl Enlargement {
    /// The coarse pixels that the work on a fine window needs around it.
    pub const MARGIN: usize = 16;

    /// For the window `fine`. The measurement must cover it, and better much more; `edges` has its pixels.
    pub fn new(
        grids: Grids,
        fine: Window,
        measurement: &Measurement,
        edges: Edges,
    ) -> Result<Self, SolverError> {
        let Measurement { denoised, noisy, levels, spread: unit, is_mixed, window } = measurement;
        let (shape, under) = (window.shape(), grids.coarse_under(fine));
        for field in [denoised, noisy, levels].into_iter().chain(edges.map(|(guide, _)| guide)) {
            check_grid(field, *window)?;
        }
        let inside = under.relative_to(*window);
        if !inside.fits(shape) || inside.shape() != under.shape() {
            return Err(SolverError::GridMismatch { data: shape, regulariser: under.shape() });
        }
        let mut finite: Vec<f64> =
            denoised.samples().iter().copied().filter(|sample| sample.is_finite()).collect();
        let centre = median(&mut finite).unwrap_or(0.0);
        let extended = if finite.len() < shape.pixels() {
            extend(denoised.clone(), EXTENSION)
        } else {
            denoised.samples().to_vec()
        };
        let plane = |value: &(dyn Fn(usize) -> f64 + Sync)| {
            Plane::from_rows(shape.rows(), shape.columns(), |row, line| {
                (row * shape.columns()..).zip(line).for_each(|(pixel, out)| *out = value(pixel) as f32);
            })
        };
        let number =
            |sample: f64| sample.is_finite().then(|| ((sample - centre) / unit).clamp(-FURTHEST, FURTHEST));
        let samples = Samples {
            lattice: Lattice::covering(shape, 1.0),
            denoised: plane(&|pixel| number(extended[pixel]).unwrap_or(0.0)),
            noisy: plane(&|pixel| number(noisy.samples()[pixel]).or(number(extended[pixel])).unwrap_or(0.0)),
            noise: plane(&|pixel| LEAST_NOISE.max(levels.samples()[pixel] / unit).min(FURTHEST).powi(2)),
            known: plane(&|pixel| f64::from(u8::from(noisy.samples()[pixel].is_finite()))),
            is_mixed: *is_mixed,
        };
        let share = rehearsal::sharp_share(&samples, &Level::new(edges, samples.lattice))?;
        // Near a ratio of 1 there is nothing to sharpen.
        let room = (grids.ratio() - 1.0).clamp(0.0, 1.0).sqrt() as f32;
        let crop = |plane: &Plane| {
            Plane::from_rows(inside.rows().len(), inside.columns().len(), |row, line| {
                line.copy_from_slice(&plane.row(inside.rows().start + row)[inside.columns()]);
            })
        };
        let samples = Samples {
            lattice: Lattice::covering(under.shape(), 1.0),
            denoised: crop(&samples.denoised),
            noisy: crop(&samples.noisy),
            noise: crop(&samples.noise),
            known: crop(&samples.known),
            is_mixed: *is_mixed,
        };
        let sharp_share = local::combine([&crop(&share)], |[share]| room * share);
        Ok(Self { grids, windows: [fine, under], centre, unit: *unit, samples, sharp_share })
    }

    /// The mean share of the sharpened image, as against the spline, from 0 to 1.
    pub fn sharp_share(&self) -> f64 {
        let (known, shares) = (&self.samples.known.numbers, &self.sharp_share.numbers);
        let total: f64 = known.iter().zip(shares).map(|(known, share)| f64::from(known * share)).sum();
        total / known.iter().map(|&known| f64::from(known)).sum::<f64>().max(1.0)
    }

    /// The fine window, whose pixels `edges` has. It has no holes: what lies over one means nothing. `observer` gets
    /// the share of the work that is done, and may break it off.
    pub fn run(&self, edges: Edges, observer: impl Fn(f64) -> ControlFlow<()>) -> Result<Field, SolverError> {
        let [fine, under] = self.windows;
        if let Some((guide, _)) = edges {
            check_grid(guide, fine)?;
        }
        let (coarse, lattice) = (self.samples.lattice, self.grids.lattice(fine, under));
        let report = |done| if observer(done).is_break() { Err(SolverError::Interrupted) } else { Ok(()) };
        let sharp = (self.sharp_share() > 0.0)
            .then(|| sharpen::sharpen(&self.samples, &Level::new(edges, lattice), report));
        let mut image = spline(&self.samples.denoised, coarse, lattice);
        if let Some(sharp) = sharp.transpose()? {
            let share = Resampler::linear(coarse, lattice).apply(&self.sharp_share);
            image = local::combine([&image, &sharp, &share], |[smooth, sharp, share]| {
                smooth + share * (sharp - smooth)
            });
        }
        Ok(Field::from_fn(fine.shape(), |row, column, _| {
            self.centre + self.unit * f64::from(image.row(row)[column])
        }))
    }
}

fn check_grid(field: &Field, window: Window) -> Result<(), SolverError> {
    if field.shape().same_grid(window.shape()) {
        return Ok(());
    }
    Err(SolverError::GridMismatch { data: window.shape(), regulariser: field.shape() })
}
