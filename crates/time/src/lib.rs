//! UTC text to ephemeris time and back, without loading SPICE.
//!
//! Ephemeris time (ET) is TDB seconds past 2000-01-01T12:00:00 TDB. The
//! conversion is the one that a SPICE leap-seconds kernel defines, and the
//! geometry crate tests it against SPICE. It is separate because most tools
//! have no kernels, and because SPICE's parser would cost more for each table
//! row than the whole retrieval does.

mod calendar;
mod clock;
mod parse;

pub use calendar::{DAY_S, Utc};
pub use clock::Clock;
pub use parse::TimeError;
