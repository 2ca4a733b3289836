//! One small vocabulary for scalar and vector arithmetic.

use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::prelude::*;

/// A way to compute on `LANES` single-precision numbers at once.
#[expect(missing_docs, reason = "the names are those of the operations")]
pub trait Isa: Copy {
    type V: Copy
        + Add<Output = Self::V>
        + Sub<Output = Self::V>
        + Mul<Output = Self::V>
        + Div<Output = Self::V>;
    const LANES: usize;

    fn splat(self, value: f32) -> Self::V;
    /// Reads the first `LANES` numbers.
    fn load(self, from: &[f32]) -> Self::V;
    /// Writes the first `LANES` numbers.
    fn store(self, value: Self::V, to: &mut [f32]);
    /// `a·b + c`.
    fn fma(self, a: Self::V, b: Self::V, c: Self::V) -> Self::V;
    fn sqrt(self, value: Self::V) -> Self::V;
    fn abs(self, value: Self::V) -> Self::V;
    fn min(self, a: Self::V, b: Self::V) -> Self::V;
    fn max(self, a: Self::V, b: Self::V) -> Self::V;
    /// `value` where the bit pattern of `flags` has `bit`, and zero elsewhere.
    fn keep(self, flags: Self::V, bit: usize, value: Self::V) -> Self::V;
    fn total(self, value: Self::V) -> f32;

    /// A vector of `DOUBLES` double-precision numbers, with just enough to search for a minimum.
    type D: Copy;
    const DOUBLES: usize;
    fn load_doubles(self, from: &[f64]) -> Self::D;
    fn store_doubles(self, value: Self::D, to: &mut [f64]);
    fn min_doubles(self, a: Self::D, b: Self::D) -> Self::D;
    /// `equal` where `a == b`, and `unequal` elsewhere.
    fn if_equal(self, a: Self::D, b: Self::D, equal: Self::D, unequal: Self::D) -> Self::D;
}

#[derive(Clone, Copy)]
pub(crate) struct Scalar;

#[rustfmt::skip]
impl Isa for Scalar {
    type V = f32;
    const LANES: usize = 1;

    #[inline(always)] fn splat(self, value: f32) -> f32 { value }
    #[inline(always)] fn load(self, from: &[f32]) -> f32 { from[0] }
    #[inline(always)] fn store(self, value: f32, to: &mut [f32]) { to[0] = value }
    #[inline(always)] fn fma(self, a: f32, b: f32, c: f32) -> f32 { a * b + c }
    #[inline(always)] fn sqrt(self, value: f32) -> f32 { value.sqrt() }
    #[inline(always)] fn abs(self, value: f32) -> f32 { value.abs() }
    #[inline(always)] fn min(self, a: f32, b: f32) -> f32 { if a < b { a } else { b } }
    #[inline(always)] fn max(self, a: f32, b: f32) -> f32 { if a > b { a } else { b } }
    #[inline(always)] fn total(self, value: f32) -> f32 { value }

    type D = f64;
    const DOUBLES: usize = 1;

    #[inline(always)] fn load_doubles(self, from: &[f64]) -> f64 { from[0] }
    #[inline(always)] fn store_doubles(self, value: f64, to: &mut [f64]) { to[0] = value }
    #[inline(always)] fn min_doubles(self, a: f64, b: f64) -> f64 { if a < b { a } else { b } }
    #[inline(always)] fn if_equal(self, a: f64, b: f64, equal: f64, unequal: f64) -> f64 { if a == b { equal } else { unequal } }

    #[inline(always)]
    fn keep(self, flags: f32, bit: usize, value: f32) -> f32 {
        f32::from_bits(value.to_bits() & (flags.to_bits() >> bit & 1).wrapping_neg())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Wide<S>(pub(crate) S);

#[rustfmt::skip]
impl<S: Simd> Isa for Wide<S> {
    type V = S::f32s;
    const LANES: usize = S::f32s::LEN;

    #[inline(always)] fn splat(self, value: f32) -> Self::V { S::f32s::splat(self.0, value) }
    #[inline(always)] fn load(self, from: &[f32]) -> Self::V { S::f32s::from_slice(self.0, &from[..Self::LANES]) }
    #[inline(always)] fn store(self, value: Self::V, to: &mut [f32]) { value.store_slice(&mut to[..Self::LANES]) }
    #[inline(always)] fn fma(self, a: Self::V, b: Self::V, c: Self::V) -> Self::V { a.mul_add(b, c) }
    #[inline(always)] fn sqrt(self, value: Self::V) -> Self::V { value.sqrt() }
    #[inline(always)] fn abs(self, value: Self::V) -> Self::V { value.abs() }
    #[inline(always)] fn min(self, a: Self::V, b: Self::V) -> Self::V { a.min(b) }
    #[inline(always)] fn max(self, a: Self::V, b: Self::V) -> Self::V { a.max(b) }
    #[inline(always)] fn total(self, value: Self::V) -> f32 { value.reduce_sum() }

    type D = S::f64s;
    const DOUBLES: usize = S::f64s::LEN;

    #[inline(always)] fn load_doubles(self, from: &[f64]) -> Self::D { S::f64s::from_slice(self.0, &from[..Self::DOUBLES]) }
    #[inline(always)] fn store_doubles(self, value: Self::D, to: &mut [f64]) { value.store_slice(&mut to[..Self::DOUBLES]) }
    #[inline(always)] fn min_doubles(self, a: Self::D, b: Self::D) -> Self::D { a.min(b) }
    #[inline(always)] fn if_equal(self, a: Self::D, b: Self::D, equal: Self::D, unequal: Self::D) -> Self::D { a.simd_eq(b).select(equal, unequal) }

    #[inline(always)]
    fn keep(self, flags: Self::V, bit: usize, value: Self::V) -> Self::V {
        (flags.to_bits() & (1_u32 << bit)).simd_eq(1_u32 << bit).select(value, self.splat(0.0))
    }
}
