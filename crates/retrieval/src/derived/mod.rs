//! An optional last stage: what follows from a finished profile, with its errors.

mod air;
mod cells;
mod correlation;
mod layers;
pub mod result;
pub mod settings;
pub mod sounding;
pub mod stage;
mod waves;
