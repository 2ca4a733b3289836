//! The schedules of the fast mode: two rounds and three small discs, against three and four larger ones.
//!
//! Their numbers come from the search in [`crate::filters::tuning`], on generated scenes.

use super::fit::Scale;
use super::schedule::{Round, SurfaceSchedule, blotchiness};
use super::vote::Prior;

impl SurfaceSchedule {
    /// As [`Self::for_grain`].
    pub(crate) fn quick_for_grain(area: f32) -> Self {
        Self::quick_white().towards(&Self::quick_blotchy(), blotchiness(area))
    }

    pub(crate) fn quick_white() -> Self {
        Self {
            pilot_weight: 1.5,
            least_slope: 0.44,
            mutual_strictness: 1.1,
            rounds: vec![
                Round {
                    tolerance: 1.3,
                    scales: vec![Scale {
                        radius: 2,
                        stride: 1.5,
                        tolerance: 2.1,
                        variance: 1.0,
                        ridge: 0.0075,
                    }],
                    prior: Prior { radius: 1, reach: 0.6, own: 0.02, alone: 2e-6, evidence: 0.5, width: 2.1 },
                },
                Round {
                    tolerance: 0.6,
                    scales: vec![
                        Scale { radius: 2, stride: 3.0, tolerance: 0.21, variance: 20.0, ridge: 0.005 },
                        Scale { radius: 2, stride: 9.6, tolerance: 0.22, variance: 5.0, ridge: 0.007 },
                    ],
                    prior: Prior {
                        radius: 2,
                        reach: 2.5,
                        own: 0.09,
                        alone: 3e-4,
                        evidence: 0.56,
                        width: 1.1,
                    },
                },
            ],
        }
    }

    /// As [`Self::blotchy`].
    pub(crate) fn quick_blotchy() -> Self {
        Self {
            pilot_weight: 0.8,
            least_slope: 0.37,
            mutual_strictness: 1.6,
            rounds: vec![
                Round {
                    tolerance: 3.0,
                    scales: vec![Scale {
                        radius: 2,
                        stride: 2.7,
                        tolerance: 2.8,
                        variance: 1.0,
                        ridge: 0.06,
                    }],
                    prior: Prior {
                        radius: 1,
                        reach: 0.92,
                        own: 0.12,
                        alone: 2e-6,
                        evidence: 0.67,
                        width: 1.1,
                    },
                },
                Round {
                    tolerance: 2.7,
                    scales: vec![
                        Scale { radius: 2, stride: 5.0, tolerance: 1.7, variance: 320.0, ridge: 0.005 },
                        Scale { radius: 2, stride: 9.0, tolerance: 0.44, variance: 36.0, ridge: 0.007 },
                    ],
                    prior: Prior {
                        radius: 2,
                        reach: 5.0,
                        own: 0.09,
                        alone: 3e-4,
                        evidence: 0.55,
                        width: 1.1,
                    },
                },
            ],
        }
    }

    /// As [`Self::quantised`], but from the same kind of pilot as the other two.
    pub(crate) fn quick_quantised() -> Self {
        Self {
            pilot_weight: 0.33,
            least_slope: 0.08,
            mutual_strictness: 1.8,
            rounds: vec![
                Round {
                    tolerance: 1.2,
                    scales: vec![Scale {
                        radius: 2,
                        stride: 2.0,
                        tolerance: 2.4,
                        variance: 0.0,
                        ridge: 0.05,
                    }],
                    prior: Prior {
                        radius: 1,
                        reach: 2.2,
                        own: 0.1,
                        alone: 5e-5,
                        evidence: 0.33,
                        width: 0.28,
                    },
                },
                Round {
                    tolerance: 0.94,
                    scales: vec![
                        Scale { radius: 2, stride: 4.5, tolerance: 1.2, variance: 3.6, ridge: 0.008 },
                        Scale { radius: 2, stride: 14.0, tolerance: 0.41, variance: 6.0, ridge: 0.004 },
                    ],
                    prior: Prior {
                        radius: 1,
                        reach: 1.6,
                        own: 0.17,
                        alone: 5e-5,
                        evidence: 0.85,
                        width: 0.46,
                    },
                },
            ],
        }
    }
}
