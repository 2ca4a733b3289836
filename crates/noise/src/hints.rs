//! Signs that a raster should have been read in another way.

use nlh_field::{Field, median};

use crate::values::Values;

/// A value gets a hint from this many spans of the others away. That is sooner than it is set aside.
const SUSPICIOUS_SPANS: f64 = 1.0;

/// What a sample suggests about the meaning of its values.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Hints {
    /// A common value far from all others, as an undeclared nodata value is.
    pub stray_value: Option<f64>,
    /// Whether the values look like a depth camera's.
    pub resembles_depth: bool,
}

impl Hints {
    /// Looks at the parts of a raster.
    pub fn of(parts: &[Field]) -> Self {
        let values = Values::of(parts);
        let could_be_depth = parts.iter().all(|part| part.shape().channels() == 1) && values.at(0.0) >= 0.0;
        Self {
            stray_value: values.strays(SUSPICIOUS_SPANS).first().copied(),
            resembles_depth: could_be_depth && (has_missed_readings(&values) || has_disparity_steps(&values)),
        }
    }
}

/// Zeros far from all other values, which are whole numbers beyond 8 bits.
fn has_missed_readings(values: &Values) -> bool {
    let depths = positive(values);
    100 * depths.sorted().len() < 99 * values.sorted().len()
        && depths.sorted().iter().all(|&depth| depth > 100.0 && depth.fract() == 0.0)
        && depths.at(0.9) > 255.0
}

/// Steps that widen with the value, and are regular in its inverse.
fn has_disparity_steps(values: &Values) -> bool {
    let widen = positive(values).gaps().is_some_and(|mut gaps| {
        let third = gaps.len() / 3;
        median(&mut gaps[2 * third..]) > median(&mut gaps[..third]).map(|near| 1.5 * near)
    });
    widen && positive(values).map(|depth| Some(depth.recip())).rough_step().is_some()
}

fn positive(values: &Values) -> Values {
    values.map(|value| (value > 0.0).then_some(value))
}
