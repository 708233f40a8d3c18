//! Wigner's d and D matrices.
