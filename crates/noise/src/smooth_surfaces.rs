//! A stereo camera's error has waves of many lengths, which the network cannot tell from folds. But whoever says that
//! a raster is a depth frame says that its surfaces are smooth. So as far as the network is unsure, what typical places
//! hold is noise.

use crate::network::{Factors, Verdict};
use crate::spectrum::bands::{BANDS, COUNT, Pass, typical_energies};

/// The noise may exceed the network's by this many of its errors.
const ERRORS: f64 = 3.5;
/// The error of the logarithm of a typical energy. Coarse bands along the axes also hold the surfaces' curvature.
const TYPICAL_ERROR: f64 = 0.12;
const CURVED_ERROR: f64 = 0.5;
/// From this grain area on, the error is taken for such waves.
pub(crate) const WAVY: f64 = 10.0;
/// They come with steps and creases, which are not Gaussian. White noise of this share of their variance stands in for
/// those. Less makes the filters reach so far that they flatten folds.
pub(crate) const SHARP: f64 = 0.8;
/// From this cautious factor on, the level is taken in full.
const BELIEVED: f64 = 0.5;

/// Raises the noise of the `verdict` towards its typical energies.
pub(crate) fn assume(verdict: &mut Verdict) {
    let typical = typical_energies(&verdict.grids);
    for index in 0..COUNT {
        let Some(typical) = typical[index] else { continue };
        let (band, noise, error) = (BANDS[index], verdict.noise[index], verdict.errors[index]);
        verdict.noise[index] = typical.clamp(noise * (-error).exp(), noise * (ERRORS * error).exp());
        let holds_curvature = band.scale >= 2 && [band.down, band.across].contains(&Pass::Low);
        verdict.errors[index] = error.min(if holds_curvature { CURVED_ERROR } else { TYPICAL_ERROR });
    }
    let Factors { low, cautious, bold, high } = verdict.factors;
    let cautious = (cautious / BELIEVED).min(1.0);
    verdict.factors =
        Factors { low: low.min(cautious), cautious, bold: bold.max(cautious), high: high.max(cautious) };
}
