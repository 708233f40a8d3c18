//! The rotation group: its elements, its crystallographic subgroups, and Wigner's functions on it.

pub(crate) mod bulk;
pub(crate) mod rotation;
pub(crate) mod symmetry;
pub(crate) mod tables;
pub mod wigner;
