//! Signals on the sphere.
