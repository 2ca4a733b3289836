//! The filters. Each turns one noisy plane into an estimate, and knows nothing of the blend.

pub(crate) mod groups;
mod ingredient;
pub(crate) mod local_planes;
pub(crate) mod patches;
pub(crate) mod pilot;
pub(crate) mod quick;
pub(crate) mod spectrum;
pub(crate) mod surfaces;
#[cfg(test)]
mod tuning;

pub use ingredient::Ingredient;
