//! The noise of a raster, without removing it.

use nlh_field::Field;
use nlh_noise::{Estimator, NoiseModel, sample};
use serde::{Deserialize, Serialize};

use crate::plan::{Budget, Plan, Survey};
use crate::report::{Notes, Spelling, plain, words};
use crate::request::{Forward, Request};
use crate::run::with_threads;
use crate::tiles::InMemory;
use crate::{Error, Options, Pilot, Tiles};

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
    #[serde(skip)]
    typed: Notes,
}

impl Inspection {
    /// Words `hints` and `warnings` anew, for users who spell options like this.
    #[doc(hidden)]
    pub fn reword(&mut self, spelling: Spelling) {
        (self.hints, self.warnings) = self.typed.worded(spelling);
    }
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
    let guided = options.pilot == Some(Pilot::Guide);
    let request = Request::new(options, Forward::of(options), guided.into())?;
    let budget = Budget::unchecked(&request, tiles.shape());
    let survey = with_threads(options.threads, || Survey::of_raster(&request, tiles, &budget))?;
    let noise = survey.noise.clone();
    let mut inspection = Inspection {
        version: 1,
        sigma: noise.level,
        summary: words::summary(&noise),
        findings: words::sentences(&noise),
        noise,
        typed: Notes(Plan::new(&request, survey).notes()),
        ..Inspection::default()
    };
    inspection.reword(plain);
    Ok(inspection)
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
