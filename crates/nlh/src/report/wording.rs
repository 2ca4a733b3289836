//! The words of each [`Note`]. A front end says how its users spell an option.

use nlh_noise::{Lines, Oddity};

use super::words::{figure, rough};
use super::{Note, Notes, Severity, Share, Spelling, Value};
use crate::Model;

impl Note {
    /// A line for the user, which starts with `hint:` if it is one.
    pub fn words(&self, spelling: Spelling) -> String {
        let prefix = if self.severity() == Severity::Hint { "hint: " } else { "" };
        format!("{prefix}{}", self.sentence(spelling))
    }

    fn sentence(&self, spell: Spelling) -> String {
        let named = |option| spell(option, Value::Any);
        let l1 = spell("fidelity", Value::Word("l1"));
        match *self {
            Self::OnlyHoles => "every pixel is a hole, so nothing was done".into(),
            Self::NoNoise => "no noise was found; give a noise level to smooth anyway".into(),
            Self::JumpsMovedToGuide => {
                "the jumps lay beside the guide's edges, as after stereo matching, and were moved to them".into()
            }
            Self::FlyingPixelsMoved => {
                format!("flying pixels are moved onto one side of their jump; {} limits all moves", named("max_change"))
            }
            Self::Blended(ref shares) => {
                let percent = |share: &Share| format!("{} {:.0}%", share.name, 100.0 * share.weight);
                let parts: Vec<String> = shares.iter().map(percent).collect();
                format!("blended for the least estimated error: {}", parts.join(", "))
            }
            Self::DeblurredWith(model) => {
                let reason = if model == Model::Tv2 { "show no edges" } else { "may have edges" };
                format!("auto undoes the blur with the model {model}, as the data {reason}")
            }
            Self::KernelSum(sum) => {
                format!("the kernel sums to {sum:.4}, so the result's level is the input's divided by that")
            }
            Self::Enlarged { from, to, sharp_share: None } => format!("enlarged from {from} to {to}"),
            Self::Enlarged { from, to, sharp_share: Some(share) } => {
                format!("enlarged from {from} to {to}: {:.0}% with sharp jumps, the rest by a spline", 100.0 * share)
            }
            Self::JumpsPlacedByGuide => "the coarse pixels do not mix at jumps, so the guide alone placed those".into(),
            Self::GuideGivesOnlySize => "this model takes only its size from the guide".into(),
            Self::SmallerSample => {
                "the noise was estimated from a smaller sample than usual, to keep within the memory".into()
            }
            Self::NarrowOverlap => {
                "the tiles overlap less than this work needs, so they may differ a little; allow more memory".into()
            }
            Self::TilesLeftOpen => "holes that cover a whole tile were left open".into(),
            Self::ResemblesDepth => format!("this looks like a depth camera's frame; try {}", spell("depth", Value::On)),
            Self::StrayValue(value) => {
                let digits = format!("{value:?}");
                let digits = digits.strip_suffix(".0").unwrap_or(&digits);
                let nodata = spell("nodata", Value::Number(digits));
                format!("many samples are {digits}, far from all others; if they are holes, give {nodata}")
            }
            Self::LoneSamplesKept => format!("a few samples stand out alone, and were kept; {l1} removes them"),
            Self::UnevenNoise => "the noise level varies, but a named model has one weight for all samples".into(),
            Self::SpikesKept => format!("{l1} would remove the spikes"),
            Self::Oddity { oddity, is_left_alone } => of_oddity(oddity, is_left_alone, spell),
            Self::NoiseOrRelief { sigma, leaves_all } => format!(
                "nlh cannot tell whether the fine detail is noise or relief, and leaves {}; if it is noise, try {}",
                if leaves_all { "it" } else { "most of it" },
                spell("sigma", Value::Number(&figure(sigma)))
            ),
            Self::HeldBack { share, sigma } => format!(
                "{:.0}% of what the filters removed behaved like relief, and was put back; if it is noise, try {}",
                100.0 * share,
                spell("sigma", Value::Number(&rough(sigma)))
            ),
            Self::SeveralDepthBands => {
                "every band is taken for a depth, and a pixel is left as it is unless all of them are above 0; \
                 of an X, Y, Z map, denoise the Z band alone"
                    .into()
            }
            Self::NotConverged { iterations, gap, tolerance } => format!(
                "not converged after {iterations} iterations: the gap is {gap:.1e} and the tolerance {tolerance:.1e}; \
                 raise {} or {}",
                named("max_iterations"),
                named("tolerance")
            ),
            Self::RoundingLosesGain => format!(
                "rounding the result to whole numbers throws away much of the gain; keep it with {}",
                spell("type", Value::Word("float32"))
            ),
            Self::RoundingExceedsLimit => format!(
                "the result's type has no value within {} of some samples, so they moved further; choose a finer type",
                named("max_change")
            ),
        }
    }
}

/// `is_left_alone` says that the run returned its input because of the oddity.
fn of_oddity(oddity: Oddity, is_left_alone: bool, spell: Spelling) -> String {
    let (sigma, fill) = (spell("sigma", Value::Any), spell("fill", Value::On));
    let kind_of_data = |finding: &str, remedy: &str| {
        if is_left_alone {
            format!(
                "{finding}, so they were left unchanged; {remedy}, or give {sigma} to denoise them as they are"
            )
        } else {
            format!("{finding}; {remedy}")
        }
    };
    match oddity {
        Oddity::ClassCodes => kind_of_data(
            "the values look like class codes, labels or a print in two tones, whose means are no classes",
            "clean them with a majority filter",
        ),
        Oddity::ColourMosaic => kind_of_data(
            "the values look like a Bayer mosaic, in which neighbours lie under different colour filters",
            "demosaic them or split them into their four planes first",
        ),
        Oddity::WrappedAngles { period, .. } => kind_of_data(
            &format!(
                "the values look like angles or phases that wrap around every {}, which cannot be averaged",
                figure(period)
            ),
            "unwrap them first or denoise their sine and cosine",
        ),
        Oddity::BadLines { lines, .. } => format!(
            "a few whole {} stand out from their neighbours, and nlh does not remove such bad lines; \
             if they are faults, mark them as holes and give {fill}",
            name(lines)
        ),
        Oddity::Scars { lines, .. } => format!(
            "strokes along the {} look like scan scars, which nlh does not remove; \
             if they are faults, mark them as holes and give {fill}",
            name(lines)
        ),
        Oddity::Drift { lines, .. } => format!(
            "the {0} have offsets that drift over several {0}, which nlh does not remove; \
             if they are faults, level the {0} first, as by subtracting the median of their differences",
            name(lines)
        ),
        Oddity::Periodic { wavelength, .. } => format!(
            "a periodic pattern that repeats about every {wavelength:.1} pixels covers the raster, and nlh does not \
             remove it; if it is interference, take it out with a notch filter first"
        ),
        _ => {
            "the data have a property that the noise model does not describe; look at what was removed".into()
        }
    }
}

fn name(lines: Lines) -> &'static str {
    match lines {
        Lines::Rows => "rows",
        Lines::Columns => "columns",
    }
}

impl Notes {
    /// The remarks and hints, and the warnings.
    pub(crate) fn worded(&self, spelling: Spelling) -> (Vec<String>, Vec<String>) {
        let (mut notes, mut warnings) = (Vec::new(), Vec::new());
        for note in &self.0 {
            match note.severity() {
                Severity::Remark | Severity::Hint => notes.push(note.words(spelling)),
                Severity::Warning => warnings.push(note.words(spelling)),
            }
        }
        (notes, warnings)
    }
}
