//! The record fields `baseline` and `noise`.

pub use crate::compat::headers::{BaselineInfo, Level, NoiseInfo, Window};

use crate::stages::channels::Part;
use occ_physics::doppler::noise::Noise;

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
