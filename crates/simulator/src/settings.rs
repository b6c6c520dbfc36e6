//! What is simulated.

use occ_record::header::Direction;
use occ_tracking::{LinkSettings, PredictionSettings};
use serde::Serialize;
use std::path::PathBuf;

/// By default: one ordinary noisy Mars Express ingress in two bands.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The number of passes that will be drawn.
    pub count: u64,
    /// The seed of all random numbers.
    pub seed: u64,
    /// The records' id; several draws are numbered after it.
    pub id: String,
    pub air: AirSettings,
    pub geometry: GeometrySettings,
    pub link: LinkSettings,
    /// 2 adds S band to an X-band downlink.
    pub bands: u8,
    /// The first downlink's band.
    pub downlink_band: Band,
    pub uplink_band: Band,
    /// The rate at which the transmitted frequency changes.
    pub ramp_hz_s: f64,
    pub noise: NoiseSettings,
    pub prediction: PredictionSettings,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            count: 1,
            seed: 1,
            id: "simulated".to_owned(),
            air: AirSettings::default(),
            geometry: GeometrySettings::default(),
            link: LinkSettings::default(),
            bands: 2,
            downlink_band: Band::X,
            uplink_band: Band::X,
            ramp_hz_s: 0.0,
            noise: NoiseSettings::default(),
            prediction: PredictionSettings::default(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Band {
    X,
    S,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AirSettings {
    /// A file for occ-import with radius or altitude, density or temperature, and perhaps
    /// electron density (by default, the body's mean atmosphere, with Chapman layers).
    pub profile: Option<PathBuf>,
    /// Add a Gaussian warm layer of this size.
    pub warming_k: f64,
    /// Its altitude.
    pub warming_km: f64,
    /// Its standard deviation in height.
    pub warming_width_km: f64,
    /// Add a Gaussian layer of this many electrons per m³.
    pub layer_m3: f64,
    /// Its altitude.
    pub layer_km: f64,
    /// Its standard deviation in height.
    pub layer_width_km: f64,
    /// Scale the ionosphere by this.
    pub ionosphere_scale: f64,
    /// Give each draw its own atmosphere, whose temperatures vary by this much (rms).
    pub variability_k: f64,
    /// The altitude at which the signal ends (by default, 2 on Mars).
    pub surface_km: Option<f64>,
}

impl Default for AirSettings {
    fn default() -> Self {
        Self {
            profile: None,
            warming_k: 0.0,
            warming_km: 62.0,
            warming_width_km: 8.0,
            layer_m3: 0.0,
            layer_km: 62.0,
            layer_width_km: 10.0,
            ionosphere_scale: 1.0,
            variability_k: 0.0,
            surface_km: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GeometrySettings {
    /// Take the geometry from these kernels (by default, an invented orbit through the place and date).
    pub kernels: Vec<PathBuf>,
    /// UTC at the planet; the nearest occultation is taken.
    pub date: String,
    /// East longitude of the invented orbit's occultation.
    pub lon: f64,
    /// Its latitude.
    pub lat: f64,
    /// Into the occultation or out of it (by default, ingress; with kernels, whichever is nearer).
    pub direction: Option<Direction>,
    /// The spacecraft's distance from the limb (by default, the mission's).
    pub limb_distance_km: Option<f64>,
    /// The speed at which the ray sinks or rises (by default, the mission's).
    pub vertical_speed_km_s: Option<f64>,
    /// On a crosslink, the receiver's distance from the limb.
    pub receiver_distance_km: f64,
    /// The highest straight-ray altitude.
    pub top_km: f64,
    /// Samples in a second (by default, 1, or more for a fast ray).
    pub rate: Option<f64>,
    /// The number of samples. Without `rate` or `start` they span the usual heights.
    pub samples: Option<u32>,
    /// The first sample's time of reception, for a pass at given times.
    pub start: Option<String>,
}

impl Default for GeometrySettings {
    fn default() -> Self {
        Self {
            kernels: Vec::new(),
            date: "2011-06-14T02:51:41.6".to_owned(),
            lon: 348.936,
            lat: -12.682,
            direction: None,
            limb_distance_km: None,
            vertical_speed_km_s: None,
            receiver_distance_km: 6000.0,
            top_km: 1400.0,
            rate: None,
            samples: None,
            start: None,
        }
    }
}

/// What is common to the bands is in hertz of the first.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NoiseSettings {
    /// White noise in one second, common to the bands.
    pub noise_hz: f64,
    /// White noise in one second, separate in each band.
    pub thermal_hz: f64,
    /// Coloured noise, common to the bands.
    pub coloured_hz: f64,
    /// Its correlation time.
    pub coloured_s: f64,
    /// The baseline's terms, in powers of the seconds since the first sample.
    pub baseline_hz: Vec<f64>,
}

impl Default for NoiseSettings {
    fn default() -> Self {
        Self {
            noise_hz: 0.004,
            thermal_hz: 0.0006,
            coloured_hz: 0.0,
            coloured_s: 10.0,
            baseline_hz: vec![0.04, -5e-5],
        }
    }
}
