//! Carrying another method's errors from the levels to the covariances.
//!
//! The Monte Carlo and the rule of thumb give each level's variance. Layers and covariances
//! take their size from those, and keep the linear model's correlations.

use super::budget::{Budget, Variances};
use super::context::Context;
use super::result::{Errors, LAYER_KM, Matrix, Quantity};

/// Each quantity's whole variance at each level.
pub struct Totals(Vec<(Quantity, Vec<f64>)>);

impl Totals {
    pub fn new(budget: &Budget, variances: &[Variances]) -> Self {
        let totals = |own: &Variances| own.levels.iter().map(|all| budget.total(all)).collect();
        Self(variances.iter().map(|own| (own.quantity, totals(own))).collect())
    }

    /// Over the levels between two altitudes, or the one below if there is none.
    fn sum(&self, context: &Context, quantity: Quantity, layer_km: [f64; 2]) -> f64 {
        let [first, end] = layer_km.map(|km| context.levels.count_below(km));
        let inside = first.min(end.saturating_sub(1))..end;
        let totals = self.0.iter().filter(|own| own.0 == quantity);
        let values = totals.flat_map(|(_, totals)| inside.clone().filter_map(|at| totals.get(at)));
        values.filter(|own| own.is_finite()).sum()
    }
}

/// Scales the errors of `linear` to those of `chosen`.
pub fn rescale(context: &Context, [linear, chosen]: [&Totals; 2], errors: &mut Errors) {
    let factor = |quantity: Quantity, layer_km: [f64; 2]| {
        let [from, to] = [linear, chosen].map(|own| own.sum(context, quantity, layer_km));
        if from > 0.0 { (to / from).sqrt() } else { 1.0 }
    };
    let scale = |quantity: Quantity, matrix: &mut Matrix, thickness_km: f64| {
        let factors: Vec<f64> = matrix
            .altitude_km
            .iter()
            .map(|&km| factor(quantity, [km, km + thickness_km]))
            .collect();
        for (row, own) in matrix.rows.iter_mut().zip(&factors) {
            row.iter_mut().zip(&factors).for_each(|(entry, other)| *entry *= own * other);
        }
    };
    errors
        .temperature_layers
        .iter_mut()
        .for_each(|own| scale(Quantity::Temperature, own, LAYER_KM));
    errors.electron_layers.iter_mut().for_each(|own| scale(Quantity::Electrons, own, LAYER_KM));
    errors.covariances.iter_mut().for_each(|(quantity, own)| scale(*quantity, own, 0.0));
    if let Some(least) = &mut errors.least_electrons {
        least.sigma_m3 *= factor(Quantity::Refractivity, least.altitudes_km);
    }
}
