//! What figures and reports keep of a record.

use anyhow::Result;
use occ_figures::Colour;
use occ_stream::{Record, fields};
use occ_time::Clock;
use serde_json::Value;
use std::collections::BTreeMap;

/// Large fields that nothing shows, left out so that a campaign fits in memory.
const UNUSED_HEADERS: [&str; 3] = ["truth", "uncertainty", "link"];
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

#[derive(Clone, Debug)]
pub struct Pass {
    pub(crate) id: String,
    pub(crate) label: String,
    pub(crate) colour: Colour,
    pub(crate) role: Role,
    pub(crate) is_simulated: bool,
    /// The record's own fields. Indexing gives `null` for what is absent.
    pub(crate) header: Value,
    columns: BTreeMap<&'static str, Vec<f64>>,
}

impl Pass {
    pub fn new(record: &Record) -> Result<Self> {
        let mut header = serde_json::Map::new();
        for key in record.keys().filter(|key| !UNUSED_HEADERS.contains(key)) {
            header.extend(record.get(key)?.map(|value| (key.to_owned(), value)));
        }
        let mut columns = BTreeMap::new();
        for field in fields::sample_fields().iter().filter(|field| field.kind == "number") {
            if !UNUSED_PREFIXES.iter().any(|prefix| field.name.starts_with(prefix)) {
                columns.extend(record.numbers(field.name)?.map(|values| (field.name, values)));
            }
        }
        if let Some(flags) = record.texts("spike") {
            let number = |flag: &Option<String>| f64::from(flag.as_deref() == Some("true"));
            columns.insert("spike", flags.iter().map(number).collect());
        }
        let mut pass = Self {
            id: record.id(),
            label: record.id(),
            colour: Colour::series(0),
            role: if header.contains_key("model") { Role::Model } else { Role::Pass },
            is_simulated: record.is_simulated(),
            header: header.into(),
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
    pub(crate) fn et_s(&self) -> Option<f64> {
        let utc = self.header["location"]["utc"].as_str();
        utc.and_then(|utc| Clock::default().parse(utc).ok()).or_else(|| self.lowest_ray_et_s())
    }

    /// When the lowest ray was received; without heights, the first.
    fn lowest_ray_et_s(&self) -> Option<f64> {
        let times = self.get("et_s")?;
        let heights = self.get("straight_altitude_km").or(self.get("altitude_km")).unwrap_or(times);
        let known = heights.iter().zip(times).filter(|(height, time)| !(*height + *time).is_nan());
        known.min_by(|a, b| a.0.total_cmp(b.0)).map(|(_, &time)| time)
    }

    /// Adds the coordinates on which different passes line up.
    fn add_coordinates(&mut self) {
        let radius = |from: &str, height: &str| {
            self.combine(from, height, |a, b| a - b)?.into_iter().find(|value| value.is_finite())
        };
        let surface =
            radius("radius_km", "altitude_km").or(radius("down_impact_km", "straight_altitude_km"));
        for (name, from, origin) in [
            ("elapsed_s", "et_s", self.lowest_ray_et_s()),
            ("true_altitude_km", "true_radius_km", surface),
            ("impact_height_km", "impact_km", surface),
            ("true_impact_height_km", "true_impact_km", surface),
        ] {
            if let (Some(values), Some(origin)) = (self.get(from), origin) {
                self.columns.insert(name, values.iter().map(|value| value - origin).collect());
            }
        }
    }
}
