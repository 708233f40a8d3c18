//! Densities of crystal orientations.
