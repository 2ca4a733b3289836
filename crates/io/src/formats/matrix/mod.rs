//! Matrices in CSV or plain text, as spreadsheets, scripts and instruments save them.

mod cells;
mod labels;
mod read;
mod rows;
mod table;
mod write;

pub(crate) use read::lists_records;
pub(super) use read::open;
pub(crate) use table::usual_width;
pub(super) use write::write;
