//! Works on one item while the next is read and the last is written.

use std::panic::resume_unwind;
use std::thread;

/// Does what `items.map(work).for_each(write)` does. Each of the three sees the items in order.
///
/// While an item that `is_light` is worked on, its two neighbours are in memory too. Any other is there alone.
pub fn run<Read: Send, Done: Send>(
    mut items: impl Iterator<Item = Read> + Send,
    is_light: impl Fn(&Read) -> bool,
    mut work: impl FnMut(Read) -> Done,
    mut write: impl FnMut(Done) + Send,
) {
    let (mut next, mut unwritten) = (items.next(), None);
    while let Some(item) = next {
        let last = unwritten.take();
        if is_light(&item) {
            (unwritten, next) = thread::scope(|scope| {
                let reader = scope.spawn(|| items.next());
                let writer = scope.spawn(|| {
                    if let Some(last) = last {
                        write(last);
                    }
                });
                let done = work(item);
                writer.join().unwrap_or_else(|panic| resume_unwind(panic));
                (Some(done), reader.join().unwrap_or_else(|panic| resume_unwind(panic)))
            });
        } else {
            if let Some(last) = last {
                write(last);
            }
            write(work(item));
            next = items.next();
        }
    }
    if let Some(last) = unwritten {
        write(last);
    }
}
