//! Faults of tracking in the residuals: finding them, and mending those that can be.

mod flaw;
mod search;
mod series;
mod signal;

pub use flaw::{Flaw, FlawKind, Remedy, joined};
pub use search::look;
pub use signal::dip;
