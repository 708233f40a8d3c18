//! The constants of a transform, computed in double-double arithmetic and rounded once.
//!
//! With tables computed in plain f64, their error is nearly the whole error of a transform.

mod delta;
mod extended;
mod nodes;

pub(crate) use delta::{Delta, fold_sign};
pub(crate) use extended::{Extended, Phase};
pub(crate) use nodes::{BetaMatrices, Circle, Nodes, Rule, sine_moment};
