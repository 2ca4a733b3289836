//! Runs a kernel's bands in parallel. There is one loop for all kernels, since Rayon's would otherwise be compiled again
//! for each stencil.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::Yield;
use rayon::prelude::*;

/// How long a thread stands by before it returns to the pool, where other work may be waiting for it.
const STANDBY: Duration = Duration::from_millis(4);

thread_local! {
    /// Whether this thread is waiting for tasks of its own, of any crew.
    static IS_LEADING: Cell<bool> = const { Cell::new(false) };
}

pub(super) type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Keeps idle threads of the pool awake from one round of tasks to the next. Rayon puts them to sleep within
/// microseconds, and waking one takes longer than a band of a small image does.
#[derive(Default)]
pub(super) struct Crew {
    /// Each thread on standby holds a weak reference, which counts it, and tells it when the crew is gone.
    roll: Arc<()>,
}

impl Crew {
    pub(super) fn run(&self, tasks: Vec<Task>) {
        let helpers = tasks.len().min(rayon::current_num_threads()).saturating_sub(1);
        (Arc::weak_count(&self.roll)..helpers).for_each(|_| self.call_up());
        let was_leading = IS_LEADING.replace(true);
        tasks.into_par_iter().for_each(|task| task());
        IS_LEADING.set(was_leading);
    }

    fn call_up(&self) {
        let (roll, leader) = (Arc::downgrade(&self.roll), rayon::current_thread_index());
        rayon::spawn(move || {
            // Rayon may hand this job to a thread that a solve depends on, which must not be held up.
            if IS_LEADING.get() || rayon::current_thread_index() == leader {
                return;
            }
            let began = Instant::now();
            while roll.strong_count() > 0 && began.elapsed() < STANDBY {
                if rayon::yield_now() != Some(Yield::Executed) {
                    std::thread::yield_now();
                }
            }
        });
    }
}
