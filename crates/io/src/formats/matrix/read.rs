//! Reads a matrix whole, and says what else the text held.

use std::ops::RangeInclusive;

use nlh_field::Shape;

use super::rows::Matrix;
use super::table::Table;
use crate::conversion::gdal_translate;
use crate::error::{Cause, Result};
use crate::formats::input::{Input, Opened};
use crate::{limits, text};

/// So few columns and this many rows are more likely a list of points than a matrix.
const POINT_COLUMNS: RangeInclusive<usize> = 3..=7;
const MANY_POINTS: usize = 30;

pub(crate) fn open(input: &Input) -> Result<Opened> {
    limits::check_text(input.length)?;
    let bytes = input.bytes()?;
    let text = text::decode(&bytes);
    let table = Table::new(&text);
    let body = table.body().ok_or_else(|| Cause::Malformed("the text has no rows of numbers".into()))?;
    let mut matrix = Matrix::new(&text, &table, body.clone())?;
    input.check_text(Shape::new(matrix.rows.len(), matrix.columns.len()))?;
    let mut notices = Vec::new();
    let is_remark = |line: &&&str| !table.is_blank(line) && !line.contains("sep=");
    let remarks: Vec<_> =
        table.lines[..body.start].iter().chain(&table.lines[body.end..]).filter(is_remark).collect();
    if let Some(first) = remarks.first() {
        notices
            .push(format!("{} line(s) around the matrix were left out, from {first:.40?} on", remarks.len()));
    }
    if matrix.lists_points(remarks.last().copied().or(table.comments.last())) {
        return Err(Cause::Unsupported(format!(
            "this is a list of x, y and z, not a matrix; if the points form a grid, convert it with: {}",
            gdal_translate(&input.path)
        )));
    }
    let has_rows_below = table.lines.get(body.end).is_some_and(|line| table.is_blank(line));
    if matrix.has_cells_beyond() || has_rows_below {
        notices.push("cells without numbers to the right of the matrix or below it were left out".into());
    } else if matrix.is_closed_by_separators() {
        notices.push(
            "every row ends in a separator, and the empty column after it was left out; \
             to keep it as holes, write nan in it"
                .into(),
        );
    }
    let margins = matrix.drop_margins();
    let is_whole = margins.is_none();
    notices.extend(margins);
    notices.extend(matrix.suspect_coordinates());
    if let Some(column) = matrix.empty_column() {
        notices.push(format!("column {} is empty, and was read as holes", column + 1));
    }
    if table.blocks(&body) > 1 {
        notices.push(format!("{} blocks, which may be frames, were read as one matrix", table.blocks(&body)));
    }
    let (mut info, samples) = matrix.samples()?;
    if POINT_COLUMNS.contains(&info.shape.columns()) && info.shape.rows() >= MANY_POINTS {
        notices.push("its lines were read as the rows of a matrix, not as points with x, y and z".into());
    } else if matrix.lists_records() {
        notices.push(
            "its lines look like records of different quantities, but were read as the rows of a matrix"
                .into(),
        );
    }
    // Comments that name the columns would not suit fewer of them.
    if is_whole {
        info.metadata_mut().comments = table.comments.iter().map(|&line| line.to_owned()).collect();
    } else if !table.comments.is_empty() {
        notices.push("the comments above the matrix were left out".into());
    }
    for notice in notices {
        info.note(notice);
    }
    let pixels = input.hold(&info, &samples)?;
    Ok(Opened::new(info, pixels))
}

/// Whether a text that starts with `head` is a list of points or of other records.
pub(crate) fn lists_records(head: &str) -> bool {
    // The last line may be cut off.
    let whole_lines = head.rsplit_once('\n').map_or(head, |(lines, _)| lines);
    let table = Table::new(whole_lines);
    let Some(Ok(mut matrix)) = table.body().map(|body| Matrix::new(whole_lines, &table, body)) else {
        return false;
    };
    let lists_points = matrix.lists_points(None);
    matrix.drop_margins();
    lists_points || matrix.lists_records()
}
