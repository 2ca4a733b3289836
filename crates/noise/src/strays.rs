//! Values that are no measurements: an undeclared nodata value, or that of dead and saturated pixels. They would
//! swamp every statistic of the others, so they are set aside as holes.

use nlh_field::Field;
use serde::{Deserialize, Serialize};

use crate::sample::neighbour_pairs;
use crate::values::Values;

/// A stray lies this many times the span of the other values away from them. A nearer value swamps nothing, and may
/// be a sea or a true limit.
const LEAST_SPANS: f64 = 2.0;
/// Strays are scattered if less than this share of their neighbours are strays too. On a line, half are.
const MOST_SCATTERED_NEIGHBOURS: f64 = 0.25;

/// A common value far from all others.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Stray {
    /// The value.
    pub value: f64,
    /// The share of the samples that have it.
    pub share: f64,
    /// Whether they lie alone, and so are spikes. Otherwise they form areas or lines, which stay as they are.
    pub is_scattered: bool,
}

impl Stray {
    /// Those among the `values` of the `parts` of one channel.
    pub(crate) fn all_of(parts: &[Field], values: &Values) -> Vec<Self> {
        let examine = |value: f64| {
            let (mut alike, mut neighbours) = (0_usize, 0_usize);
            for (a, b) in parts.iter().flat_map(|part| neighbour_pairs(part.samples(), part.shape())) {
                neighbours += usize::from(a == value) + usize::from(b == value);
                alike += 2 * usize::from(a == value && b == value);
            }
            let count = values.sorted().iter().filter(|&&other| other == value).count();
            Self {
                value,
                share: count as f64 / values.sorted().len() as f64,
                is_scattered: (alike as f64) < MOST_SCATTERED_NEIGHBOURS * neighbours as f64,
            }
        };
        values.strays(LEAST_SPANS).into_iter().map(examine).collect()
    }

    /// Turns the samples that have one of these values into holes.
    pub(crate) fn cut_out(strays: &[Self], image: &mut Field) {
        for stray in strays {
            for sample in image.samples_mut().iter_mut().filter(|sample| **sample == stray.value) {
                *sample = f64::NAN;
            }
        }
    }
}
