//! Each stage's result as fields of a record, and back.

pub mod baseline;
pub mod bending;
mod digits;
pub mod errors;
mod kernels;
pub mod measured;
pub mod noise;
pub mod profile;
pub mod quality;
pub mod refraction;
mod stacking;
