//! Denoising, whole or block by block.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use nlh::internal::{Plan, denoise_chunk};
use nlh::noise::sample;
use nlh::{Denoiser, Options, Shape, Status, Window};
use pyo3::prelude::*;

use crate::convert::{Array, Samples, array, field, from_json, on_new_threads, to_json, value_error};

/// How often a waiting call looks for Ctrl-C.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(40);

#[pyfunction]
pub fn denoise<'py>(
    py: Python<'py>,
    image: Samples,
    guide: Option<Samples>,
    options: &str,
) -> PyResult<(Array<'py>, String)> {
    let (image, guide, options) =
        (field(&image)?, guide.as_ref().map(field).transpose()?, from_json::<Options>(options)?);
    let outcome =
        interruptibly(py, |observer| Denoiser::new(&options).observer(observer).run(&image, guide.as_ref()))?;
    Ok((array(py, outcome.field)?, to_json(&outcome.report)?))
}

/// Runs `work` without the GIL. Its observer breaks at Ctrl-C.
pub fn interruptibly<T: Send>(
    py: Python,
    work: impl FnOnce(&(dyn Fn(Status) -> ControlFlow<()> + Sync)) -> Result<T, nlh::Error> + Send,
) -> PyResult<T> {
    let stop = AtomicBool::new(false);
    let observer =
        |_| if stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    // Python only runs signal handlers on its main thread, so that one waits while another works.
    py.detach(|| {
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            let work = || on_new_threads(|| work(&observer));
            scope.spawn(move || sender.send(work()).ok());
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                        .inspect_err(|_| stop.store(true, Ordering::Relaxed))?,
                    received => return received.map_err(value_error)??.map_err(value_error),
                }
            }
        })
    })
}

/// What noise an image has, as JSON.
#[pyfunction]
pub fn inspect(py: Python, image: Samples, options: &str) -> PyResult<String> {
    let (image, options) = (field(&image)?, from_json(options)?);
    to_json(&py.detach(|| on_new_threads(|| nlh::inspect(&image, &options)))?.map_err(value_error)?)
}

/// Validates the options, and returns the margin that blocks need.
#[pyfunction]
pub fn check(options: &str, guided: bool) -> PyResult<usize> {
    Plan::margin_without_data(&from_json(options)?, guided).map_err(value_error)
}

/// The rank and `(top, bottom, left, right)` of the sample windows that start in a block of the raster.
#[pyfunction]
pub fn sample_windows(
    shape: (usize, usize, usize),
    rows: (usize, usize),
    columns: (usize, usize),
) -> Vec<(usize, [usize; 4])> {
    let bounds = |window: Window| {
        [window.rows().start, window.rows().end, window.columns().start, window.columns().end]
    };
    let windows =
        sample::windows(Shape::new(shape.0, shape.1).with_channels(shape.2)).map(bounds).enumerate();
    windows
        .filter(|(_, [top, _, left, _])| {
            (rows.0..rows.1).contains(top) && (columns.0..columns.1).contains(left)
        })
        .collect()
}

/// What the pixels that hold a value count for in the sample.
#[pyfunction]
pub fn sample_size(image: Samples, depth: bool) -> PyResult<usize> {
    let image = field(&image)?;
    Ok(sample::size(
        nlh::internal::count_valid(&image, image.shape().window(), depth),
        image.shape().channels(),
    ))
}

#[pyfunction]
pub fn is_enough(valid: usize, windows: usize) -> bool {
    sample::is_enough(valid, windows)
}

/// The plan for a raster, from its parts under the sample windows, and its warnings.
#[pyfunction]
pub fn decide(
    py: Python,
    parts: Vec<(Samples, Option<Samples>)>,
    guided: bool,
    options: &str,
) -> PyResult<(String, Vec<String>)> {
    let parts = parts.iter().map(|(part, guide)| Ok((field(part)?, guide.as_ref().map(field).transpose()?)));
    let (parts, options) = (parts.collect::<PyResult<Vec<_>>>()?, from_json(options)?);
    let plan =
        py.detach(|| on_new_threads(|| Plan::for_chunks(&options, guided, parts)))?.map_err(value_error)?;
    Ok((to_json(&plan)?, plan.warnings()))
}

/// Applies a plan to the block whose top left pixel is at `origin`.
#[pyfunction]
pub fn apply<'py>(
    py: Python<'py>,
    plan: &str,
    block: Samples,
    guide: Option<Samples>,
    origin: (usize, usize),
    threads: Option<usize>,
) -> PyResult<Array<'py>> {
    let (plan, block, guide): (Plan, _, _) =
        (from_json(plan)?, field(&block)?, guide.as_ref().map(field).transpose()?);
    let window =
        Window::new(origin.0..origin.0 + block.shape().rows(), origin.1..origin.1 + block.shape().columns());
    array(
        py,
        py.detach(|| denoise_chunk(&plan, block, guide.as_ref(), window, threads.unwrap_or(usize::MAX)))
            .map_err(value_error)?,
    )
}

#[pyfunction]
pub fn parse_memory(text: &str) -> PyResult<u64> {
    nlh::parse_memory(text).map_err(value_error)
}
