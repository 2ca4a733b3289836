//! How the measurements come from the image that is sought.

use std::sync::Arc;

use nlh_auto::upsample::Grids;
use nlh_field::{Shape, Window};
use nlh_solver::ForwardOperator;

use crate::{Blur, Options};

#[derive(Debug, Clone)]
pub(crate) enum Forward {
    Identity,
    Blur(Blur),
    /// Each coarse pixel is the mean of the fine ones under it.
    BlockMean(Grids),
    /// The caller's own. It takes no tiles.
    Matrix(Arc<ForwardOperator>),
}

impl Forward {
    /// For a result on the grid of the measurements.
    pub(crate) fn of(options: &Options) -> Self {
        options.blur.clone().map_or(Self::Identity, Self::Blur)
    }

    /// Whether the result and the guide lie on the grid of the measurements.
    pub(crate) fn keeps_grid(&self) -> bool {
        matches!(self, Self::Identity | Self::Blur(_))
    }

    pub(crate) fn result_shape(&self, measurements: Shape) -> Shape {
        match self {
            Self::Identity | Self::Blur(_) => measurements,
            Self::BlockMean(grids) => grids.fine(),
            Self::Matrix(operator) => operator.image_grid().with_channels(measurements.channels()),
        }
    }

    /// The measurements that belong to a window of the result.
    pub(crate) fn measurements_under(&self, window: Window) -> Window {
        match self {
            Self::Identity | Self::Blur(_) => window,
            Self::BlockMean(grids) => grids.coarse_under(window),
            Self::Matrix(operator) => operator.measurement_grid().window(),
        }
    }
}
