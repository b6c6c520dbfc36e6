//! The header field `truth`: which simulated pass this is.

use super::access::Header;
use occ_stream::fields::header;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Truth {
    /// Counted from 1.
    pub draw: u64,
    /// The radius at which the signal ends.
    pub surface_radius_km: f64,
}

impl Header for Truth {
    const NAME: &'static str = header::TRUTH;
}
