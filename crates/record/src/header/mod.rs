//! A record's own fields: a constant for each name, and a struct for each object.
//!
//! [`Header`] reads and writes them all. The structs are `#[non_exhaustive]`,
//! so other crates build them with [`fill!`](crate::fill). [`Link`], [`Ramp`]
//! and [`Location`] were released with all their fields public, and can gain none.

mod access;
mod atmosphere;
mod baseline;
mod bending;
mod comparison;
mod cuts;
mod derived;
mod digest;
mod ephemeris;
mod event;
mod fault;
mod fingerprints;
mod frame;
mod inversion;
mod ionosphere;
mod link;
mod location;
mod noise;
mod prediction;
mod quality;
mod radar;
mod shape;
mod slim;
mod stack;
mod stacking;
mod summary;
mod truth;
mod uncertainty;
mod word;

pub use access::{Header, HeaderError};
pub use atmosphere::*;
pub use baseline::*;
pub use bending::*;
pub use comparison::*;
pub use cuts::*;
pub use derived::*;
pub use digest::*;
pub use ephemeris::*;
pub use event::*;
pub use fault::*;
pub use fingerprints::*;
pub use frame::*;
pub use inversion::*;
pub use ionosphere::*;
pub use link::*;
pub use location::*;
pub use noise::*;
pub use occ_stream::fields::header::*;
pub use prediction::*;
pub use quality::*;
pub use radar::*;
pub use shape::*;
pub use slim::*;
pub use stack::*;
pub use stacking::*;
pub use summary::*;
pub use truth::*;
pub use uncertainty::*;
pub use word::*;
