//! The rounds for two kinds of noise. The numbers come from a search for the least error on depth maps and
//! on synthetic scenes, rounded to two digits.

use super::fit::Scale;
use super::vote::Ballot;

pub(crate) struct Schedule {
    /// See [`super::slopes::Slopes::flat`].
    pub(super) flat: f32,
    /// See [`super::fit::Fit::mutual`].
    pub(super) mutual: f32,
    pub(super) rounds: &'static [Round],
}

pub(super) struct Round {
    /// See [`super::gather::Gather`].
    pub width: f32,
    pub scales: &'static [Scale],
    pub ballot: Ballot,
}

const fn scale(radius: isize, stride: isize, width: f32, doubt: f32, ridge: f32) -> Scale {
    assert!(radius * stride <= crate::plane::PADDING as isize);
    Scale { radius, stride, width, doubt, ridge }
}

/// For white noise of level 1.
pub(crate) const GAUSSIAN: Schedule = {
    const EARLY: Ballot =
        Ballot { radius: 1, reach: 0.46, own: 0.12, alone: 2e-6, evidence: 1.0, width: 1.4 };
    Schedule {
        flat: 0.11,
        mutual: 1.7,
        rounds: &[
            Round { width: 0.9, scales: &[scale(3, 2, 2.1, 1.0, 0.06)], ballot: EARLY },
            Round {
                width: 0.5,
                scales: &[scale(3, 3, 2.3, 1.5, 0.005)],
                ballot: Ballot { width: 3.8, ..EARLY },
            },
            Round {
                width: 1.2,
                scales: &[scale(3, 3, 0.63, 5.0, 0.005), scale(2, 8, 0.22, 5.0, 0.007)],
                ballot: Ballot { radius: 2, reach: 2.5, own: 0.09, alone: 3e-4, evidence: 0.28, width: 1.1 },
            },
        ],
    }
};

/// For rounding to multiples of 1. Its terraces can be tens of pixels wide, so the fits reach further.
pub(crate) const QUANTISED: Schedule = Schedule {
    flat: 0.02,
    mutual: 0.8,
    rounds: &[
        Round {
            width: 0.9,
            scales: &[scale(3, 2, 1.2, 0.0, 0.6), scale(3, 5, 1.7, 0.0, 0.008)],
            ballot: Ballot { radius: 1, reach: 1.1, own: 0.1, alone: 1e-4, evidence: 1.0, width: 0.42 },
        },
        Round {
            width: 0.07,
            scales: &[
                scale(3, 3, 0.96, 0.3, 0.6),
                scale(3, 6, 0.32, 0.6, 0.008),
                scale(3, 12, 1.1, 0.66, 0.008),
                scale(2, 23, 0.2, 2.4, 0.008),
                scale(3, 13, 0.1, 0.94, 0.008),
            ],
            ballot: Ballot { radius: 2, reach: 0.8, own: 0.17, alone: 5e-5, evidence: 0.53, width: 0.46 },
        },
    ],
};
