//! The ranges of the options. Each check gets an option's name and its value.

use std::fmt::Display;
use std::ops::RangeInclusive;

use nlh_model::{Marching, Variant};
use nlh_solver::{Settings, check_weight};

use super::Blur;
use crate::Error;

type Checked = Result<(), Error>;

pub(super) fn none<T>(_: &str, _: &T) -> Checked {
    Ok(())
}

/// Finite and not negative.
pub(super) fn size(name: &str, value: &Option<f64>) -> Checked {
    match *value {
        Some(size) if check_weight("", size).is_err() => refuse(name, "finite and at least 0", size),
        _ => Ok(()),
    }
}

pub(super) fn strength(name: &str, value: &Option<f64>) -> Checked {
    within(name, value, 0.0..=100.0)
}

pub(super) fn passes(name: &str, value: &Option<usize>) -> Checked {
    within(name, value, 1..=1000)
}

pub(super) fn threads(name: &str, value: &Option<usize>) -> Checked {
    if *value == Some(0) { refuse(name, "at least 1", 0) } else { Ok(()) }
}

pub(super) fn range(name: &str, value: &Option<f64>) -> Checked {
    match *value {
        Some(range) if !(range.is_normal() && range > 0.0) => refuse(name, "finite and above 0", range),
        _ => Ok(()),
    }
}

/// Any unit of length fits, and the square stays far from overflow.
pub(super) fn spacing(name: &str, value: &Option<f64>) -> Checked {
    match *value {
        Some(spacing) if !(1e-30..=1e30).contains(&spacing) => refuse(name, "from 1e-30 to 1e30", spacing),
        _ => Ok(()),
    }
}

// The crates below know the limits of these.

pub(super) fn neighbours(_: &str, value: &Option<usize>) -> Checked {
    Marching::new(value.unwrap_or(1), 0.0)?;
    Ok(())
}

pub(super) fn order(_: &str, value: &Option<usize>) -> Checked {
    Ok(Variant::new(0.0).order(value.unwrap_or(2)).check()?)
}

pub(super) fn fit_power(_: &str, value: &Option<f64>) -> Checked {
    Ok(Variant::new(0.0).fit_power(value.unwrap_or(0.0)).check()?)
}

pub(super) fn reach(_: &str, value: &Option<usize>) -> Checked {
    let Some(pixels) = *value else { return Ok(()) };
    Ok(Variant::new(0.0).far_reaching(pixels, 0.0, 0.0).check()?)
}

pub(super) fn blur(_: &str, value: &Option<Blur>) -> Checked {
    value.as_ref().map_or(Ok(()), Blur::check)
}

pub(super) fn tolerance(_: &str, value: &Option<f64>) -> Checked {
    Settings::new().tolerance(value.unwrap_or(Settings::DEFAULT_TOLERANCE))?;
    Ok(())
}

pub(super) fn max_iterations(_: &str, value: &Option<usize>) -> Checked {
    Settings::new().max_iterations(value.unwrap_or(Settings::DEFAULT_MAX_ITERATIONS))?;
    Ok(())
}

fn within<T: PartialOrd + Display>(name: &str, value: &Option<T>, range: RangeInclusive<T>) -> Checked {
    match value {
        Some(value) if !range.contains(value) => {
            refuse(name, &format!("from {} to {}", range.start(), range.end()), value)
        }
        _ => Ok(()),
    }
}

fn refuse(name: &str, wanted: &str, value: impl Display) -> Checked {
    Err(Error::Options(format!("{} must be {wanted}, not {value}", name.replace('_', "-"))))
}
