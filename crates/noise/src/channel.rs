//! The faults of one stored channel, which are mended before any filter runs.

use nlh_field::Field;
use nlh_solver::SolverError;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::sample::neighbour_pairs;
use crate::values::Values;
use crate::{Clipping, Spikes, Stripes, mark_spikes};

/// The share of the pairs of neighbours that makes a dark background.
const DARK_AREA: f64 = 0.04;
/// A difference below this share of the spread is negligible.
const NEGLIGIBLE: f64 = 1e-6;

/// What happened to one channel besides its random noise.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Channel {
    /// The range of its values without their extremes.
    pub spread: f64,
    /// The step that its samples were rounded to.
    pub step: Option<f64>,
    /// Where they were cut off.
    pub clipping: Clipping,
    /// Samples that stand out alone.
    pub spikes: Option<Spikes>,
    /// Offsets that whole rows share.
    pub row_stripes: Option<Stripes>,
    /// Offsets that whole columns share.
    pub column_stripes: Option<Stripes>,
}

impl Channel {
    /// Examines the parts of one channel, and mends them.
    pub(crate) fn estimate(
        parts: &mut [Field],
        is_inverse_depth: bool,
        has_dense_spikes: bool,
    ) -> Result<Self, SolverError> {
        let values = Values::of(parts);
        let mut channel = Self { spread: values.spread(), ..Self::default() };
        if is_inverse_depth {
            channel.step = values.rough_step();
        } else {
            channel.step = values.step(parts);
            channel.clipping = values.clipping();
        }
        // On a dark background, what stands out alone is a photon.
        if channel.dark_floor(parts).is_none() && !values.are_sparse_counts() {
            channel.spikes = Spikes::estimate(parts, channel.least_scale(), channel.clipping);
        }
        if has_dense_spikes {
            channel.spikes =
                Some(Spikes { are_noise: true, are_dense: true, ..channel.spikes.unwrap_or_default() });
        }
        parts.par_iter_mut().try_for_each(|part| channel.remove_spikes(part, (0, 0)))?;
        let (of_rows, of_columns) = rayon::join(
            || Stripes::estimate(parts, channel.step),
            || Stripes::estimate(&parts.iter().map(Field::transposed).collect::<Vec<_>>(), channel.step),
        );
        // Single precision rounds each line of a ramp alike. The spread alone may be that of undeclared holes.
        let rounding = f64::from(f32::EPSILON) * values.at(0.4).abs().max(values.at(0.6).abs());
        let is_real = |stripes: &Stripes| stripes.level > rounding.min(NEGLIGIBLE * channel.spread);
        (channel.row_stripes, channel.column_stripes) = (of_rows.filter(is_real), of_columns.filter(is_real));
        parts.iter_mut().for_each(|part| channel.remove_stripes(part, (0, 0)));
        Ok(channel)
    }

    /// Whether it has spikes or stripes to remove.
    #[doc(hidden)]
    pub fn needs_mending(&self) -> bool {
        self.spikes.is_some_and(|spikes| spikes.are_noise) || self.has_stripes()
    }

    /// Whether it has stripes in either direction.
    #[doc(hidden)]
    pub fn has_stripes(&self) -> bool {
        self.row_stripes.or(self.column_stripes).is_some()
    }

    /// Whether its spikes are cut out, and leave holes to fill.
    #[doc(hidden)]
    pub fn has_dense_spikes(&self) -> bool {
        self.spikes.is_some_and(|spikes| spikes.are_dense)
    }

    /// The limits that hold the noise back. With dense spikes they are salt and pepper instead.
    #[doc(hidden)]
    pub fn noise_clipping(&self) -> Clipping {
        if self.has_dense_spikes() { Clipping::default() } else { self.clipping }
    }

    /// The lower limit, if wide areas sit at it with single samples standing out, as in a dim fluorescence image.
    /// Pepper is scattered instead, and a mask or a drawing has few such borders.
    pub(crate) fn dark_floor(&self, parts: &[Field]) -> Option<f64> {
        let floor = self.clipping.low?;
        // Pairs of neighbours with none, one and both at the floor.
        let mut pairs = [0.0; 3];
        for (a, b) in parts.iter().flat_map(|part| neighbour_pairs(part.samples(), part.shape())) {
            pairs[usize::from(a == floor) + usize::from(b == floor)] += 1.0;
        }
        let [_, mixed, both] = pairs.map(|count| count / pairs.iter().sum::<f64>());
        let by_chance = (both + 0.5 * mixed).powi(2);
        (both - by_chance > DARK_AREA && mixed > DARK_AREA).then_some(floor)
    }

    /// Rounding alone lets a sample stand out by a step.
    fn least_scale(&self) -> f64 {
        self.step.map_or(0.0, |step| 0.6 * step).max(NEGLIGIBLE * self.spread)
    }

    pub(crate) fn remove_spikes(&self, image: &mut Field, origin: (usize, usize)) -> Result<(), SolverError> {
        match self.spikes {
            Some(spikes) if spikes.are_dense => *image = mark_spikes(image, &self.clipping.limits())?,
            Some(spikes) if spikes.are_noise => spikes.remove(image, origin, self.least_scale()),
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn remove_stripes(&self, image: &mut Field, (first_row, first_column): (usize, usize)) {
        if let Some(stripes) = self.row_stripes {
            stripes.remove(image, first_column);
        }
        if let Some(stripes) = self.column_stripes {
            let mut transposed = image.transposed();
            stripes.remove(&mut transposed, first_row);
            *image = transposed.transposed();
        }
    }
}
