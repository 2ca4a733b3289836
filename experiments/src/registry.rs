use crate::{Entry, theory};

/// Every experiment, in the order in which `claims` and `figures` run them.
pub const EXPERIMENTS: &[Entry] = &[
    Entry::of::<theory::SphereConstants>(),
    Entry::of::<theory::SmoothLimit>(),
    Entry::of::<theory::SobolevLimit>(),
    Entry::of::<theory::ByParts>(),
    Entry::of::<theory::WeakLimit>(),
    Entry::of::<theory::Characterisation>(),
    Entry::of::<theory::GammaLimit>(),
    Entry::of::<theory::Minimisers>(),
    Entry::of::<theory::ImplicitFit>(),
    Entry::of::<theory::GridLimit>(),
    Entry::of::<theory::FirstOrder>(),
    Entry::of::<theory::Conjecture>(),
];
