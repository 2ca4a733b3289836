//! The cells of a matrix, and the samples in them.

use std::ops::Range;

use nlh_field::Shape;

use super::cells::{Cell, Separator};
use super::table::Table;
use crate::error::Result;
use crate::formats::numbers::{Numbers, fits_f32, has_grouped_digits, is_integer};
use crate::metadata::Text;
use crate::text::complain;
use crate::{Info, SampleType, limits, text};

/// Lines that all have the cells of `columns`.
pub(super) struct Matrix<'a> {
    text: &'a str,
    pub separator: Separator,
    pub rows: &'a [&'a str],
    pub columns: Range<usize>,
}

impl<'a> Matrix<'a> {
    pub fn new(text: &'a str, table: &'a Table, body: Range<usize>) -> Result<Self> {
        let (separator, rows) = (table.separator, &table.lines[body]);
        // Columns to the right without any number are padding or remarks.
        let (mut width, mut widest) = (0, rows[0]);
        for &line in rows {
            let further = separator.split(line).enumerate().skip(width);
            let is_number =
                |cell: &str| matches!(Cell::of(cell), Cell::Number(_)) || has_grouped_digits(cell);
            if let Some((last, _)) = further.filter(|(_, cell)| is_number(cell)).last() {
                (width, widest) = (last + 1, line);
            }
        }
        limits::check_held(Shape::new(rows.len(), width))?;
        if let Some(short) = rows.iter().find(|line| separator.split(line).count() < width) {
            let problem = format!(
                "has {} cell(s), but line {} has {width}; all rows of a matrix must be as long",
                separator.split(short).count(),
                text::line_number(text, widest),
            );
            return Err(complain(text, short, &problem));
        }
        Ok(Self { text, separator, rows, columns: 0..width })
    }

    pub fn row(&self, row: usize) -> Vec<&'a str> {
        let line = self.rows.get(row).into_iter().flat_map(|line| self.separator.split(line));
        line.take(self.columns.end).skip(self.columns.start).collect()
    }

    pub fn column(&self, column: usize) -> Vec<&'a str> {
        let index = Some(self.columns.start + column).filter(|index| self.columns.contains(index));
        self.rows.iter().filter_map(|line| self.separator.split(line).nth(index?)).collect()
    }

    /// Whether its last line goes on for more than a closing separator.
    pub fn has_cells_beyond(&self) -> bool {
        let mut beyond = self.separator.split(self.rows[self.rows.len() - 1]).skip(self.columns.end);
        beyond.next().is_some_and(|cell| !cell.is_empty()) || beyond.next().is_some()
    }

    /// Whether every line has an empty cell after its last column.
    pub fn is_closed_by_separators(&self) -> bool {
        self.rows.iter().all(|line| self.separator.split(line).nth(self.columns.end) == Some(""))
    }

    /// The first column of nothing but empty cells, which may come from separators that only align the text.
    pub fn empty_column(&self) -> Option<usize> {
        let mut empty: Vec<usize> = (0..self.columns.len()).collect();
        for row in 0..self.rows.len() {
            if empty.is_empty() {
                break;
            }
            let cells = self.row(row);
            empty.retain(|&column| cells[column].is_empty());
        }
        empty.first().map(|column| self.columns.start + column)
    }

    /// The samples, in the narrowest type that holds their digits.
    pub fn samples(&self) -> Result<(Info, Vec<f64>)> {
        let shape = Shape::new(self.rows.len(), self.columns.len());
        limits::check_held(shape)?;
        let mut samples = Vec::with_capacity(shape.samples());
        let mut numbers = Numbers::default();
        let (mut integers, mut narrow, mut all_have_commas) = (true, true, true);
        let (mut with_point, mut with_comma) = (None, None);
        for word in (0..shape.rows()).flat_map(|row| self.row(row)) {
            let value = match Cell::read(word, &mut numbers) {
                Cell::Number(value) => value,
                Cell::Blank => f64::NAN,
                Cell::Word if has_grouped_digits(word) => {
                    let problem = "has separators of thousands; save the matrix without them";
                    return Err(complain(self.text, word, problem));
                }
                Cell::Word => return Err(complain(self.text, word, "is not a number")),
            };
            integers &= value.is_finite() && is_integer(word);
            if value.is_finite() {
                narrow = narrow && fits_f32(word, value);
                all_have_commas &= word.contains(',');
                with_comma = with_comma.or(word.contains(',').then_some(word));
                with_point = with_point.or(word.contains('.').then_some(word));
            }
            samples.push(value);
        }
        // Spreadsheets separate by semicolons where the comma is the decimal mark.
        let is_decimal = all_have_commas && self.separator == Separator::Character(';');
        let ambiguous = if is_decimal { None } else { numbers.ambiguous() };
        if let Some(word) = ambiguous.or(with_comma.and(with_point)) {
            let problem = "is ambiguous: its mark may start the decimals or separate thousands; \
                           save the matrix with decimal points and without separators of thousands";
            return Err(complain(self.text, word, problem));
        }
        let text = Some(if integers { Text::Integers } else { Text::Decimals });
        Ok((
            Info { text, ..Info::new(shape, if narrow { SampleType::F32 } else { SampleType::F64 }) },
            samples,
        ))
    }
}
