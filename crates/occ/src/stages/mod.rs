//! The flags of the six stages of the main job.

pub mod abel;
pub mod baseline;
pub mod bend;
pub mod residuals;
pub mod thermo;
pub mod uncert;

pub use crate::filter::{Filter, Shared};
