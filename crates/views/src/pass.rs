//! What figures and reports keep of a record.

use anyhow::Result;
use occ_figures::Colour;
use occ_record::header::{Identity, Results};
use occ_record::sample;
use occ_stream::{Record, Step, Warning, fields};
use occ_time::{Clock, TimeError};
use std::collections::BTreeMap;

/// The coordinates that are added so that different passes line up.
pub mod coordinate {
    /// From the lowest ray.
    pub const ELAPSED_S: &str = "elapsed_s";
    /// Radii less that of the surface.
    pub const TRUE_ALTITUDE_KM: &str = "true_altitude_km";
    pub const IMPACT_HEIGHT_KM: &str = "impact_height_km";
    pub const TRUE_HEIGHT_KM: &str = "true_height_km";
    /// −log₁₀ of the pressure in pascals.
    pub const LOG_PRESSURE: &str = "log_pressure";
    pub const TRUE_LOG_PRESSURE: &str = "true_log_pressure";
    pub const TRUE_IMPACT_HEIGHT_KM: &str = "true_impact_height_km";
}

/// Fields that nothing shows, left out so that a campaign fits in memory.
const UNUSED_PREFIXES: [&str; 7] = [
    "up_",
    "down_range",
    "craft_",
    "pressure_share",
    "number_density_share",
    "electron_density_share",
    "second_observed",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Pass,
    /// A quiet pass, drawn in grey behind the others.
    Control,
    /// A climate model's profile.
    Model,
}

/// A record as it is shown.
#[derive(Clone, Debug)]
pub struct PassView {
    pub(crate) id: String,
    pub(crate) label: String,
    pub(crate) colour: Colour,
    pub(crate) role: Role,
    pub(crate) is_simulated: bool,
    pub(crate) identity: Identity,
    pub(crate) results: Results,
    pub(crate) history: Vec<Step>,
    pub(crate) warnings: Vec<Warning>,
    columns: BTreeMap<&'static str, Vec<f64>>,
}

impl PassView {
    pub fn new(record: &Record) -> Result<Self> {
        let identity = Identity::read(record)?;
        let mut columns = BTreeMap::new();
        for field in fields::sample_fields().iter().filter(|field| field.kind == "number") {
            if !UNUSED_PREFIXES.iter().any(|prefix| field.name.starts_with(prefix)) {
                columns.extend(record.numbers(field.name)?.map(|values| (field.name, values)));
            }
        }
        if let Some(flags) = record.texts(sample::SPIKE) {
            let number = |flag: &Option<String>| f64::from(flag.as_deref() == Some("true"));
            columns.insert(sample::SPIKE, flags.iter().map(number).collect());
        }
        let mut pass = Self {
            id: record.id(),
            label: record.id(),
            colour: Colour::series(0),
            role: if identity.model.is_some() { Role::Model } else { Role::Pass },
            is_simulated: record.is_simulated(),
            identity,
            results: Results::read(record)?,
            history: record.history(),
            warnings: record.warnings(),
            columns,
        };
        pass.add_coordinates();
        Ok(pass)
    }

    pub(crate) fn get(&self, field: &str) -> Option<&[f64]> {
        self.columns.get(field).map(Vec::as_slice)
    }

    pub(crate) fn has(&self, field: &str) -> bool {
        self.columns.contains_key(field)
    }

    /// Two fields, combined sample by sample.
    pub(crate) fn combine(
        &self,
        a: &str,
        b: &str,
        with: impl Fn(f64, f64) -> f64,
    ) -> Option<Vec<f64>> {
        Some(self.get(a)?.iter().zip(self.get(b)?).map(|(&a, &b)| with(a, b)).collect())
    }

    /// The time at the planet if it is known, or else at the station.
    pub(crate) fn et_s(&self) -> Result<Option<f64>, TimeError> {
        match &self.identity.location.utc {
            Some(utc) => Clock::default().parse(utc).map(Some),
            None => Ok(self.lowest_ray_et_s()),
        }
    }

    /// When the lowest ray was received; without heights, the first.
    fn lowest_ray_et_s(&self) -> Option<f64> {
        let times = self.get(sample::ET_S)?;
        let heights = self
            .get(sample::STRAIGHT_ALTITUDE_KM)
            .or(self.get(sample::ALTITUDE_KM))
            .unwrap_or(times);
        let known =
            heights.iter().zip(times).filter(|(height, time)| !height.is_nan() && !time.is_nan());
        known.min_by(|a, b| a.0.total_cmp(b.0)).map(|(_, &time)| time)
    }

    /// Adds the coordinates on which different passes line up.
    fn add_coordinates(&mut self) {
        let radius = |from: &str, height: &str| {
            self.combine(from, height, |a, b| a - b)?.into_iter().find(|value| value.is_finite())
        };
        let surface = radius(sample::RADIUS_KM, sample::ALTITUDE_KM)
            .or(radius(sample::DOWN_IMPACT_KM, sample::STRAIGHT_ALTITUDE_KM));
        for (name, from, origin) in [
            (coordinate::ELAPSED_S, sample::ET_S, self.lowest_ray_et_s()),
            (coordinate::TRUE_ALTITUDE_KM, sample::TRUE_RADIUS_KM, surface),
            (coordinate::IMPACT_HEIGHT_KM, sample::IMPACT_KM, surface),
            (coordinate::TRUE_IMPACT_HEIGHT_KM, sample::TRUE_IMPACT_KM, surface),
        ] {
            if let (Some(values), Some(origin)) = (self.get(from), origin) {
                self.columns.insert(name, values.iter().map(|value| value - origin).collect());
            }
        }
        // On a sphere the areoid is the mean radius.
        let copy = |field| self.get(field).map(<[f64]>::to_vec);
        let true_km = self.combine(sample::TRUE_RADIUS_KM, sample::AREOID_RADIUS_KM, |a, b| a - b);
        let log = |field| self.combine(field, field, |pa, _| -pa.log10());
        let added = [
            (
                sample::AREOID_ALTITUDE_KM,
                copy(sample::AREOID_ALTITUDE_KM).or(copy(sample::ALTITUDE_KM)),
            ),
            (coordinate::TRUE_HEIGHT_KM, true_km.or(copy(coordinate::TRUE_ALTITUDE_KM))),
            (coordinate::LOG_PRESSURE, log(sample::PRESSURE_PA)),
            (coordinate::TRUE_LOG_PRESSURE, log(sample::TRUE_PRESSURE_PA)),
        ];
        self.columns.extend(added.into_iter().filter_map(|(name, values)| Some((name, values?))));
    }
}
