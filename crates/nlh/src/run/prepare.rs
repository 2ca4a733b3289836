//! What comes before every method: reading a tile, finding its holes, and inverse depth.

use nlh_field::{Field, Window};

use crate::method::Tile;
use crate::plan::Plan;
use crate::progress::Progress;
use crate::request::Forward;
use crate::tiles::{guide_means, validity};
use crate::{Error, Pilot, Tiles};

pub(super) struct Prepared {
    /// The measurements in their own units, their place, and which of their pixels are no holes.
    pub input: Field,
    pub window: Window,
    pub valid: Vec<bool>,
    /// The number of those under the result.
    pub valid_count: usize,
    /// Whether there is nothing to work from.
    pub is_blank: bool,
    pub result_window: Window,
    inverse_depth: Option<Field>,
    guide: Option<Field>,
    coarse_guide: Option<Field>,
    absent: Vec<bool>,
}

impl Prepared {
    /// Reads what the result under `result_window` depends on.
    pub(super) fn read(
        plan: &Plan,
        tiles: &mut dyn Tiles,
        result_window: Window,
        progress: Progress,
    ) -> Result<Self, Error> {
        let (request, options) = (&plan.request, &plan.request.options);
        let under = request.forward.measurements_under(result_window);
        let window = plan.method().context(under);
        let input = progress.stage("read", || tiles.read(window))??;
        let valid = validity(&input, options.depth);
        let inside = under.relative_to(window);
        let line = |row: usize| &valid[row * input.shape().columns()..][inside.columns()];
        let valid_count = inside.rows().map(|row| line(row).iter().filter(|&&valid| valid).count()).sum();
        let is_blank = if options.fill { !valid.contains(&true) } else { valid_count == 0 };

        let (mut guide, mut coarse_guide) = (None, None);
        if request.guide_channels > 0 && !is_blank {
            guide = progress.stage("read", || tiles.read_guide(result_window))??;
            if let Forward::BlockMean(grids) = request.forward {
                coarse_guide =
                    progress.time("read", || guide_means(tiles, grids, request.guide_channels, window))?;
            }
        }
        if let (Some(depth), Some(Pilot::Guide)) = (plan.depth(), options.pilot) {
            guide = guide.map(|pilot| depth.invert(&pilot));
        }
        let inverse_depth = plan.depth().map(|depth| depth.invert(&input));
        let absent = if options.fill { tiles.absent_pixels(window) } else { Vec::new() };
        Ok(Self {
            input,
            window,
            valid,
            valid_count,
            is_blank,
            result_window,
            inverse_depth,
            guide,
            coarse_guide,
            absent,
        })
    }

    /// The measurements as the method sees them.
    pub(super) fn data(&self) -> &Field {
        self.inverse_depth.as_ref().unwrap_or(&self.input)
    }

    /// Its windows count from `origin`.
    pub(super) fn tile<'a>(&'a self, (top, left): (usize, usize), progress: Progress<'a>) -> Tile<'a> {
        let moved = |window: Window| {
            let (rows, columns) = (window.rows(), window.columns());
            Window::new(top + rows.start..top + rows.end, left + columns.start..left + columns.end)
        };
        Tile {
            data: self.data(),
            window: moved(self.window),
            result_window: moved(self.result_window),
            guide: self.guide.as_ref(),
            coarse_guide: self.coarse_guide.as_ref(),
            absent: &self.absent,
            progress,
        }
    }
}
