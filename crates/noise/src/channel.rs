//! The faults of one stored channel, which are mended before any filter runs.

use nlh_field::Field;
use nlh_solver::SolverError;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::sample::neighbour_pairs;
use crate::values::Values;
use crate::{Clipping, Spikes, Stray, Stripes, mark_spikes};

/// The share of the pairs of neighbours that makes a dark background.
const DARK_AREA: f64 = 0.04;
/// Spikes may make up this share of all that differs from a constant background.
const MOST_OF_THE_SCENE: f64 = 0.6;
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
    /// Common values far from all others. Everything else describes the channel without them.
    pub strays: Vec<Stray>,
    /// Samples that stand out alone.
    pub spikes: Option<Spikes>,
    /// Offsets that whole rows share.
    pub row_stripes: Option<Stripes>,
    /// Offsets that whole columns share.
    pub column_stripes: Option<Stripes>,
}

/// What the user has said of the raster; the [`Estimator`](crate::Estimator) explains each.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Known {
    pub depth: bool,
    pub dense_spikes: bool,
    pub keeps_spikes: bool,
    pub keeps_stripes: bool,
}

impl Channel {
    /// Examines the parts of one channel, and mends them.
    pub(crate) fn estimate(parts: &mut [Field], known: Known) -> Result<Self, SolverError> {
        let is_inverse_depth = known.depth;
        let mut values = Values::of(parts);
        let strays = if is_inverse_depth { Vec::new() } else { Stray::all_of(parts, &values) };
        if !strays.is_empty() {
            parts.iter_mut().for_each(|part| Stray::cut_out(&strays, part));
            values = Values::of(parts);
        }
        let mut channel = Self { spread: values.spread(), strays, ..Self::default() };
        if is_inverse_depth {
            channel.step = values.rough_step();
        } else {
            channel.step = values.step(parts);
            channel.clipping = values.clipping();
        }
        // On a dark background, what stands out alone is a photon.
        if !known.keeps_spikes && channel.dark_floor(parts).is_none() && !values.are_sparse_counts() {
            channel.spikes = Spikes::estimate(parts, channel.least_scale(), channel.clipping);
            if let Some(spikes) = &mut channel.spikes {
                // If nothing else is there, they are the scene: places, events or point sources.
                spikes.are_noise &= spikes.share < MOST_OF_THE_SCENE * values.share_off_background();
                spikes.are_dense &= spikes.are_noise;
                spikes.heavy_tails &= spikes.are_noise;
            }
        }
        if !known.keeps_spikes {
            channel.count_strays_as_spikes();
        }
        if known.dense_spikes {
            let found = channel.spikes.unwrap_or_default();
            channel.spikes =
                Some(Spikes { are_noise: true, are_dense: true, are_only_strays: false, ..found });
        }
        parts.par_iter_mut().try_for_each(|part| channel.remove_spikes(part, (0, 0)))?;
        if known.keeps_stripes {
            return Ok(channel);
        }
        let (of_rows, of_columns) = rayon::join(
            || Stripes::estimate(parts, channel.step),
            || Stripes::estimate(&parts.iter().map(Field::transposed).collect::<Vec<_>>(), channel.step),
        );
        // Single precision rounds each line of a ramp alike. The spread alone may be that of two distant areas.
        let rounding = f64::from(f32::EPSILON) * values.at(0.4).abs().max(values.at(0.6).abs());
        let is_real = |stripes: &Stripes| stripes.level > rounding.min(NEGLIGIBLE * channel.spread);
        (channel.row_stripes, channel.column_stripes) = (of_rows.filter(is_real), of_columns.filter(is_real));
        parts.iter_mut().for_each(|part| channel.remove_stripes(part, (0, 0)));
        Ok(channel)
    }

    /// Scattered strays are dead or saturated pixels. Their value marks them, so they are cut out and filled.
    fn count_strays_as_spikes(&mut self) {
        let share: f64 = self.strays.iter().filter(|stray| stray.is_scattered).map(|stray| stray.share).sum();
        if share > 0.0 {
            let others = self.spikes.filter(|spikes| spikes.are_noise);
            let found = others.unwrap_or_default();
            self.spikes = Some(Spikes {
                share: share + found.share,
                are_noise: true,
                are_dense: true,
                are_only_strays: others.is_none(),
                ..found
            });
        }
    }

    /// Gives the pixels of `result` back their samples of `input` where one of them is a stray that is no spike.
    /// Both images have these `channels`.
    #[doc(hidden)]
    pub fn restore_strays(channels: &[Self], result: &mut Field, input: &Field) {
        for (index, channel) in channels.iter().enumerate() {
            for stray in
                channel.strays.iter().filter(|stray| !(stray.is_scattered && channel.has_dense_spikes()))
            {
                for (after, before) in
                    result.samples_mut().chunks_exact_mut(channels.len()).zip(input.pixels())
                {
                    if before[index] == stray.value {
                        after.copy_from_slice(before);
                    }
                }
            }
        }
    }

    /// Whether it has spikes or stripes to remove, or strays to set aside.
    #[doc(hidden)]
    pub fn needs_mending(&self) -> bool {
        self.spikes.is_some_and(|spikes| spikes.are_noise) || self.has_stripes() || !self.strays.is_empty()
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
        let are_salt_and_pepper =
            self.spikes.is_some_and(|spikes| spikes.are_dense && !spikes.are_only_strays);
        if are_salt_and_pepper { Clipping::default() } else { self.clipping }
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

    /// Strays become holes as well.
    pub(crate) fn remove_spikes(&self, image: &mut Field, origin: (usize, usize)) -> Result<(), SolverError> {
        Stray::cut_out(&self.strays, image);
        match self.spikes {
            Some(spikes) if spikes.are_only_strays => {}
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
