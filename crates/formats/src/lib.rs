//! Other people's files: archive tables, labels, model output and event lists.
//! It knows layouts, units and fills, and no physics.

mod error;
pub mod level2;
pub mod text;

pub use error::FormatError;
