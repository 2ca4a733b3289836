//! How the cap on memory is shared out, and the runs that it cannot hold.
//!
//! The figures are peaks of the whole process as `/usr/bin/time -v` shows them, with some room.

use nlh_field::{Shape, Window};
use nlh_noise::{Component, Group, NoiseModel, sample};

use crate::method::{Chosen, Knowledge};
use crate::models::ConicMemory;
use crate::request::{Forward, Request};
use crate::tiles::{Footprint, Layout, padded_pixels};
use crate::{Error, Solver};

const MIB: u64 = 1 << 20;
/// The program itself, its threads, and the strips in which files are read and written.
const PROGRAM_BYTES: u64 = 9 * MIB;
/// An open file may keep one part in this many of the cap in memory, up to the size below.
const FILE_DIVISOR: u64 = 32;
const MOST_FILE_BYTES: u64 = 16 * MIB;
/// An input, its output, a guide, and the thumbnails of a preview.
const OPEN_FILES: u64 = 4;
/// One part in this many of the cap, up to the size below, is left for freed blocks that the allocator holds on to.
const SLACK_DIVISOR: u64 = 4;
const MOST_SLACK_BYTES: u64 = 128 * MIB;
/// Each thread holds on to some blocks of its own, so a cap has room for one thread in this many bytes, or for two.
const BYTES_PER_THREAD: u64 = 48 * MIB;
/// Bytes per pixel that filling may need when nearly all of a tile is holes.
const FILL_BYTES: usize = 240;
/// Bytes per pixel of the sample that estimating the noise needs, beside two copies of it.
const ESTIMATE_BYTES: usize = 64;
/// And for each of the up to three channels that are estimated together.
const GROUP_ESTIMATE_BYTES: usize = 14;
/// And for finding the edges of a guide.
const GUIDE_ESTIMATE_BYTES: usize = 40;
/// The side of the cells that a sample is made of.
const CELL_SIDE: usize = 96;

/// The memory of a run that fits its cap.
#[derive(Debug, Clone, Copy)]
pub struct Budget {
    cap: u64,
    /// Of the measurements, which the sample is drawn from.
    data: Shape,
    /// Of the result, which is cut into tiles.
    shape: Shape,
    guide_channels: usize,
    /// What the options add to a tile's bytes per pixel, and the least that they make of them.
    extra_bytes: usize,
    least_bytes: usize,
    /// The method's bytes per pixel under the costliest noise.
    method_bytes: usize,
    /// Set if the work takes no tiles: with the conic solver, or a matrix.
    whole_bytes: Option<u64>,
}

impl Budget {
    /// Refuses a run that cannot keep to the cap, from the shape alone, and names a cap that is enough.
    pub(crate) fn new(request: &Request, data: Shape) -> Result<Self, Error> {
        let is_conic = request.options.solver == Solver::Conic;
        if is_conic {
            nlh_solver::check_conic_size(request.forward.result_shape(data))?;
        }
        let budget = Self::unchecked(request, data);
        // Where tiles cannot save memory, only a cap that was asked for binds.
        if budget.is_enough() || (budget.whole_bytes.is_some() && request.options.memory.is_none()) {
            return Ok(budget);
        }
        let remedy = if is_conic { "; the fast solver needs far less" } else { "" };
        let least = budget.least_mebibytes();
        Err(Error::Options(format!("memory must be at least {least}M for this raster and model{remedy}")))
    }

    /// Enough for drawing a sample.
    pub(crate) fn unchecked(request: &Request, data: Shape) -> Self {
        let (options, shape, channels) =
            (&request.options, request.forward.result_shape(data), data.channels());
        let costliest = Chosen::new(request, Knowledge::of_level(&costliest_noise(channels), 0.0));
        let mut budget = Self {
            cap: options.memory_cap(),
            data,
            shape,
            guide_channels: request.guide_channels,
            extra_bytes: if options.depth { 16 * channels } else { 0 } + 32 * request.guide_channels,
            least_bytes: if options.fill { FILL_BYTES + 24 * channels } else { 0 },
            method_bytes: costliest.method().bytes_per_pixel(channels),
            whole_bytes: None,
        };
        if options.solver == Solver::Conic {
            budget.whole_bytes = Some(conic_bytes(request, shape));
        } else if let Forward::Matrix(_) = request.forward {
            budget.whole_bytes = Some(budget.footprint(budget.method_bytes).of(shape));
        }
        budget
    }

    /// What one open file may keep in memory under this cap.
    pub fn file_bytes(cap: u64) -> u64 {
        (cap / FILE_DIVISOR).min(MOST_FILE_BYTES)
    }

    /// The most threads that keep a process under this cap, if there would be more.
    pub fn threads(cap: u64) -> Option<usize> {
        let most = usize::try_from(cap / BYTES_PER_THREAD).ok()?.max(2);
        (most < rayon::current_num_threads()).then_some(most)
    }

    /// The most that the whole run may take.
    pub fn cap(&self) -> u64 {
        self.cap
    }

    /// The most that the work would take without tiles.
    pub fn untiled_bytes(&self) -> u64 {
        let tile = self.footprint(self.method_bytes).of(self.shape);
        PROGRAM_BYTES.saturating_add(self.whole_bytes.unwrap_or(tile))
    }

    pub(crate) fn needs_tiles(&self) -> bool {
        self.whole_bytes.is_none() && self.footprint(self.method_bytes).of(self.shape) > self.for_tiles()
    }

    /// The fewest tiles for a method with this margin and these bytes per pixel.
    pub(crate) fn layout(&self, margin: usize, method_bytes: usize) -> Option<Layout> {
        match self.whole_bytes {
            Some(_) => Some(Layout::whole(self.shape)),
            None => Layout::within(self.shape, margin, self.footprint(method_bytes), self.for_tiles()),
        }
    }

    /// The windows of the sample. A raster that is its own sample comes in cells if it does not fit whole.
    pub(crate) fn sample_windows(&self) -> impl Iterator<Item = Window> + use<> {
        let is_too_large = |first: Window| self.sample_bytes(padded_pixels(first.shape())) > self.for_work();
        let needs_cells = sample::windows(self.data).next().is_some_and(is_too_large);
        // With that many channels, no raster is its own sample.
        sample::windows(if needs_cells { self.data.with_channels(usize::MAX) } else { self.data })
    }

    /// The most pixels that the sample may hold.
    pub(crate) fn sample_pixels(&self) -> usize {
        usize::try_from(self.for_work() / self.sample_bytes(1)).unwrap_or(usize::MAX)
    }

    fn sample_bytes(&self, pixels: u64) -> u64 {
        let guide = if self.guide_channels > 0 { GUIDE_ESTIMATE_BYTES + 16 * self.guide_channels } else { 0 };
        let channels = self.shape.channels();
        let own = ESTIMATE_BYTES + GROUP_ESTIMATE_BYTES * channels.min(3) + 16 * channels;
        pixels.saturating_mul((own + guide) as u64)
    }

    fn footprint(&self, method_bytes: usize) -> Footprint {
        Footprint { bytes_per_pixel: (method_bytes.max(self.least_bytes) + self.extra_bytes) as u64 }
    }

    /// What the program and its files leave.
    fn for_work(&self) -> u64 {
        self.cap.saturating_sub(PROGRAM_BYTES + OPEN_FILES * Self::file_bytes(self.cap))
    }

    fn for_tiles(&self) -> u64 {
        self.for_work().saturating_sub((self.cap / SLACK_DIVISOR).min(MOST_SLACK_BYTES))
    }

    fn is_enough(&self) -> bool {
        let cell = Shape::new(self.data.rows().min(CELL_SIDE), self.data.columns().min(CELL_SIDE));
        self.sample_bytes(padded_pixels(cell)) <= self.for_work()
            && self.whole_bytes.is_none_or(|bytes| bytes <= self.for_work())
            && self.layout(0, self.method_bytes).is_some()
    }

    /// By bisection.
    fn least_mebibytes(&self) -> u64 {
        let (mut too_few, mut enough) = (self.cap / MIB, u64::MAX / MIB);
        while enough - too_few > 1 {
            let middle = too_few.midpoint(enough);
            let trial = Self { cap: middle * MIB, ..*self };
            if trial.is_enough() {
                enough = middle;
            } else {
                too_few = middle;
            }
        }
        enough
    }
}

/// The automatic mode needs most where it filters three channels together.
fn costliest_noise(channels: usize) -> NoiseModel {
    let (mut noise, mut group) = (NoiseModel::default(), Group::default());
    group.components = vec![Component::default(); channels.min(3)];
    noise.groups.push(group);
    noise
}

/// Each sample costs the statement of its cones, and the fill-in of the factorisation. Over the sizes that the
/// solver takes, that grows like the square of log₂ pixels, and with the channels that share a norm.
fn conic_bytes(request: &Request, shape: Shape) -> u64 {
    let options = &request.options;
    let ConicMemory { statement, fill_in } = (request.entry().conic_memory)(options);
    let taps =
        options.blur.as_ref().and_then(|blur| blur.kernel().ok()).map_or(0, |kernel| kernel.shape().pixels());
    let (statement, fill_in) = (statement + 200.0 * taps as f64, fill_in + taps as f64);
    let channels = shape.channels() as f64;
    let growth = (shape.pixels() as f64).log2().powi(2) * channels * channels.min(2.4);
    (shape.samples() as f64 * (statement + fill_in * growth)) as u64
}
