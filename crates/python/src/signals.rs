//! Long work that Ctrl-C can stop.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use nlh::Status;
use pyo3::prelude::*;

use crate::convert::{on_new_threads, value_error};

/// How often a waiting call looks for Ctrl-C.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(40);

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
