//! The level that white noise had before it was clipped. Near a limit, a cell keeps only a share of the variance, and its
//! mean says which.

use nlh_field::median;

use crate::Clipping;

/// Cells that keep less of the variance than this say too little.
const LEAST_KEPT: f64 = 0.3;
/// If the cells keep more than this on average, clipping hardly matters.
const NEGLIGIBLE: f64 = 0.92;
const ROUNDS: usize = 5;
/// The normal distribution is summed over this many levels to either side, in steps of this size.
const REACH: f64 = 4.0;
const STEP: f64 = 0.125;

/// From the mean and the level of each cell, and a first `guess`; `None` if clipping hardly matters.
pub(crate) fn level_before_clipping(cells: &[(f64, f64)], clipping: Clipping, guess: f64) -> Option<f64> {
    let (mut level, near_limit) = (guess, kept_by_distance());
    for _ in 0..ROUNDS {
        let kept = |mean: f64| {
            let distances = [clipping.low.map(|low| mean - low), clipping.high.map(|high| high - mean)];
            let at = |distance: f64| {
                near_limit.iter().find(|entry| entry.0 * level >= distance).map_or(1.0, |entry| entry.1)
            };
            distances.into_iter().flatten().map(at).product::<f64>()
        };
        let telling =
            cells.iter().map(|&(mean, level)| (kept(mean), level)).filter(|&(kept, _)| kept > LEAST_KEPT);
        let (shares, mut levels): (Vec<f64>, Vec<f64>) =
            telling.map(|(kept, level)| (kept, level / kept.sqrt())).unzip();
        if shares.iter().sum::<f64>() >= NEGLIGIBLE * shares.len() as f64 {
            return None;
        }
        level = median(&mut levels)?;
    }
    Some(level)
}

/// The mean and the variance of max(t + noise, 0), for noise of level 1 and rising t.
fn kept_by_distance() -> Vec<(f64, f64)> {
    let grid = |step: f64| (0..=(2.0 * REACH / step) as usize).map(move |index| index as f64 * step - REACH);
    let moments = |truth: f64| {
        let density = |draw: f64| STEP * (-0.5 * draw * draw).exp() / std::f64::consts::TAU.sqrt();
        let moment = |power: i32| {
            grid(STEP).map(|draw| density(draw) * (truth + draw).max(0.0).powi(power)).sum::<f64>()
        };
        (moment(1), moment(2) - moment(1).powi(2))
    };
    grid(STEP / 2.0).map(moments).collect()
}
