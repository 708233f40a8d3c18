//! How a transform is cut into pieces, and the kernels that run on each. Nothing here touches a device.

pub(super) mod layout;
pub(super) mod schedule;
pub(super) mod step;
