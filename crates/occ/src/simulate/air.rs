//! The flags of occ-simulate that describe the atmosphere.

use crate::flags;
use occ_record::fill;
use occ_simulator::AirSettings;
use serde::Serialize;
use std::path::PathBuf;

#[derive(clap::Args, Clone, Serialize)]
#[command(about = None, long_about = None, next_help_heading = "Atmosphere")]
pub struct AirArgs {
    /// A file for occ-import with radius or altitude, density or temperature, and perhaps
    /// electron density [default: the body's mean atmosphere, with Chapman layers]
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    profile: Option<PathBuf>,
    /// A file for occ-import with many temperature profiles, against height or pressure. Each
    /// draw takes one, joined to the usual air above and below
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    atmospheres: Option<PathBuf>,
    /// Add a Gaussian warm layer of this size
    #[arg(long, value_name = "K", default_value_t = AirSettings::default().warming_k, value_parser = flags::finite)]
    warming_k: f64,
    /// Its altitude
    #[arg(long, value_name = "H", default_value_t = AirSettings::default().warming_km, value_parser = flags::finite)]
    warming_km: f64,
    /// Its standard deviation in height
    #[arg(long, value_name = "KM", default_value_t = AirSettings::default().warming_width_km, value_parser = flags::positive)]
    warming_width_km: f64,
    /// Add a Gaussian layer of this many electrons per m³
    #[arg(long, value_name = "NE", default_value_t = AirSettings::default().layer_m3, value_parser = flags::not_negative)]
    layer_m3: f64,
    /// Its altitude
    #[arg(long, value_name = "H", default_value_t = AirSettings::default().layer_km, value_parser = flags::finite)]
    layer_km: f64,
    /// Its standard deviation in height
    #[arg(long, value_name = "KM", default_value_t = AirSettings::default().layer_width_km, value_parser = flags::positive)]
    layer_width_km: f64,
    /// Scale the ionosphere by this
    #[arg(long, value_name = "X", default_value_t = AirSettings::default().ionosphere_scale, value_parser = flags::not_negative)]
    ionosphere_scale: f64,
    /// Give each draw its own atmosphere, whose temperatures vary by this much (rms)
    #[arg(long, value_name = "K", default_value_t = AirSettings::default().variability_k, value_parser = flags::not_negative)]
    variability_k: f64,
    /// Give each draw its own gravity waves, down to 2 km long, with this rms temperature
    #[arg(long, value_name = "K", default_value_t = AirSettings::default().waves_k, value_parser = flags::not_negative)]
    waves_k: f64,
    /// The altitude at which the signal ends [default: 2 on Mars]
    #[arg(long, value_name = "H", value_parser = flags::finite)]
    surface_km: Option<f64>,
}

impl AirArgs {
    pub fn settings(&self) -> AirSettings {
        fill!(AirSettings {
            profile: self.profile.clone(),
            atmospheres: self.atmospheres.clone(),
            warming_k: self.warming_k,
            warming_km: self.warming_km,
            warming_width_km: self.warming_width_km,
            layer_m3: self.layer_m3,
            layer_km: self.layer_km,
            layer_width_km: self.layer_width_km,
            ionosphere_scale: self.ionosphere_scale,
            variability_k: self.variability_k,
            waves_k: self.waves_k,
            surface_km: self.surface_km
        })
    }
}
