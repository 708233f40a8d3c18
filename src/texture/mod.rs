//! Crystal textures: the density of measured orientations.

mod symmetry;

pub use self::symmetry::Symmetry;
