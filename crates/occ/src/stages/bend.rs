//! `occ-bend`.

pub use crate::compat::headers::BendingInfo;

use super::baseline::{BaselineInfo, NoiseInfo};
use super::channels::Part;
use super::doppler::{self, Radio};
use super::parts::BENDING;
use super::{Filter, Shared, sorted_rows};
use crate::catalog::{Body, Catalog};
use anyhow::{Result, anyhow, bail};
use occ_physics::bands::{self, Rays};
use occ_physics::numerics::{gather, scatter};
use occ_physics::rays::Path;
use occ_stream::{Record, Stage, Step};
use serde::{Deserialize, Serialize};

/// The least noise that is claimed for one second. It stands for the errors of
/// the method itself, which show only in simulated data without noise.
const LEAST_NOISE_HZ: f64 = 5e-5;
/// A ray that turns back by more than this, beyond its noise, has met another.
const MULTIPATH_KM: f64 = 0.05;

/// Turn frequency residuals into bending angles and impact parameters.
#[derive(clap::Parser, Clone, Serialize, Deserialize)]
#[command(name = "occ-bend", version)]
#[command(
    after_help = "Example:\n  occ-baseline < residuals.ndjson | occ-bend | jq -r '.samples[] | [.impact_km, .bending_rad] | @csv'"
)]
pub struct Args {
    /// How the rays are found
    #[arg(long, value_enum, default_value = "exact")]
    pub method: Method,
    /// Use the first band alone, although there are two
    #[arg(long)]
    pub single_band: bool,
    #[command(flatten)]
    #[serde(skip)]
    shared: Shared,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Follow both legs and both bands, and undo the smoothing by the count interval
    Exact,
    /// Halve a two-way residual, and use the downlink's geometry
    Classic,
}

impl BendingInfo {
    /// `None` if a stand-in made the bending, or left something else in the field.
    pub(super) fn of(record: &Record) -> Option<Self> {
        record.get("bending").ok().flatten()
    }
}

pub fn main() -> std::process::ExitCode {
    super::run::<Args>()
}

impl Filter for Args {
    const TOOL: &'static str = "occ-bend";

    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn apply(&self, record: &mut Record, catalog: &Catalog) -> Result<()> {
        let first_hz = doppler::without_spikes(record, record.require("residual_hz")?);
        if record.get("occultation")? == Some(false) {
            bail!(
                "this pass is no occultation: its ray never enters the atmosphere, so there is no bending to find"
            );
        }
        let (body, radio) = (catalog.body_of(record)?, Radio::of(record)?);
        let paths = doppler::paths(record, &radio).map_err(|error| {
            anyhow!("the record has no occultation geometry: {error}, and give it --kernels")
        })?;
        let ceiling_km = record
            .get::<BaselineInfo>("baseline")
            .ok()
            .flatten()
            .map_or(f64::INFINITY, |info| info.below_km);
        let height = |path: &Option<Path>| {
            path.map(|path| path.down.straight.km - body.radius_km).filter(|&km| km <= ceiling_km)
        };
        let altitude_km: Vec<f64> =
            paths.iter().map(|path| height(path).unwrap_or(f64::NAN)).collect();
        let rows = sorted_rows(&[&altitude_km, &first_hz]);
        if rows.first().is_none_or(|&lowest| altitude_km[lowest] > body.ionosphere_top_km) {
            bail!(
                "this pass is no occultation: no ray with a residual comes below {} km",
                body.ionosphere_top_km
            );
        }
        record.rewind(Stage::Bend)?;
        let mut second_hz = record.numbers("second_residual_hz")?.filter(|_| !self.single_band);
        if second_hz
            .take_if(|second| {
                !doppler::has_two_bands(&altitude_km, &first_hz, second, body.ionosphere_top_km)
            })
            .is_some()
        {
            record.warn(
                Self::TOOL,
                "second_band_unused",
                "the second band covers too little of the pass, and was not used",
            );
        }
        if !record.has("raw_residual_hz")
            && record.step("occ-residuals").is_some()
            && record.get::<serde_json::Value>("baseline")?.is_none()
        {
            record.warn(
                Self::TOOL,
                "no_baseline",
                "no baseline seems to have been subtracted; put occ-baseline before occ-bend",
            );
        }

        let method = if self.method == Method::Exact {
            bands::Method::Exact
        } else {
            bands::Method::Classic
        };
        let rays = radio.rays(&paths, &rows, (&first_hz, second_hz.as_deref()), method)?;
        if rays.rows.len() < rows.len() {
            let message = format!(
                "no ray explains the residual of {} samples, which were skipped",
                rows.len() - rays.rows.len()
            );
            record.warn(Self::TOOL, "unexplained_residual", message);
        }
        let paths: Vec<Path> = rays.rows.iter().filter_map(|&row| paths[row]).collect();
        let noise_hz = noise_hz(record, &radio, &rows, &first_hz, second_hz.as_deref());
        let sigma = |noise_hz: f64| {
            rays.gain.iter().map(|gain| (gain * radio.km_s_per_hz() * noise_hz).abs()).collect()
        };
        let sigma_rad: [Vec<f64>; 2] = [sigma(noise_hz[0]), sigma(noise_hz[1] * radio.link.legs())];
        warn_of_multipath(record, &body, &rays, &paths, &sigma_rad[0]);
        let is_split = rays.plasma_rad.is_some();

        let Path { down, up } = paths[0];
        let spread = up.map_or(0.0, |up| (up.straight.km - down.straight.km).powi(2) / 8.0)
            + (down.straight.km_s * radio.link.count_s).powi(2) / 24.0;
        // The classic method, and an uplink far below the downlink, leave some
        // ionosphere in the neutral part. It cancels only if all of it is kept.
        let is_leaky = self.method == Method::Classic || radio.link.plasma_factor() > 2.0;
        let cut_km = if is_leaky {
            body.ionosphere_top_km + 3.0 * body.topside_scale_km
        } else {
            body.neutral_top_km
        };
        let info = BendingInfo {
            neutral_top_km: is_split.then_some(cut_km),
            bands: 1 + usize::from(is_split),
            plasma_factor: Some(if is_split { 1.0 } else { radio.link.plasma_factor() }),
            plasma_offset_km: match paths
                .iter()
                .find(|path| path.down.straight.km > body.radius_km + body.neutral_top_km)
            {
                Some(path) if !is_split && self.method == Method::Exact => {
                    bands::plasma_offset_km(path, radio.link)
                }
                _ => 0.0,
            },
            sharpened_km2: if self.method == Method::Exact { spread } else { 0.0 },
        };
        record.set("bending", &info);

        write(record, body.radius_km + cut_km, rays, sigma_rad);
        record.log(Step::new(Self::TOOL, self), &["impact_km", BENDING[0], BENDING[1], BENDING[2]]);
        Ok(())
    }
}

/// The noise of the main and plasma series: as occ-baseline measured it, or
/// else from their scatter.
fn noise_hz(
    record: &Record,
    radio: &Radio,
    rows: &[usize],
    first_hz: &[f64],
    second_hz: Option<&[f64]>,
) -> [f64; 2] {
    let info = record
        .get::<NoiseInfo>("noise")
        .ok()
        .flatten()
        .filter(|info| second_hz.is_none() || info.plasma.is_some());
    let least = LEAST_NOISE_HZ / radio.link.count_s.max(1e-3).sqrt();
    [(Part::Main, 0, least), (Part::Plasma, 1, least / 10.0)].map(|(part, index, least)| {
        let measured = || match second_hz {
            None => scatter(&gather(first_hz, rows)),
            Some(second) => {
                let series = rows.iter().map(|&row| radio.split(first_hz[row], second[row])[index]);
                scatter(&series.filter(|hz| !hz.is_nan()).collect::<Vec<_>>())
            }
        };
        info.map_or_else(measured, |info| info.of(part, second_hz.is_some()).sigma_hz).max(least)
    })
}

fn warn_of_multipath(
    record: &mut Record,
    body: &Body,
    rays: &Rays,
    paths: &[Path],
    sigma_rad: &[f64],
) {
    let turns_back = |&i: &usize| {
        rays.impact_km[i - 1] - rays.impact_km[i]
            > MULTIPATH_KM + 8.0 * sigma_rad[i] * paths[i].down.lever_km()
    };
    if let Some(highest) = (1..paths.len()).rfind(turns_back) {
        let km = rays.impact_km[highest] - body.radius_km;
        record.warn(Args::TOOL, "multipath", format!("the impact parameter turns back near {km:.1} km: several rays arrived at once, or a sample is wrong"));
    }
}

fn write(
    record: &mut Record,
    neutral_top_km: f64,
    rays: Rays,
    [mut sigma_rad, plasma_sigma_rad]: [Vec<f64>; 2],
) {
    let Rays { rows, impact_km, bending_rad: mut main, plasma_rad, .. } = rays;
    record.scatter("impact_km", &rows, &impact_km);
    if let Some(plasma) = plasma_rad {
        // Above the neutral air, the neutral part is only noise.
        for ray in (0..rows.len()).filter(|&ray| impact_km[ray] > neutral_top_km) {
            (main[ray], sigma_rad[ray]) = (0.0, 0.0);
        }
        record.scatter(
            BENDING[0],
            &rows,
            &main.iter().zip(&plasma).map(|(neutral, plasma)| neutral + plasma).collect::<Vec<_>>(),
        );
        record.scatter(BENDING[1], &rows, &main);
        record.scatter(BENDING[2], &rows, &plasma);
        record.scatter(Part::Plasma.sigma_field(), &rows, &plasma_sigma_rad);
    } else {
        record.scatter(BENDING[0], &rows, &main);
    }
    record.scatter(Part::Main.sigma_field(), &rows, &sigma_rad);
}
