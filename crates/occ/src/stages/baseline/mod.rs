//! `occ-baseline`.

mod fit;
mod info;

pub use info::{BaselineInfo, NoiseInfo};

use super::doppler::{self, Radio};
use super::{Filter, Shared};
use crate::catalog::Catalog;
use crate::flags;
use anyhow::{Result, anyhow};
use fit::Pass;
use occ_physics::numerics::evaluate;
use occ_stream::{Record, Stage, Step};
use serde::{Deserialize, Serialize};

/// The residuals of the two bands, and the fields that keep them as they were.
const BANDS: [(&str, &str); 2] =
    [("residual_hz", "raw_residual_hz"), ("second_residual_hz", "second_raw_residual_hz")];

/// Subtract the slow drift from the residuals, reject spikes, and measure the noise.
///
/// A polynomial in time is fitted where the ray is above the ionosphere. With
/// two bands, the neutral part is fitted down to where neutral air begins.
#[derive(clap::Parser, Clone, Serialize, Deserialize)]
#[command(name = "occ-baseline", version, allow_negative_numbers = true)]
#[command(
    after_help = "Example:\n  occ-residuals --kernels kernels.tm VOLUME | occ-baseline | jq '.baseline, .noise'"
)]
pub struct Args {
    /// Degree of the polynomial [default: from 1 to 3, as the data need]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=8))]
    pub degree: Option<u8>,
    /// Fit the samples whose straight ray is above this altitude [default: chosen from the data]
    #[arg(long, value_name = "H", value_parser = flags::finite)]
    pub above_km: Option<f64>,
    /// Ignore the samples above this altitude, here and in later stages
    #[arg(long, value_name = "H", default_value = "2000", value_parser = flags::finite)]
    pub below_km: f64,
    /// Fit the first band alone
    #[arg(long)]
    pub single_band: bool,
    /// Do not look for spikes outside the fitted window
    #[arg(long)]
    pub keep_spikes: bool,
    /// Adjust offset and slope until electron density is zero at the top and at the
    /// ionosphere's base. This hides any electrons that are really there
    #[arg(long)]
    pub tune: bool,
    /// The altitude of that base [default: 86 on Mars]
    #[arg(long, value_name = "H", requires = "tune", value_parser = flags::finite)]
    pub transition_km: Option<f64>,
    /// Add this to the baseline
    #[arg(long, value_name = "HZ", default_value = "0", value_parser = flags::finite)]
    pub offset_hz: f64,
    /// Add this slope to the baseline, about the time of the highest sample
    #[arg(long, value_name = "HZ/S", default_value = "0", value_parser = flags::finite)]
    pub slope_hz_s: f64,
    #[command(flatten)]
    #[serde(skip)]
    shared: Shared,
}

pub fn main() -> std::process::ExitCode {
    super::run::<Args>()
}

impl Filter for Args {
    const TOOL: &'static str = "occ-baseline";

    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn apply(&self, record: &mut Record, catalog: &Catalog) -> Result<()> {
        record.require(BANDS[0].0)?;
        let is_occultation = record.get("occultation")? != Some(false);
        let altitude_km = match record.require("straight_altitude_km") {
            // A pass that never nears the planet is baseline from end to end.
            _ if !is_occultation => vec![self.below_km; record.len()],
            Ok(altitudes) => altitudes,
            Err(error) => return Err(anyhow!("{error}, and give it --kernels")),
        };
        let times = doppler::times(record, &occ_time::Clock::default())?;
        let raw_hz = [raw(record, 0, &times)?, raw(record, 1, &times)?];
        record.rewind(Stage::Baseline)?;
        let body = catalog.body_of(record)?;
        let radio = Radio::of(record)?;
        let paths = doppler::paths(record, &radio).ok();
        let pass = Pass::new(self, &body, radio, paths, (&times, altitude_km), &raw_hz);
        let fitted = pass.fit()?;

        for (band, raw) in
            raw_hz.into_iter().enumerate().filter_map(|(band, raw)| Some((band, raw?)))
        {
            let coefficients = fitted.info.coefficients(band);
            let corrected = raw
                .iter()
                .zip(&times)
                .map(|(raw, et)| raw - evaluate(coefficients, et - fitted.info.epoch_et_s));
            record.set_numbers(BANDS[band].0, corrected.collect());
            record.set_numbers(BANDS[band].1, raw);
        }
        record
            .set_values("spike", fitted.is_spike.iter().map(|&is_spike| is_spike.then_some(true)));
        record.set("baseline", &fitted.info);
        record.set("noise", &fitted.noise);
        fitted
            .warnings
            .into_iter()
            .for_each(|(code, message)| record.warn(Self::TOOL, code, message));
        let effective =
            Self { transition_km: self.tune.then(|| self.transition_km(&body)), ..self.clone() };
        let mut step = Step::new(Self::TOOL, &effective);
        step.settings["chosen"] = serde_json::json!({ "degree": fitted.info.main.degree, "above_km": fitted.info.main.above_km });
        record.log(step, &[BANDS[0].0, BANDS[0].1, BANDS[1].0]);
        Ok(())
    }
}

impl Args {
    fn transition_km(&self, body: &crate::catalog::Body) -> f64 {
        self.transition_km.unwrap_or(body.ionosphere_base_km + 6.0)
    }
}

/// A band's residuals before any baseline. On a second run, that is the raw
/// field, plus whatever a user has since done to the corrected one.
fn raw(record: &Record, band: usize, times: &[f64]) -> Result<Option<Vec<f64>>> {
    let (corrected, raw) = (record.numbers(BANDS[band].0)?, record.numbers(BANDS[band].1)?);
    let (Some(corrected), Some(raw)) = (corrected.clone(), raw) else { return Ok(corrected) };
    let is_untouched =
        record.step(Args::TOOL).and_then(|step| record.is_edited(&step, BANDS[band].0))
            == Some(false);
    let Some(info) =
        record.get::<BaselineInfo>("baseline").ok().flatten().filter(|_| !is_untouched)
    else {
        return Ok(Some(raw));
    };
    let restore = |row: usize| {
        let fit = evaluate(info.coefficients(band), times[row] - info.epoch_et_s);
        if corrected[row] == raw[row] - fit { raw[row] } else { corrected[row] + fit }
    };
    Ok(Some((0..record.len()).map(restore).collect()))
}
