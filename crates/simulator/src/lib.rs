//! Atmospheres, noise and rays in, passes out, with the truth alongside.

mod air;
mod draw;
mod schedule;
mod setting;
mod settings;
mod volume;

pub use draw::Template;
pub use settings::{AirSettings, Band, GeometrySettings, NoiseSettings, Settings};
pub use volume::write_volume;
