//! Changing a fitted baseline: by hand, or by the thesis's tuning.

use super::{Fit, Pass};
use crate::stages::sorted_rows;
use anyhow::{Context, Result};
use occ_physics::doppler::noise::Noise;
use occ_physics::errors::{Channel, ChannelSpec};
use occ_physics::numerics::{add_scaled, dot, gather};

impl Pass<'_> {
    /// Adds an offset and a slope to the neutral or to the plasma part of the baseline.
    pub(super) fn adjust(
        &self,
        coefficients: &mut [Vec<f64>; 2],
        terms: [f64; 2],
        is_plasma: bool,
    ) {
        let unit = if is_plasma { self.radio.join(0.0, 1.0) } else { self.radio.join(1.0, 0.0) };
        for (band, factor) in coefficients.iter_mut().zip(unit).filter(|_| terms != [0.0; 2]) {
            band.resize(band.len().max(2), 0.0);
            add_scaled(band, factor, &terms);
        }
    }

    /// The thesis's tuning. Returns the two layers whose electrons it removes.
    pub(super) fn tune(
        &self,
        coefficients: &mut [Vec<f64>; 2],
        fit: &Fit,
        is_split: bool,
    ) -> Result<[[f64; 2]; 2]> {
        let paths = self
            .paths
            .as_ref()
            .context("--tune needs the geometry, which occ-residuals makes from --kernels")?;
        let series: Vec<f64> = match self.second_hz.as_ref().filter(|_| is_split) {
            Some(second) => self
                .first_hz
                .iter()
                .zip(second)
                .map(|(&first, &second)| self.radio.split(first, second)[1])
                .collect(),
            None => self.first_hz.clone(),
        };
        let rows = sorted_rows(&[&self.altitude_km, &self.time_s, &series]);
        let (rows, legs): (Vec<usize>, Vec<_>) =
            rows.into_iter().filter_map(|row| Some((row, paths[row]?.down))).unzip();
        let time_s = gather(&self.time_s, &rows);
        let channel = Channel::new(ChannelSpec {
            impact_km: legs.iter().map(|leg| leg.straight.km).collect(),
            bending_rad: vec![0.0; rows.len()],
            sigma_rad: legs.iter().map(|leg| 1.0 / leg.straight.km_s).collect(),
            time_s: time_s.clone(),
            noise: Noise::default(),
            baseline: Vec::new(),
            sharpened_km2: 0.0,
            smoothed_km: None,
        })?;
        let (base_km, top_km) = (
            self.body.radius_km + self.args.transition_km(self.body),
            self.body.radius_km + fit.window.above_km,
        );
        let layers = [[base_km - 3.0, base_km + 3.0], [top_km, top_km + 100.0]];
        let corrected: Vec<f64> =
            rows.iter().map(|&row| series[row] - fit.baseline.at(self.time_s[row])).collect();
        let terms = channel
            .tuning(&time_s, layers)
            .context("the pass does not span the levels that --tune needs")?;
        self.adjust(
            coefficients,
            [0, 1].map(|term| dot(&terms[term].weights, &corrected)),
            is_split,
        );
        Ok(layers)
    }
}
