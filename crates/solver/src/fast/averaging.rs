//! Restarts from the average of many states, which cancels the waves between the image and the dual variables.
//!
//! Where the iteration is not smooth, as at a sample that crosses its datum under `l1`, an average is a state that the
//! iteration never had, and starts small, quick waves of its own. So a shorter average follows each longer one.

use crate::iteration::Step;

/// Each average is followed by one over this fraction of the steps, unless that leaves fewer than the least.
const SHORTENING: usize = 10;
const LEAST_STEPS: usize = 20;
/// The states in one average. Each costs a pass over the state; too few miss the waves that it should cancel.
const MOST_STATES: usize = 32;
const LEAST_STEPS_PER_STATE: usize = 4;

/// Splits the steps into those of the successive averages.
pub(super) fn windows(mut steps: &[Step]) -> impl Iterator<Item = &[Step]> {
    std::iter::from_fn(move || {
        let rest = Some(steps.len() / SHORTENING).filter(|&rest| rest >= LEAST_STEPS).unwrap_or(0);
        steps.split_off(..steps.len() - rest).filter(|window| !window.is_empty())
    })
}

/// The steps up to each state of one average, with the share of the way by which the average then moves towards that
/// state. The states' weights rise in proportion to time, which lags less than equal weights.
pub(super) fn states(window: &[Step]) -> impl Iterator<Item = (&[Step], f64)> {
    let parts = window.chunks(window.len().div_ceil(MOST_STATES).max(LEAST_STEPS_PER_STATE));
    // The weights 1, 3, 5, … add up to n².
    parts.zip(1_u32..).map(|(steps, n)| (steps, f64::from(2 * n - 1) / f64::from(n * n)))
}
