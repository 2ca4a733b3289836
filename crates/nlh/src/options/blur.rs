//! The blur that a run is to undo.

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use nlh_field::{Field, Shape};
use nlh_solver::{ForwardOperator, SolverError};
use serde::{Deserialize, Serialize};

use crate::Error;

/// A Gaussian is cut off at this many standard deviations, as in `scipy.ndimage.gaussian_filter`.
const TRUNCATION: f64 = 4.0;
/// The widest Gaussian. Its kernel has 2049² taps.
const MAX_SIGMA: f64 = 256.0;

/// A convolution with mirrored borders, as `scipy.ndimage.convolve(u, kernel, mode="reflect")`.
///
/// It parses from `gaussian:S`.
///
/// ```
/// use nlh::{Blur, Field, Options, Shape};
///
/// let sharp = Field::from_fn(Shape::new(48, 48), |_, x, _| f64::from(x > 20));
/// let blur: Blur = "gaussian:1.5".parse()?;
/// let blurred = nlh::add_noise(&blur.operator(sharp.shape())?.apply(&sharp)?, 0.01, 1)?;
/// let result = nlh::denoise(&blurred, &Options::new().blur(blur))?;
/// assert!(nlh::compare(&sharp, &result.field, 1.0)?.rmse < 0.02);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Blur {
    given: Kernel,
    /// Built once, for all tiles and all copies of the options.
    #[serde(skip)]
    taps: Arc<OnceLock<Field>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kernel {
    Gaussian(f64),
    /// Row by row.
    Taps(Vec<Vec<f64>>),
}

impl Blur {
    fn new(given: Kernel) -> Self {
        Self { given, taps: Arc::default() }
    }

    /// A Gaussian with this standard deviation in pixels, cut off at four of them and scaled to sum to 1.
    pub fn gaussian(sigma: f64) -> Result<Self, Error> {
        let blur = Self::new(Kernel::Gaussian(sigma));
        blur.check().map(|()| blur)
    }

    /// Any kernel with one channel that is finite and does not sum to zero. It is not scaled.
    pub fn from_kernel(kernel: &Field) -> Result<Self, Error> {
        ForwardOperator::convolution(kernel.shape(), kernel)?;
        Ok(Self::new(Kernel::Taps(
            kernel.samples().chunks(kernel.shape().columns()).map(Vec::from).collect(),
        )))
    }

    /// The convolution on images of this shape, which the kernel must not exceed.
    pub fn operator(&self, shape: Shape) -> Result<ForwardOperator, Error> {
        Ok(ForwardOperator::convolution(shape, self.kernel()?)?)
    }

    /// For one that was deserialised.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let kernel = self.kernel()?;
        ForwardOperator::convolution(kernel.shape(), kernel)?;
        Ok(())
    }

    pub(crate) fn kernel(&self) -> Result<&Field, Error> {
        if let Some(taps) = self.taps.get() {
            return Ok(taps);
        }
        let taps = self.given.taps()?;
        Ok(self.taps.get_or_init(|| taps))
    }
}

impl Kernel {
    fn taps(&self) -> Result<Field, Error> {
        match self {
            Kernel::Gaussian(sigma) if !(*sigma > 0.0 && *sigma <= MAX_SIGMA) => {
                Err(Error::Options(format!(
                    "the Gaussian's standard deviation must be above 0 and at most {MAX_SIGMA} pixels, not {sigma}"
                )))
            }
            Kernel::Gaussian(sigma) => {
                let radius = (TRUNCATION * sigma).round() as i32;
                let bell: Vec<f64> =
                    (-radius..=radius).map(|x| (-0.5 * (f64::from(x) / sigma).powi(2)).exp()).collect();
                let total = bell.iter().sum::<f64>().powi(2);
                Ok(Field::from_fn(Shape::new(bell.len(), bell.len()), |y, x, _| bell[y] * bell[x] / total))
            }
            Kernel::Taps(rows) if rows.iter().all(Vec::is_empty) => {
                Err(SolverError::Kernel("is empty".into()).into())
            }
            Kernel::Taps(rows) => Ok(Field::new(Shape::new(rows.len(), rows[0].len()), rows.concat())?),
        }
    }
}

impl PartialEq for Blur {
    fn eq(&self, other: &Self) -> bool {
        self.given == other.given
    }
}

impl fmt::Debug for Blur {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Blur").field(&self.given).finish()
    }
}

impl FromStr for Blur {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let sigma = text.strip_prefix("gaussian:").and_then(|sigma| sigma.trim().parse().ok());
        let malformed = || format!("a Gaussian blur is written gaussian:S, with S in pixels, not {text:?}");
        Self::gaussian(sigma.ok_or_else(|| Error::Options(malformed()))?)
    }
}

impl fmt::Display for Blur {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.given {
            Kernel::Gaussian(sigma) => write!(f, "gaussian:{sigma}"),
            Kernel::Taps(rows) => {
                write!(f, "a kernel of {} x {}", rows.first().map_or(0, Vec::len), rows.len())
            }
        }
    }
}
