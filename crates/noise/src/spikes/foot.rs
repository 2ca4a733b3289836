//! A star or a summit raises the samples beside it. A spike leaves them as they were.

const ADJACENT: [(isize, isize); 4] = [(-1, 0), (0, -1), (0, 1), (1, 0)];
/// The standard deviations by which noise alone raises three sides, at about one spike in twenty.
const CHANCE_RISE: f64 = 1.0;
const CHANCE_RISE_WITH_HEAVY_TAILS: f64 = 2.5;
/// A peak may stand this many times as high as its foot, as a star does that is 1.2 pixels wide. More keeps sharper
/// stars, and more of the spikes on curved ground.
const SHARPEST_PEAK: f64 = 8.0;

/// How far the samples adjacent to an outlier rise towards it, above those behind them.
#[derive(Clone, Copy)]
pub(super) struct Foot {
    /// The median over the sides, which at a spike is as often negative as positive.
    pub typical: f64,
    /// What all sides but one reach. An edge raises two at most.
    all_round: f64,
}

impl Foot {
    /// `height` gives the sample at an offset from the outlier, with the sign that makes the outlier a peak.
    pub(super) fn of(height: impl Fn((isize, isize)) -> f64) -> Self {
        // A side with a hole counts as level.
        let mut rises = ADJACENT.map(|(down, right)| {
            let rise = height((down, right)) - height((2 * down, 2 * right));
            if rise.is_finite() { rise } else { 0.0 }
        });
        rises.sort_unstable_by(f64::total_cmp);
        Self { typical: 0.5 * (rises[1] + rises[2]), all_round: rises[1] }
    }

    /// The excess that a real peak with this foot may have, in units of the local standard deviation `scale`.
    pub(super) fn supported_score(self, scale: f64, heavy_tails: bool) -> f64 {
        let chance = if heavy_tails { CHANCE_RISE_WITH_HEAVY_TAILS } else { CHANCE_RISE };
        SHARPEST_PEAK * (self.all_round / scale - chance).max(0.0)
    }
}
