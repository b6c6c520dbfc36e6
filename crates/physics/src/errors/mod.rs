//! Pieces of error propagation that need no model of the pass.

mod sampling;
mod unresolved;
pub mod withers;

pub use sampling::{interpolate_adaptively, sample_adaptively};
pub use unresolved::{passed_share, unresolved_shares};

#[allow(deprecated)]
pub use crate::compat::{
    Budget, BySource, Channel, ChannelSpec, Deviation, LevelErrors, Removed, Response, Source,
    Systematics,
};
pub use crate::estimation::Profile;
