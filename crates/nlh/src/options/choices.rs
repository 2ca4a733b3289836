//! The options that are words.

use std::fmt;
use std::str::FromStr;

use nlh_model::Weighting;
use nlh_solver::Fidelity;
use serde::{Deserialize, Serialize};

use crate::Error;

/// The word for each data term.
pub const FIDELITIES: [(&str, Fidelity); 2] = [("l2", Fidelity::L2), ("l1", Fidelity::L1)];
/// The word for each local weight.
pub const WEIGHTINGS: [(&str, Weighting); 2] = [("omega", Weighting::Omega), ("uniform", Weighting::Uniform)];

/// An enum that parses from, prints as and is stored as the word of each variant.
macro_rules! choice {
    (
        $(#[$doc:meta])* $choice:ident for $option:literal {
            $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $choice {
            $(#[doc = concat!("`", $word, "`:")] $(#[$variant_doc])* #[serde(rename = $word)] $variant,)*
        }

        impl $choice {
            #[doc = concat!("Every ", $option, ".")]
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its word on the command line.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }

        impl fmt::Display for $choice {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $choice {
            type Err = Error;

            fn from_str(word: &str) -> Result<Self, Error> {
                let known = Self::ALL.iter().find(|choice| choice.name().eq_ignore_ascii_case(word));
                known.copied().ok_or_else(|| {
                    let words = [$($word),*].join(", ");
                    Error::Options(format!("{} must be one of {words}, not {word:?}", $option))
                })
            }
        }
    };
}

choice! {
    /// What to denoise with. It parses from and prints as the command's word for it.
    #[derive(Default)]
    Model for "model" {
        /// a blend of several results, weighted by their estimated errors.
        #[default]
        Auto = "auto",
        /// the paper's implicit non-local Hessian.
        Nlh = "nlh",
        /// total variation.
        Tv = "tv",
        /// second-order total variation.
        Tv2 = "tv2",
        /// total generalised variation, of order 2 or 3.
        Tgv = "tgv",
        /// the infimal convolution of TV and TV².
        Infconv = "infconv",
        /// the sum of TV and TV².
        TvTv2 = "tv-tv2",
        /// non-local TV between similar patches.
        Nltv = "nltv",
        /// non-local TGV.
        Nltgv = "nltgv",
        /// the paper's explicit non-local Hessian `H_ρ`.
        Explicit = "explicit",
        /// our best variant of the non-local Hessian, with norms that are stretched towards a pilot.
        NlhPlus = "nlh-plus",
    }
}

choice! {
    /// What minimises a named model.
    #[derive(Default)]
    Solver for "solver" {
        /// the vectorised first-order engine.
        #[default]
        Fast = "fast",
        /// Clarabel, for small images and as a referee.
        Conic = "conic",
    }
}

choice! {
    /// The image that a non-local model takes its weights from.
    Pilot for "pilot" {
        /// the data themselves, as in the paper.
        Data = "data",
        /// a light TV solution of the same problem.
        Tv = "tv",
        /// the default TGV solution of the same problem.
        Tgv = "tgv",
        /// the result of the automatic mode.
        Auto = "auto",
        /// the guide image alone, which then is in the data's units. The command's `--pilot FILE` is this.
        Guide = "guide",
    }
}
