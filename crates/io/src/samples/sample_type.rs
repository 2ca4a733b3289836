//! The types that files store samples in, and the conversions between them and `f64`.

use std::fmt;
use std::str::FromStr;

use half::f16;

use crate::error::{Cause, IoError};

/// How a file stores one sample. It prints as NumPy's name for the type, and parses from it.
///
/// ```
/// use nlh_io::SampleType;
///
/// assert_eq!("float32".parse::<SampleType>()?, SampleType::F32);
/// assert_eq!(SampleType::I16.to_string(), "int16");
/// # Ok::<(), nlh_io::IoError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SampleType {
    /// Unsigned, up to 8 bits.
    U8,
    /// Signed, 8 bits.
    I8,
    /// Unsigned, up to 16 bits.
    U16,
    /// Signed, 16 bits.
    I16,
    /// Unsigned, up to 32 bits.
    U32,
    /// Signed, 32 bits.
    I32,
    /// Unsigned, 64 bits; exact up to 2⁵³.
    U64,
    /// Signed, 64 bits; exact up to ±2⁵³.
    I64,
    /// Half precision.
    F16,
    /// Single precision.
    F32,
    /// Double precision.
    F64,
}

use SampleType::{F16, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};

/// Expands `$primitive!(type)` for the Rust type of each sample type, and `$half` for `F16`.
macro_rules! dispatch {
    ($sample_type:expr, $primitive:ident, $half:expr) => {
        match $sample_type {
            U8 => $primitive!(u8),
            I8 => $primitive!(i8),
            U16 => $primitive!(u16),
            I16 => $primitive!(i16),
            U32 => $primitive!(u32),
            I32 => $primitive!(i32),
            U64 => $primitive!(u64),
            I64 => $primitive!(i64),
            F16 => $half,
            F32 => $primitive!(f32),
            F64 => $primitive!(f64),
        }
    };
}

impl SampleType {
    /// `value` in this type, unless that takes clamping or rounding to an integer.
    pub(crate) fn represent(self, value: f64) -> Option<f64> {
        let (low, high) = self.bounds();
        let rounded = self.round(value);
        let is_faithful = rounded == value || !self.is_integer();
        (is_faithful && (low..=high).contains(&rounded)).then_some(rounded)
    }

    /// Every sample type.
    pub const ALL: &[Self] = &[U8, I8, U16, I16, U32, I32, U64, I64, F16, F32, F64];

    /// NumPy's name for it.
    pub const fn name(self) -> &'static str {
        match self {
            U8 => "uint8",
            I8 => "int8",
            U16 => "uint16",
            I16 => "int16",
            U32 => "uint32",
            I32 => "int32",
            U64 => "uint64",
            I64 => "int64",
            F16 => "float16",
            F32 => "float32",
            F64 => "float64",
        }
    }

    /// The narrower of `F32` and `F64` that holds its values.
    pub(crate) fn as_float(self) -> Self {
        if self == F32 || self.bytes() <= 2 { F32 } else { F64 }
    }

    /// The names of some types, for a message.
    pub(crate) fn list(types: &[Self]) -> String {
        types.iter().map(|sample_type| sample_type.name()).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn unsigned(bytes: usize) -> Option<Self> {
        [U8, U16, U32, U64].into_iter().find(|candidate| candidate.bytes() == bytes)
    }

    pub(crate) fn signed(bytes: usize) -> Option<Self> {
        [I8, I16, I32, I64].into_iter().find(|candidate| candidate.bytes() == bytes)
    }

    pub(crate) fn float(bytes: usize) -> Option<Self> {
        [F16, F32, F64].into_iter().find(|candidate| candidate.bytes() == bytes)
    }

    /// The size of one sample.
    #[doc(hidden)]
    pub fn bytes(self) -> usize {
        match self {
            U8 | I8 => 1,
            U16 | I16 | F16 => 2,
            U32 | I32 | F32 => 4,
            U64 | I64 | F64 => 8,
        }
    }

    /// Whether it holds whole numbers only.
    #[doc(hidden)]
    pub fn is_integer(self) -> bool {
        !matches!(self, F16 | F32 | F64)
    }

    pub(crate) fn is_unsigned(self) -> bool {
        matches!(self, U8 | U16 | U32 | U64)
    }

    /// The least and the greatest finite value.
    pub(crate) fn bounds(self) -> (f64, f64) {
        macro_rules! bounds {
            ($t:ty) => {
                (<$t>::MIN as f64, <$t>::MAX as f64)
            };
        }
        dispatch!(self, bounds, (f16::MIN.to_f64(), f16::MAX.to_f64()))
    }

    /// `value` at this type's precision, whatever its bounds.
    #[inline]
    pub(crate) fn round(self, value: f64) -> f64 {
        // Adding 1.5·2⁵² rounds small values to even, without the library call of `round_ties_even`.
        const SHIFT: f64 = (3_u64 << 51) as f64;
        match self {
            F64 => value,
            F32 => f64::from(value as f32),
            F16 => f16::from_f64(value).to_f64(),
            U64 | I64 => value.round_ties_even(),
            _ => (value + SHIFT) - SHIFT,
        }
    }

    /// What weights refer to: the greatest value of an unsigned type, otherwise 1.
    #[doc(hidden)]
    pub fn default_range(self) -> f64 {
        if self.is_unsigned() { self.bounds().1 } else { 1.0 }
    }

    /// The value at this type's precision that is nearest to `value` and within `limit` of `centre`, if there is one.
    #[doc(hidden)]
    pub fn round_near(self, value: f64, centre: f64, limit: f64) -> Option<f64> {
        let is_near = |candidate: &f64| (candidate - centre).abs() <= limit;
        let nearest =
            self.round(if is_near(&value) { value } else { value.clamp(centre - limit, centre + limit) });
        [nearest, self.neighbour(nearest, nearest < centre)].into_iter().find(is_near)
    }

    /// The value of this type next above `value`, or next below it.
    pub(crate) fn neighbour(self, value: f64, above: bool) -> f64 {
        if !above {
            return -self.neighbour(-value, true);
        }
        match self {
            F64 => value.next_up(),
            F32 => f64::from((value as f32).next_up()),
            F16 if value == 0.0 => f16::MIN_POSITIVE_SUBNORMAL.to_f64(),
            F16 => {
                let step = if value > 0.0 { 1 } else { -1 };
                f16::from_bits(f16::from_f64(value).to_bits().wrapping_add_signed(step)).to_f64()
            }
            _ => (value + 1.0).max(value.next_up()),
        }
    }

    /// Fills `samples` from little-endian `bytes`.
    pub(crate) fn decode(self, bytes: &[u8], samples: &mut [f64]) {
        fn each<const N: usize>(bytes: &[u8], samples: &mut [f64], convert: impl Fn([u8; N]) -> f64) {
            samples.iter_mut().zip(bytes.as_chunks().0).for_each(|(sample, bytes)| *sample = convert(*bytes));
        }
        macro_rules! decode {
            ($t:ty) => {
                each(bytes, samples, |bytes| <$t>::from_le_bytes(bytes) as f64)
            };
        }
        dispatch!(self, decode, each(bytes, samples, |bytes| f16::from_le_bytes(bytes).to_f64()));
    }

    /// The little-endian bytes of samples that are already rounded.
    pub(crate) fn encode(self, samples: &[f64]) -> Vec<u8> {
        fn each<const N: usize>(samples: &[f64], convert: impl Fn(f64) -> [u8; N]) -> Vec<u8> {
            samples.iter().map(|&sample| convert(sample)).collect::<Vec<_>>().into_flattened()
        }
        macro_rules! encode {
            ($t:ty) => {
                each(samples, |sample| (sample as $t).to_le_bytes())
            };
        }
        dispatch!(self, encode, each(samples, |sample| f16::from_f64(sample).to_le_bytes()))
    }
}

impl fmt::Display for SampleType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// In any letter case, so that GDAL's `UInt16` and `Float32` pass too.
impl FromStr for SampleType {
    type Err = IoError;

    fn from_str(word: &str) -> Result<Self, IoError> {
        let known = Self::ALL.iter().find(|sample_type| sample_type.name().eq_ignore_ascii_case(word));
        known.copied().ok_or_else(|| {
            let names = Self::list(Self::ALL);
            Cause::Request(format!("the sample type must be one of {names}, not {word:?}")).in_memory()
        })
    }
}
