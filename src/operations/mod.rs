//! What can be done with coefficients and samples besides transforming them. All are methods.

mod algebra;
mod degrees;
mod product;
mod resample;
mod s2fft;
