//! The header field `baseline`: what occ-baseline subtracted.

use super::access::Header;
use occ_stream::fields::header;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Baseline {
    /// The fit of the first band, or with two bands, of the neutral part.
    #[serde(flatten)]
    pub main: Window,
    pub plasma: Option<Window>,
    /// The straight-ray altitude above which samples are ignored.
    pub below_km: f64,
    pub epoch_et_s: f64,
    /// What was subtracted from each band, in powers of `et_s − epoch_et_s`.
    pub coefficients_hz: Vec<f64>,
    pub second_coefficients_hz: Option<Vec<f64>>,
    /// The number of samples rejected.
    pub spikes: usize,
    /// The lower and upper radii of the two layers whose electron density `--tune` made zero.
    pub tuned_radii_km: Option<[[f64; 2]; 2]>,
}

impl Header for Baseline {
    const NAME: &'static str = header::BASELINE;
}

/// One fit's degree and window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Window {
    pub degree: usize,
    /// The lowest straight-ray altitude in it.
    pub above_km: f64,
    pub samples: usize,
}
