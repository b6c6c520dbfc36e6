//! The record field `uncertainty`.

pub use crate::compat::headers::{LayerCovariance, LevelCovariance, Stability, UncertaintyInfo};

/// The thickness of the layers whose covariance every record carries.
pub const LAYER_KM: f64 = occ_record::header::LayerCovariance::THICKNESS_KM;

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
