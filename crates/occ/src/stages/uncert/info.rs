//! The record field `uncertainty`.

use super::Method;
use serde::{Deserialize, Serialize};

/// The thickness of the layers whose covariance every record carries.
pub const LAYER_KM: f64 = 5.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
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

impl LayerCovariance {
    /// `None` without layers. Six digits are kept, which is more than is known.
    pub(super) fn new(bottom_km: Vec<f64>, mut matrix: Vec<Vec<f64>>) -> Option<Self> {
        matrix.iter_mut().flatten().for_each(|value| {
            *value =
                format!("{value:.5e}").parse().ok().filter(|v: &f64| v.is_finite()).unwrap_or(0.0)
        });
        (!bottom_km.is_empty()).then_some(Self { bottom_km, thickness_km: LAYER_KM, matrix })
    }
}
