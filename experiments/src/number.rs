//! Numbers as text, rounded so that the last bits of a computation do not show.

/// Errors below this are rounding noise, which differs between machines.
const NOISE_FLOOR: f64 = 1e-12;
/// Second differences at small scales can raise the noise this far.
const NOISE_CEILING: f64 = 1e-6;

/// `value` to this many significant digits, without trailing zeros; very large and small ones in e-notation.
///
/// ```
/// use nlh_experiments::number::significant;
///
/// assert_eq!([significant(31.4159, 3), significant(0.000_025, 3)], ["31.4", "2.5e-5"]);
/// ```
pub fn significant(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value) + 0.0;
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// `value` with this many decimals, and no sign on a zero.
pub fn fixed(value: f64, decimals: usize) -> String {
    let rounded = format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0;
    format!("{rounded:.decimals$}")
}

/// `error` rounded up to one digit. Where rounding noise may show, it is a power of ten, 10⁻¹² at least.
pub fn bound(error: f64) -> String {
    if !error.is_finite() {
        return error.to_string();
    }
    let error = error.abs().max(NOISE_FLOOR);
    let unit = 10f64.powf(if error < NOISE_CEILING { error.log10().ceil() } else { error.log10().floor() });
    significant(unit * (error / unit - 1e-9).ceil(), 1)
}
