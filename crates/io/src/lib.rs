//! Images, depth maps and elevation models in files, with their holes, alpha and georeferencing.
//!
//! [`read`] and [`write()`] handle a whole [`Raster`]. [`Source`] and [`Sink`] do the same window by window,
//! in bounded memory, and [`Stack`] and [`StackSink`] page by page.
//!
//! ```
//! use nlh_field::{Field, Shape};
//! use nlh_io::{Raster, ReadOptions, SampleType};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("depth.png");
//! let depth = Field::new(Shape::new(1, 3), vec![1200.0, 0.0, 1300.0])?;
//! nlh_io::write(&path, &Raster::from_field(depth, SampleType::U16))?;
//!
//! // Holes are NaN in the field, and go back into the file as they were.
//! let raster = nlh_io::read(&path, &ReadOptions::new().nodata(Some(0.0)))?;
//! assert_eq!(raster.field().validity(), [true, false, true]);
//! nlh_io::write(&path, &raster.with_field(raster.field().map(|depth| depth + 0.7))?)?;
//! assert_eq!(nlh_io::read(&path, &ReadOptions::new())?.field().samples(), [1201.0, 0.0, 1301.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each group uses only those below it.
mod array;
mod writing;

mod reading;

mod formats;

mod encoding;
mod sidecars;

mod raster;
mod storage;

mod metadata;

mod conversion;
mod format;
mod limits;
mod samples;
mod text;
mod xml;

mod error;
mod notice;

#[doc(hidden)]
pub use array::{ArraySink, read_array};
pub use error::{Cause, IoError};
pub use format::Format;
pub use metadata::Info;
pub use notice::Notice;
pub use raster::Raster;
pub use reading::{ReadOptions, Source, Stack, is_raster, read};
pub use samples::{Nodata, SampleType};
#[doc(hidden)]
pub use sidecars::KeptListings;
pub use sidecars::{files_read, files_replaced};
pub use storage::{check_writable, write_atomically, write_bytes_atomically};
pub use writing::{Sink, StackSink, WriteOptions, write};
