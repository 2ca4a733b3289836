//! The ways to find the result on one tile: the [automatic] mode, the [named] models, and [enlarging](enlarge).

mod automatic;
mod enlarge;
mod named;
mod tile;

use automatic::AutomaticMode;
use enlarge::Enlarging;
use named::Named;
pub use named::TV_PILOT_STRENGTH;
pub(crate) use tile::{Estimate, Knowledge, Method, Tile};

use crate::Model;
use crate::request::{Forward, Request};

/// The method that answers a request.
#[derive(Debug, Clone)]
pub(crate) enum Chosen {
    Automatic(Box<AutomaticMode>),
    Named(Box<Named>),
    Enlarging(Box<Enlarging>),
}

impl Chosen {
    pub(crate) fn new(request: &Request, known: Knowledge) -> Self {
        match (&request.forward, request.model) {
            (&Forward::BlockMean(grids), _) => {
                Self::Enlarging(Box::new(Enlarging::new(request, grids, known)))
            }
            (_, Model::Auto) => Self::Automatic(Box::new(AutomaticMode::new(request, known))),
            _ => Self::Named(Box::new(Named::new(request, known))),
        }
    }

    pub(crate) fn method(&self) -> &dyn Method {
        match self {
            Self::Automatic(method) => &**method,
            Self::Named(method) => &**method,
            Self::Enlarging(method) => &**method,
        }
    }

    /// A margin that is fixed before any data are seen, for a result on the grid of the measurements.
    pub(crate) fn margin_without_data(request: &Request) -> usize {
        match request.model {
            Model::Auto => AutomaticMode::WIDEST_MARGIN,
            _ => Named::for_unknown_noise(request).margin(),
        }
    }
}
