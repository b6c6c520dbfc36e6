//! `occ-thermo`.

mod electrons;
mod levels;
mod neutral;

pub use crate::compat::headers::AtmosphereInfo;
pub(super) use electrons::{IonosphereInfo, density_per_refractivity};
pub(super) use levels::Levels;
pub(super) use neutral::estimate;

use super::bend::BendingInfo;
use super::{Filter, Shared};
use crate::catalog::Catalog;
use crate::flags;
use anyhow::Result;
use occ_stream::{Record, Stage, Step};
use serde::{Deserialize, Serialize};

/// Turn refractivity into electron and neutral density, pressure and temperature.
///
/// Where the noise of the bending is known, that of high levels is held back by
/// optimal estimation, and `prior_share` says how much of each level is the prior's.
#[derive(clap::Parser, Clone, Serialize, Deserialize)]
#[command(name = "occ-thermo", version, allow_negative_numbers = true)]
#[command(
    after_help = "Example:\n  occ-abel < bend.ndjson | occ-thermo --top-km 80 --top-temperature 165 | occ-export"
)]
pub struct Args {
    /// Altitude at which the pressure integral starts [default: chosen from the noise]
    #[arg(long, value_name = "H", value_parser = flags::finite)]
    pub top_km: Option<f64>,
    /// Temperature there, for the middle case [default: estimated; with --top-km or
    /// without a prior, the body's: 165 on Mars]
    #[arg(long, value_name = "K", value_parser = flags::positive)]
    pub top_temperature: Option<f64>,
    /// The planet [default: the record's, or else mars]
    #[arg(long, value_name = "NAME")]
    pub body: Option<String>,
    /// Gravity, where the samples have no geopotential_m2_s2
    #[arg(long, value_enum, default_value = "spherical")]
    pub gravity: Gravity,
    /// What holds back the noise of high levels
    #[arg(long, value_enum, default_value = "climate")]
    pub prior: Prior,
    /// The prior's standard deviation
    #[arg(long, value_name = "K", default_value = "25", value_parser = flags::positive)]
    pub prior_sigma_k: f64,
    /// The prior's correlation length
    #[arg(long, value_name = "KM", default_value = "15", value_parser = flags::positive)]
    pub prior_correlation_km: f64,
    /// The frequency to which the refractivity refers [default: the record's]
    #[arg(long, value_name = "HZ", value_parser = flags::positive)]
    pub frequency_hz: Option<f64>,
    /// For reruns with added noise: the top that the noise chose the first time.
    #[arg(skip)]
    #[serde(skip)]
    pub(super) chosen_top_km: Option<f64>,
    #[command(flatten)]
    #[serde(skip)]
    shared: Shared,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Gravity {
    /// GM / r²
    Spherical,
    /// With J2 and rotation, at each sample's own latitude
    Oblate,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Prior {
    /// The body's mean temperature profile, loosely
    Climate,
    /// Nothing: the plain inversion
    None,
}

pub fn main() -> std::process::ExitCode {
    super::run::<Args>()
}

impl Filter for Args {
    const TOOL: &'static str = "occ-thermo";

    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn apply(&self, record: &mut Record, catalog: &Catalog) -> Result<()> {
        if let Some(name) = &self.body {
            catalog.assign_body(record, name)?;
        }
        let body = catalog.body_of(record)?;
        if self.shared.catalog.catalog.is_some() {
            catalog.assign_body(
                record,
                &record.get::<String>("body")?.unwrap_or_else(|| "mars".to_owned()),
            )?;
        }
        let levels = Levels::read(record, &body, self.gravity)?;
        // What an archive gave, and this stage cannot make again, is kept.
        let given = ["number_density_m3", "electron_density_m3"].map(|field| record.numbers(field));
        record.rewind(Stage::Thermo)?;
        let mut altitude_km = vec![f64::NAN; record.len()];
        record
            .numbers("radius_km")?
            .into_iter()
            .flatten()
            .zip(&mut altitude_km)
            .for_each(|(radius, km)| *km = radius - body.radius_km);
        record.set_numbers("altitude_km", altitude_km);

        let atmosphere = neutral::retrieve(self, record, &body, &levels)?;
        if levels.is_from_refractivity {
            electrons::retrieve(self, record, &body, &levels, atmosphere.as_ref())?;
        } else {
            for (field, values) in
                ["number_density_m3", "electron_density_m3"].into_iter().zip(given)
            {
                values?.into_iter().for_each(|values| record.set_numbers(field, values));
            }
        }
        if atmosphere.is_some() && BendingInfo::of(record).is_some_and(|info| info.bands == 1) {
            record.warn(Self::TOOL, "single_band", "one band cannot exclude electrons in the neutral air, which would look like a change in temperature");
        }
        if atmosphere.is_some() && levels.is_truncated {
            record.warn(
                Self::TOOL,
                "truncated_rays",
                "the rays end within the neutral air, so the highest densities are too low",
            );
        }
        let mut step = Step::new(Self::TOOL, self);
        if let Some(info) = record.get::<AtmosphereInfo>("atmosphere")? {
            step.settings["chosen"] = serde_json::json!({ "top_km": info.top_km, "top_temperature": info.top_temperatures_k[1] });
        }
        record.log(
            step,
            &["number_density_m3", "pressure_pa", "temperature_k", "electron_density_m3"],
        );
        Ok(())
    }
}
