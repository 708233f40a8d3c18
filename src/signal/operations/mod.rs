//! What can be done with coefficients besides transforming them. All are methods.

mod algebra;
mod degrees;
mod product;
mod s2fft;
