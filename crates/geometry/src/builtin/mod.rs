//! A solar system that needs no files, for simulations.
//!
//! Planets follow Keplerian orbits, good to about an arcminute, and the
//! spacecraft's orbit is invented so that it is occulted at a chosen place.

mod kepler;
mod scene;
mod system;

pub use kepler::Elements;
pub use scene::{Orbit, Planet, Receiver, Scene};
pub use system::System;
