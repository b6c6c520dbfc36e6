//! The header fields as release 0.1 wrote them. All their members are public, so
//! they can gain none; those of [`occ_record::header`] can.

use crate::stages::thermo::Prior;
use crate::stages::uncert::Method;
use serde::{Deserialize, Serialize};

/// One fit's degree and window.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Window {
    pub degree: usize,
    /// The lowest straight-ray altitude in it.
    pub above_km: f64,
    pub samples: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[deprecated(note = "use occ_record::header::Baseline")]
pub struct BaselineInfo {
    /// The fit of the first band, or with two bands, of the neutral part.
    #[serde(flatten)]
    pub main: Window,
    pub plasma: Option<Window>,
    pub below_km: f64,
    /// What was subtracted from each band, in powers of `et_s − epoch_et_s`.
    pub epoch_et_s: f64,
    pub coefficients_hz: Vec<f64>,
    pub second_coefficients_hz: Option<Vec<f64>>,
    pub spikes: usize,
    /// The two layers whose electron density `--tune` made zero.
    pub tuned_radii_km: Option<[[f64; 2]; 2]>,
}

/// The noise of one series, for each sample.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Level {
    pub sigma_hz: f64,
    /// Absent from white noise.
    pub coloured_share: Option<f64>,
    pub correlation_s: Option<f64>,
}

/// In hertz of the first band.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[deprecated(note = "use occ_record::header::Noise")]
pub struct NoiseInfo {
    #[serde(flatten)]
    pub first: Level,
    pub neutral: Option<Level>,
    pub plasma: Option<Level>,
    /// The noise that both bands share, and that each has alone, in its own hertz.
    pub common_hz: Option<f64>,
    pub separate_hz: Option<[f64; 2]>,
}

/// The record field `bending`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[deprecated(note = "use occ_record::header::Bending")]
pub struct BendingInfo {
    pub bands: usize,
    /// With two bands, the altitude above which the neutral part is taken as zero.
    pub neutral_top_km: Option<f64>,
    /// How much more electrons weigh in `bending_rad` than on the downlink alone.
    pub plasma_factor: Option<f64>,
    /// How far above its impact parameter a ray senses electrons, with one band.
    pub plasma_offset_km: f64,
    /// Half the variance of the smoothing that was undone at the lowest ray.
    pub sharpened_km2: f64,
}

/// The record field `atmosphere`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[deprecated(note = "use occ_record::header::Atmosphere")]
pub struct AtmosphereInfo {
    pub top_km: f64,
    /// The low, middle and high cases.
    pub top_temperatures_k: [f64; 3],
    /// False if the middle one was estimated from the data and the prior.
    pub top_is_imposed: bool,
    pub prior: Prior,
    /// `spherical`, `oblate` or `geopotential`.
    pub gravity: String,
    /// `refractivity` or `number_density_m3`.
    pub from: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[deprecated(note = "use occ_record::header::Uncertainty")]
pub struct UncertaintyInfo {
    pub method: Option<Method>,
    /// What the errors leave out, because a stage was swapped or values were edited.
    pub unaccounted: Vec<String>,
    /// The covariance of the mean temperatures of layers, in K².
    pub temperature_layers: Option<LayerCovariance>,
    /// The same for electron density below the ionosphere, in m⁻⁶.
    pub electron_layers: Option<LayerCovariance>,
    /// With `--covariance`: that of single levels, under each field's name.
    pub covariance: Option<std::collections::BTreeMap<String, LevelCovariance>>,
    pub stability: Option<Vec<Stability>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[deprecated(note = "use occ_record::header::LayerCovariance")]
pub struct LayerCovariance {
    /// Each layer's lower altitude.
    pub bottom_km: Vec<f64>,
    pub thickness_km: f64,
    pub matrix: Vec<Vec<f64>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LevelCovariance {
    pub altitude_km: Vec<f64>,
    pub matrix: Vec<Vec<f64>>,
}

/// What one small change of the baseline does.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stability {
    pub offset_hz: f64,
    pub slope_hz_s: f64,
    /// The mean and standard deviation of the change over all levels.
    pub refractivity: [f64; 2],
    pub number_density_m3: [f64; 2],
    /// Pairs of an altitude and the change in temperature there.
    pub temperature_k: Vec<[f64; 2]>,
}
