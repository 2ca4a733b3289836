//! The noise of a raster, without removing it.

use nlh_field::Field;
use nlh_noise::{Estimator, NoiseModel, sample};
use serde::{Deserialize, Serialize};

use crate::plan::Survey;
use crate::report::{doubts, words};
use crate::run::with_threads;
use crate::tiles::InMemory;
use crate::{Error, Options, Tiles};

/// What noise a raster has. As JSON it is the output of `nlh inspect --json`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Inspection {
    /// The version of this format, 1.
    pub version: u32,
    /// The noise level, which [`Options::sigma`] takes.
    pub sigma: f64,
    /// The kind of noise in a line.
    pub summary: String,
    /// A sentence for each of its properties.
    pub findings: Vec<String>,
    /// Options that the values call for.
    pub hints: Vec<String>,
    /// What a run with no options would warn of.
    pub warnings: Vec<String>,
    /// The model that [`denoise`](crate::denoise) would work under.
    pub noise: NoiseModel,
}

/// Finds the noise of an image. Of the options, `depth`, `fidelity` and `threads` matter.
///
/// ```
/// use nlh::{Field, Options, Shape};
///
/// let ramp = Field::from_fn(Shape::new(128, 128), |y, x, _| 0.1 * (x + y) as f64);
/// let inspection = nlh::inspect(&nlh::add_noise(&ramp, 0.5, 1)?, &Options::new())?;
/// assert_eq!(inspection.summary, "white");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn inspect(field: &Field, options: &Options) -> Result<Inspection, Error> {
    inspect_tiles(&mut InMemory::new(field, None)?, options)
}

/// [`inspect`] for a raster that comes in windows. Only a sample is read, and nothing is written.
pub fn inspect_tiles(tiles: &mut dyn Tiles, options: &Options) -> Result<Inspection, Error> {
    options.check()?;
    let parts = sample::windows(tiles.shape()).map(|window| Ok((tiles.read(window)?, None)));
    let Survey { noise, hints, .. } = with_threads(options.threads, || Survey::take(options, parts))?;
    let (summary, findings) = (words::summary(&noise), words::sentences(&noise));
    let warnings = doubts::warnings(&noise, options);
    Ok(Inspection { version: 1, sigma: noise.level, summary, findings, hints, warnings, noise })
}

/// The standard deviation of the image's noise, in its own units: the `sigma` of [`inspect`].
///
/// It ignores holes, edges, slopes, spikes, and areas that are clipped or exactly constant. It is at least the
/// rounding error of quantised data, and 0 for an image without noise.
///
/// ```
/// use nlh::{Field, Shape};
///
/// let stairs = Field::from_fn(Shape::new(128, 128), |y, x, _| (x / 20) as f64 + 0.3 * y as f64);
/// let sigma = nlh::estimate_noise(&nlh::add_noise(&stairs, 0.05, 3)?);
/// assert!((sigma / 0.05 - 1.0).abs() < 0.05);
/// # Ok::<(), nlh::FieldError>(())
/// ```
pub fn estimate_noise(field: &Field) -> f64 {
    Estimator::new().estimate(&sample::of(field)).map_or(0.0, |noise| noise.level)
}
