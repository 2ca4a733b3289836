//! What a run has to say, as data. [Wording](super::wording) comes later, in the terms of each front end.

use nlh_field::Shape;
use nlh_noise::Oddity;

use super::Share;
use crate::Model;

/// One remark, hint or warning.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the wording of each says what it means")]
pub enum Note {
    OnlyHoles,
    NoNoise,
    JumpsMovedToGuide,
    FlyingPixelsMoved,
    Blended(Vec<Share>),
    DeblurredWith(Model),
    KernelSum(f64),
    Enlarged { from: Shape, to: Shape, sharp_share: Option<f64> },
    JumpsPlacedByGuide,
    GuideGivesOnlySize,
    SmallerSample,
    NarrowOverlap,
    TilesLeftOpen,

    ResemblesDepth,
    StrayValue(f64),
    LoneSamplesKept,
    UnevenNoise,
    SpikesKept,

    Oddity { oddity: Oddity, is_left_alone: bool },
    NoiseOrRelief { sigma: f64, leaves_all: bool },
    HeldBack { share: f64, sigma: f64 },
    SeveralDepthBands,
    NotConverged { iterations: usize, gap: f64, tolerance: f64 },
    RoundingLosesGain,
    RoundingExceedsLimit,
}

/// How much a [`Note`] matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    /// What was chosen, and why.
    Remark,
    /// An option that may suit the data.
    Hint,
    /// A reason to doubt the result.
    Warning,
}

impl Note {
    /// How much it matters.
    pub fn severity(&self) -> Severity {
        use Note::*;
        match self {
            OnlyHoles
            | NoNoise
            | JumpsMovedToGuide
            | FlyingPixelsMoved
            | Blended(_)
            | DeblurredWith(_)
            | KernelSum(_)
            | Enlarged { .. }
            | JumpsPlacedByGuide
            | GuideGivesOnlySize
            | SmallerSample
            | NarrowOverlap
            | TilesLeftOpen => Severity::Remark,
            ResemblesDepth | StrayValue(_) | LoneSamplesKept | UnevenNoise | SpikesKept => Severity::Hint,
            Oddity { .. }
            | NoiseOrRelief { .. }
            | HeldBack { .. }
            | SeveralDepthBands
            | NotConverged { .. }
            | RoundingLosesGain
            | RoundingExceedsLimit => Severity::Warning,
        }
    }
}

/// The notes of a report or an inspection. Only their words are stored, so they do not count in a comparison.
#[derive(Debug, Clone, Default)]
pub(crate) struct Notes(pub Vec<Note>);

impl PartialEq for Notes {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
