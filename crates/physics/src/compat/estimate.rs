//! The optimal estimate for the noise of a [`Channel`].

use super::channel::{Channel, Response};
use crate::PhysicsError;
use crate::estimation::{DensityErrors, Grid, Measured, Prior, Solution, solve};
use nalgebra::DMatrix;

/// A coarse grid whose nodes are levels.
#[deprecated = "use `estimation::Grid`"]
pub struct Layers {
    pub nodes: Vec<usize>,
    pub node_km: Vec<f64>,
    /// The response of each layer's mean refractivity.
    pub responses: Vec<Response>,
}

impl Layers {
    /// Layers at least `thickness_km` thick, over all of `radius_km`.
    pub fn new(
        radius_km: &[f64],
        thickness_km: f64,
        channel: Option<&Channel>,
    ) -> Result<Self, PhysicsError> {
        let Grid { nodes, node_km } = Grid::new(radius_km, thickness_km)?;
        let response = |pair: &[usize]| {
            channel.map_or_else(Response::default, |channel| {
                channel.layer([pair[0], pair[1]].map(|ray| channel.impact_km()[ray]))
            })
        };
        Ok(Self { responses: nodes.windows(2).map(response).collect(), nodes, node_km })
    }

    pub fn len(&self) -> usize {
        self.responses.len()
    }

    pub fn is_empty(&self) -> bool {
        self.responses.is_empty()
    }

    pub(super) fn grid(&self) -> Grid {
        Grid { nodes: self.nodes.clone(), node_km: self.node_km.clone() }
    }
}

/// The fields of a [`Solution`], with the layers' responses.
#[deprecated = "use `estimation::Solution`"]
pub struct Estimate {
    pub layers: Layers,
    pub density_m3: Vec<f64>,
    pub temperature_k: Vec<f64>,
    pub prior_share: Vec<f64>,
    pub fine_weight: Vec<f64>,
    pub(super) solution: Solution,
}

/// Level i is ray i of the channel, and `sigma_rad` is the noise of its bending.
#[deprecated = "use `estimation::solve`"]
pub fn estimate(
    measured: Measured,
    prior: Prior,
    channel: &Channel,
    sigma_rad: &[f64],
    layer_km: f64,
) -> Result<Estimate, PhysicsError> {
    crate::error::at_least("levels", measured.radius_km.len(), 4)?;
    let layers = Layers::new(measured.radius_km, layer_km, Some(channel))?;
    let by_source = channel.covariances(&layers.responses.iter().collect::<Vec<_>>());
    let covariance = DMatrix::from_fn(layers.len(), layers.len(), |i, j| {
        by_source[i][j].iter().sum::<f64>() / measured.kappa_m3.powi(2)
    });
    let errors = DensityErrors { layers: &covariance, sigma_rad, layer_km };
    let solution = solve(measured, prior, layers.grid(), errors)?;
    Ok(Estimate {
        layers,
        density_m3: solution.density_m3.clone(),
        temperature_k: solution.temperature_k.clone(),
        prior_share: solution.prior_share.clone(),
        fine_weight: solution.fine_weight.clone(),
        solution,
    })
}
