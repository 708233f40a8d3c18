//! Makes doctests of the manual's Rust examples. `scripts/run_examples.py` checks that no page that
//! has some is missing here.

#[doc = include_str!("../README.md")]
mod readme {}

#[doc = include_str!("../docs/conventions.md")]
mod conventions {}

#[doc = include_str!("../docs/evaluation.md")]
mod evaluation {}

#[doc = include_str!("../docs/gpu.md")]
mod gpu {}

#[doc = include_str!("../docs/method.md")]
mod method {}

#[doc = include_str!("../docs/sphere.md")]
mod sphere {}

#[doc = include_str!("../docs/textures.md")]
mod textures {}
