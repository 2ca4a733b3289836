//! A warning for each oddity, with what the user can do about it.

use nlh_noise::{Lines, Oddity};

use super::words::figure;

/// `is_left_alone` says that the run returned its input because of the oddity.
pub(crate) fn warning(oddity: Oddity, is_left_alone: bool) -> String {
    let kind_of_data = |finding: &str, remedy: &str| {
        if is_left_alone {
            format!(
                "{finding}, so they were left unchanged; {remedy}, or give --sigma to denoise them as they are"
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
             if they are faults, mark them as holes and give --fill",
            name(lines)
        ),
        Oddity::Scars { lines, .. } => format!(
            "strokes along the {} look like scan scars, which nlh does not remove; \
             if they are faults, mark them as holes and give --fill",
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
            "the data have a property that the noise model does not describe; check the result with --preview"
                .into()
        }
    }
}

fn name(lines: Lines) -> &'static str {
    match lines {
        Lines::Rows => "rows",
        Lines::Columns => "columns",
    }
}
