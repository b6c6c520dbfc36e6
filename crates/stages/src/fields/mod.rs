//! Each stage's result as fields of a record, and back.

pub mod baseline;
pub mod bending;
pub mod budget;
pub mod derived;
mod digits;
pub mod errors;
mod kernels;
pub mod measured;
pub mod noise;
pub mod profile;
pub mod quality;
pub mod refraction;
pub mod sounding;
mod stacking;
