//! What this repository's front ends need of the library's insides. None of it is promised.

pub use crate::analysis::trial::Trial;
pub use crate::base::float::Precision;
pub use crate::base::interrupt::Interrupt;
pub use crate::base::overflow::expect_no_overflow;
pub use crate::base::threads::within;
pub use crate::group::bulk::rotations_from_zyz;

/// Allocation that can fail.
pub mod memory {
    pub use crate::base::memory::{
        check, claim, collect, copied, spare_address_space, try_collect, with_capacity, zeros,
    };
}
