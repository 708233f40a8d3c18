//! Signals, as coefficients and as samples.

#[path = "../common/mod.rs"]
mod common;

mod operations;
