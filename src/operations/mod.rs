//! Operations on coefficients.
