//! Which samples a nodata value stands for.

use crate::{SampleType, text};

/// The extreme of `f32` is a common nodata value, and is often written with as few digits as this.
const SHORT_EXTREME: f64 = 3.4028e38;

/// A nodata value, as GDAL compares it with samples of one type.
///
/// Integers must be equal. A float `a` matches `b` if `|a − b| < 2⁻²² |a + b|`, worked out in the samples' type.
/// Besides, all spellings of the extreme of `float32` match each other.
///
/// ```
/// use nlh_io::{Nodata, SampleType};
///
/// assert!(Nodata::new(-3.40282e38, SampleType::F32).matches(f32::MIN.into()));
/// assert!(Nodata::new(-9999.9, SampleType::F64).matches((-9999.9_f32).into()));
/// assert!(!Nodata::new(-9999.0, SampleType::U8).matches(0.0));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Nodata {
    /// In the samples' type, if that can hold it.
    pub(crate) value: f64,
    comparison: Comparison,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Comparison {
    Never,
    NotANumber,
    Exact,
    Single,
    Double,
}

impl Nodata {
    /// `value` for samples of this type. A value that the type cannot hold matches none.
    pub fn new(value: f64, sample_type: SampleType) -> Self {
        let extreme = f64::from(f32::MAX);
        let (value, comparison) = match (sample_type, sample_type.represent(value)) {
            _ if value.is_nan() => (value, Comparison::NotANumber),
            _ if value.is_infinite() => (value, Comparison::Exact),
            (SampleType::F32, held) => (held.unwrap_or(extreme.copysign(value)), Comparison::Single),
            (SampleType::F64, _) => (value, Comparison::Double),
            (_, Some(held)) => (held, Comparison::Exact),
            (_, None) => (value, Comparison::Never),
        };
        Self { value, comparison }
    }

    /// Whether `sample` is a hole.
    #[inline]
    pub fn matches(&self, sample: f64) -> bool {
        const TOLERANCE: f32 = 2.0 * f32::EPSILON;
        match self.comparison {
            Comparison::Never => false,
            Comparison::NotANumber => sample.is_nan(),
            Comparison::Exact => sample == self.value,
            // Near the extreme the sum overflows, and so every sample near it matches.
            Comparison::Single => {
                let (a, b) = (sample as f32, self.value as f32);
                a == b || (a - b).abs() < TOLERANCE * (a + b).abs()
            }
            Comparison::Double => {
                let (a, b) = (sample, self.value);
                let is_extreme = |value: f64| (SHORT_EXTREME..3.4029e38).contains(&value.abs());
                a == b
                    || (a - b).abs() < f64::from(TOLERANCE) * (a + b).abs()
                    || (is_extreme(b) && is_extreme(a) && a.signum() == b.signum())
            }
        }
    }

    /// Whether some finite sample matches.
    pub(crate) fn is_finite(&self) -> bool {
        self.comparison != Comparison::Never && self.value.is_finite()
    }

    /// The value in any of the spellings of C libraries.
    pub(crate) fn parse(word: &str) -> Option<f64> {
        let word = word.trim().to_ascii_lowercase();
        let sign = if word.starts_with('-') { -1.0 } else { 1.0 };
        match word.trim_start_matches(['-', '+']) {
            word if word.starts_with("inf") || word.starts_with("1.#inf") => Some(sign * f64::INFINITY),
            word if word.starts_with("nan") || word.starts_with("1.#") => Some(f64::NAN),
            _ => text::leading_number(&word),
        }
    }
}
