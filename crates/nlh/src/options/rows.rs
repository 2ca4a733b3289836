//! What a row of the [table](super::table) of options says, and the code that is written from the rows.

use nlh_model::Weighting;
use nlh_solver::Fidelity;
use serde::Serialize;

use super::choices::{FIDELITIES, WEIGHTINGS};
use super::{Blur, Model, Pilot, Repairs, Solver};

/// The models that use an option. Any other refuses it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    All,
    Auto,
    Named,
    /// Those that list it in the [table of models](crate::models).
    Listed,
}

/// One option of some [`Options`](super::Options).
pub(crate) struct Row {
    pub name: &'static str,
    pub scope: Scope,
    pub kind: Kind,
    pub is_given: bool,
}

/// The values that an option takes, for a front end that has no types of its own.
#[derive(Debug, Clone, Serialize)]
#[serde(tag = "kind", content = "words", rename_all = "lowercase")]
pub enum Kind {
    /// On or off.
    Flag,
    /// A whole number from 1.
    Count,
    /// A finite number.
    Number,
    /// A size in bytes.
    Bytes,
    /// One of these words.
    Word(Vec<&'static str>),
    /// Some of these words.
    List(Vec<&'static str>),
    /// A [`Blur`].
    Blur,
}

pub(super) trait Typed {
    fn kind() -> Kind;
}

impl<T: Typed> Typed for Option<T> {
    fn kind() -> Kind {
        T::kind()
    }
}

macro_rules! kinds {
    ($($type:ty => $kind:expr,)*) => {$(
        impl Typed for $type {
            fn kind() -> Kind {
                $kind
            }
        }
    )*};
}

kinds! {
    bool => Kind::Flag,
    usize => Kind::Count,
    f64 => Kind::Number,
    u64 => Kind::Bytes,
    Blur => Kind::Blur,
    Model => Kind::Word(Model::ALL.iter().map(|model| model.name()).collect()),
    Pilot => Kind::Word(Pilot::ALL.iter().map(|pilot| pilot.name()).collect()),
    Solver => Kind::Word(Solver::ALL.iter().map(|solver| solver.name()).collect()),
    Fidelity => Kind::Word(FIDELITIES.map(|(word, _)| word).into()),
    Weighting => Kind::Word(WEIGHTINGS.map(|(word, _)| word).into()),
    Repairs => Kind::List(Repairs::NAMES.map(|(word, _)| word).into()),
}

macro_rules! options {
    (
        reported_as_they_are {
            $($(#[$doc:meta])* $name:ident: $type:ty, $scope:expr, $limit:path $(, omitted_if: $omit:literal)?;)*
        }
        reported_otherwise { $($others:tt)* }
        report_only { $($(#[$extra_doc:meta])* $extra:ident: $extra_type:ty,)* }
    ) => {
        options! { $($(#[$doc])* $name: $type, $scope, $limit $(, omitted_if: $omit)?;)* $($others)* }

        /// The parameters of a run, with defaults and estimates filled in. Those that the model lacks are `None`.
        /// See [`Options`] for their meanings.
        #[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default)]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "each is documented once, at its setter")]
        pub struct Parameters {
            $(pub $name: $type,)*
            $($(#[$extra_doc])* pub $extra: $extra_type,)*
        }

        impl Parameters {
            /// Before any default is filled in.
            pub(crate) fn as_given(options: &Options) -> Self {
                Self { $($name: Clone::clone(&options.$name),)* ..Self::default() }
            }
        }
    };
    ($($(#[$doc:meta])* $name:ident: $type:ty, $scope:expr, $limit:path $(, omitted_if: $omit:literal)?;)*) => {
        /// How to denoise. The names are those of the command's options, and all may be left out.
        ///
        /// Each setter takes a value, or an `Option` of one. An option that the chosen model would ignore is an
        /// error when the options are used or [checked](Self::check).
        ///
        /// ```
        /// use nlh::{Fidelity, Model, Options};
        ///
        /// let options = Options::new().model(Model::Tgv).fidelity(Fidelity::L1).alpha(1.0).alpha0(2.0);
        /// assert!(options.check().is_ok());
        /// assert!(options.gamma(0.01).check().is_err());
        /// ```
        #[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Options {
            $($(#[serde(skip_serializing_if = $omit)])? pub(crate) $name: $type,)*
        }

        impl Options {
            $(
                $(#[$doc])*
                #[must_use]
                pub fn $name(self, $name: impl Into<$type>) -> Self {
                    Self { $name: $name.into(), ..self }
                }
            )*

            pub(crate) fn rows(&self) -> Vec<Row> {
                vec![$(Row {
                    name: stringify!($name),
                    scope: $scope,
                    kind: <$type>::kind(),
                    is_given: self.$name != <$type>::default(),
                },)*]
            }

            /// Names the first option that is out of its range.
            pub(crate) fn check_limits(&self) -> Result<(), Error> {
                $($limit(stringify!($name), &self.$name)?;)*
                Ok(())
            }
        }
    };
}
pub(super) use options;
