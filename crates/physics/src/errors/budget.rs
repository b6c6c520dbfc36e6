//! The errors of density, pressure and temperature, source by source.

use super::{BySource, Channel, Response, Source};
use crate::estimation::{Estimate, Layers};
use crate::hydrostatic::{slope_per_km, weight_pa};
use crate::numerics::bracket;
use crate::{BOLTZMANN_J_K, PhysicsError};
use nalgebra::RowDVector;

/// A retrieved profile from the bottom to its top level. Level i is ray i of
/// its [`Channel`].
#[derive(Clone, Copy)]
pub struct Profile<'a> {
    pub radius_km: &'a [f64],
    pub geopotential_m2_s2: &'a [f64],
    pub density_m3: &'a [f64],
    pub pressure_pa: &'a [f64],
    pub molecule_kg: f64,
    pub kappa_m3: f64,
}

/// Standard errors that do not come from the Doppler noise.
#[derive(Clone, Debug, Default)]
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
        crate::numerics::add_scaled(&mut self.prior, factor, &other.prior);
        crate::numerics::add_scaled(&mut self.systematic, factor, &other.systematic);
    }
}

/// The relative errors at one level.
pub struct LevelErrors {
    pub density: Deviation,
    pub pressure: Deviation,
    pub temperature: Deviation,
    /// The width at half maximum of the temperature's averaging kernel on the
    /// estimate's grid.
    pub kernel_width_km: Option<f64>,
}

/// A value as a linear function of the measured densities.
#[derive(Clone)]
struct Linear {
    /// The weights of this level's and the top level's own densities.
    own: f64,
    top: f64,
    layers: RowDVector<f64>,
    /// How the value that is being estimated changes with the true state.
    truth: RowDVector<f64>,
}

impl Linear {
    fn scaled(mut self, factor: f64) -> Self {
        self.layers *= factor;
        self.truth *= factor;
        Self { own: self.own * factor, top: self.top * factor, ..self }
    }
}

/// The linear error model of one profile.
pub struct Budget<'a> {
    profile: Profile<'a>,
    channel: Option<&'a Channel>,
    estimate: Option<&'a Estimate>,
    plain_layers: Option<Layers>,
    systematics: Systematics,
    top_response: Response,
    /// Each layer's retrieved mean density.
    layer_densities: Vec<Linear>,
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
        let log_slope = |values: &[f64]| {
            let logarithms: Vec<f64> = values.iter().map(|value| value.ln()).collect();
            let slopes = slope_per_km(profile.radius_km, &logarithms, 2.0);
            slopes.into_iter().map(|slope| if slope.is_finite() { slope } else { 0.0 }).collect()
        };
        let weight =
            |geopotential: &[f64]| weight_pa(geopotential, profile.density_m3, profile.molecule_kg);
        let other =
            systematics.other_geopotential_m2_s2.as_deref().unwrap_or(profile.geopotential_m2_s2);
        let mut budget = Self {
            profile,
            channel,
            estimate,
            plain_layers: estimate
                .is_none()
                .then(|| Layers::new(profile.radius_km, 1.0, channel))
                .transpose()?,
            top_response: channel
                .map(|channel| channel.level(profile.radius_km.len() - 1))
                .unwrap_or_default(),
            layer_densities: Vec::new(),
            density_slope: log_slope(profile.density_m3),
            pressure_slope: log_slope(profile.pressure_pa),
            flattening_pa: weight(other)
                .iter()
                .zip(weight(profile.geopotential_m2_s2))
                .map(|(other, used)| other - used)
                .collect(),
            systematics,
        };
        budget.layer_densities =
            (0..budget.layers().len()).map(|layer| budget.layer_density(layer)).collect();
        Ok(budget)
    }

    pub fn layers(&self) -> &Layers {
        self.estimate
            .map(|estimate| &estimate.layers)
            .or(self.plain_layers.as_ref())
            .expect("one of the two is set")
    }

    fn zero(&self) -> Linear {
        let states = self.estimate.map_or(0, |estimate| estimate.model.state.len());
        Linear {
            own: 0.0,
            top: 0.0,
            layers: RowDVector::zeros(self.layers().len()),
            truth: RowDVector::zeros(states),
        }
    }

    fn layer_density(&self, layer: usize) -> Linear {
        let mut density = self.zero();
        density.layers[layer] = 1.0;
        if let Some(estimate) = self.estimate {
            let nodes = &estimate.layers.nodes;
            let fine =
                (estimate.fine_weight[nodes[layer]] + estimate.fine_weight[nodes[layer + 1]]) / 2.0;
            density.truth = estimate.model.jacobian.row(layer).into_owned();
            density.layers = (density.layers - estimate.noise_gain.row(layer)) * fine
                + &density.truth * &estimate.state_gain * (1.0 - fine);
        }
        density
    }

    /// The derivatives of ln N, and of ln T, at a level with the state.
    fn state_rows(&self, estimate: &Estimate, level: usize) -> [RowDVector<f64>; 2] {
        let (node, along) = bracket(&estimate.layers.node_km, self.profile.radius_km[level]);
        let jacobian = &estimate.model.density_jacobian;
        let mut temperature = RowDVector::zeros(jacobian.ncols());
        (temperature[node], temperature[node + 1]) = (1.0 - along, along);
        [jacobian.row(node) * (1.0 - along) + jacobian.row(node + 1) * along, temperature]
    }

    /// ln N at a level.
    fn log_density(&self, level: usize) -> Linear {
        let density = self.profile.density_m3[level];
        let Some(estimate) = self.estimate else {
            return Linear { own: 1.0 / density, ..self.zero() };
        };
        let fine = estimate.fine_weight[level];
        let [truth, _] = self.state_rows(estimate, level);
        let (low, high, upper) = estimate.layers.between_centres(self.profile.radius_km[level]);
        let noise =
            estimate.noise_gain.row(low) * (1.0 - upper) + estimate.noise_gain.row(high) * upper;
        let layers = &truth * &estimate.state_gain * (1.0 - fine) - noise * (fine / density);
        Linear { own: fine / density, top: 0.0, layers, truth }
    }

    /// ln p at a level.
    fn log_pressure(&self, level: usize) -> Linear {
        let Profile { pressure_pa, geopotential_m2_s2: geopotential, .. } = self.profile;
        let top = pressure_pa.len() - 1;
        let mut pressure = self.log_density(top);
        (pressure.top, pressure.own) = (pressure.own, 0.0);
        if let (Some(estimate), None) = (self.estimate, self.systematics.boundary_k) {
            let [_, temperature] = self.state_rows(estimate, top);
            pressure.layers += &temperature * &estimate.state_gain;
            pressure.truth += temperature;
        }
        let mut pressure = pressure.scaled(pressure_pa[top]);
        for (pair, density) in self.layers().nodes.windows(2).zip(&self.layer_densities) {
            let (low, high) = (pair[0].max(level), pair[1].min(top));
            if low < high {
                let weight = self.profile.molecule_kg * (geopotential[high] - geopotential[low]);
                pressure.layers += &density.layers * weight;
                pressure.truth += &density.truth * weight;
            }
        }
        pressure.scaled(1.0 / pressure_pa[level])
    }

    fn deviation(
        &self,
        level: usize,
        own: &Response,
        value: &Linear,
        systematic: [f64; CAUSES.len()],
    ) -> Deviation {
        let points = [(value.own, own), (value.top, &self.top_response)];
        let terms =
            points.into_iter().chain(value.layers.iter().copied().zip(&self.layers().responses));
        let noise = Response::sum(
            terms.map(|(weight, response)| (weight / self.profile.kappa_m3, response)),
        );
        let prior = self.estimate.map(|estimate| {
            let mut seen = &value.layers * &estimate.model.jacobian - &value.truth;
            for (weight, level) in
                [(value.own, level), (value.top, self.profile.radius_km.len() - 1)]
            {
                seen += &self.state_rows(estimate, level)[0]
                    * (weight * self.profile.density_m3[level]);
            }
            seen.as_slice().to_vec()
        });
        Deviation { noise, prior: prior.unwrap_or_default(), systematic, unresolved: 0.0 }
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
        let mut density = self.deviation(level, &own, &self.log_density(level), of_density);
        let pressure = self.deviation(level, &own, &self.log_pressure(level), of_pressure);
        let mut temperature = pressure.clone();
        temperature.add(-1.0, &density);
        density.unresolved = errors.unresolved.get(level).copied().unwrap_or(0.0);
        temperature.unresolved = if level < top { density.unresolved } else { 0.0 };
        let kernel_width_km = self.estimate.map(|estimate| {
            let [_, ideal] = self.state_rows(estimate, level);
            let kernel: Vec<f64> =
                temperature.prior.iter().zip(&ideal).map(|(miss, ideal)| miss + ideal).collect();
            half_maximum_width(&estimate.layers.node_km, &kernel)
        });
        LevelErrors { density, pressure, temperature, kernel_width_km }
    }

    pub fn variance(&self, deviation: &Deviation) -> BySource {
        let noise =
            self.channel.map(|channel| channel.variance(&deviation.noise)).unwrap_or_default();
        self.complete(noise, &self.spread(deviation), deviation, deviation)
    }

    /// The covariances of all pairs, by source.
    pub fn covariances(&self, deviations: &[Deviation]) -> Vec<Vec<BySource>> {
        let responses: Vec<&Response> =
            deviations.iter().map(|deviation| &deviation.noise).collect();
        let none = || vec![vec![BySource::default(); deviations.len()]; deviations.len()];
        let mut matrix = self.channel.map_or_else(none, |channel| channel.covariances(&responses));
        for (row, one) in matrix.iter_mut().zip(deviations) {
            let spread = self.spread(one);
            row.iter_mut()
                .zip(deviations)
                .for_each(|(entry, other)| *entry = self.complete(*entry, &spread, one, other));
        }
        matrix
    }

    /// The covariance of the true state with a deviation.
    fn spread(&self, deviation: &Deviation) -> Vec<f64> {
        let Some(estimate) = self.estimate else { return Vec::new() };
        let scale = self.systematics.variability_k.powi(2);
        estimate
            .unit_covariance
            .column_iter()
            .map(|column| scale * crate::numerics::dot(column.as_slice(), &deviation.prior))
            .collect()
    }

    fn complete(
        &self,
        mut entry: BySource,
        spread: &[f64],
        one: &Deviation,
        other: &Deviation,
    ) -> BySource {
        entry[Source::Prior as usize] = crate::numerics::dot(spread, &other.prior);
        if std::ptr::eq(one, other) {
            entry[Source::Prior as usize] += one.unresolved.powi(2);
        }
        for (k, source) in CAUSES.into_iter().enumerate() {
            entry[source as usize] += one.systematic[k] * other.systematic[k];
        }
        entry
    }
}

/// The full width at half maximum of a kernel given as weights on nodes.
fn half_maximum_width(node_km: &[f64], weights: &[f64]) -> f64 {
    let last = node_km.len() - 1;
    let height =
        |i: usize| weights[i] / (node_km[(i + 1).min(last)] - node_km[i.saturating_sub(1)]);
    let peak = (0..=last).max_by(|&a, &b| height(a).total_cmp(&height(b))).unwrap_or(0);
    let half = height(peak) / 2.0;
    let crossing = |outside: usize, inside: usize| {
        let along = (height(inside) - half) / (height(inside) - height(outside));
        node_km[inside] + along * (node_km[outside] - node_km[inside])
    };
    let low = (0..peak).rfind(|&i| height(i) < half).map_or(node_km[0], |i| crossing(i, i + 1));
    let high =
        (peak + 1..=last).find(|&i| height(i) < half).map_or(node_km[last], |i| crossing(i, i - 1));
    high - low
}
