//! The forward model: from an atmosphere to optical paths.
//!
//! It is not the retrieval run backwards. It integrates the refractive index
//! along rays, finds each ray by Fermat's principle, and leaves the Doppler to
//! differences of the optical path. It uses neither the retrieval's Doppler
//! equation, nor its Abel sums, nor its prior.

mod atmosphere;
mod defocusing;
mod medium;
mod waves;

pub use atmosphere::{Atmosphere, Bump, chapman_m3, grid_km, grid_with_step_km};
pub use defocusing::intensity;
pub use medium::{Medium, Ray};
pub use waves::Waves;
