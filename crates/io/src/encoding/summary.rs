//! The bounds of a result and the kinds of its holes, gathered window by window.

use crate::raster::is_partial_hole;
use crate::{Info, Raster};

/// What an output has to hold.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Summary {
    /// The bounds of the valid samples; `low > high` if there are none.
    pub low: f64,
    pub high: f64,
    /// Whether every valid sample is a whole number.
    pub whole: bool,
    pub holes: bool,
    /// Whether some hole holds anything but the user's own hole values.
    pub file_holes: bool,
    /// Whether some hole holds NaN or an infinity.
    pub non_finite_holes: bool,
    /// Whether some hole holds 0.
    pub zero_holes: bool,
    /// Whether some pixel is a hole in only some of its bands.
    pub partial_holes: bool,
}

impl Summary {
    pub const EMPTY: Self = Self {
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
        whole: true,
        holes: false,
        file_holes: false,
        non_finite_holes: false,
        zero_holes: false,
        partial_holes: false,
    };

    /// What processing an input with these bounds is likely to give.
    pub fn expected(info: &Info, low: f64, high: f64, holes: bool) -> Self {
        let file_holes = holes && info.users_nodata().next().is_none();
        Self { low, high, whole: false, holes, file_holes, ..Self::EMPTY }
    }

    pub fn add(&mut self, raster: &Raster, info: &Info) {
        let samples = raster.field().samples();
        // Comparisons with NaN are false, which skips the holes.
        for &sample in samples {
            self.low = if sample < self.low { sample } else { self.low };
            self.high = if sample > self.high { sample } else { self.high };
        }
        self.whole = self.whole && samples.iter().all(|&v| v.is_nan() || v as i64 as f64 == v);
        let further: Vec<_> = info.further_nodata.iter().filter_map(|&value| info.matcher(value)).collect();
        let is_users = |value: f64| {
            further.iter().any(|further| further.matches(value))
                || (info.positive_only && (f64::MIN..=0.0).contains(&value))
        };
        self.zero_holes |= raster.hidden().contains(&0.0);
        self.partial_holes |= !raster.hidden().is_empty() && raster.field().pixels().any(is_partial_hole);
        self.holes |= !raster.hidden().is_empty();
        self.file_holes |= raster.hidden().iter().any(|&value| !is_users(value));
        self.non_finite_holes |= raster.hidden().iter().any(|value| !value.is_finite());
    }

    pub fn within(&self, low: f64, high: f64) -> bool {
        self.low >= low && self.high <= high
    }
}
