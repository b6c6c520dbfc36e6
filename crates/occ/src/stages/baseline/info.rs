//! The record fields `baseline` and `noise`.

use crate::stages::channels::Part;
use occ_physics::doppler::noise::Noise;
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

impl BaselineInfo {
    pub(in crate::stages) fn fit(&self, part: Part) -> Window {
        self.plasma.filter(|_| part == Part::Plasma).unwrap_or(self.main)
    }

    pub(super) fn coefficients(&self, band: usize) -> &[f64] {
        if band == 0 {
            &self.coefficients_hz
        } else {
            self.second_coefficients_hz.as_deref().unwrap_or_default()
        }
    }
}

/// The noise of one series, for each sample.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Level {
    pub sigma_hz: f64,
    /// Absent from white noise.
    pub coloured_share: Option<f64>,
    pub correlation_s: Option<f64>,
}

impl From<Noise> for Level {
    fn from(noise: Noise) -> Self {
        let if_coloured = |value: f64| (noise.share != 0.0).then_some(value);
        Self {
            sigma_hz: noise.sigma_hz,
            coloured_share: if_coloured(noise.share),
            correlation_s: if_coloured(noise.time_s),
        }
    }
}

/// In hertz of the first band.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct NoiseInfo {
    #[serde(flatten)]
    pub first: Level,
    pub neutral: Option<Level>,
    pub plasma: Option<Level>,
    /// The noise that both bands share, and that each has alone, in its own hertz.
    pub common_hz: Option<f64>,
    pub separate_hz: Option<[f64; 2]>,
}

impl NoiseInfo {
    /// `is_split` says whether the bending has two parts.
    pub(in crate::stages) fn of(&self, part: Part, is_split: bool) -> Noise {
        let level =
            if part == Part::Plasma { self.plasma } else { self.neutral.filter(|_| is_split) }
                .unwrap_or(self.first);
        let share = level.coloured_share.unwrap_or(0.0).min(1.0);
        Noise { sigma_hz: level.sigma_hz.abs(), share, time_s: level.correlation_s.unwrap_or(0.0) }
    }
}
