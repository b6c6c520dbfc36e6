//! The little of a record that a comparison needs.

use crate::matching::{Conditions, time_of};
use anyhow::Result;
use occ_physics::estimation::correlation;
use occ_physics::numerics::{bracket, gather, interpolate};
use occ_record::Body;
use occ_record::header::{Header, LayerCovariance, Uncertainty};
use occ_record::sorted_rows;
use occ_stream::Record;

pub const TEMPERATURE: usize = 0;
pub const DENSITY: usize = 1;
pub const PRESSURE: usize = 2;
pub const ELECTRONS: usize = 3;
/// Each quantity's stem and unit, from which its fields are named.
pub const QUANTITIES: [(&str, &str); 4] = [
    ("temperature", "k"),
    ("number_density", "m3"),
    ("pressure", "pa"),
    ("electron_density", "m3"),
];

/// Errors that come without their covariance are taken to be alike over this distance.
const ASSUMED_CORRELATION_KM: f64 = 15.0;

/// One quantity from the bottom up.
#[derive(Clone, Default)]
pub struct Series {
    pub rows: Vec<usize>,
    pub altitude_km: Vec<f64>,
    pub values: Vec<f64>,
    /// Zero where it is not known.
    pub sigmas: Vec<f64>,
    layers: Option<LayerCovariance>,
    is_exponential: bool,
}

impl Series {
    /// The value and its error, if the series reaches this altitude.
    pub fn at(&self, km: f64) -> Option<(f64, f64)> {
        let [lowest, .., highest] = self.altitude_km[..] else { return None };
        (lowest - 1e-9..=highest + 1e-9).contains(&km).then_some(())?;
        let (low, along) = bracket(&self.altitude_km, km);
        let (below, above) = (self.values[low], self.values[low + 1]);
        let value = if self.is_exponential && below > 0.0 && above > 0.0 {
            below * (above / below).powf(along)
        } else {
            below + along * (above - below)
        };
        Some((value, self.sigmas[low] + along * (self.sigmas[low + 1] - self.sigmas[low])))
    }

    /// The covariance of the means of the layers around two altitudes.
    pub fn covariance(&self, one_km: f64, other_km: f64) -> f64 {
        let stored = self.layers.as_ref().and_then(|layers| {
            let index = |km: f64| {
                layers
                    .bottom_km
                    .iter()
                    .position(|&bottom| (bottom..bottom + layers.thickness_km).contains(&km))
            };
            layers.matrix.get(index(one_km)?)?.get(index(other_km)?).copied()
        });
        let sigma = |km: f64| interpolate(&self.altitude_km, &self.sigmas, km);
        stored.unwrap_or_else(|| {
            sigma(one_km) * sigma(other_km) * correlation(one_km - other_km, ASSUMED_CORRELATION_KM)
        })
    }
}

#[derive(Clone)]
pub struct Profile {
    pub id: String,
    pub series: [Series; 4],
    pub is_model: bool,
    pub is_simulated: bool,
    pub radius_km: f64,
    pub et_s: Option<f64>,
    pub conditions: Option<Conditions>,
    pub fingerprint: Option<String>,
}

impl Profile {
    pub fn read(record: &Record, body: &Body) -> Result<Self> {
        let altitude = match record.numbers("radius_km")? {
            Some(radius) => radius.iter().map(|radius| radius - body.radius_km).collect(),
            None => record.require("altitude_km")?,
        };
        let info = Uncertainty::read(record)?.unwrap_or_default();
        let mut series = [(); 4].map(|()| Series::default());
        for (quantity, (stem, unit)) in QUANTITIES.into_iter().enumerate() {
            let Some(values) = record.numbers(&format!("{stem}_{unit}"))? else { continue };
            let rows = sorted_rows(&[&altitude, &values]);
            let sigmas = record
                .numbers(&format!("{stem}_sigma_{unit}"))?
                .unwrap_or_else(|| vec![0.0; record.len()]);
            series[quantity] = Series {
                altitude_km: gather(&altitude, &rows),
                values: gather(&values, &rows),
                sigmas: rows.iter().map(|&row| sigmas[row].max(0.0)).collect(),
                layers: [info.temperature_layers.clone(), None, None, info.electron_layers.clone()]
                    [quantity]
                    .take(),
                is_exponential: quantity == DENSITY || quantity == PRESSURE,
                rows,
            };
        }
        Ok(Self {
            id: record.id(),
            series,
            is_model: record.keys().any(|key| key == "model"),
            is_simulated: record.is_simulated(),
            radius_km: body.radius_km,
            et_s: time_of(record, &occ_time::Clock::default()).ok(),
            conditions: Conditions::of(record).ok(),
            fingerprint: record.fingerprint("temperature_k"),
        })
    }

    /// The altitude at which the pressure is this, if it lies within the profile.
    pub fn altitude_of(&self, pressure_pa: f64) -> Option<f64> {
        let Series { altitude_km, values, .. } = &self.series[PRESSURE];
        let above = Some(values.partition_point(|&pa| pa >= pressure_pa))
            .filter(|&above| above > 0 && above < values.len())?;
        let along =
            (values[above - 1] / pressure_pa).ln() / (values[above - 1] / values[above]).ln();
        Some(altitude_km[above - 1] + along * (altitude_km[above] - altitude_km[above - 1]))
    }
}
