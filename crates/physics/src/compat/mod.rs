//! The error model of release 0.1, for the programs that call it: one series of
//! rays with a polynomial baseline. It wraps [`crate::abel::Kernel`] and
//! [`crate::estimation`]. The `occ-retrieval` crate has the whole model.

#![allow(deprecated)]

mod budget;
mod channel;
mod estimate;
mod source;

pub use budget::{Budget, Deviation, LevelErrors, Systematics};
pub use channel::{Channel, ChannelSpec, Removed, Response};
pub use estimate::{Estimate, Layers, estimate};
pub use source::{BySource, Source};
