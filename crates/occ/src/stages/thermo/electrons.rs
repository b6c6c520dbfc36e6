//! Electron density, and the ionosphere's content and peak.

use super::neutral::Top;
use super::{Args, Levels};
use crate::catalog::Body;
use crate::pass::Link;
use crate::stages::Filter;
use crate::stages::bend::BendingInfo;
use crate::stages::doppler::Radio;
use anyhow::Result;
use occ_physics::ionosphere::{self, Column};
use occ_physics::numerics::Curve;
use occ_stream::Record;
use serde::{Deserialize, Serialize};

/// The record field `ionosphere`. occ-uncert adds the errors.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct IonosphereInfo {
    /// The vertical content between the two altitudes.
    pub tec_m2: f64,
    pub tec_altitudes_km: [f64; 2],
    pub peak_density_m3: Option<f64>,
    pub peak_altitude_km: Option<f64>,
}

/// Electrons per m³ for each unit of the record's plasma refractivity.
pub fn density_per_refractivity(record: &Record, frequency_hz: Option<f64>) -> Result<f64> {
    let factor = BendingInfo::of(record).and_then(|info| info.plasma_factor).unwrap_or(1.0);
    Ok(ionosphere::density_per_refractivity(
        frequency_hz.unwrap_or(Radio::of(record)?.frequency_hz),
    ) / factor)
}

pub fn retrieve(
    args: &Args,
    record: &mut Record,
    body: &Body,
    levels: &Levels,
    air: Option<&Top>,
) -> Result<()> {
    let (first, refractivity) = match &levels.plasma {
        Some(plasma) => (0, plasma.clone()),
        None => {
            // The last of the neutral air is carried upwards and taken out.
            let air_m3 = |radius: f64| {
                air.map_or(0.0, |top| {
                    top.density_m3 * ((top.radius_km - radius) / top.scale_height_km).exp()
                })
            };
            let base_km = air
                .map_or(f64::MIN, |top| top.radius_km - body.radius_km)
                .max(body.ionosphere_base_km);
            let first = levels.count_below(body, base_km);
            let above = first..levels.rows.len();
            if !levels.density_m3[above.clone()].iter().any(|&density| density < 0.0) {
                return Ok(());
            }
            let radius_km = &levels.radius_km[above.clone()];
            let sensed: Vec<f64> = above
                .map(|level| {
                    (levels.density_m3[level] - air_m3(levels.radius_km[level])) * body.kappa_m3
                })
                .collect();
            let offset_km = BendingInfo::of(record).map_or(0.0, |info| info.plasma_offset_km);
            let mut curve = Curve::new(radius_km, &sensed);
            let is_offset = offset_km != 0.0 && sensed.len() > 1;
            (
                first,
                if is_offset {
                    radius_km.iter().map(|radius| curve.at(radius - offset_km)).collect()
                } else {
                    sensed
                },
            )
        }
    };
    if args.frequency_hz.or(Link::of(record)?.frequency_hz).is_none() && !record.has("observed_hz")
    {
        record.warn(
            Args::TOOL,
            "assumed_frequency",
            "electron density assumes 8.42 GHz; give --frequency-hz or `link.frequency_hz`",
        );
    }
    let scale = density_per_refractivity(record, args.frequency_hz)?;
    let density: Vec<f64> =
        refractivity.iter().map(|refractivity| scale * refractivity + 0.0).collect();
    record.scatter("electron_density_m3", &levels.rows[first..], &density);
    let altitude_km: Vec<f64> =
        levels.radius_km[first..].iter().map(|radius| radius - body.radius_km).collect();
    let [lowest, .., highest] = altitude_km[..] else { return Ok(()) };
    let column = Column::new(&altitude_km, &density);
    let range = [
        lowest.max(body.ionosphere_base_km / 2.0),
        highest.min(body.ionosphere_top_km + 3.0 * body.topside_scale_km),
    ];
    let peak = column.peak(body.ionosphere_base_km).filter(|peak| peak.radius_km < range[1]);
    let info = IonosphereInfo {
        tec_m2: 1e3 * column.integral(range),
        tec_altitudes_km: range,
        peak_density_m3: peak.map(|peak| peak.value),
        peak_altitude_km: peak.map(|peak| peak.radius_km),
    };
    record.set("ionosphere", &(range[1] > range[0]).then_some(info));
    Ok(())
}
