//! The errors of density, pressure and temperature, source by source.

use super::channel::{Channel, Response};
use super::estimate::{Estimate, Layers};
use super::source::{BySource, Source};
use crate::estimation::{Dependence, Profile, Sensitivity};
use crate::hydrostatic::{log_slope_per_km, weight_pa};
use crate::numerics::{add_scaled, dot};
use crate::{BOLTZMANN_J_K, PhysicsError};
use nalgebra::DVector;

/// Standard errors that do not come from the Doppler noise.
#[derive(Clone, Debug, Default)]
#[deprecated = "use the occ-retrieval crate"]
pub struct Systematics {
    /// Of the temperature imposed at the top. `None` if the estimate chose it.
    pub boundary_k: Option<f64>,
    /// Of real atmospheres about the prior.
    pub variability_k: f64,
    /// Of each level's density, relative: structure too fine for the rays to resolve.
    pub unresolved: Vec<f64>,
    pub altitude_km: f64,
    /// The remaining ones are relative.
    pub speed: f64,
    pub kappa: f64,
    pub mass: f64,
    pub gravity: f64,
    /// A geopotential at each level that is as plausible as the one used.
    pub other_geopotential_m2_s2: Option<Vec<f64>>,
}

/// The systematic errors, each one standard deviation of an independent cause.
const CAUSES: [Source; 7] = [
    Source::Boundary,
    Source::Orbit,
    Source::Orbit,
    Source::Gravity,
    Source::Gravity,
    Source::Kappa,
    Source::Mass,
];

/// The relative error of one value, as a linear function of all its causes.
#[derive(Clone, Debug, Default)]
#[deprecated = "use the occ-retrieval crate"]
pub struct Deviation {
    noise: Response,
    /// To the true state's departure from the prior.
    prior: Vec<f64>,
    systematic: [f64; CAUSES.len()],
    /// Belongs to this level alone, and vanishes from the mean of a layer.
    unresolved: f64,
}

impl Deviation {
    pub fn add(&mut self, factor: f64, other: &Self) {
        self.noise.add(factor, &other.noise);
        self.prior.resize(self.prior.len().max(other.prior.len()), 0.0);
        add_scaled(&mut self.prior, factor, &other.prior);
        add_scaled(&mut self.systematic, factor, &other.systematic);
    }
}

/// The relative errors at one level.
#[deprecated = "use the occ-retrieval crate"]
pub struct LevelErrors {
    pub density: Deviation,
    pub pressure: Deviation,
    pub temperature: Deviation,
    /// The width at half maximum of the temperature's averaging kernel on the
    /// estimate's grid.
    pub kernel_width_km: Option<f64>,
}

/// The linear error model of one profile.
#[deprecated = "use the occ-retrieval crate"]
pub struct Budget<'a> {
    profile: Profile<'a>,
    channel: Option<&'a Channel>,
    estimate: Option<&'a Estimate>,
    plain_layers: Layers,
    systematics: Systematics,
    top_response: Response,
    sensitivity: Sensitivity<'a>,
    density_slope: Vec<f64>,
    pressure_slope: Vec<f64>,
    /// The change in pressure with the other geopotential.
    flattening_pa: Vec<f64>,
}

impl<'a> Budget<'a> {
    /// Without a channel there is no noise, and without an estimate no prior.
    ///
    /// # Errors
    /// The profile has no thickness.
    pub fn new(
        profile: Profile<'a>,
        channel: Option<&'a Channel>,
        estimate: Option<&'a Estimate>,
        systematics: Systematics,
    ) -> Result<Self, PhysicsError> {
        let layers = Layers::new(profile.radius_km, 1.0, channel.filter(|_| estimate.is_none()))?;
        let grid = estimate.map_or(&layers, |estimate| &estimate.layers).grid();
        let solution = estimate.map(|estimate| &estimate.solution);
        let weight =
            |geopotential: &[f64]| weight_pa(geopotential, profile.density_m3, profile.molecule_kg);
        let other =
            systematics.other_geopotential_m2_s2.as_deref().unwrap_or(profile.geopotential_m2_s2);
        Ok(Self {
            profile,
            channel,
            estimate,
            plain_layers: layers,
            top_response: channel
                .map(|channel| channel.level(profile.radius_km.len() - 1))
                .unwrap_or_default(),
            sensitivity: Sensitivity::new(
                profile,
                grid,
                solution,
                systematics.boundary_k.is_some(),
            ),
            density_slope: log_slope_per_km(profile.radius_km, profile.density_m3),
            pressure_slope: log_slope_per_km(profile.radius_km, profile.pressure_pa),
            flattening_pa: weight(other)
                .iter()
                .zip(weight(profile.geopotential_m2_s2))
                .map(|(other, used)| other - used)
                .collect(),
            systematics,
        })
    }

    pub fn layers(&self) -> &Layers {
        self.estimate.map_or(&self.plain_layers, |estimate| &estimate.layers)
    }

    fn deviation(
        &self,
        level: usize,
        own: &Response,
        value: &Dependence,
        systematic: [f64; CAUSES.len()],
    ) -> Deviation {
        let points = [(value.own, own), (value.top, &self.top_response)];
        let terms =
            points.into_iter().chain(value.layers.iter().copied().zip(&self.layers().responses));
        let noise = Response::sum(
            terms.map(|(weight, response)| (weight / self.profile.kappa_m3, response)),
        );
        let prior = self.sensitivity.miss(level, value).as_slice().to_vec();
        Deviation { noise, prior, systematic, unresolved: 0.0 }
    }

    /// The errors at a level whose density and pressure are positive.
    pub fn at(&self, level: usize) -> LevelErrors {
        let (profile, errors) = (&self.profile, &self.systematics);
        let top = profile.radius_km.len() - 1;
        let own = self.channel.map(|channel| channel.level(level)).unwrap_or_default();
        let pressure_pa = profile.pressure_pa[level];
        // An estimated top follows gravity and mass; an imposed one does not.
        let weighed = if errors.boundary_k.is_some() {
            1.0 - profile.pressure_pa[top] / pressure_pa
        } else {
            1.0
        };
        let of_density = [
            0.0,
            errors.altitude_km * self.density_slope[level],
            errors.speed,
            0.0,
            0.0,
            errors.kappa,
            0.0,
        ];
        let of_pressure = [
            errors.boundary_k.unwrap_or(0.0) * profile.density_m3[top] * BOLTZMANN_J_K
                / pressure_pa,
            errors.altitude_km * self.pressure_slope[level],
            errors.speed,
            errors.gravity * weighed,
            self.flattening_pa[level] / pressure_pa,
            errors.kappa,
            errors.mass * weighed,
        ];
        let mut density =
            self.deviation(level, &own, &self.sensitivity.log_density(level), of_density);
        let pressure =
            self.deviation(level, &own, &self.sensitivity.log_pressure(level), of_pressure);
        let mut temperature = pressure.clone();
        temperature.add(-1.0, &density);
        density.unresolved = errors.unresolved.get(level).copied().unwrap_or(0.0);
        temperature.unresolved = if level < top { density.unresolved } else { 0.0 };
        let miss = DVector::from_column_slice(&temperature.prior);
        let kernel_width_km = self.sensitivity.kernel_width_km(level, &miss);
        LevelErrors { density, pressure, temperature, kernel_width_km }
    }

    pub fn variance(&self, deviation: &Deviation) -> BySource {
        let mut variance =
            self.channel.map(|channel| channel.variance(&deviation.noise)).unwrap_or_default();
        self.complete(&mut variance, deviation, deviation);
        variance[Source::Prior as usize] += deviation.unresolved.powi(2);
        variance
    }

    /// The covariances of all pairs, by source.
    pub fn covariances(&self, deviations: &[Deviation]) -> Vec<Vec<BySource>> {
        let responses: Vec<&Response> =
            deviations.iter().map(|deviation| &deviation.noise).collect();
        let none = || vec![vec![BySource::default(); deviations.len()]; deviations.len()];
        let mut matrix = self.channel.map_or_else(none, |channel| channel.covariances(&responses));
        for (i, (row, one)) in matrix.iter_mut().zip(deviations).enumerate() {
            row.iter_mut()
                .zip(deviations)
                .for_each(|(entry, other)| self.complete(entry, one, other));
            row[i][Source::Prior as usize] += one.unresolved.powi(2);
        }
        matrix
    }

    /// Adds what does not come from the Doppler.
    fn complete(&self, entry: &mut BySource, one: &Deviation, other: &Deviation) {
        if !one.prior.is_empty() {
            let spread = self.sensitivity.spread(&DVector::from_column_slice(&one.prior));
            entry[Source::Prior as usize] =
                self.systematics.variability_k.powi(2) * dot(spread.as_slice(), &other.prior);
        }
        for (k, source) in CAUSES.into_iter().enumerate() {
            entry[source as usize] += one.systematic[k] * other.systematic[k];
        }
    }
}
