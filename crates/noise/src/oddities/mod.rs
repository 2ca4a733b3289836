//! What the noise model does not describe: data that must not be averaged, and faults that stay in the result.

mod angles;
mod bad_lines;
mod classes;
mod drift;
mod fourier;
mod mosaic;
mod periodic;
mod plane;
mod scars;

use std::borrow::Cow;

use nlh_field::Field;
use serde::{Deserialize, Serialize};

use self::plane::Plane;

/// Angles are sought in this many channels, which covers a phase beside its amplitude, and hue.
const ANGLE_CHANNELS: usize = 3;

/// Something about a raster that its user should be told.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Oddity {
    /// The values name classes or objects, as in land cover, label images and masks.
    ClassCodes,
    /// Neighbouring pixels lie under different colour filters, as in a raw Bayer frame.
    ColourMosaic,
    /// The values are angles, which jump from one end of their range to the other.
    #[non_exhaustive]
    WrappedAngles {
        /// The length of that range.
        period: f64,
    },
    /// A few whole lines stand out from those on both sides.
    #[non_exhaustive]
    BadLines {
        /// Which lines.
        lines: Lines,
    },
    /// Strokes that are one or two lines wide, as a probe microscope leaves when its tip loses the surface.
    #[non_exhaustive]
    Scars {
        /// The lines that they run along.
        lines: Lines,
    },
    /// Whole lines share offsets that wander over several lines.
    #[non_exhaustive]
    Drift {
        /// Which lines.
        lines: Lines,
    },
    /// A wave of one length, direction and height covers the raster.
    #[non_exhaustive]
    Periodic {
        /// The distance between its crests, in pixels.
        wavelength: f64,
    },
}

/// Rows or columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Lines {
    /// Horizontal lines.
    Rows,
    /// Vertical lines.
    Columns,
}

impl Oddity {
    /// Whether a mean of neighbouring samples has no meaning.
    pub fn forbids_averaging(&self) -> bool {
        matches!(self, Self::ClassCodes | Self::ColourMosaic | Self::WrappedAngles { .. })
    }

    /// Those in a raster's [sample](crate::sample). One that forbids averaging comes alone, since faults are only
    /// defined for measurements.
    #[doc(hidden)]
    pub fn find(parts: &[Field]) -> Vec<Self> {
        match kind_of_data(parts) {
            Some(kind) => vec![kind],
            None => faults(parts),
        }
    }
}

fn kind_of_data(parts: &[Field]) -> Option<Oddity> {
    let channels = parts.iter().map(|part| part.shape().channels()).min()?;
    let channel = |index| parts.iter().map(|part| Plane::of(part, index)).collect::<Vec<_>>();
    if mosaic::is_present(&channel(0)) {
        return Some(Oddity::ColourMosaic);
    }
    if let Some(period) = (0..channels.min(ANGLE_CHANNELS)).find_map(|index| angles::period(&channel(index)))
    {
        return Some(Oddity::WrappedAngles { period });
    }
    classes::are_present((0..channels).map(channel)).then_some(Oddity::ClassCodes)
}

fn faults(parts: &[Field]) -> Vec<Oddity> {
    let means: Vec<Cow<Field>> = parts.iter().map(mean_of_channels).collect();
    let rows: Vec<Plane> = means.iter().map(|mean| Plane::of(mean, 0)).collect();
    let columns: Vec<Plane> = rows.iter().map(Plane::transposed).collect();
    let resolution = plane::resolution(&rows);
    let wave = periodic::find(&rows, resolution);
    let mut found = Vec::new();
    for (lines, planes) in [(Lines::Rows, &rows), (Lines::Columns, &columns)] {
        if bad_lines::are_present(planes, resolution) {
            found.push(Oddity::BadLines { lines });
        }
        let is_wave = wave.is_some_and(|wave| wave.runs_along(lines));
        if !is_wave && drift::is_present(planes, resolution) {
            found.push(Oddity::Drift { lines });
        }
    }
    found.extend(scars::direction(&rows, resolution).map(|lines| Oddity::Scars { lines }));
    found.extend(wave.map(|wave| Oddity::Periodic { wavelength: wave.length() }));
    found
}

fn mean_of_channels(part: &Field) -> Cow<'_, Field> {
    let shape = part.shape();
    if shape.channels() == 1 {
        return Cow::Borrowed(part);
    }
    Cow::Owned(Field::from_fn(shape.with_channels(1), |row, column, _| {
        part.pixel(row * shape.columns() + column).iter().sum::<f64>() / shape.channels() as f64
    }))
}
