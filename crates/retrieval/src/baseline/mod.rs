//! The first stage: taking the disturbance out of the residuals.

pub mod anchors;
pub mod cells;
pub mod estimator;
mod evidence;
pub mod model;
mod neutral_noise;
pub mod polynomial;
pub mod process;
pub mod settings;
pub mod stage;
pub mod survey;
mod trends;
mod used;
mod walk;
