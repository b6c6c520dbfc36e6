//! The flags of occ-simulate that describe the noise.

use crate::flags;
use occ_record::fill;
use occ_simulator::NoiseSettings;
use serde::Serialize;

/// What is common to the bands is in hertz of the first.
#[derive(clap::Args, Clone, Serialize)]
#[command(about = None, long_about = None, next_help_heading = "Noise")]
pub struct NoiseArgs {
    /// White noise in one second, common to the bands
    #[arg(long, value_name = "HZ", default_value_t = NoiseSettings::default().noise_hz, value_parser = flags::not_negative)]
    noise_hz: f64,
    /// White noise in one second, separate in each band
    #[arg(long, value_name = "HZ", default_value_t = NoiseSettings::default().thermal_hz, value_parser = flags::not_negative)]
    thermal_hz: f64,
    /// Coloured noise, common to the bands
    #[arg(long, value_name = "HZ", default_value_t = NoiseSettings::default().coloured_hz, value_parser = flags::not_negative)]
    coloured_hz: f64,
    /// Its correlation time
    #[arg(long, value_name = "S", default_value_t = NoiseSettings::default().coloured_s, value_parser = flags::positive)]
    coloured_s: f64,
    /// The baseline's terms, in powers of the seconds since the first sample
    #[arg(long, value_name = "A0,A1,..", value_delimiter = ',', default_value = "0.04,-5e-5", value_parser = flags::finite, allow_hyphen_values = true)]
    baseline_hz: Vec<f64>,
}

impl NoiseArgs {
    pub fn settings(&self) -> NoiseSettings {
        fill!(NoiseSettings {
            noise_hz: self.noise_hz,
            thermal_hz: self.thermal_hz,
            coloured_hz: self.coloured_hz,
            coloured_s: self.coloured_s,
            baseline_hz: self.baseline_hz.clone()
        })
    }
}
