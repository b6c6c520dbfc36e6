//! A pass less the mean of its references, level by level and layer by layer.

use super::profile::{ELECTRONS, PRESSURE, Profile, QUANTITIES, TEMPERATURE};
use super::settings::Vertical;
use anyhow::{Result, ensure};
use occ_physics::detection::{Evidence, natural_variance};
use occ_physics::estimation::correlation;
use occ_record::header::LayerCovariance;
use occ_stream::Record;
use std::borrow::Cow;

const LAYER_KM: f64 = LayerCovariance::THICKNESS_KM;
/// Ordinary waves and tides are alike over about this distance.
const NATURAL_CORRELATION_KM: f64 = 10.0;
/// The electrons that quiet air below the ionosphere may hold.
const QUIET_ELECTRONS_M3: f64 = 3e8;

/// The reference at one of the pass's levels.
#[derive(Clone, Copy)]
pub struct Level {
    pub reference: f64,
    pub difference: f64,
    pub sigma: f64,
}

pub struct Comparison<'a> {
    pub pass: &'a Profile,
    pub references: &'a [Cow<'a, Profile>],
    vertical: Vertical,
    pub variability_k: f64,
    /// For each quantity, at each of the pass's levels.
    pub levels: [Vec<Option<Level>>; 4],
}

impl<'a> Comparison<'a> {
    pub fn new(
        pass: &'a Profile,
        references: &'a [Cow<'a, Profile>],
        vertical: Vertical,
        variability_k: f64,
    ) -> Result<Self> {
        let mut comparison =
            Self { pass, references, vertical, variability_k, levels: Default::default() };
        comparison.levels = std::array::from_fn(|quantity| {
            (0..pass.series[quantity].values.len())
                .map(|level| comparison.level(quantity, level))
                .collect()
        });
        let remedy = if vertical == Vertical::Pressure {
            "pressures; has the reference any? Try --on height"
        } else {
            "heights"
        };
        ensure!(
            comparison.levels[TEMPERATURE].iter().flatten().count() >= 2,
            "the pass and the reference have no temperatures at the same {remedy}"
        );
        Ok(comparison)
    }

    /// The altitude in a reference that stands for one of the pass's. Electrons
    /// reach above any measured pressure, and are always compared by height.
    fn counterpart_km(&self, reference: &Profile, quantity: usize, km: f64) -> Option<f64> {
        match self.vertical {
            Vertical::Pressure if quantity != ELECTRONS => {
                reference.altitude_of(self.pass.series[PRESSURE].at(km)?.0)
            }
            _ => Some(km),
        }
    }

    fn value(&self, reference: &Profile, quantity: usize, km: f64) -> Option<(f64, f64)> {
        reference.series[quantity].at(self.counterpart_km(reference, quantity, km)?)
    }

    /// The natural standard deviation that is allowed for. That of density and
    /// pressure grows with height, as temperature differences add up.
    fn allowance(&self, quantity: usize, km: f64, value: f64) -> f64 {
        match quantity {
            TEMPERATURE => self.variability_k,
            ELECTRONS => {
                (QUIET_ELECTRONS_M3 + 0.2 * value.abs()) * (self.variability_k / 5.0).min(1.0)
            }
            _ => value * self.variability_k / 180.0 * (1.0 + km.max(0.0) / 20.0),
        }
    }

    /// `None` unless half of the references that have the quantity reach the level.
    fn level(&self, quantity: usize, level: usize) -> Option<Level> {
        let own = &self.pass.series[quantity];
        let km = own.altitude_km[level];
        let (values, sigmas): (Vec<f64>, Vec<f64>) = self
            .references
            .iter()
            .filter_map(|reference| self.value(reference, quantity, km))
            .unzip();
        let able = self
            .references
            .iter()
            .filter(|reference| !reference.series[quantity].values.is_empty())
            .count();
        let count =
            Some(values.len() as f64).filter(|_| !values.is_empty() && 2 * values.len() >= able)?;
        let (reference, noise) = (
            values.iter().sum::<f64>() / count,
            sigmas.iter().map(|sigma| sigma * sigma).sum::<f64>() / count,
        );
        let natural =
            natural_variance(&values, noise, self.allowance(quantity, km, reference).powi(2));
        Some(Level {
            reference,
            difference: own.values[level] - reference,
            sigma: (own.sigmas[level].powi(2) + noise / count + natural).sqrt(),
        })
    }

    pub fn write(&self, record: &mut Record) {
        for (quantity, (stem, unit)) in QUANTITIES.into_iter().enumerate() {
            let mut write = |field: String, of: fn(Level) -> f64| {
                let values: Vec<f64> =
                    self.levels[quantity].iter().map(|level| level.map_or(f64::NAN, of)).collect();
                record.scatter(&field, &self.pass.series[quantity].rows, &values);
            };
            write(format!("reference_{stem}_{unit}"), |level| level.reference);
            write(format!("{stem}_difference_{unit}"), |level| level.difference);
            write(format!("{stem}_difference_sigma_{unit}"), |level| level.sigma);
        }
    }

    /// The mean over the layer about `centre_km` of a function of altitude, if it covers the layer.
    fn layer_mean(centre_km: f64, value: impl Fn(f64) -> Option<(f64, f64)>) -> Option<f64> {
        const POINTS: u32 = 20;
        let point = |k: u32| {
            Some(value(centre_km + LAYER_KM * ((f64::from(k) + 0.5) / f64::from(POINTS) - 0.5))?.0)
        };
        Some((0..POINTS).map(point).sum::<Option<f64>>()? / f64::from(POINTS))
    }

    /// The layers between two altitudes that the pass and half of the references cover.
    /// Electrons that no reference measures are compared with none at all.
    pub fn evidence(
        &self,
        quantity: usize,
        [low_km, high_km]: [f64; 2],
        response: impl Fn(f64) -> f64,
    ) -> Evidence {
        let own = &self.pass.series[quantity];
        let centres = ((low_km / LAYER_KM).floor() as i32..(high_km / LAYER_KM).ceil() as i32)
            .map(|layer| (f64::from(layer) + 0.5) * LAYER_KM);
        let mut layers: Vec<(f64, f64)> =
            centres.filter_map(|km| Some((km, Self::layer_mean(km, |km| own.at(km))?))).collect();
        let mean_of = |reference: &Profile, km: f64| {
            Self::layer_mean(km, |km| self.value(reference, quantity, km))
        };
        // One band's electrons begin above most layers, and are no reference for them.
        let needed = if quantity == ELECTRONS { layers.len().div_ceil(2) } else { 1 };
        let is_able = |reference: &&Profile| {
            layers.iter().filter(|layer| mean_of(reference, layer.0).is_some()).count() >= needed
        };
        let able: Vec<&Profile> = self.references.iter().map(Cow::as_ref).filter(is_able).collect();
        let is_covered = |km: f64| {
            2 * able.iter().filter(|reference| mean_of(reference, km).is_some()).count()
                >= able.len()
        };
        layers.retain(|&(km, _)| is_covered(km) && (quantity == ELECTRONS || !able.is_empty()));

        let table: Vec<Vec<Option<f64>>> = able
            .iter()
            .map(|reference| layers.iter().map(|&(km, _)| mean_of(reference, km)).collect())
            .collect();
        let counts: Vec<f64> = (0..layers.len())
            .map(|i| table.iter().filter_map(|row| row[i]).count().max(1) as f64)
            .collect();
        let means: Vec<f64> = (0..layers.len())
            .map(|i| table.iter().filter_map(|row| row[i]).sum::<f64>() / counts[i])
            .collect();
        let matrix = |entry: &dyn Fn(usize, usize) -> f64| {
            (0..layers.len())
                .map(|i| (0..layers.len()).map(|j| entry(i, j)).collect())
                .collect::<Vec<Vec<f64>>>()
        };
        let summed = matrix(&|i, j| {
            let of = |(reference, row): (&&Profile, &Vec<Option<f64>>)| {
                let [one, other] = [i, j]
                    .map(|k| row[k].and(self.counterpart_km(reference, quantity, layers[k].0)));
                Some(reference.series[quantity].covariance(one?, other?))
            };
            able.iter().zip(&table).filter_map(of).sum()
        });
        let allowance = |i: usize| {
            self.allowance(
                quantity,
                layers[i].0,
                if quantity == ELECTRONS { 0.0 } else { means[i] },
            )
        };
        Evidence {
            centre_km: layers.iter().map(|layer| layer.0).collect(),
            difference: layers.iter().zip(&means).map(|(layer, mean)| layer.1 - mean).collect(),
            covariance: matrix(&|i, j| {
                own.covariance(layers[i].0, layers[j].0) + summed[i][j] / (counts[i] * counts[j])
            }),
            allowance: matrix(&|i, j| {
                allowance(i)
                    * allowance(j)
                    * correlation(layers[i].0 - layers[j].0, NATURAL_CORRELATION_KM)
            }),
            response: layers.iter().map(|layer| response(layer.0)).collect(),
            controls: table
                .iter()
                .map(|row| {
                    row.iter().zip(&means).map(|(value, &mean)| value.unwrap_or(mean)).collect()
                })
                .collect(),
            control_covariance: matrix(&|i, j| summed[i][j] / (counts[i] * counts[j]).sqrt()),
        }
    }
}
