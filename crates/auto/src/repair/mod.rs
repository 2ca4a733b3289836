//! What mends faults other than random noise: misplaced edges, holes and terraces.

pub(crate) mod edges;
pub(crate) mod fill;
pub(crate) mod terraces;
