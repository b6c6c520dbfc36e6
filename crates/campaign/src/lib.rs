//! Passes in their context: selecting them by events, comparing them with
//! references, and what their electrons would do to a radar.

mod bins;
pub mod compare;
mod matching;
pub mod prior;
pub mod radar;
pub mod select;

pub use matching::Tolerances;
