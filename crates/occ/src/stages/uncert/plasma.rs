//! The linear errors of refractivity and electron density.

use super::info::{LAYER_KM, LayerCovariance, LevelCovariance, UncertaintyInfo};
use super::retrieved::Retrieved;
use super::{Args, Variances};
use crate::stages::Filter;
use crate::stages::channels::Model;
use crate::stages::thermo::IonosphereInfo;
use anyhow::Result;
use occ_physics::errors::{BySource, Channel, Response, Source, sample_adaptively};
use occ_physics::hydrostatic::slope_per_km;
use occ_physics::ionosphere::{Column, Peak};
use occ_physics::numerics::gather;
use occ_stream::Record;
use serde_json::json;

/// The most levels in the covariance matrix of electron density.
const MOST_LEVELS: usize = 400;
/// A layer below the ionosphere is reported if it stands this many standard
/// errors above zero, and above the density that the method may leak there.
const DETECTED: f64 = 4.5;
const LEAST_LAYER_M3: f64 = 3e8;

pub fn propagate(
    args: &Args,
    record: &mut Record,
    retrieved: &Retrieved,
    variances: &mut Variances,
    info: &mut UncertaintyInfo,
) -> Result<()> {
    let Some(main) = &retrieved.main else { return Ok(()) };
    let levels = &retrieved.levels;
    let count = levels.rows.len();
    let profile = |model: &Model| -> Vec<BySource> {
        let (channel, noisy) = (
            &model.channel,
            model.sigma_rad.iter().rposition(|&sigma| sigma != 0.0).map_or(0, |last| last + 1),
        );
        // Errors change fastest at the two ends, and beside gaps.
        let ends = (0..20).flat_map(|power| [1 << power, noisy.saturating_sub(1 << power)]);
        let gaps =
            channel.gap_edges().take(100).flat_map(|edge| [edge.saturating_sub(1), edge, edge + 1]);
        let sampled = sample_adaptively(noisy, ends.chain(gaps), args.tolerance(), |level| {
            [channel.variance(&channel.level(level))]
        });
        sampled
            .into_iter()
            .map(|[variance]| variance)
            .chain(std::iter::repeat(BySource::default()))
            .take(count)
            .collect()
    };
    let (of_main, of_plasma) = (profile(main), retrieved.plasma.as_ref().map(profile));
    let orbit = |values: &[f64]| -> Vec<f64> {
        let slopes = slope_per_km(&levels.radius_km, values, 2.0);
        let variance = |(value, slope): (&f64, f64)| {
            (args.altitude_error_km * slope).powi(2).max(0.0)
                + (args.speed_error * value).powi(2).max(0.0)
        };
        values.iter().zip(slopes).map(variance).collect()
    };
    let scale = retrieved.electrons_per_refractivity;
    variances.electrons = of_plasma
        .as_ref()
        .unwrap_or(&of_main)
        .iter()
        .map(|variance| variance.map(|part| part * scale * scale))
        .collect();
    variances
        .electrons
        .iter_mut()
        .zip(orbit(&retrieved.electrons))
        .for_each(|(variance, orbit)| variance[Source::Orbit as usize] = orbit);
    variances.refractivity = of_main;
    for (level, orbit) in
        orbit(&gather(&record.require("refractivity")?, &levels.rows)).into_iter().enumerate()
    {
        let variance = &mut variances.refractivity[level];
        of_plasma
            .iter()
            .for_each(|plasma| occ_physics::numerics::add_scaled(variance, 1.0, &plasma[level]));
        variance[Source::Orbit as usize] = orbit;
    }

    let known: Vec<usize> =
        (0..count).filter(|&level| !retrieved.electrons[level].is_nan()).collect();
    let Some(model) = retrieved.electron_model().filter(|_| known.len() >= 2) else {
        return Ok(());
    };
    let electrons = Electrons {
        args,
        channel: &model.channel,
        scale,
        radius_km: retrieved.body.radius_km,
        altitude_km: known.iter().map(|&level| retrieved.altitude_km(level)).collect(),
        density_m3: gather(&retrieved.electrons, &known),
    };
    electrons.summarise(record, retrieved.body.ionosphere_base_km);
    if levels.plasma.is_some() {
        info.electron_layers = electrons.low_layers(record, retrieved.body.ionosphere_base_km);
    }
    if args.covariance {
        let chosen: Vec<usize> =
            known.iter().copied().step_by(known.len().div_ceil(MOST_LEVELS)).collect();
        let matrix = electrons.covariance(
            &chosen.iter().map(|&level| model.channel.level(level)).collect::<Vec<_>>(),
        );
        let altitude_km = chosen.iter().map(|&level| retrieved.altitude_km(level)).collect();
        info.covariance
            .get_or_insert_default()
            .insert("electron_density_m3".to_owned(), LevelCovariance { altitude_km, matrix });
    }
    Ok(())
}

struct Electrons<'a> {
    args: &'a Args,
    channel: &'a Channel,
    /// Electrons for each unit of refractivity.
    scale: f64,
    radius_km: f64,
    altitude_km: Vec<f64>,
    density_m3: Vec<f64>,
}

impl Electrons<'_> {
    fn layer(&self, altitudes_km: [f64; 2]) -> Response {
        self.channel.layer(altitudes_km.map(|km| km + self.radius_km))
    }

    fn covariance(&self, responses: &[Response]) -> Vec<Vec<f64>> {
        let by_source = self.channel.covariances(&responses.iter().collect::<Vec<_>>());
        by_source
            .iter()
            .map(|row| {
                row.iter().map(|entry| self.args.total(entry) * self.scale.powi(2)).collect()
            })
            .collect()
    }

    fn sigma(&self, response: &Response) -> f64 {
        self.args.total(&self.channel.variance(response)).sqrt() * self.scale.abs()
    }

    /// Adds the errors of the content and of the peak to `ionosphere`.
    fn summarise(&self, record: &mut Record, base_km: f64) {
        let Ok(Some(info)) = record.get::<IonosphereInfo>("ionosphere") else { return };
        let [low, high] = info.tec_altitudes_km;
        record.merge(
            "ionosphere",
            &json!({ "tec_sigma_m2": 1e3 * (high - low) * self.sigma(&self.layer([low, high])) }),
        );
        let Some(peak) = Column::new(&self.altitude_km, &self.density_m3)
            .peak(base_km)
            .filter(|_| info.peak_density_m3.is_some())
        else {
            return;
        };
        let layers = Peak::layers_km(peak.radius_km).map(|layer| self.layer(layer));
        let [density, altitude] = peak
            .sensitivities()
            .map(|weights| self.sigma(&Response::sum(weights.into_iter().zip(&layers))));
        let orbit_km =
            if self.args.counts(Source::Orbit) { self.args.altitude_error_km } else { 0.0 };
        record.merge("ionosphere", &json!({ "peak_density_sigma_m3": density, "peak_altitude_sigma_km": altitude.hypot(orbit_km) }));
    }

    /// The covariance of the layers in the neutral air, with a warning if they hold electrons.
    fn low_layers(&self, record: &mut Record, base_km: f64) -> Option<LayerCovariance> {
        let covered = self.altitude_km[0]..=self.altitude_km[self.altitude_km.len() - 1] - LAYER_KM;
        let bottoms =
            (0..100).map(|layer| f64::from(layer) * LAYER_KM).take_while(|&km| km < base_km + 10.0);
        let bottom_km: Vec<f64> =
            bottoms.filter(|&km| km >= base_km / 4.0 && covered.contains(&km)).collect();
        let matrix = self.covariance(
            &bottom_km.iter().map(|&km| self.layer([km, km + LAYER_KM])).collect::<Vec<_>>(),
        );
        let column = Column::new(&self.altitude_km, &self.density_m3);
        let found =
            bottom_km.iter().enumerate().filter(|(_, km)| **km < base_km).map(|(layer, &km)| {
                (km, column.mean([km, km + LAYER_KM]), matrix[layer][layer].sqrt())
            });
        let found =
            found.filter(|(_, density, sigma)| *density > (DETECTED * sigma).max(LEAST_LAYER_M3));
        if let Some((km, density, sigma)) = found.max_by(|a, b| a.1.total_cmp(&b.1)) {
            let message = format!(
                "{density:.2e} ± {sigma:.1e} electrons per m³ lie at {km}-{} km; one band would read them as a change in temperature",
                km + LAYER_KM
            );
            record.warn(Args::TOOL, "electrons_in_neutral_region", message);
        }
        LayerCovariance::new(bottom_km, matrix)
    }
}
