//! Public items of release 0.1 whose work has moved to other crates. Their old
//! modules re-export them from here.

#![allow(deprecated)]

pub mod catalog;
pub mod headers;
pub mod import;

/// The header fields that describe a pass, from [`occ_record::header`].
pub mod pass {
    pub use occ_record::header::{Direction, Link, LinkKind, Location, Ramp, S_OVER_X, turnaround};
}
