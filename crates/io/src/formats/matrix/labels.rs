//! Tells the names and coordinates of a matrix's rows and columns from its samples.

use std::ops::RangeInclusive;

use nlh_field::median;

use super::cells::Cell;
use super::rows::Matrix;
use crate::formats::numbers::has_grouped_digits;

/// A shorter run of 1, 2, 3 may well be samples.
const LEAST_COUNT: usize = 4;
/// A point has x, y and z, and perhaps an intensity, a colour and a normal.
const POINT_COLUMNS: RangeInclusive<usize> = 3..=12;
/// Records have at most this many fields, and fewer of them than this show nothing.
const MOST_FIELDS: usize = 32;
const LEAST_RECORDS: usize = 12;
/// The rows of a raster do not bend this many times more than its columns, as those of a table of quantities do.
const UNLIKE: f64 = 20.0;
/// Coordinates may depart from even steps by this share of a step, as they are rounded.
const UNEVENNESS: f64 = 0.1;

impl Matrix<'_> {
    /// Whether it starts with the columns of GDAL's XYZ format, by their `heading` or by their order.
    pub fn lists_points(&self, heading: Option<&&str>) -> bool {
        if !POINT_COLUMNS.contains(&self.columns.len()) {
            return false;
        }
        let names =
            heading.into_iter().flat_map(|line| self.separator.split(line)).map(str::to_ascii_lowercase);
        let is_axis = |name: &String| {
            ["x", "y"].contains(&&**name)
                || ["lon", "lat", "east", "north"].iter().any(|axis| name.starts_with(axis))
        };
        // One coordinate stays while the other runs, and then the other starts again.
        let scans = |slow: &[f64], fast: &[f64]| {
            let run = slow.iter().take_while(|&&value| value == slow[0]).count();
            let is_ordered = slow.is_sorted() || slow.iter().rev().is_sorted();
            run > 1
                && run + 1 < slow.len()
                && is_ordered
                && slow[run] == slow[run + 1]
                && is_monotone(&fast[..run])
                && fast[..run].contains(&fast[run])
        };
        let coordinates = finite(&self.column(0)).zip(finite(&self.column(1)));
        names.filter(is_axis).count() == 2 || coordinates.is_some_and(|(x, y)| scans(&x, &y) || scans(&y, &x))
    }

    /// Whether its lines look like records, such as poses or points, whose columns hold different quantities.
    pub fn lists_records(&self) -> bool {
        if !(3..=MOST_FIELDS).contains(&self.columns.len()) || self.rows.len() < LEAST_RECORDS {
            return false;
        }
        let Some(columns) =
            (0..self.columns.len()).map(|index| finite(&self.column(index))).collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        let (mut across, mut down) = (Vec::new(), Vec::new());
        for three in columns.windows(3) {
            let bends =
                (0..self.rows.len()).map(|row| (three[0][row] - 2.0 * three[1][row] + three[2][row]).abs());
            across.extend(median(&mut bends.collect::<Vec<_>>()));
        }
        for column in &columns {
            let bends = column.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs());
            down.extend(median(&mut bends.collect::<Vec<_>>()));
        }
        let (Some(typical_across), Some(typical_down)) = (median(&mut across), median(&mut down)) else {
            return false;
        };
        let has_timestamps =
            is_monotone(&columns[0]) && !is_monotone(&columns[1]) && !is_monotone(&columns[2]);
        (typical_down > 0.0 && typical_across > UNLIKE * typical_down) || has_timestamps
    }

    /// Leaves out a first row and column that name or number the others, and says so.
    pub fn drop_margins(&mut self) -> Option<String> {
        let (top, left) = (self.row(0), self.column(0));
        let has_corner = !matches!(Cell::of(top[0]), Cell::Number(_));
        let words =
            left.iter().filter(|cell| Cell::of(cell) == Cell::Word && !has_grouped_digits(cell)).count();
        let blanks = left.iter().filter(|cell| cell.is_empty()).count();
        // Each row has a name, or only the first, as in `Frame 1`.
        let is_named = words > 0 && (words + 1 >= left.len() || words == 1) && words + blanks == left.len();
        let (row, column) = if has_corner && is_even(&top[1..]) && is_even(&left[1..]) {
            (true, true)
        } else if is_named {
            (counts(&top[1..]) && !is_even(self.row(1).get(1..).unwrap_or_default()), true)
        } else {
            // Where the next line runs evenly too, this is a ramp.
            let numbers = |first: &[&str], next: &[&str]| counts(first) && !next.is_empty() && !is_even(next);
            (numbers(&top, &self.row(1)), numbers(&left, &self.column(1)))
        };
        let row = row && self.rows.len() > 1;
        self.rows = &self.rows[usize::from(row)..];
        self.columns.start += usize::from(column);
        let what = match (row, column) {
            (true, true) => "row and column",
            (true, false) => "row",
            (false, true) => "column",
            (false, false) => return None,
        };
        Some(format!("the first {what} seemed to label the others, and so went unused"))
    }

    /// A warning if the first row or column, unlike the next, runs as coordinates would.
    pub fn suspect_coordinates(&self) -> Option<String> {
        let differs = |first: Vec<&str>, next: Vec<&str>| {
            let has_corner = Cell::of(first[0]) == Cell::Blank;
            let runs = |line: &[&str]| {
                is_even(line) || (has_corner && finite(line).is_some_and(|line| is_monotone(&line)))
            };
            first.len() > LEAST_COUNT && !next.is_empty() && runs(&first[1..]) && !runs(&next[1..])
        };
        let what = if differs(self.row(0), self.row(1)) {
            Some("row")
        } else {
            differs(self.column(0), self.column(1)).then_some("column")
        };
        what.map(|what| format!("the first {what} was read as samples; if it holds coordinates, remove it"))
    }
}

fn finite(cells: &[&str]) -> Option<Vec<f64>> {
    let number = |cell: &&str| if let Cell::Number(value) = Cell::of(cell) { Some(value) } else { None };
    cells.iter().map(|cell| number(cell).filter(|value| value.is_finite())).collect()
}

fn is_monotone(values: &[f64]) -> bool {
    values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b)
}

/// Whether the cells are the whole numbers from 0 or 1 on.
fn counts(cells: &[&str]) -> bool {
    let from = |start: usize| (start..).zip(cells).all(|(count, cell)| cell.parse() == Ok(count));
    cells.len() >= LEAST_COUNT && (from(0) || from(1))
}

/// Whether the cells change in even steps.
fn is_even(cells: &[&str]) -> bool {
    let values = finite(cells).unwrap_or_default();
    let [first, .., last] = values[..] else { return false };
    let step = (last - first) / (values.len() - 1) as f64;
    values.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < UNEVENNESS * step.abs())
}
