//! Rotations and Wigner's matrices.

#[path = "../common/mod.rs"]
mod common;

mod rotation;
mod wigner;
