//! Writes a matrix with the fewest digits that read back exactly, `nan` in its holes, and the comments that it came with.

use std::io::Write;

use crate::error::{Cause, Result};
use crate::format::extension;
use crate::formats::numbers::{RowStyle, write_rows};
use crate::formats::output::Output;

pub(crate) fn write(output: &mut Output, file: &mut impl Write) -> Result<()> {
    let separator = match extension(output.path).as_str() {
        "tsv" => b'\t',
        "txt" => b' ',
        _ => b',',
    };
    for line in &output.info.metadata.comments {
        writeln!(file, "{line}").map_err(Cause::Write)?;
    }
    write_rows(output, file, RowStyle { separator, hole: "nan", marks_corner: true })
}
