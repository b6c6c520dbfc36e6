//! Tracking files and kernels in, passes out: residuals and geometry, one record
//! for each ingress or egress.

mod arcs;
mod geometry;
mod jobs;
mod kernels;
mod legs;
mod link;
mod names;
mod prediction;
mod raw;
mod reader;
mod tables;
mod work;

pub use jobs::{Job, plan};
pub use legs::paths;
pub use link::LinkSettings;
pub use names::TOOL;
pub use prediction::PredictionSettings;
pub use reader::{Reader, Settings};

/// What the simulator needs to make passes like these. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::geometry::Scene;
    pub use crate::kernels::Loaded;
    pub use crate::link::ends;
    pub use crate::names::BANDS;
    pub use crate::prediction::{Signal, uplink};
}
