//! Where bytes lie: in memory or in a file, in rectangular blocks, or in a draft that replaces a file at once.

mod atomic;
mod blocks;
mod bytes;

pub(crate) use atomic::{Draft, Target};
pub use atomic::{check_writable, write_atomically, write_bytes_atomically};
pub(crate) use blocks::{Contiguous, Layout, Pixels, bands, pieces, runs};
pub(crate) use bytes::{Cursor, MEMORY_BYTES, Storage, read_at, scratch_file};
