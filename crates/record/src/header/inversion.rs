//! The header field `inversion`: how occ-abel found the refractivity.

use super::access::Header;
use occ_stream::fields::header;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[serde(default)]
pub struct Inversion {
    pub rays: usize,
    /// The altitudes of the rays below and above each gap.
    pub gaps_km: Vec<[f64; 2]>,
}

impl Header for Inversion {
    const NAME: &'static str = header::INVERSION;
}
