//! Which faults the automatic mode may repair before it filters.

use std::fmt;
use std::ops::BitOr;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;

/// A set of repairs. Each runs only where its fault is found, so the set allows them and forces none.
///
/// It parses from, prints as and is stored as the command's words: `none`, `all`, or a list with commas.
///
/// ```
/// use nlh::{Options, Repairs};
///
/// let repairs: Repairs = "stripes,edges".parse()?;
/// assert_eq!(repairs, Repairs::STRIPES | Repairs::EDGES);
/// assert!(!repairs.contains(Repairs::SPIKES));
/// Options::new().repair(repairs).check()?;
/// # Ok::<(), nlh::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Repairs {
    bits: u32,
}

impl Repairs {
    /// `none`: only the random noise and the rounding are removed.
    pub const NONE: Self = Self { bits: 0 };
    /// `spikes`: replace samples that stand out alone.
    pub const SPIKES: Self = Self { bits: 1 };
    /// `stripes`: subtract offsets that whole rows or columns share.
    pub const STRIPES: Self = Self { bits: 1 << 1 };
    /// `edges`: move flying pixels to one side of their jump, and jumps to a guide's edges.
    pub const EDGES: Self = Self { bits: 1 << 2 };
    /// `all`, the default. It includes the repairs that later releases add.
    pub const ALL: Self = Self { bits: Self::SPIKES.bits | Self::STRIPES.bits | Self::EDGES.bits };

    pub(super) const NAMES: [(&str, Self); 3] =
        [("spikes", Self::SPIKES), ("stripes", Self::STRIPES), ("edges", Self::EDGES)];

    /// Whether it allows every repair of `other`.
    pub const fn contains(self, other: Self) -> bool {
        self.bits & other.bits == other.bits
    }
}

impl Default for Repairs {
    fn default() -> Self {
        Self::ALL
    }
}

impl BitOr for Repairs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { bits: self.bits | other.bits }
    }
}

impl fmt::Display for Repairs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::NONE {
            return f.pad("none");
        }
        let allowed = Self::NAMES.iter().filter(|(_, repair)| self.contains(*repair));
        let names: Vec<&str> = allowed.map(|(name, _)| *name).collect();
        f.pad(&names.join(","))
    }
}

impl fmt::Debug for Repairs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Repairs({self})")
    }
}

impl FromStr for Repairs {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.trim().eq_ignore_ascii_case("none") {
            return Ok(Self::NONE);
        }
        if text.trim().eq_ignore_ascii_case("all") {
            return Ok(Self::ALL);
        }
        let mut repairs = Self::NONE;
        for word in text.split(',').map(str::trim) {
            let Some((_, repair)) = Self::NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word))
            else {
                let names = Self::NAMES.map(|(name, _)| name).join(", ");
                return Err(Error::Options(format!(
                    "repair must be none, all, or a list of {names} with commas between them, not {text:?}"
                )));
            };
            repairs = repairs | *repair;
        }
        Ok(repairs)
    }
}

impl From<Repairs> for String {
    fn from(repairs: Repairs) -> Self {
        repairs.to_string()
    }
}

impl TryFrom<String> for Repairs {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}
