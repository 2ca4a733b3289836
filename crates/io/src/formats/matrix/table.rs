//! Finds the lines of a text that form its matrix, between titles and settings above and remarks below.

use std::ops::Range;

use super::cells::{Cell, Separator, is_comment, sample};
use crate::formats::numbers::has_grouped_digits;

/// A line of up to this many numbers above longer ones gives sizes or settings.
const MAX_SETTINGS: usize = 4;

/// The lines of a text that are neither blank nor comments.
pub(super) struct Table<'a> {
    pub lines: Vec<&'a str>,
    pub separator: Separator,
    /// The comments above the first line.
    pub comments: Vec<&'a str>,
    /// The indices of the lines that follow a blank line or a comment.
    breaks: Vec<usize>,
}

/// What the cells of a line are.
#[derive(Debug, Default)]
struct Census {
    numbers: usize,
    words: usize,
    /// The cells up to the last that is not blank.
    extent: usize,
    starts_with_word: bool,
}

impl Census {
    fn is_numeric(&self) -> bool {
        self.numbers > self.words
    }
}

impl<'a> Table<'a> {
    pub fn new(text: &'a str) -> Self {
        let (mut lines, mut breaks, mut comments) = (Vec::new(), Vec::new(), Vec::new());
        for line in text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r')) {
            if lines.is_empty() && is_comment(line) {
                comments.push(line);
            }
            // Tabs alone are a row of empty cells.
            if !line.trim_matches(' ').is_empty() && !is_comment(line) {
                lines.push(line);
            } else if breaks.last() != Some(&lines.len()) {
                breaks.push(lines.len());
            }
        }
        let separator = Separator::of(&lines);
        Self { lines, separator, comments, breaks }
    }

    /// The lines of the matrix, if there is one.
    pub fn body(&self) -> Option<Range<usize>> {
        let usual = self.usual()?;
        let is_setting = |census: &Census| {
            let is_short = census.extent <= MAX_SETTINGS && census.extent < usual.extent;
            is_short && census.starts_with_word
        };
        let is_row =
            |line: &&str| Some(self.census(line)).is_some_and(|line| line.is_numeric() && !is_setting(&line));
        let (mut first, last) = (self.lines.iter().position(is_row)?, self.lines.iter().rposition(is_row)?);
        let gives_sizes = |line: &str| {
            let cells = self.separator.split(line).count();
            cells <= MAX_SETTINGS && cells + 1 < usual.extent
        };
        while first < last && (gives_sizes(self.lines[first]) || !is_row(&self.lines[first])) {
            first += 1;
        }
        // Under a title, rows of empty cells are spacing. At the very top they are holes.
        if self.lines[..first]
            .iter()
            .all(|line| self.is_blank(line) && self.separator.split(line).count() >= usual.extent)
        {
            first = 0;
        }
        Some(first..last + 1)
    }

    /// Into how many blocks of one height, of at least two rows, blank lines and comments cut `body`.
    pub fn blocks(&self, body: &Range<usize>) -> usize {
        let inner = self.breaks.iter().filter(|&&index| body.start < index && index < body.end);
        let ends: Vec<usize> = inner.chain([&body.end]).map(|index| index - body.start).collect();
        let are_equal = ends[0] > 1 && (1..).zip(&ends).all(|(count, &end)| end == count * ends[0]);
        if are_equal { ends.len() } else { 1 }
    }

    pub fn is_blank(&self, line: &str) -> bool {
        self.separator.split(line).all(str::is_empty)
    }

    /// The line of numbers with the median extent, counted by cells, so that many short settings do not prevail.
    fn usual(&self) -> Option<Census> {
        let mut lines: Vec<_> = sample(&self.lines).iter().map(|line| self.census(line)).collect();
        lines.retain(Census::is_numeric);
        if lines.is_empty() {
            return self.lines.iter().map(|line| self.census(line)).find(Census::is_numeric);
        }
        lines.sort_by_key(|line| line.extent);
        let (total, mut passed) = (lines.iter().map(|line| line.extent).sum::<usize>(), 0);
        lines.into_iter().find(|line| {
            passed += line.extent;
            2 * passed >= total
        })
    }

    fn census(&self, line: &str) -> Census {
        let mut census = Census::default();
        for (index, text) in self.separator.split(line).enumerate() {
            match Cell::of(text) {
                Cell::Number(_) => census.numbers += 1,
                // It will be refused, and must not pass for a remark.
                Cell::Word if has_grouped_digits(text) => census.numbers += 1,
                Cell::Word => {
                    census.words += 1;
                    census.starts_with_word |= index == 0;
                }
                Cell::Blank => continue,
            }
            census.extent = index + 1;
        }
        census
    }
}

/// How many numbers the usual line of numbers in `text` has; 0 if it has no such line.
pub(crate) fn usual_width(text: &str) -> usize {
    Table::new(text).usual().map_or(0, |line| line.numbers)
}
