//! Numbers as people write them.

/// How programs spell a missing value, besides `nan`.
const MISSING: [&str; 3] = ["null", "na", "n/a"];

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
        if MISSING.iter().any(|missing| word.eq_ignore_ascii_case(missing)) {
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
        self.doubtful.filter(|_| !self.decimal_commas)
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
