//! An ionosphere that follows the Sun, and the false bending that it gives.
//!
//! A ray crosses the ionosphere some degrees to each side of its lowest point, where the Sun
//! stands higher and lower. The two do not cancel, and the inversion takes the difference for
//! electrons below. So Chapman layers are fitted to the rays, and what those layers bend a
//! ray beyond what their own profile along the track would is taken out.
//!
//! Bending is given here as the electron density whose refractivity it equals: that makes it
//! minus the slope of a ray's electron content, in m⁻³ km for each km.

mod fit;
mod layers;
mod rays;
mod shell;

pub use fit::{Air, Fit, Measured, fit};
pub use layers::{Layer, Layers};
pub use rays::{Doubt, FalseBending, Fan, Track};
