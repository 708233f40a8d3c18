//! Evaluation at arbitrary rotations.
