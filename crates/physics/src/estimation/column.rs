//! The forward model of the estimate: a column of air at rest.

use super::grid::Grid;
use super::inputs::Measured;
use crate::BOLTZMANN_J_K;
use nalgebra::{DMatrix, DVector, RowDVector};

/// The densities of one state: ln T at each node, then ln p at the first.
pub(super) struct RestingAir {
    pub state: DVector<f64>,
    /// ln N at each node, and its derivatives with the state.
    pub log_density: Vec<f64>,
    pub density_jacobian: DMatrix<f64>,
    /// Each layer's mean density, and its derivatives with the state.
    pub means: DVector<f64>,
    pub jacobian: DMatrix<f64>,
}

impl RestingAir {
    pub fn new(measured: &Measured, grid: &Grid, state: DVector<f64>) -> Self {
        let (log_density, density_jacobian) = at_nodes(measured, grid, &state);
        let mut means = DVector::zeros(grid.layers());
        let mut jacobian = DMatrix::zeros(grid.layers(), state.len());
        for layer in 0..grid.layers() {
            let density = |along: f64| {
                (log_density[layer] + along * (log_density[layer + 1] - log_density[layer])).exp()
            };
            means[layer] = grid.mean(measured.radius_km, layer, |_, along| density(along));
            let upper = grid.mean(measured.radius_km, layer, |_, along| along * density(along));
            let row = density_jacobian.row(layer) * (means[layer] - upper)
                + density_jacobian.row(layer + 1) * upper;
            jacobian.set_row(layer, &row);
        }
        Self { state, log_density, density_jacobian, means, jacobian }
    }
}

/// Integrates d ln p = −m dΦ / kT upwards by trapezoids, with N = p / kT.
fn at_nodes(measured: &Measured, grid: &Grid, state: &DVector<f64>) -> (Vec<f64>, DMatrix<f64>) {
    let nodes = grid.nodes.len();
    let mut log_pressure = state[nodes];
    let mut slopes = RowDVector::zeros(nodes + 1);
    slopes[nodes] = 1.0;
    let (mut log_density, mut jacobian) = (Vec::new(), DMatrix::zeros(nodes, nodes + 1));
    for node in 0..nodes {
        if node > 0 {
            let rise = measured.geopotential_m2_s2[grid.nodes[node]]
                - measured.geopotential_m2_s2[grid.nodes[node - 1]];
            for end in [node - 1, node] {
                let fall = measured.molecule_kg * rise / (2.0 * BOLTZMANN_J_K * state[end].exp());
                log_pressure -= fall;
                slopes[end] += fall;
            }
        }
        log_density.push(log_pressure - state[node] - BOLTZMANN_J_K.ln());
        jacobian.set_row(node, &slopes);
        jacobian[(node, node)] -= 1.0;
    }
    (log_density, jacobian)
}
