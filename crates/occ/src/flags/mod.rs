//! The flags that several tools share.

mod import;
mod link;
mod masks;
mod matching;
mod prediction;
mod values;

pub use import::Options;
pub use link::LinkArgs;
pub use masks::MaskArgs;
pub use matching::MatchingArgs;
pub use prediction::PredictionArgs;
pub use values::*;
