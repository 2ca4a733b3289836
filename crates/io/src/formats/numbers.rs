//! Numbers as people write them, and rows of them as text.

use std::io::Write;

use super::output::Output;
use crate::SampleType;
use crate::error::{Cause, Result};
use crate::metadata::Text;
use crate::storage::runs;

/// How programs, instruments, spreadsheets and C libraries spell a missing value, besides `nan`.
const MISSING: [&str; 20] = [
    "null", "none", "na", "n/a", "--", "#n/a", "#nv", "#div/0!", "#num!", "#value!", "nan(ind)", "1.#qnan",
    "1.#ind", "1.#inf", "1.#snan", "bad", "invalid", "missing", "nodata", "no data",
];

pub(super) fn is_missing(word: &str) -> bool {
    let unsigned = word.strip_prefix('-').unwrap_or(word).trim_end_matches('0');
    // Fortran fills a field that overflows with stars.
    let is_filler = ['*', '-'].into_iter().any(|mark| word.len() > 2 && word.chars().all(|c| c == mark));
    is_filler
        || MISSING
            .iter()
            .any(|missing| word.eq_ignore_ascii_case(missing) || unsigned.eq_ignore_ascii_case(missing))
}

/// Whether it is a number with marks between its thousands, as `1,234.5` or `1'234`, that no other reading fits.
pub(super) fn has_grouped_digits(word: &str) -> bool {
    const MARKS: [char; 7] = [',', '.', '\'', '’', ' ', '\u{a0}', '\u{202f}'];
    let groups: Vec<&str> = word.trim_start_matches(['-', '+']).split(MARKS).collect();
    let [first, second, ..] = groups[..] else { return false };
    let are_digits =
        groups.iter().all(|group| !group.is_empty() && group.bytes().all(|byte| byte.is_ascii_digit()));
    are_digits && first.len() <= 3 && second.len() == 3
}

pub(super) fn is_integer(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit() || matches!(byte, b'-' | b'+'))
}

/// Reads numbers, and collects evidence on what their commas mean.
#[derive(Debug, Default)]
pub(super) struct Numbers<'a> {
    /// The first number, such as `1,234`, whose comma could be a decimal mark or group thousands.
    doubtful: Option<&'a str>,
    decimal_commas: bool,
}

impl<'a> Numbers<'a> {
    pub fn parse(&mut self, word: &'a str) -> Option<f64> {
        word.parse().ok().or_else(|| self.parse_unusual(word))
    }

    fn parse_unusual(&mut self, word: &'a str) -> Option<f64> {
        if is_missing(word) {
            return Some(f64::NAN);
        }
        if let Some((before, after)) = word.trim_start_matches(['-', '+']).split_once(',') {
            if before.len() <= 3 && before.starts_with(|c| c != '0') && after.len() == 3 {
                self.doubtful.get_or_insert(word);
            } else {
                self.decimal_commas = true;
            }
        }
        // Fortran writes the exponent of a double with a D.
        word.replace(',', ".").replace(['d', 'D'], "e").parse().ok()
    }

    /// A number whose comma nothing in the file explains.
    pub fn ambiguous(&self) -> Option<&'a str> {
        if self.decimal_commas { None } else { self.doubtful }
    }
}

/// Whether `f32` holds `value` to the last digit of `word`, its text.
pub(super) fn fits_f32(word: &str, value: f64) -> bool {
    let error = (f64::from(value as f32) - value).abs();
    if error == 0.0 {
        return true;
    }
    let mantissa = word.bytes().position(|byte| byte.is_ascii_alphabetic()).unwrap_or(word.len());
    let exponent = word.get(mantissa + 1..).and_then(|text| text.parse::<i32>().ok()).unwrap_or(0);
    let mark = word.bytes().position(|byte| matches!(byte, b'.' | b','));
    let digits = mark.and_then(|mark| word.get(mark + 1..mantissa)).unwrap_or_default();
    let decimals = digits.trim_end_matches('0').len() as i32;
    error < 0.5 * 10_f64.powi(exponent.saturating_sub(decimals))
}

pub(super) struct RowStyle<'a> {
    pub separator: u8,
    pub hole: &'a str,
    /// Whether a first sample of 0 or 1 gets a decimal point, lest it seem to start the numbers of rows or columns.
    pub marks_corner: bool,
}

/// Writes a line for each row, with the fewest digits that read back exactly.
pub(super) fn write_rows(output: &mut Output, file: &mut impl Write, style: RowStyle) -> Result<()> {
    let RowStyle { separator, hole, marks_corner } = style;
    let (shape, marker) = (output.shape(), output.plan.marker);
    let narrow = output.sample_type() == SampleType::F32;
    // Other programs take text without any decimal point for integers.
    let mut needs_point = !output.info.is_integer() && output.info.text != Some(Text::Integers);
    let mut written = 0;
    for run in runs(shape.window(), 1) {
        for sample in output.samples(run)? {
            needs_point |= marks_corner && written == 0 && (sample == 0.0 || sample == 1.0);
            written += 1;
            let end = if written % shape.columns() == 0 { b'\n' } else { separator };
            match sample {
                _ if Some(sample) == marker || sample.is_nan() => file.write_all(hole.as_bytes()),
                _ if sample as i32 as f64 == sample => {
                    write!(
                        file,
                        "{}{}",
                        sample as i32,
                        if std::mem::take(&mut needs_point) { ".0" } else { "" }
                    )
                }
                _ if narrow => write!(file, "{:?}", sample as f32),
                _ => write!(file, "{sample:?}"),
            }
            .and_then(|()| file.write_all(&[end]))
            .map_err(Cause::Write)?;
        }
    }
    Ok(())
}
