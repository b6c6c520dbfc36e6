//! What the retrieved electrons would take from a sounding radar's echo.

use anyhow::{Result, ensure};
use occ_physics::hydrostatic::pressure_scale_height_km;
use occ_physics::ionosphere::Column;
use occ_physics::numerics::{dot, gather, interpolate};
use occ_physics::radar::{absorption_db_km, collision_hz, critical_density_m3};
use occ_record::header::{Header, Uncertainty};
use occ_record::sorted_rows;
use occ_record::{Body, Catalog};
use occ_stream::Record;
use serde::Serialize;

pub const TOOL: &str = "occ-radar";

/// MARSIS sounds the ground from 1.8 to 5 MHz, and SHARAD at 20.
const MARSIS_MHZ: [f64; 4] = [1.8, 3.0, 4.0, 5.0];
const SHARAD_MHZ: f64 = 20.0;

#[derive(Serialize)]
struct Band {
    radar: Option<&'static str>,
    frequency_hz: f64,
    two_way_db: f64,
    /// The part from below the ionosphere. Absent with one band.
    below_ionosphere_db: Option<f64>,
    sigma_db: Option<f64>,
    /// Whether the ionosphere's peak turns the wave back.
    reflected: bool,
}

/// Writes `radar`: the absorption at each frequency, down and back through CO₂.
pub fn absorb(record: &mut Record, frequency_mhz: &[f64], catalog: &Catalog) -> Result<()> {
    let body = catalog.body_of(record)?;
    let (electrons, altitude) =
        (record.require("electron_density_m3")?, record.require("altitude_km")?);
    let mut rows = sorted_rows(&[&altitude, &electrons]);
    rows.retain(|&row| {
        (body.ionosphere_base_km / 4.0..body.ionosphere_top_km).contains(&altitude[row])
    });
    ensure!(
        rows.len() >= 2,
        "fewer than 2 levels have an electron density below {} km",
        body.ionosphere_top_km
    );
    let (altitude_km, electrons_m3) = (gather(&altitude, &rows), gather(&electrons, &rows));
    let collisions_hz = collisions_hz(record, &body, &altitude_km)?;
    let layers = Uncertainty::read(record)?.and_then(|info| info.electron_layers);
    let base_km = body.ionosphere_base_km + 10.0;
    let sees_low = altitude_km[0] < body.ionosphere_base_km;
    let densest = Column::new(&altitude_km, &electrons_m3)
        .peak(body.ionosphere_base_km)
        .map_or(0.0, |peak| peak.value);
    let sigmas = record.numbers("electron_density_sigma_m3")?.map(|sigmas| gather(&sigmas, &rows));
    let band = |&mhz: &f64| {
        let each: Vec<f64> = collisions_hz
            .iter()
            .map(|&collision| 2.0 * absorption_db_km(mhz * 1e6, collision))
            .collect();
        let times = |values: &[f64]| {
            each.iter().zip(values).map(|(each, value)| each * value).collect::<Vec<_>>()
        };
        // Without their covariance, the levels are taken to err together.
        let together_db = sigmas
            .as_ref()
            .map(|sigmas| Column::new(&altitude_km, &times(sigmas)).integral([f64::MIN, f64::MAX]));
        let loss = times(&electrons_m3);
        let (loss, each) = (Column::new(&altitude_km, &loss), Column::new(&altitude_km, &each));
        let sigma_db = layers.as_ref().map(|layers| {
            let weights: Vec<f64> = layers
                .bottom_km
                .iter()
                .map(|&km| each.integral([km, km + layers.thickness_km]))
                .collect();
            layers
                .matrix
                .iter()
                .zip(&weights)
                .map(|(row, weight)| weight * dot(row, &weights))
                .sum::<f64>()
                .sqrt()
        });
        Band {
            radar: MARSIS_MHZ
                .contains(&mhz)
                .then_some("MARSIS")
                .or((mhz == SHARAD_MHZ).then_some("SHARAD")),
            frequency_hz: mhz * 1e6,
            two_way_db: loss.integral([f64::MIN, f64::MAX]),
            below_ionosphere_db: sees_low.then(|| loss.integral([f64::MIN, base_km])),
            sigma_db: sigma_db.or(together_db),
            reflected: densest > critical_density_m3(mhz * 1e6),
        }
    };
    let bands: Vec<Band> = frequency_mhz.iter().map(band).collect();
    record.set("radar", &serde_json::json!({ "from_km": altitude_km[0], "bands": bands }));
    record.forget(|tool| tool == TOOL)?;
    if !sees_low {
        record.warn(
            TOOL,
            "radar_lower_bound",
            format!(
                "electrons are known only above {:.0} km, and most absorption is lower",
                altitude_km[0]
            ),
        );
    }
    Ok(())
}

/// Above the retrieved air, density falls with the climate's scale height.
/// Electrons are taken to be as warm as the air.
fn collisions_hz(record: &Record, body: &Body, at_km: &[f64]) -> Result<Vec<f64>> {
    let (altitude, density, temperature) = (
        record.require("altitude_km")?,
        record.require("number_density_m3")?,
        record.require("temperature_k")?,
    );
    let rows = sorted_rows(&[&altitude, &density, &temperature]);
    ensure!(!rows.is_empty(), "no level has both a neutral density and a temperature");
    let (altitude, temperature) = (gather(&altitude, &rows), gather(&temperature, &rows));
    let log_density: Vec<f64> = rows.iter().map(|&row| density[row].ln()).collect();
    let usual_k = body.climate_k(&at_km.iter().map(|km| km + body.radius_km).collect::<Vec<_>>());
    let (mut fall, mut reached_km) = (0.0, altitude[rows.len() - 1]);
    let collision = |(&km, usual_k): (&f64, f64)| {
        let mut kelvin = interpolate(&altitude, &temperature, km);
        if km > reached_km {
            let gravity = body.gravity().spherical().acceleration_m_s2(body.radius_km + km, 0.0);
            fall +=
                (km - reached_km) / pressure_scale_height_km(usual_k, body.molecule_kg, gravity);
            (reached_km, kelvin) = (km, usual_k);
        }
        collision_hz((interpolate(&altitude, &log_density, km) - fall).exp(), kelvin)
    };
    Ok(at_km.iter().zip(usual_k).map(collision).collect())
}
