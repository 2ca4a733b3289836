//! The rounds of the surface fit, and how they change with the noise's correlation.
//!
//! The numbers minimise the error on generated scenes; [`crate::filters::tuning`] repeats that search.

use super::fit::Scale;
use super::vote::Prior;

/// All lengths are in pixels, and all heights in noise levels.
#[derive(Debug, Clone)]
pub(crate) struct SurfaceSchedule {
    /// The weight of the total variation that gives the first estimate. More leaves fewer false edges, and
    /// loses faint true ones.
    pub pilot_weight: f32,
    /// First slopes well below this count as noise.
    pub least_slope: f32,
    /// How much stricter the test of a pixel against its neighbour's plane is than the reverse one.
    pub mutual_strictness: f32,
    pub rounds: Vec<Round>,
}

#[derive(Debug, Clone)]
pub(crate) struct Round {
    /// Samples are averaged if their estimates lie within this of a pixel's plane. More averages more noise
    /// away, and crosses more edges.
    pub tolerance: f32,
    pub scales: Vec<Scale>,
    pub prior: Prior,
}

impl SurfaceSchedule {
    /// For noise with this [grain area](nlh_noise::Spectrum::grain_area).
    pub(crate) fn for_grain(area: f32) -> Self {
        Self::white().towards(&Self::blotchy(), blotchiness(area))
    }

    pub(crate) fn white() -> Self {
        let early = Prior { radius: 1, reach: 0.46, own: 0.12, alone: 2e-6, evidence: 1.0, width: 1.4 };
        Self {
            pilot_weight: 2.2,
            least_slope: 0.11,
            mutual_strictness: 1.7,
            rounds: vec![
                Round {
                    tolerance: 0.9,
                    scales: vec![Scale {
                        radius: 3,
                        stride: 2.0,
                        tolerance: 2.1,
                        variance: 1.0,
                        ridge: 0.06,
                    }],
                    prior: early,
                },
                Round {
                    tolerance: 0.5,
                    scales: vec![Scale {
                        radius: 3,
                        stride: 3.0,
                        tolerance: 2.3,
                        variance: 1.5,
                        ridge: 0.005,
                    }],
                    prior: Prior { width: 3.8, ..early },
                },
                Round {
                    tolerance: 1.2,
                    scales: vec![
                        Scale { radius: 3, stride: 3.0, tolerance: 0.63, variance: 5.0, ridge: 0.005 },
                        Scale { radius: 2, stride: 8.0, tolerance: 0.22, variance: 5.0, ridge: 0.007 },
                    ],
                    prior: Prior {
                        radius: 2,
                        reach: 2.5,
                        own: 0.09,
                        alone: 3e-4,
                        evidence: 0.28,
                        width: 1.1,
                    },
                },
            ],
        }
    }

    /// For a grain of [`BLOTCHY_AREA`]. It has the stages of [`Self::white`].
    pub(crate) fn blotchy() -> Self {
        let early = Prior { radius: 1, reach: 0.92, own: 0.12, alone: 2e-6, evidence: 1.0, width: 0.7 };
        Self {
            pilot_weight: 0.81,
            least_slope: 0.25,
            mutual_strictness: 0.64,
            rounds: vec![
                Round {
                    tolerance: 1.8,
                    scales: vec![Scale {
                        radius: 3,
                        stride: 0.5,
                        tolerance: 2.1,
                        variance: 1.0,
                        ridge: 0.06,
                    }],
                    prior: early,
                },
                Round {
                    tolerance: 2.0,
                    scales: vec![Scale {
                        radius: 3,
                        stride: 3.0,
                        tolerance: 3.1,
                        variance: 1.5,
                        ridge: 0.005,
                    }],
                    prior: Prior { reach: 0.12, width: 3.8, ..early },
                },
                Round {
                    tolerance: 1.8,
                    scales: vec![
                        Scale { radius: 3, stride: 6.0, tolerance: 2.5, variance: 15.0, ridge: 0.005 },
                        Scale { radius: 2, stride: 5.3, tolerance: 0.44, variance: 30.0, ridge: 0.007 },
                    ],
                    prior: Prior { radius: 2, reach: 5.0, own: 0.09, alone: 3e-4, evidence: 1.1, width: 1.1 },
                },
            ],
        }
    }

    /// For rounding to multiples of 1. Its terraces can be tens of pixels wide, so the fits reach further. It has a
    /// pilot of its own, and its numbers are for simulated disparity sensors.
    pub(crate) fn quantised() -> Self {
        let wide = Scale { radius: 3, stride: 5.0, tolerance: 1.7, variance: 0.0, ridge: 0.008 };
        Self {
            pilot_weight: 0.0,
            least_slope: 0.02,
            mutual_strictness: 0.8,
            rounds: vec![
                Round {
                    tolerance: 0.9,
                    scales: vec![Scale { stride: 2.0, tolerance: 1.2, ridge: 0.6, ..wide }, wide],
                    prior: Prior { radius: 1, reach: 1.1, own: 0.1, alone: 1e-4, evidence: 1.0, width: 0.42 },
                },
                Round {
                    tolerance: 0.07,
                    scales: vec![
                        Scale { stride: 3.0, tolerance: 0.96, variance: 0.3, ridge: 0.6, ..wide },
                        Scale { stride: 6.0, tolerance: 0.32, variance: 0.6, ..wide },
                        Scale { stride: 12.0, tolerance: 1.1, variance: 0.66, ..wide },
                        Scale { radius: 2, stride: 23.0, tolerance: 0.2, variance: 2.4, ..wide },
                        Scale { stride: 13.0, tolerance: 0.1, variance: 0.94, ..wide },
                    ],
                    prior: Prior {
                        radius: 2,
                        reach: 0.8,
                        own: 0.17,
                        alone: 5e-5,
                        evidence: 0.53,
                        width: 0.46,
                    },
                },
            ],
        }
    }

    /// Each number moves this share of the way to that of `other`, on a logarithmic scale.
    pub(crate) fn towards(mut self, other: &Self, share: f32) -> Self {
        for (own, other) in self.numbers().into_iter().zip(other.clone().numbers()) {
            *own *= (*other / *own).powf(share);
        }
        self
    }

    /// Every number that can vary continuously. All are above 0.
    pub(crate) fn numbers(&mut self) -> Vec<&mut f32> {
        let mut numbers = vec![&mut self.pilot_weight, &mut self.least_slope, &mut self.mutual_strictness];
        for Round { tolerance, scales, prior } in &mut self.rounds {
            numbers.push(tolerance);
            for Scale { stride, tolerance, variance, ridge, .. } in scales {
                numbers.extend([stride, tolerance, variance, ridge]);
            }
            let Prior { reach, own, alone, evidence, width, .. } = prior;
            numbers.extend([reach, own, alone, evidence, width]);
        }
        numbers
    }
}

/// How far the schedule for a grain area lies from the white one towards the blotchy one.
pub(super) fn blotchiness(area: f32) -> f32 {
    (area.ln() / BLOTCHY_AREA.ln()).clamp(0.0, FURTHEST)
}

/// The grain area of white noise under a blur of 1.5 pixels.
pub(crate) const BLOTCHY_AREA: f32 = 14.0;
/// Coarser grains continue the trend from white to blotchy noise up to this multiple of it.
const FURTHEST: f32 = 1.3;
