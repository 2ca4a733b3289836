//! Finds the CPU's vector instructions at run time, and runs a job on them.

use std::sync::LazyLock;

use fearless_simd::{Level, Simd};

use crate::Isa;
use crate::isa::{Scalar, Wide};

/// The vector instructions that a kernel runs on. Results agree between them up to rounding.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Instructions {
    /// One number at a time.
    Scalar,
    /// The 128-bit vectors that every x86-64 or AArch64 CPU has.
    Baseline,
    /// x86-64 AVX2 with FMA.
    Avx2,
    /// x86-64 AVX-512.
    Avx512,
}

/// Work that can run on any [`Isa`]. `run` and all that it calls must be `#[inline(always)]`,
/// because only inlined code is compiled with the chosen instructions.
pub trait Job {
    /// Its result.
    type Output;

    /// Does the work.
    fn run<I: Isa>(self, isa: I) -> Self::Output;
}

impl Instructions {
    /// Every choice that this CPU can run, narrowest first.
    pub fn available() -> Vec<Self> {
        let mut choices = vec![Self::Scalar];
        if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
            choices.push(Self::Baseline);
        }
        #[cfg(target_arch = "x86_64")]
        choices.extend(
            [Level::new().as_avx2().map(|_| Self::Avx2), Level::new().as_avx512().map(|_| Self::Avx512)]
                .into_iter()
                .flatten(),
        );
        choices
    }

    /// The widest available, or the one that the environment variable `NLH_INSTRUCTIONS` names:
    /// `scalar`, `baseline`, `avx2` or `avx512`.
    pub fn best() -> Self {
        static BEST: LazyLock<Instructions> = LazyLock::new(|| {
            let choices = Instructions::available();
            let wish = std::env::var("NLH_INSTRUCTIONS").unwrap_or_default();
            let named = choices.iter().find(|choice| format!("{choice:?}").eq_ignore_ascii_case(&wish));
            named.or(choices.last()).copied().unwrap_or(Instructions::Scalar)
        });
        *BEST
    }

    /// Runs `job` on these instructions, or on the widest below them that the CPU has.
    #[doc(hidden)]
    pub fn run<J: Job>(self, job: J) -> J::Output {
        #[inline(never)]
        fn wide<S: Simd, J: Job>(simd: S, job: J) -> J::Output {
            simd.vectorize(
                #[inline(always)]
                || job.run(Wide(simd)),
            )
        }
        let level = Level::new();
        #[cfg(target_arch = "x86_64")]
        match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
            (Some(simd), ..) if self >= Self::Avx512 => return wide(simd, job),
            (_, Some(simd), _) if self >= Self::Avx2 => return wide(simd, job),
            (.., Some(simd)) if self >= Self::Baseline => return wide(simd, job),
            _ => {}
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(simd) = level.as_neon()
            && self >= Self::Baseline
        {
            return wide(simd, job);
        }
        job.run(Scalar)
    }
}
