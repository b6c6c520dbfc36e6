//! A list with one radar observation in each row, flagged if it was blacked out.

use super::event::{Event, Kind, RADAR, Radar, lacks, radars};
use crate::FormatError;
use crate::table::Table;
use occ_time::{Clock, DAY_S, Utc};
use std::collections::BTreeMap;

/// A day, with room for the milliseconds by which days differ in ephemeris time.
const JOINED_S: f64 = DAY_S + 0.5;

#[derive(Clone, Copy)]
struct Observation {
    et_s: f64,
    is_flagged: bool,
}

pub(super) fn flag_columns(table: &Table) -> Vec<(usize, Kind)> {
    let kinds = table.headings.iter().map(|heading| Kind::named_in(&heading.name));
    kinds.enumerate().filter(|&(_, kind)| kind != Kind::Event).collect()
}

fn flag(table: &Table, row: usize, column: usize) -> Result<bool, FormatError> {
    match (table.cell(row, column).to_lowercase().as_str(), table.number(row, column)) {
        ("true" | "yes" | "y" | "x", _) | (_, Ok(1.0)) => Ok(true),
        ("false" | "no" | "n", _) | (_, Ok(0.0)) => Ok(false),
        (_, Ok(blank)) if blank.is_nan() => Ok(false),
        (cell, _) => {
            Err(table.fault(row, column, format!("\"{cell:.40}\" is not a flag; write 1 or 0")))
        }
    }
}

/// Each row's time, from its six parts or from one column.
fn observation_times(table: &Table) -> Result<Vec<Utc>, FormatError> {
    let names: [&[&str]; 6] =
        [&["year"], &["month"], &["day"], &["hour"], &["minute", "min"], &["second", "sec"]];
    let parts: Option<Vec<usize>> = names.iter().map(|names| table.find(names)).collect();
    let whole = table.find(&["utc", "time", "date", "datetime"]);
    let time = |row: usize| {
        let time = match (&parts, whole) {
            (Some(parts), _) => {
                let part = |index: usize| table.number(row, parts[index]);
                let date = format!(
                    "{}-{}-{}T{}:{}:{}",
                    part(0)?,
                    part(1)?,
                    part(2)?,
                    part(3)?,
                    part(4)?,
                    part(5)?
                );
                Some(date.parse().map_err(|error| FormatError::line(table.line(row), error))?)
            }
            (None, Some(column)) => table.time(row, column)?,
            (None, None) => return Err(lacks("columns of times")),
        };
        time.ok_or_else(|| FormatError::line(table.line(row), "the time is missing; give one"))
    };
    (0..table.rows()).map(time).collect()
}

/// Joins flagged observations that follow one another within a day.
pub(super) fn read(table: &Table, radar: Option<Radar>) -> Result<Vec<Event>, FormatError> {
    let (clock, times) = (Clock::default(), observation_times(table)?);
    let radar_column = table.find(&RADAR);
    let mut series: BTreeMap<_, Vec<Observation>> = BTreeMap::new();
    for (column, kind) in flag_columns(table) {
        let radar = Radar::named_in(&table.headings[column].name).or(radar);
        for (row, &time) in times.iter().enumerate() {
            let observation =
                Observation { et_s: clock.et(time), is_flagged: flag(table, row, column)? };
            for radar in radars(table, row, radar_column, radar)? {
                series.entry((kind, radar)).or_default().push(observation);
            }
        }
    }
    let mut events = Vec::new();
    for ((kind, radar), mut observations) in series {
        observations.sort_by(|one, other| one.et_s.total_cmp(&other.et_s));
        let runs = observations.chunk_by(|one, next| {
            one.is_flagged == next.is_flagged && next.et_s - one.et_s <= JOINED_S
        });
        events.extend(runs.filter(|run| run[0].is_flagged).map(|run| Event {
            start_et_s: run[0].et_s,
            end_et_s: run[run.len() - 1].et_s,
            name: None,
            kind,
            radar,
        }));
    }
    Ok(events)
}
