//! The whole model.

use nlh_field::Field;
use nlh_solver::SolverError;
use serde::{Deserialize, Serialize};

use crate::arithmetic::root_mean_square;
use crate::{Channel, Component, Depth, Group, Interval, Oddity};

/// A given level this many times the estimate belongs to noise that the estimate did not see.
const UNSEEN: f64 = 4.0;
/// One below this share of what might have been noise says that it was relief, and so was its shape.
const FAR_BELOW: f64 = 0.6;

/// The noise of a raster, in its own units.
///
/// A stored sample is taken to be the truth plus the Gaussian noise of its [`Group`], plus the spikes and
/// stripes of its [`Channel`], rounded and clipped.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct NoiseModel {
    /// The standard deviation of the Gaussian noise and the rounding, as an RMS over the raster. For a depth
    /// frame, that at the median depth. It is on the cautious side of `interval`.
    pub level: f64,
    /// Where the true level probably lies; `None` in the models of release 0.2.0.
    pub interval: Option<Interval>,
    /// Set for a depth frame. Everything else then describes inverse depth.
    pub depth: Option<Depth>,
    /// Each channel's own faults.
    pub channels: Vec<Channel>,
    /// The channels in groups of up to three, with their random noise.
    pub groups: Vec<Group>,
    /// What the raster has besides, which nothing above describes.
    pub oddities: Vec<Oddity>,
}

impl NoiseModel {
    pub(crate) fn with_overall_level(self) -> Self {
        let components = self.groups.iter().flat_map(|group| &group.components);
        let level = root_mean_square(components.clone().map(|part| part.level));
        let intervals = components.map(|part| part.interval.unwrap_or_default());
        let low = root_mean_square(intervals.clone().map(|interval| interval.low));
        let high = root_mean_square(intervals.map(|interval| interval.high));
        Self { level, interval: Some(Interval { low, high }), ..self }
    }

    /// The model under which all that is only [suspected](Component::suspicion) is noise, if anything is.
    pub fn suspected(&self) -> Option<Self> {
        let (mut groups, mut has_suspicion) = (self.groups.clone(), false);
        for group in &mut groups {
            for component in &mut group.components {
                if let Some(suspicion) = component.suspicion.take() {
                    (component.level, component.spectrum) = (suspicion.level, suspicion.spectrum);
                    (group.terraces, group.stabilised) = (None, None);
                    has_suspicion = true;
                }
            }
        }
        has_suspicion.then(|| Self { groups, ..self.clone() }.with_overall_level())
    }

    /// The noise level at each pixel of an image that lies at `origin` in the raster, as an RMS over its
    /// channels. It is NaN in holes, 0 in flat areas, and for a depth frame in units of depth.
    pub fn level_map(&self, image: &Field, origin: (usize, usize)) -> Result<Field, SolverError> {
        let data = self.depth.map_or_else(|| image.clone(), |depth| depth.invert(image));
        let mut levels = Field::constant(image.shape().with_channels(1), 0.0);
        for group in self.groups.iter().filter(|group| group.channels().end <= image.shape().channels()) {
            let own = group.select(&data);
            let factors = group.local_factors(&self.mend(group, &own, origin)?, origin);
            let flats = group.flats(&own);
            let weight = (group.channels().len() as f64 / image.shape().channels() as f64).sqrt();
            for (pixel, level) in levels.samples_mut().iter_mut().enumerate() {
                let factor = factors.as_ref().map_or(1.0, |factors| factors[pixel].into());
                if flats.as_ref().is_none_or(|flats| !flats[pixel]) {
                    *level = level.hypot(weight * factor * group.level());
                }
            }
        }
        for ((level, valid), pixel) in
            levels.samples_mut().iter_mut().zip(data.validity()).zip(image.pixels())
        {
            let slope = self.depth.map_or(1.0, |depth| (pixel[0] / depth.median).powi(2));
            *level = if valid { slope * *level } else { f64::NAN };
        }
        Ok(levels)
    }

    /// Without spikes and stripes, an image with the channels of one of its groups that lies at `origin` in the
    /// raster. [Dense](crate::Spikes::are_dense) spikes become holes.
    #[doc(hidden)]
    pub fn mend(&self, group: &Group, image: &Field, origin: (usize, usize)) -> Result<Field, SolverError> {
        let channels = self.channels.iter().skip(group.first_channel).take(image.shape().channels());
        let mut mended = image.clone();
        for (index, channel) in channels.enumerate().filter(|(_, channel)| channel.needs_mending()) {
            let mut own = image.channel(index);
            channel.remove_spikes(&mut own, origin)?;
            channel.remove_stripes(&mut own, origin);
            mended.set_channel(index, own.samples());
        }
        Ok(mended)
    }

    /// The model whose shape best suits noise that is known to have this `level`; its own level may still differ.
    #[doc(hidden)]
    #[must_use]
    pub fn shaped_for(&self, level: f64) -> Self {
        if level == self.level {
            return self.clone();
        }
        let suspected = self.suspected();
        let model =
            suspected.as_ref().filter(|suspected| level > FAR_BELOW * suspected.level).unwrap_or(self);
        let is_in_doubt =
            self.groups.iter().flat_map(|group| group.components.first()).any(|part| part.doubt() > 0.5);
        let was_relief =
            is_in_doubt && level < FAR_BELOW * self.interval.map_or(0.0, |interval| interval.high);
        let is_rounding = model.groups.iter().any(|group| group.terraces.is_some());
        if level > UNSEEN * model.level || (was_relief && !is_rounding) {
            model.with_white_noise(level)
        } else {
            model.clone()
        }
    }

    /// The same faults, but white noise of this level everywhere in place of the random noise.
    fn with_white_noise(&self, level: f64) -> Self {
        let white = |group: &Group| {
            let scale = if group.level() > 0.0 && self.level > 0.0 { level / self.level } else { 0.0 };
            let component =
                |part: &Component| Component::white(if scale > 0.0 { scale * part.level } else { level });
            let components = group.components.iter().map(component).collect();
            Group {
                first_channel: group.first_channel,
                components,
                flat_side: group.flat_side,
                ..Group::default()
            }
        };
        Self { level, groups: self.groups.iter().map(white).collect(), ..self.clone() }
    }
}
