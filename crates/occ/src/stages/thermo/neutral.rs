//! Neutral density, pressure and temperature.

use super::{Args, AtmosphereInfo, Gravity, Levels, Prior};
use crate::catalog::Body;
use crate::stages::Filter;
use crate::stages::channels::{self, Model, Part};
use anyhow::{Result, bail, ensure};
use occ_physics::errors::Channel;
use occ_physics::estimation::{self, Estimate, Measured};
use occ_physics::{PhysicsError, hydrostatic};
use occ_stream::Record;

/// The thickness of the estimate's layers.
const LAYER_KM: f64 = 2.0;
/// The profile ends where this much of the temperature is the prior's.
const MOST_PRIOR: f64 = 0.7;
/// A plain profile ends where density falls to this many times its noise.
const LEAST_SIGNAL: f64 = 8.0;

/// What the electrons need to know of the air at its top level.
pub struct Top {
    pub radius_km: f64,
    pub density_m3: f64,
    pub scale_height_km: f64,
}

/// The number of levels at which the measured density is that of neutral air.
fn neutral_levels(args: &Args, body: &Body, levels: &Levels) -> usize {
    levels.count_below(body, levels.ceiling_km.max(args.top_km.unwrap_or(f64::MIN)))
}

/// The optimal estimate.
pub fn estimate(
    args: &Args,
    body: &Body,
    levels: &Levels,
    model: &Model,
) -> Result<Estimate, PhysicsError> {
    let count = neutral_levels(args, body, levels);
    let radius_km = &levels.radius_km[..count];
    let measured = Measured {
        radius_km,
        geopotential_m2_s2: &levels.geopotential_m2_s2[..count],
        density_m3: &levels.density_m3[..count],
        molecule_kg: body.molecule_kg,
        kappa_m3: body.kappa_m3,
    };

    let temperature_k = body.climate_k(radius_km);
    let prior = estimation::Prior {
        temperature_k: &temperature_k,
        sigma_k: args.prior_sigma_k,
        correlation_km: args.prior_correlation_km,
    };
    estimation::estimate(measured, prior, &model.channel, &model.sigma_rad, LAYER_KM)
}

/// Writes the neutral profile. `None` if the pass has no neutral air.
pub fn retrieve(
    args: &Args,
    record: &mut Record,
    body: &Body,
    levels: &Levels,
) -> Result<Option<Top>> {
    let available = neutral_levels(args, body, levels);
    let model = if levels.is_from_refractivity {
        channels::model(record, &levels.rows, Part::Main)?
    } else {
        None
    };
    let estimate = model
        .as_ref()
        .filter(|_| args.prior == Prior::Climate)
        .map(|model| estimate(args, body, levels, model));
    if let Some(Err(cause @ PhysicsError::PriorRefuted)) = &estimate {
        record.warn(Args::TOOL, "poor_fit", format!("{cause}, so this is the plain inversion"));
    }
    let estimate = estimate.and_then(Result::ok);
    let density = estimate.as_ref().map_or(&levels.density_m3, |estimate| &estimate.density_m3);
    let wanted = match (args.top_km.or(args.chosen_top_km), &estimate) {
        (Some(top_km), _) => levels.count_below(body, top_km).min(available),
        (None, Some(estimate)) => estimate
            .prior_share
            .iter()
            .rposition(|&share| share <= MOST_PRIOR)
            .map_or(0, |top| top + 1),
        (None, None) => {
            plain_top(body, levels, available, model.as_ref().map(|model| &model.channel))
        }
    };
    let count =
        density[..wanted].iter().rposition(|&density| density > 0.0).map_or(0, |top| top + 1);
    if count < 2 {
        let lowest_km = levels.radius_km[0] - body.radius_km;
        if let Some(top_km) = args.top_km {
            bail!(
                "fewer than 2 levels of positive density lie below --top-km {top_km}; the lowest is at {lowest_km:.1} km"
            );
        }
        ensure!(
            levels.is_from_refractivity,
            "fewer than 2 of the lowest levels have a positive density"
        );
        record.warn(
            Args::TOOL,
            "no_neutral_air",
            format!(
                "no neutral air stands above the noise; the lowest level is at {lowest_km:.1} km"
            ),
        );
        return Ok(None);
    }
    let (density, top) = (&density[..count], count - 1);
    let top_km = levels.radius_km[top] - body.radius_km;
    warn(args, record, (density, wanted), top_km);

    let estimated_k =
        estimate.as_ref().filter(|_| args.top_km.is_none() && args.top_temperature.is_none());
    let estimated_k = estimated_k.map(|estimate| estimate.temperature_k[top]);
    let usual = body.top_temperatures_k;
    let middle = args.top_temperature.or(estimated_k).unwrap_or(usual[1]);
    let top_temperatures_k = usual.map(|case| (middle + (case - usual[1])).max(middle / 4.0));
    let weight =
        hydrostatic::weight_pa(&levels.geopotential_m2_s2[..count], density, body.molecule_kg);
    record.scatter("number_density_m3", &levels.rows, density);
    record.scatter(
        "mass_density_kg_m3",
        &levels.rows,
        &density.iter().map(|density| density * body.molecule_kg).collect::<Vec<_>>(),
    );
    let mut scale_height_km = Vec::new();
    for (case, suffix) in [(1, ""), (0, "_low"), (2, "_high")] {
        let (pressure, temperature) =
            hydrostatic::pressure_and_temperature(density, &weight, top_temperatures_k[case]);
        record.scatter(&format!("pressure{suffix}_pa"), &levels.rows, &pressure);
        record.scatter(&format!("temperature{suffix}_k"), &levels.rows, &temperature);
        if case == 1 {
            let height = |(level, &kelvin): (usize, &f64)| {
                hydrostatic::pressure_scale_height_km(
                    kelvin,
                    body.molecule_kg,
                    gravity_m_s2(body, levels, level),
                )
            };
            scale_height_km = temperature.iter().enumerate().map(height).collect();
        }
    }
    record.scatter(
        "density_scale_height_km",
        &levels.rows,
        &hydrostatic::density_scale_height_km(&levels.radius_km[..count], density),
    );
    record.scatter("pressure_scale_height_km", &levels.rows, &scale_height_km);
    if let Some(estimate) = &estimate {
        record.scatter("prior_share", &levels.rows, &estimate.prior_share[..count]);
    }
    let gravity = match levels.gravity {
        Some(Gravity::Spherical) => "spherical",
        Some(Gravity::Oblate) => "oblate",
        None => "geopotential",
    };
    let info = AtmosphereInfo {
        top_km,
        top_temperatures_k,
        top_is_imposed: estimated_k.is_none(),
        prior: if estimate.is_some() { Prior::Climate } else { Prior::None },
        gravity: gravity.to_owned(),
        from: if levels.is_from_refractivity { "refractivity" } else { "number_density_m3" }
            .to_owned(),
    };
    record.set("atmosphere", &info);
    Ok(Some(Top {
        radius_km: levels.radius_km[top],
        density_m3: density[top],
        scale_height_km: scale_height_km[top],
    }))
}

fn gravity_m_s2(body: &Body, levels: &Levels, level: usize) -> f64 {
    match &levels.latitude_rad {
        Some(latitude) if levels.gravity == Some(Gravity::Oblate) => {
            body.gravity().acceleration_m_s2(levels.radius_km[level], latitude[level])
        }
        _ => body.gravity().spherical().acceleration_m_s2(levels.radius_km[level], 0.0),
    }
}

/// The number of levels, from the bottom, whose density stands clear of the noise.
fn plain_top(body: &Body, levels: &Levels, available: usize, channel: Option<&Channel>) -> usize {
    let density = &levels.density_m3[..available];
    let positive = density.iter().position(|&density| density <= 0.0).unwrap_or(available);
    let noise_m3 = match channel {
        Some(channel) => {
            channel.variance(&channel.level(positive * 3 / 4)).iter().sum::<f64>().sqrt()
                / body.kappa_m3
        }
        // Without a noise model, the densities that are not positive measure it.
        None => density[positive..]
            .iter()
            .zip(&levels.radius_km[positive..])
            .take_while(|(_, radius)| **radius < levels.radius_km[positive] + 8.0)
            .fold(0.0, |worst: f64, (density, _)| worst.max(-density)),
    };
    density.iter().position(|&density| density <= LEAST_SIGNAL * noise_m3).unwrap_or(available)
}

fn warn(args: &Args, record: &mut Record, (density, wanted): (&[f64], usize), top_km: f64) {
    let negative =
        density.iter().filter(|&&density| density <= 0.0).count() + wanted - density.len();
    if negative > 0 {
        let message = format!(
            "{negative} levels have no positive density, and so no temperature; choose a lower --top-km"
        );
        record.warn(Args::TOOL, "negative_density", message);
    } else if let Some(asked) = args.top_km.filter(|asked| asked - top_km > 5.0) {
        record.warn(
            Args::TOOL,
            "low_top",
            format!(
                "the top is at {top_km:.1} km, the highest level below the {asked} km asked for"
            ),
        );
    }
}
