//! The images that a non-local model takes its weights from.

use nlh_field::Field;
use serde::{Deserialize, Serialize};

use super::weights::{Scales, Weights};
use crate::method::{AutomaticMode, Knowledge};
use crate::{Model, Options, Pilot};

/// The weight of a TV pilot over TV's default. A pilot should keep low jumps, and may keep some noise.
pub const TV_PILOT_STRENGTH: f64 = 0.8;

/// How a [`Pilot`] is made.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) enum Source {
    Data,
    Guide,
    /// The same problem with a local model.
    Solve(Weights),
    Filters(AutomaticMode),
}

impl Source {
    /// `is_indirect` says that the data show no edges, being blurred or scattered.
    pub fn new(options: &Options, known: Knowledge, scales: Scales, is_indirect: bool) -> Self {
        let model = options.chosen_model();
        let default = match model {
            _ if !model.is_nonlocal() => Pilot::Data,
            _ if is_indirect => Pilot::Tgv,
            Model::NlhPlus => Pilot::Auto,
            _ => Pilot::Data,
        };
        let local = |model: Model, strength: f64| {
            Self::Solve(Weights::new(
                &Options::new().model(model).fidelity(options.fidelity).strength(strength),
                scales,
            ))
        };
        match options.pilot.unwrap_or(default) {
            Pilot::Data => Self::Data,
            Pilot::Guide => Self::Guide,
            Pilot::Tv => local(Model::Tv, TV_PILOT_STRENGTH),
            Pilot::Auto if options.blur.is_none() => {
                Self::Filters(AutomaticMode::new(&Options::new(), known))
            }
            Pilot::Tgv | Pilot::Auto => local(Model::Tgv, 1.0),
        }
    }

    pub fn pilot(&self) -> Pilot {
        match self {
            Self::Data => Pilot::Data,
            Self::Guide => Pilot::Guide,
            Self::Solve(weights) if weights.model == Model::Tv => Pilot::Tv,
            Self::Solve(_) => Pilot::Tgv,
            Self::Filters(_) => Pilot::Auto,
        }
    }
}

/// `image` with exactly the holes of `template`: its own are filled.
pub(super) fn with_holes_of(mut image: Field, template: &Field) -> Field {
    let valid = template.validity();
    if image.validity().iter().zip(&valid).any(|(own, needed)| !own && *needed) {
        image = nlh_auto::fill(&image).map(|sample| if sample.is_finite() { sample } else { 0.0 });
    }
    let channels = image.shape().channels();
    let pixels = image.samples_mut().chunks_exact_mut(channels).zip(valid);
    pixels.filter(|(_, valid)| !valid).for_each(|(pixel, _)| pixel.fill(f64::NAN));
    image
}

/// An image whose mean squared step is that of `pilot` plus that of `guide` times `factor²`. Holes in the guide do
/// not become holes.
pub(super) fn stack_with_guide(pilot: &Field, guide: &Field, factor: f64) -> Field {
    let (own, extra) = (pilot.shape().channels(), guide.shape().channels());
    let [own_scale, extra_scale] = [own, extra].map(|count| ((own + extra) as f64 / count as f64).sqrt());
    let in_holes = guide.bounds().map_or(0.0, |(low, _)| low);
    Field::from_fn(pilot.shape().with_channels(own + extra), |row, column, channel| {
        let Some(channel) = channel.checked_sub(own) else {
            return own_scale * pilot.at(row, column, channel);
        };
        let sample = guide.at(row, column, channel);
        extra_scale * factor * if sample.is_finite() { sample } else { in_holes }
    })
}
