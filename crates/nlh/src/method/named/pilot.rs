//! The images that a non-local model takes its weights from.

use nlh_field::Field;

use super::scales;
use crate::method::automatic::AutomaticMode;
use crate::method::tile::Knowledge;
use crate::models::{Scales, Weights};
use crate::request::{Forward, Request};
use crate::{Model, Options, Pilot};

/// The weight of a TV pilot over TV's default. A pilot should keep low jumps, and may keep some noise.
pub const TV_PILOT_STRENGTH: f64 = 0.8;

/// How a [`Pilot`] is made.
#[derive(Debug, Clone)]
pub(super) enum Source {
    Data,
    Guide,
    /// The first guess, which the automatic mode has enlarged.
    Enlarged,
    /// The same problem with a local model.
    Solve(Box<Weights>),
    Filters(Box<AutomaticMode>),
}

impl Source {
    pub fn new(request: &Request, known: Knowledge, scales: Scales) -> Self {
        let (options, entry) = (&request.options, request.entry());
        let default = match request.forward {
            _ if !entry.is_nonlocal() => Pilot::Data,
            Forward::BlockMean(_) => Pilot::Auto,
            // These measurements show no edges.
            Forward::Blur(_) | Forward::Matrix(_) => Pilot::Tgv,
            Forward::Identity if scales::is_scattered(request, known) => Pilot::Tgv,
            Forward::Identity => (entry.defaults)(options.order.unwrap_or(2)).pilot,
        };
        let local = |model: Model, strength: f64| {
            let options = Options::new().fidelity(options.fidelity).strength(strength);
            Self::Solve(Box::new(Weights::new(model, &options, scales)))
        };
        match (options.pilot.unwrap_or(default), &request.forward) {
            (Pilot::Data, _) => Self::Data,
            (Pilot::Guide, _) => Self::Guide,
            (Pilot::Tv, _) => local(Model::Tv, TV_PILOT_STRENGTH),
            (Pilot::Auto, Forward::Identity) => {
                Self::Filters(Box::new(AutomaticMode::new(&request.for_filters(), known)))
            }
            (Pilot::Auto, Forward::BlockMean(_)) => Self::Enlarged,
            (Pilot::Tgv | Pilot::Auto, _) => local(Model::Tgv, 1.0),
        }
    }

    pub fn pilot(&self) -> Pilot {
        match self {
            Self::Data => Pilot::Data,
            Self::Guide => Pilot::Guide,
            Self::Solve(weights) if weights.model == Model::Tv => Pilot::Tv,
            Self::Solve(_) => Pilot::Tgv,
            Self::Filters(_) | Self::Enlarged => Pilot::Auto,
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
