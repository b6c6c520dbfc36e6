//! Holding back the noise of high levels, by optimal estimation.
//!
//! The state is a temperature profile on a coarse grid and one pressure. The
//! data are the measured densities averaged over the grid's layers, with their
//! full covariance. The solution splits each layer's measurement into signal
//! and noise, and that noise is taken out of the measured profile. Structure
//! finer than the grid is kept where it stands above the noise. As the noise
//! vanishes, the measured profile comes back unchanged.

use crate::error::at_least;
use crate::errors::{Channel, Response};
use crate::numerics::{bracket, median};
use crate::{BOLTZMANN_J_K, PhysicsError};
use nalgebra::{DMatrix, DVector, RowDVector};
use std::f64::consts::PI;

/// The relative size of density structure that the grid cannot hold.
const FINE_STRUCTURE: f64 = 0.004;
/// The prior's standard deviation of ln p at the bottom: in effect, none.
const LOG_PRESSURE_SIGMA: f64 = 2.0;

/// Standard deviations from the prior, past which it is refuted.
const MOST_DEPARTURE: f64 = 6.0;

/// Measured levels from the bottom up. Level i is ray i of its [`Channel`].
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    pub radius_km: &'a [f64],
    pub geopotential_m2_s2: &'a [f64],
    pub density_m3: &'a [f64],
    pub molecule_kg: f64,
    /// Refractivity for each molecule per m³.
    pub kappa_m3: f64,
}

/// What is believed of the temperature before the measurement.
#[derive(Clone, Copy)]
pub struct Prior<'a> {
    /// The mean at each level.
    pub temperature_k: &'a [f64],
    pub sigma_k: f64,
    /// The distance at which the correlation falls to 1/e.
    pub correlation_km: f64,
}

/// The correlation of temperatures: a Matérn function of order 3/2.
pub fn correlation(distance_km: f64, correlation_km: f64) -> f64 {
    let x = 2.146 * distance_km.abs() / correlation_km;
    (1.0 + x) * (-x).exp()
}

/// The same correlation as waves: each wavenumber in rad/km, and its share of
/// the variance. None is shorter than 5 km.
pub fn spectrum(correlation_km: f64) -> impl Iterator<Item = (f64, f64)> {
    const WAVES: u32 = 80;
    let (length, step) = (correlation_km / 2.146, 2.0 * PI / 5.0 / f64::from(WAVES));
    let wave = move |number: f64| {
        (number, 4.0 * length * step / PI / (1.0 + (length * number).powi(2)).powi(2))
    };
    (0..WAVES).map(move |index| wave((f64::from(index) + 0.5) * step))
}

/// A coarse grid whose nodes are levels.
pub struct Layers {
    pub nodes: Vec<usize>,
    pub node_km: Vec<f64>,
    /// The response of each layer's mean refractivity.
    pub responses: Vec<Response>,
}

impl Layers {
    /// Layers at least `thickness_km` thick, over all of `radius_km`.
    ///
    /// # Errors
    /// The levels span less than two layers.
    pub fn new(
        radius_km: &[f64],
        thickness_km: f64,
        channel: Option<&Channel>,
    ) -> Result<Self, PhysicsError> {
        let mut nodes = vec![0];
        let last = radius_km.len().saturating_sub(1);
        let thickness_km = thickness_km.max((radius_km[last] - radius_km[0]) / 150.0);
        for level in 1..=last {
            let is_clear_of_top =
                level == last || radius_km[last] - radius_km[level] > thickness_km / 2.0;
            let thickness = radius_km[level] - radius_km[nodes[nodes.len() - 1]];
            if is_clear_of_top && thickness > if level == last { 0.0 } else { thickness_km } {
                nodes.push(level);
            }
        }
        at_least("levels are far enough apart", nodes.len(), 2)?;
        let response = |pair: &[usize]| {
            channel.map_or_else(Response::default, |channel| {
                channel.layer([pair[0], pair[1]].map(|ray| channel.impact_km()[ray]))
            })
        };
        let responses = nodes.windows(2).map(response).collect();
        Ok(Self { node_km: nodes.iter().map(|&node| radius_km[node]).collect(), nodes, responses })
    }

    pub fn len(&self) -> usize {
        self.responses.len()
    }

    pub fn is_empty(&self) -> bool {
        self.responses.is_empty()
    }

    /// The mean over a layer of a function of the level and of how far up the
    /// layer it lies.
    fn mean(&self, radius_km: &[f64], layer: usize, value: impl Fn(usize, f64) -> f64) -> f64 {
        let (bottom, thickness) =
            (self.node_km[layer], self.node_km[layer + 1] - self.node_km[layer]);
        let (first, last) = (self.nodes[layer], self.nodes[layer + 1]);
        let term = |i: usize| {
            let width = radius_km[(i + 1).min(last)] - radius_km[i.saturating_sub(1).max(first)];
            value(i, (radius_km[i] - bottom) / thickness) * width
        };
        (first..=last).map(term).sum::<f64>() / (2.0 * thickness)
    }

    /// The layer whose centre is next below a radius, the one next above, and
    /// the weight of the latter.
    pub(crate) fn between_centres(&self, radius_km: f64) -> (usize, usize, f64) {
        let (layer, along) = bracket(&self.node_km, radius_km);
        let centre = |layer: usize| (self.node_km[layer] + self.node_km[layer + 1]) / 2.0;
        let (low, high) = if along < 0.5 {
            (layer.saturating_sub(1), layer)
        } else {
            (layer, (layer + 1).min(self.len() - 1))
        };
        (
            low,
            high,
            if low == high {
                0.0
            } else {
                (radius_km - centre(low)) / (centre(high) - centre(low))
            },
        )
    }
}

/// The forward model at one state: ln T at each node, then ln p at the first.
pub(crate) struct Model {
    pub state: DVector<f64>,
    log_density: Vec<f64>,
    /// The derivatives of ln N at each node with the state.
    pub density_jacobian: DMatrix<f64>,
    /// Each layer's mean density, and its derivatives.
    means: DVector<f64>,
    pub jacobian: DMatrix<f64>,
}

impl Model {
    fn new(measured: &Measured, layers: &Layers, state: DVector<f64>) -> Self {
        let nodes = layers.nodes.len();
        let mut log_pressure = state[nodes];
        let mut slopes = RowDVector::zeros(nodes + 1);
        slopes[nodes] = 1.0;
        let (mut log_density, mut density_jacobian) =
            (Vec::new(), DMatrix::zeros(nodes, nodes + 1));
        for node in 0..nodes {
            if node > 0 {
                let rise = measured.geopotential_m2_s2[layers.nodes[node]]
                    - measured.geopotential_m2_s2[layers.nodes[node - 1]];
                for end in [node - 1, node] {
                    let fall =
                        measured.molecule_kg * rise / (2.0 * BOLTZMANN_J_K * state[end].exp());
                    log_pressure -= fall;
                    slopes[end] += fall;
                }
            }
            log_density.push(log_pressure - state[node] - BOLTZMANN_J_K.ln());
            density_jacobian.set_row(node, &slopes);
            density_jacobian[(node, node)] -= 1.0;
        }
        let (mut means, mut jacobian) =
            (DVector::zeros(nodes - 1), DMatrix::zeros(nodes - 1, nodes + 1));
        for layer in 0..nodes - 1 {
            let density = |along: f64| {
                (log_density[layer] + along * (log_density[layer + 1] - log_density[layer])).exp()
            };
            means[layer] = layers.mean(measured.radius_km, layer, |_, along| density(along));
            let upper = layers.mean(measured.radius_km, layer, |_, along| along * density(along));
            let row = density_jacobian.row(layer) * (means[layer] - upper)
                + density_jacobian.row(layer + 1) * upper;
            jacobian.set_row(layer, &row);
        }
        Self { state, log_density, density_jacobian, means, jacobian }
    }
}

/// The estimated profile, and the linear maps that its errors need.
pub struct Estimate {
    pub layers: Layers,
    /// At each level: the density without the estimated noise.
    pub density_m3: Vec<f64>,
    /// At each level: the state's temperature.
    pub temperature_k: Vec<f64>,
    /// At each level: the part of the prior's variance of temperature that the
    /// data leave. For a single number this is the prior's weight in the result.
    pub prior_share: Vec<f64>,
    /// At each level: the weight of structure finer than the grid.
    pub fine_weight: Vec<f64>,

    pub(crate) model: Model,
    /// The response of the state to the layers' mean densities.
    pub(crate) state_gain: DMatrix<f64>,
    /// The response of the estimated noise to the same.
    pub(crate) noise_gain: DMatrix<f64>,
    /// The prior's covariance of ln T for a standard deviation of 1 K.
    pub(crate) unit_covariance: DMatrix<f64>,
}

/// Estimates the atmosphere from noisy densities, by damped Gauss-Newton steps.
///
/// `sigma_rad` is the noise of each ray's bending.
///
/// # Errors
/// Too few levels, no positive density at the bottom, or data that refute the
/// prior: they need far more noise than they have, or absurd temperatures.
pub fn estimate(
    measured: Measured,
    prior: Prior,
    channel: &Channel,
    sigma_rad: &[f64],
    layer_km: f64,
) -> Result<Estimate, PhysicsError> {
    let problem = Problem::new(measured, prior, channel, layer_km)?;
    let model = problem.solve()?;
    let inverse = problem.innovation_covariance(&model)?.inverse();
    let spread = &problem.prior_covariance * model.jacobian.transpose();
    let state_gain = &spread * &inverse;
    let noise_gain = &problem.noise_covariance * &inverse;
    let weights = &inverse * problem.innovation(&model);
    let noise = &problem.noise_covariance * &weights;
    let departure = |node: usize| {
        (model.state[node] - problem.prior_state[node]).abs()
            / problem.prior_covariance[(node, node)].sqrt()
    };
    let is_credible = noise.dot(&weights) < 4.0 * noise.len() as f64 + 30.0
        && (0..=noise.len()).all(|node| departure(node) < MOST_DEPARTURE);
    if !is_credible {
        return Err(PhysicsError::PriorRefuted);
    }
    let Problem { layers, prior_covariance, .. } = problem;
    let shares: Vec<f64> = (0..layers.nodes.len())
        .map(|node| {
            (1.0 - state_gain.row(node).dot(&spread.row(node)) / prior_covariance[(node, node)])
                .clamp(0.0, 1.0)
        })
        .collect();

    let step_km = median(measured.radius_km.windows(2).map(|pair| pair[1] - pair[0]));
    // The noise of one level about its layer's mean, for each radian of bending noise.
    let roughness = (step_km / (2.0 * measured.radius_km[0])
        * (1.0 + (layer_km / step_km).max(1.0).ln()))
    .sqrt()
        / PI;
    let (mut density_m3, mut temperature_k, mut prior_share, mut fine_weight) =
        (vec![], vec![], vec![], vec![]);
    for (level, &radius) in measured.radius_km.iter().enumerate() {
        let (node, along) = bracket(&layers.node_km, radius);
        let between = |values: &[f64]| values[node] + along * (values[node + 1] - values[node]);
        let smooth = between(&model.log_density).exp();
        let weight = 1.0
            / (1.0
                + (sigma_rad[level] * roughness / (measured.kappa_m3 * FINE_STRUCTURE * smooth))
                    .powi(2));
        let (low, high, upper) = layers.between_centres(radius);
        let cleaned =
            measured.density_m3[level] - (noise[low] + upper * (noise[high] - noise[low]));
        density_m3.push(smooth + weight * (cleaned - smooth));
        temperature_k.push(between(model.state.as_slice()).exp());
        prior_share.push(between(&shares));
        fine_weight.push(weight);
    }
    let mut unit_covariance = prior_covariance / prior.sigma_k.powi(2);
    unit_covariance[(layers.nodes.len(), layers.nodes.len())] = 0.0;
    Ok(Estimate {
        layers,
        density_m3,
        temperature_k,
        prior_share,
        fine_weight,
        model,
        state_gain,
        noise_gain,
        unit_covariance,
    })
}

struct Problem<'a> {
    measured: Measured<'a>,
    layers: Layers,
    means: DVector<f64>,
    noise_covariance: DMatrix<f64>,
    prior_state: DVector<f64>,
    prior_covariance: DMatrix<f64>,
}

impl<'a> Problem<'a> {
    fn new(
        measured: Measured<'a>,
        prior: Prior,
        channel: &Channel,
        layer_km: f64,
    ) -> Result<Self, PhysicsError> {
        at_least("levels", measured.radius_km.len(), 4)?;
        let layers = Layers::new(measured.radius_km, layer_km, Some(channel))?;
        let means = DVector::from_fn(layers.len(), |layer, _| {
            layers.mean(measured.radius_km, layer, |i, _| measured.density_m3[i])
        });
        if means[0].is_nan() || means[0] <= 0.0 {
            return Err(PhysicsError::Singular("the optimal estimate"));
        }
        let by_source = channel.covariances(&layers.responses.iter().collect::<Vec<_>>());
        let noise_covariance = DMatrix::from_fn(layers.len(), layers.len(), |i, j| {
            by_source[i][j].iter().sum::<f64>() / measured.kappa_m3.powi(2)
        });
        let nodes = layers.nodes.len();
        let mean_k = |node: usize| prior.temperature_k[layers.nodes[node]];
        let log_pressure = (means[0] * BOLTZMANN_J_K * mean_k(0)).ln();
        let prior_state =
            DVector::from_fn(
                nodes + 1,
                |i, _| if i < nodes { mean_k(i).ln() } else { log_pressure },
            );
        let prior_covariance =
            DMatrix::from_fn(nodes + 1, nodes + 1, |i, j| match (i < nodes, j < nodes) {
                (true, true) => {
                    prior.sigma_k.powi(2) / (mean_k(i) * mean_k(j))
                        * correlation(layers.node_km[i] - layers.node_km[j], prior.correlation_km)
                }
                (false, false) => LOG_PRESSURE_SIGMA.powi(2),
                _ => 0.0,
            });
        Ok(Self { measured, layers, means, noise_covariance, prior_state, prior_covariance })
    }

    /// The data less what the prior predicts, in the model linearised here.
    fn innovation(&self, model: &Model) -> DVector<f64> {
        self.misfit(model) + &model.jacobian * (&model.state - &self.prior_state)
    }

    /// The data less the model. Where the data are precise, it is taken in
    /// logarithms, in which the model is nearly linear.
    fn misfit(&self, model: &Model) -> DVector<f64> {
        DVector::from_fn(self.means.len(), |i, _| match (self.means[i], model.means[i]) {
            (data, fit) if data > 30.0 * self.noise_covariance[(i, i)].sqrt() => {
                fit * (data / fit).ln()
            }
            (data, fit) => data - fit,
        })
    }

    fn innovation_covariance(
        &self,
        model: &Model,
    ) -> Result<nalgebra::Cholesky<f64, nalgebra::Dyn>, PhysicsError> {
        let mut covariance = &model.jacobian * &self.prior_covariance * model.jacobian.transpose()
            + &self.noise_covariance;
        (0..self.means.len())
            .for_each(|i| covariance[(i, i)] += (FINE_STRUCTURE * model.means[i]).powi(2));
        covariance.cholesky().ok_or(PhysicsError::Singular("the optimal estimate"))
    }

    fn solve(&self) -> Result<Model, PhysicsError> {
        let mut model = Model::new(&self.measured, &self.layers, self.prior_state.clone());
        let (mut damping, mut last_step) = (1.0, DVector::zeros(self.prior_state.len()));
        for _ in 0..40 {
            let weights = self.innovation_covariance(&model)?.solve(&self.innovation(&model));
            let step = &self.prior_state + &self.prior_covariance * model.jacobian.tr_mul(&weights)
                - &model.state;
            let size = step.amax();
            // A step that turns back on the last one has overshot.
            if step.dot(&last_step) < -0.5 * last_step.norm_squared() {
                damping *= 0.6;
            }
            model = Model::new(
                &self.measured,
                &self.layers,
                &model.state + &step * f64::min(damping, 0.4 / size),
            );
            if size < 1e-3 {
                break;
            }
            last_step = step;
        }
        Ok(model)
    }
}
