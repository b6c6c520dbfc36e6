//! The atmosphere that is simulated.

use crate::settings::AirSettings;
use anyhow::{Context, Result, bail, ensure};
use occ_exchange::import;
use occ_physics::forward::{Atmosphere, Bump, Waves, chapman_m3, grid_km};
use occ_physics::numerics::{Curve, gather};
use occ_physics::random::Random;
use occ_physics::{BOLTZMANN_J_K, hydrostatic};
use occ_record::Body;
use occ_record::Catalog;
use occ_record::sorted_rows;
use occ_stream::Record;

/// Levels below the surface let the other leg, and denser draws, pass a little lower.
const UNDERGROUND_KM: f64 = 8.0;
const TOP_KM: f64 = 1000.0;

/// The undisturbed atmosphere, and the radius of the ground.
pub struct Air<'a> {
    args: &'a AirSettings,
    body: Body,
    base: Atmosphere,
    pub surface_km: f64,
}

impl<'a> Air<'a> {
    pub fn new(
        args: &'a AirSettings,
        body: &Body,
        options: &import::Settings,
        catalog: &Catalog,
    ) -> Result<Self> {
        let mut surface_km = body.radius_km + args.surface_km.unwrap_or(body.surface_km);
        ensure!(
            (-30.0..body.neutral_top_km).contains(&(surface_km - body.radius_km)),
            "--surface-km must lie between -30 and {}",
            body.neutral_top_km
        );
        let grid = |bottom_km: f64| {
            grid_km(bottom_km, body.radius_km + body.neutral_top_km + 30.0, body.radius_km + TOP_KM)
        };
        let base = match &args.profile {
            None => climate(body, grid(surface_km - UNDERGROUND_KM))?,
            Some(path) => {
                let mut read = || {
                    let record = import::read(path, options, catalog)?
                        .into_iter()
                        .next()
                        .context("it holds no profile")?;
                    let radius_km =
                        match (record.numbers("radius_km")?, record.numbers("altitude_km")?) {
                            (Some(radius), _) => radius,
                            (_, Some(altitude)) => {
                                altitude.iter().map(|km| km + body.radius_km).collect()
                            }
                            _ => bail!("it has neither `radius_km` nor `altitude_km`"),
                        };
                    surface_km =
                        surface_km.max(radius_km.iter().copied().fold(f64::INFINITY, f64::min));
                    ensure!(
                        surface_km < body.radius_km + body.neutral_top_km,
                        "it begins above the neutral air; is it for another --body?"
                    );
                    from_profile(body, &record, &radius_km, grid(surface_km - UNDERGROUND_KM))
                };
                read().with_context(|| format!("the profile {}", path.display()))?
            }
        };
        Ok(Self { args, body: body.clone(), base, surface_km })
    }

    /// The atmosphere with its warming and layer, and with `random`, its own variation.
    pub fn atmosphere(&self, mut random: Option<&mut Random>) -> Result<Atmosphere> {
        let (args, base) = (self.args, &self.base);
        let waves = random.as_mut().map(|random| Waves::new(15.0, random));
        let [air_scale, electron_scale] = [0.1, 0.2]
            .map(|spread| random.as_mut().map_or(1.0, |random| (spread * random.normal()).exp()));
        let warming = Bump {
            size: args.warming_k,
            centre_km: self.body.radius_km + args.warming_km,
            width_km: args.warming_width_km,
        };
        let layer = Bump {
            size: args.layer_m3,
            centre_km: self.body.radius_km + args.layer_km,
            width_km: args.layer_width_km,
        };
        let disturbed = |(&radius, &kelvin): (&f64, &f64)| {
            kelvin
                * waves
                    .as_ref()
                    .map_or(1.0, |waves| (args.variability_k / kelvin * waves.at(radius)).exp())
                + warming.at(radius)
        };
        let temperature_k: Vec<f64> =
            base.radius_km.iter().zip(&base.temperature_k).map(disturbed).collect();
        ensure!(
            temperature_k.iter().all(|&kelvin| kelvin > 10.0),
            "the atmosphere falls below 10 K; use a smaller cooling or variability"
        );
        // A user's densities need not be at rest, so they change by the ratio of two that are.
        let at_rest = |kelvin: Vec<f64>| {
            Atmosphere::at_rest(
                base.radius_km.clone(),
                kelvin,
                1e100,
                self.body.molecule_kg,
                self.body.gravity(),
            )
        };
        let (before, mut air) = (at_rest(base.temperature_k.clone()), at_rest(temperature_k));
        for (level, &radius) in base.radius_km.iter().enumerate() {
            air.density_m3[level] = (air.density_m3[level] / before.density_m3[level]
                * base.density_m3[level]
                * air_scale)
                .max(1e-30);
            air.electrons_m3[level] =
                base.electrons_m3[level] * args.ionosphere_scale * electron_scale
                    + layer.at(radius);
        }
        Ok(air)
    }
}

fn climate(body: &Body, radius_km: Vec<f64>) -> Result<Atmosphere> {
    let bottom_pa = body.bottom_pressure_pa.context(
        "the body has no `bottom_pressure_pa` in the catalogue; add it, or give --profile",
    )?;
    let mut air = Atmosphere::at_rest(
        radius_km.clone(),
        body.climate_k(&radius_km),
        1.0,
        body.molecule_kg,
        body.gravity(),
    );
    let anchor_km = body.radius_km + body.climate.first().map_or(0.0, |[km, _]| *km);
    let log_pressure: Vec<f64> = air.pressure_pa().iter().map(|pa| pa.ln()).collect();
    let scale = bottom_pa / extend(&radius_km, &log_pressure, &[anchor_km])[0].exp();
    air.density_m3.iter_mut().for_each(|density| *density *= scale);
    let electrons = |radius: &f64| {
        body.chapman_layers
            .iter()
            .map(|&[peak, km, scale]| chapman_m3(peak, radius - body.radius_km - km, scale))
            .sum()
    };
    air.electrons_m3 = radius_km.iter().map(electrons).collect();
    Ok(air)
}

/// `y` at other places: smooth between its own, and straight beyond them.
fn extend(x: &[f64], y: &[f64], at: &[f64]) -> Vec<f64> {
    let (mut curve, last) = (Curve::new(x, y), x.len() - 1);
    let slope = |low: usize| (y[low + 1] - y[low]) / (x[low + 1] - x[low]);
    at.iter()
        .map(|&at| {
            curve.at(at)
                + slope(0) * (at - x[0]).min(0.0)
                + slope(last - 1).min(0.0) * (at - x[last]).max(0.0)
        })
        .collect()
}

fn from_profile(
    body: &Body,
    record: &Record,
    radius: &[f64],
    grid: Vec<f64>,
) -> Result<Atmosphere> {
    let column = |field: &str, least: f64| -> Result<Option<(Vec<f64>, Vec<f64>)>> {
        let Some(values) = record.numbers(field)? else { return Ok(None) };
        let mut rows = sorted_rows(&[radius, &values]);
        rows.dedup_by_key(|row| radius[*row]);
        ensure!(
            rows.len() >= 2 && rows.iter().all(|&row| values[row] >= least),
            "`{field}` needs at least two levels, all of them positive"
        );
        Ok(Some((gather(radius, &rows), gather(&values, &rows))))
    };
    let exponential = |(x, y): &(Vec<f64>, Vec<f64>), at: &[f64]| -> Vec<f64> {
        extend(x, &y.iter().map(|value| value.ln()).collect::<Vec<_>>(), at)
            .into_iter()
            .map(f64::exp)
            .collect()
    };
    let on_grid = |(x, y): &(Vec<f64>, Vec<f64>)| {
        let mut curve = Curve::new(x, y);
        grid.iter().map(|&radius| curve.at(radius)).collect::<Vec<f64>>()
    };
    let (density, temperature) =
        (column("number_density_m3", f64::MIN_POSITIVE)?, column("temperature_k", 1.0)?);
    let mut air = match (
        density.map(|density| exponential(&density, &grid)),
        temperature.as_ref().map(on_grid),
    ) {
        (Some(density_m3), Some(temperature_k)) => {
            Atmosphere { density_m3, temperature_k, ..Atmosphere::default() }
        }
        (Some(density_m3), None) => {
            let geopotential =
                body.gravity().spherical().geopotential_m2_s2(&grid, &vec![0.0; grid.len()]);
            let weight = hydrostatic::weight_pa(&geopotential, &density_m3, body.molecule_kg);
            let temperature_k = hydrostatic::pressure_and_temperature(
                &density_m3,
                &weight,
                body.top_temperatures_k[1],
            )
            .1;
            Atmosphere { density_m3, temperature_k, ..Atmosphere::default() }
        }
        (None, Some(temperature_k)) => {
            let bottom_pa = match column("pressure_pa", f64::MIN_POSITIVE)? {
                Some(pressure) => exponential(&pressure, &grid[..1])[0],
                None => climate(body, grid.clone())
                    .map(|air| air.density_m3[0] * BOLTZMANN_J_K * air.temperature_k[0])?,
            };
            Atmosphere::at_rest(
                grid.clone(),
                temperature_k,
                bottom_pa,
                body.molecule_kg,
                body.gravity(),
            )
        }
        (None, None) => bail!("it has neither `number_density_m3` nor `temperature_k`"),
    };
    air.electrons_m3 = vec![0.0; grid.len()];
    if let Some(electrons) = column("electron_density_m3", f64::MIN)? {
        // Beyond the profile they fade, as a step would bend rays without limit.
        let (bottom, top) = (electrons.0[0], electrons.0[electrons.0.len() - 1]);
        let fade = |radius: f64| {
            (-(bottom - radius).max(0.0) / 5.0 - (radius - top).max(0.0) / body.topside_scale_km)
                .exp()
        };
        air.electrons_m3 = on_grid(&electrons)
            .iter()
            .zip(&grid)
            .map(|(density, &radius)| density * fade(radius))
            .collect();
    }
    Ok(Atmosphere { radius_km: grid, ..air })
}
