//! Typed samples as [`Tiles`](crate::Tiles). [`Transfer`] holds the rules for holes, types and rounding, whether the
//! samples are in files or in a binding's [`Arrays`].

mod arrays;
mod transfer;
mod view;

pub use arrays::{Arrays, Stored};
pub use transfer::{Destination, Origin, Transfer, add_depth_holes, strips, working_field};
pub use view::View;
