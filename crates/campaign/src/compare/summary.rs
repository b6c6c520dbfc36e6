//! A campaign's comparisons, gathered into one record for each group.

use super::settings::TOOL;
use super::verdict::Verdict;
use crate::matching::time_of;
use anyhow::{Context, Result};
use occ_physics::numerics::{gather, interpolate};
use occ_record::header::Location;
use occ_record::sorted_rows;
use occ_stream::{Record, Step};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;

const STEP_KM: f64 = 2.5;

#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Grouping {
    /// The record's `group`, or without one, its phase of an event
    Group,
    /// Quarters of Ls
    Season,
    /// Calendar years
    Year,
}

#[derive(Deserialize)]
struct Judged {
    verdict: Verdict,
}

/// Sums over the passes that reach one altitude.
#[derive(Default)]
struct Level {
    passes: f64,
    difference: f64,
    own_variance: f64,
    /// The reference's and nature's share, which passes may have in common.
    shared_sigma: f64,
}

#[derive(Default)]
struct Group {
    verdicts: BTreeMap<Verdict, usize>,
    levels: BTreeMap<i32, Level>,
    is_simulated: bool,
}

/// The compared passes so far, by group.
pub struct Summary {
    grouping: Grouping,
    groups: BTreeMap<String, Group>,
}

impl Summary {
    pub fn new(grouping: Grouping) -> Self {
        Self { grouping, groups: BTreeMap::new() }
    }

    pub fn add(&mut self, record: &Record) -> Result<()> {
        let judged: Judged = record
            .get("comparison")?
            .context("the record has no `comparison`; give --reference")?;
        let fields = [
            "altitude_km",
            "temperature_difference_k",
            "temperature_difference_sigma_k",
            "temperature_sigma_k",
        ];
        let columns =
            fields.into_iter().map(|field| record.require(field)).collect::<Result<Vec<_>, _>>()?;
        self.groups.entry(self.grouping.key(record)?).or_default().add(
            judged.verdict,
            &columns,
            record.is_simulated(),
        );
        Ok(())
    }

    /// One record for each group.
    pub fn records(self) -> impl Iterator<Item = Record> + Send {
        self.groups.into_iter().map(move |(key, group)| group.record(&key, self.grouping))
    }
}

impl Grouping {
    fn key(self, record: &Record) -> Result<String> {
        Ok(match self {
            Self::Group => {
                let phase =
                    record.get::<Value>("event")?.and_then(|event| event.get("phase").cloned());
                record.get::<Value>("group")?.or(phase).map_or("all".to_owned(), |name| {
                    name.as_str().map_or_else(|| name.to_string(), str::to_owned)
                })
            }
            Self::Season => {
                let ls = Location::of(record)?.ls_deg.context(
                    "the record has no `location.ls_deg`, which occ-residuals makes from --kernels",
                )?;
                let start = (ls.rem_euclid(360.0) / 90.0) as u32 * 90;
                format!("Ls {start:03}-{:03}", start + 90)
            }
            Self::Year => {
                let clock = occ_time::Clock::default();
                clock.utc(time_of(record, &clock)?).date().0.to_string()
            }
        })
    }
}

impl Group {
    /// `columns` are the altitude, the difference, its error, and the pass's own error.
    fn add(&mut self, verdict: Verdict, columns: &[Vec<f64>], is_simulated: bool) {
        *self.verdicts.entry(verdict).or_default() += 1;
        self.is_simulated |= is_simulated;
        let rows = sorted_rows(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let columns: Vec<Vec<f64>> = columns.iter().map(|column| gather(column, &rows)).collect();
        let [lowest, .., highest] = columns[0][..] else { return };
        for step in (lowest.max(-100.0) / STEP_KM).ceil() as i32
            ..=(highest.min(1000.0) / STEP_KM).floor() as i32
        {
            let [difference, sigma, own] = [1, 2, 3].map(|column| {
                interpolate(&columns[0], &columns[column], f64::from(step) * STEP_KM)
            });
            let level = self.levels.entry(step).or_default();
            level.passes += 1.0;
            level.difference += difference;
            level.own_variance += own * own;
            level.shared_sigma += (sigma * sigma - own * own).max(0.0).sqrt();
        }
    }

    fn record(self, key: &str, grouping: Grouping) -> Record {
        let mut record = Record::new(key, self.levels.len());
        record.set("simulated", &self.is_simulated.then_some(true));
        record.set("summary", &json!({ "by": grouping, "passes": self.verdicts.values().sum::<usize>(), "verdicts": self.verdicts }));
        let column = |of: fn(&Level) -> f64| self.levels.values().map(of).collect();
        record.set_numbers(
            "altitude_km",
            self.levels.keys().map(|&step| f64::from(step) * STEP_KM).collect(),
        );
        record.set_numbers(
            "temperature_difference_k",
            column(|level| level.difference / level.passes),
        );
        record.set_numbers(
            "temperature_difference_sigma_k",
            column(|level| level.own_variance.sqrt().hypot(level.shared_sigma) / level.passes),
        );
        record.set_numbers("passes", column(|level| level.passes));
        record.log(Step::new(TOOL, &json!({ "summary": grouping })), &[]);
        record
    }
}
