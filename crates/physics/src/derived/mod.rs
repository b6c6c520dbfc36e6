//! What follows from a finished profile: its thermodynamics, its waves and its layers.

pub mod chapman;
pub mod gas;
pub mod stability;
mod uncertain;
pub mod waves;

pub use uncertain::Uncertain;
