//! The atmosphere that is simulated: a base, and what each draw does to it.

use crate::profile::{self, Profile};
use crate::settings::AirSettings;
use anyhow::{Context, Result, ensure};
use occ_physics::forward::{Atmosphere, Bump, Waves, grid_km};
use occ_physics::random::Random;
use occ_record::{Body, Catalog};
use std::path::Path;

/// Levels below the surface let the other leg, and denser draws, pass a little lower.
const UNDERGROUND_KM: f64 = 8.0;
/// The levels are finest up to this far above the neutral air, and end at `TOP_KM`.
const FINE_ABOVE_AIR_KM: f64 = 30.0;
const TOP_KM: f64 = 1000.0;
/// Below any ground: Mars's lowest, at the poles and in Hellas, is within 20 km of its mean radius.
const LOWEST_SURFACE_KM: f64 = -30.0;

/// How draws differ. These are round choices, not measurements: the distance over
/// which temperatures vary together, and the rms change in the logarithm of all
/// neutral densities and of all electron densities.
const WAVE_CORRELATION_KM: f64 = 15.0;
const DENSITY_SPREAD: f64 = 0.1;
const ELECTRON_SPREAD: f64 = 0.2;

const LEAST_TEMPERATURE_K: f64 = 10.0;
/// Only ratios of pressures are used. From this start, none underflows below `TOP_KM`.
const ANY_PRESSURE_PA: f64 = 1e100;
/// Keeps densities positive where they underflow.
const LEAST_DENSITY_M3: f64 = 1e-30;

/// The undisturbed atmosphere, and the radius of the ground.
pub struct Air<'a> {
    settings: &'a AirSettings,
    pub body: Body,
    base: Atmosphere,
    pub surface_radius_km: f64,
}

/// How one draw's atmosphere departs from the base.
struct Weather {
    waves: Option<Waves>,
    density_scale: f64,
    electron_scale: f64,
}

impl<'a> Air<'a> {
    pub fn new(
        settings: &'a AirSettings,
        body: Body,
        body_name: &str,
        catalog: &Catalog,
    ) -> Result<Self> {
        let ground_km = body.radius_km + settings.surface_km.unwrap_or(body.surface_km);
        ensure!(
            (LOWEST_SURFACE_KM..body.neutral_top_km).contains(&(ground_km - body.radius_km)),
            "--surface-km must lie between {LOWEST_SURFACE_KM} and {}",
            body.neutral_top_km
        );
        let from_file = |path: &Path| {
            let profile = Profile::read(path, &body, body_name, catalog)?;
            let surface_radius_km = ground_km.max(profile.lowest_radius_km());
            ensure!(
                surface_radius_km < body.radius_km + body.neutral_top_km,
                "it begins above the neutral air; is it for another --body?"
            );
            Ok((profile.on_levels(levels_km(&body, surface_radius_km))?, surface_radius_km))
        };
        let (base, surface_radius_km) = match &settings.profile {
            None => (profile::mean(&body, levels_km(&body, ground_km))?, ground_km),
            Some(path) => {
                from_file(path).with_context(|| format!("the profile {}", path.display()))?
            }
        };
        Ok(Self { settings, body, base, surface_radius_km })
    }

    /// The base, with its warming and its layer of electrons.
    pub fn nominal(&self) -> Result<Atmosphere> {
        self.disturbed(&Weather { waves: None, density_scale: 1.0, electron_scale: 1.0 })
    }

    /// The same with weather of its own, or `None` if all draws have the nominal one.
    pub fn draw(&self, random: &mut Random) -> Result<Option<Atmosphere>> {
        if self.settings.variability_k <= 0.0 {
            return Ok(None);
        }
        let weather = Weather {
            waves: Some(Waves::new(WAVE_CORRELATION_KM, random)),
            density_scale: (DENSITY_SPREAD * random.normal()).exp(),
            electron_scale: (ELECTRON_SPREAD * random.normal()).exp(),
        };
        self.disturbed(&weather).map(Some)
    }

    fn disturbed(&self, weather: &Weather) -> Result<Atmosphere> {
        let (settings, base) = (self.settings, &self.base);
        let layer = Bump {
            size: settings.layer_m3,
            centre_km: self.body.radius_km + settings.layer_km,
            width_km: settings.layer_width_km,
        };
        // A user's densities need not be at rest, so they change by the ratio of two that are.
        let before = self.at_rest(base.temperature_k.clone());
        let mut air = self.at_rest(self.temperature_k(weather)?);
        for (level, &radius) in base.radius_km.iter().enumerate() {
            let change = air.density_m3[level] / before.density_m3[level];
            air.density_m3[level] =
                (change * base.density_m3[level] * weather.density_scale).max(LEAST_DENSITY_M3);
            air.electrons_m3[level] =
                base.electrons_m3[level] * settings.ionosphere_scale * weather.electron_scale
                    + layer.at(radius);
        }
        Ok(air)
    }

    fn temperature_k(&self, weather: &Weather) -> Result<Vec<f64>> {
        let (settings, base) = (self.settings, &self.base);
        let warming = Bump {
            size: settings.warming_k,
            centre_km: self.body.radius_km + settings.warming_km,
            width_km: settings.warming_width_km,
        };
        // The waves act on the logarithm, so that they cannot make a temperature negative.
        let at = |(&radius, &kelvin): (&f64, &f64)| {
            let wave = weather.waves.as_ref().map_or(0.0, |waves| waves.at(radius));
            kelvin * (settings.variability_k / kelvin * wave).exp() + warming.at(radius)
        };
        let temperature_k: Vec<f64> =
            base.radius_km.iter().zip(&base.temperature_k).map(at).collect();
        ensure!(
            temperature_k.iter().all(|&kelvin| kelvin > LEAST_TEMPERATURE_K),
            "the atmosphere falls below {LEAST_TEMPERATURE_K} K; use a smaller cooling or variability"
        );
        Ok(temperature_k)
    }

    fn at_rest(&self, temperature_k: Vec<f64>) -> Atmosphere {
        profile::at_rest(&self.body, self.base.radius_km.clone(), temperature_k, ANY_PRESSURE_PA)
    }
}

fn levels_km(body: &Body, surface_radius_km: f64) -> Vec<f64> {
    grid_km(
        surface_radius_km - UNDERGROUND_KM,
        body.radius_km + body.neutral_top_km + FINE_ABOVE_AIR_KM,
        body.radius_km + TOP_KM,
    )
}
