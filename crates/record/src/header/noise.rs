//! The header field `noise`: the Doppler noise that occ-baseline measured.

use super::access::Header;
use occ_stream::fields::header;
use serde::{Deserialize, Serialize};

/// In hertz of the first band.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Noise {
    #[serde(flatten)]
    pub first: NoiseLevel,
    pub neutral: Option<NoiseLevel>,
    pub plasma: Option<NoiseLevel>,
    /// The noise that both bands share.
    pub common_hz: Option<f64>,
    /// The noise that the first and the second band have alone, each in its own hertz.
    pub separate_hz: Option<[f64; 2]>,
}

impl Header for Noise {
    const NAME: &'static str = header::NOISE;
}

/// The noise of one series, for each sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NoiseLevel {
    pub sigma_hz: f64,
    /// Absent from white noise.
    pub coloured_share: Option<f64>,
    pub correlation_s: Option<f64>,
}
