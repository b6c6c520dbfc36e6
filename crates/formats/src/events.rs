//! Lists of events: plain intervals, and radar blackouts by observation.

use crate::delimited::{self, ShortRows};
use crate::table::Table;
use crate::{FormatError, files, text};
use occ_time::{Clock, DAY_S, Utc};
use std::collections::BTreeMap;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// A total radar blackout.
    Total,
    /// A partial radar blackout.
    Partial,
    /// Anything else, such as a particle event.
    Event,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Radar {
    Marsis,
    Sharad,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub start_et_s: f64,
    pub end_et_s: f64,
    pub name: Option<String>,
    pub kind: Kind,
    pub radar: Option<Radar>,
}

/// The columns of a list of intervals that has no header.
const INTERVAL_COLUMNS: [&str; 5] = ["start", "end", "name", "kind", "radar"];
/// Those of the list of Lester et al. (2022).
const BLACKOUT_COLUMNS: [&str; 8] =
    ["day", "month", "year", "hour", "minute", "second", "total_blackout", "partial_blackout"];

const START: [&str; 7] =
    ["start", "begin", "from", "start_utc", "start_time", "start_date", "onset"];
const END: [&str; 8] =
    ["end", "stop", "to", "end_utc", "end_time", "end_date", "stop_time", "stop_utc"];
const RADAR: [&str; 2] = ["radar", "instrument"];

impl Kind {
    fn named_in(text: &str) -> Self {
        let words = text::snake_case(text);
        match (words.contains("total"), words.contains("partial")) {
            (true, false) => Self::Total,
            (false, true) => Self::Partial,
            _ => Self::Event,
        }
    }
}

impl Radar {
    fn all_in(text: &str) -> Vec<Self> {
        let text = text.to_lowercase();
        let radars = [("marsis", Self::Marsis), ("sharad", Self::Sharad)].into_iter();
        radars
            .filter(|(name, _)| text.contains(name) || text == "both")
            .map(|(_, radar)| radar)
            .collect()
    }

    /// The radar that the text names, if it names only one.
    fn named_in(text: &str) -> Option<Self> {
        Some(Self::all_in(text)).filter(|all| all.len() == 1).map(|all| all[0])
    }
}

/// The events of a file, in order of their starts.
pub fn read(path: &Path) -> Result<Vec<Event>, FormatError> {
    parse(&text::read(path)?, &files::stem(path))
}

/// The events of a list. `file_name` may say which radar it is about.
pub fn parse(list: &str, file_name: &str) -> Result<Vec<Event>, FormatError> {
    let is_header = |line: &str| {
        delimited::split_line(line)
            .iter()
            .any(|name| START.contains(&text::snake_case(name).as_str()))
    };
    let sheet = match delimited::parse(list, ShortRows::Pad) {
        Err(FormatError::Empty)
            if text::lines(list).last().is_some_and(|(_, line)| is_header(line)) =>
        {
            return Ok(Vec::new());
        }
        sheet => sheet?,
    };
    let mut table = sheet.table;
    let is_known = |table: &Table| table.find(&START).is_some() || !flag_columns(table).is_empty();
    if !is_known(&table) {
        let is_by_observation = table.headings.len() == BLACKOUT_COLUMNS.len() && !sheet.has_header;
        let names: &[&str] = if is_by_observation { &BLACKOUT_COLUMNS } else { &INTERVAL_COLUMNS };
        table
            .headings
            .iter_mut()
            .zip(names)
            .for_each(|(heading, &name)| heading.name = name.to_owned());
    }
    let radar = Radar::named_in(&sheet.preamble).or(Radar::named_in(file_name));
    let mut events = match table.find(&START) {
        Some(start) => intervals(&table, start, radar)?,
        None => blackouts(&table, radar)?,
    };
    events.sort_by(|one, other| one.start_et_s.total_cmp(&other.start_et_s));
    Ok(events)
}

fn lacks(columns: &str) -> FormatError {
    FormatError::Unsupported {
        found: format!("no {columns}"),
        remedy: "a list of events has the columns start and end, or day, month, year, hour, minute, second, total_blackout and partial_blackout",
    }
}

/// The radars of a row: those that its cell names, or else the list's own.
fn radars(
    table: &Table,
    row: usize,
    column: Option<usize>,
    own: Option<Radar>,
) -> Result<Vec<Option<Radar>>, FormatError> {
    let Some(column) = column.filter(|&column| !crate::number::is_blank(table.cell(row, column)))
    else {
        return Ok(vec![own]);
    };
    let cell = table.cell(row, column);
    match Radar::all_in(cell) {
        all if !all.is_empty() => Ok(all.into_iter().map(Some).collect()),
        _ if table.headings[column].key() != "radar" => Ok(vec![None]),
        _ => Err(table.fault(
            row,
            column,
            format!("\"{cell:.40}\" is not a radar; write MARSIS, SHARAD or both"),
        )),
    }
}

fn intervals(table: &Table, start: usize, radar: Option<Radar>) -> Result<Vec<Event>, FormatError> {
    let end = table.find(&END).ok_or_else(|| lacks("column of end times"))?;
    let name = table.find(&["name", "event", "label", "id"]);
    let (kind, radar_column) = (table.find(&["kind", "type", "blackout"]), table.find(&RADAR));
    let (clock, mut events) = (Clock::default(), Vec::new());
    for row in 0..table.rows() {
        let time = |column| {
            table
                .time(row, column)?
                .ok_or_else(|| table.fault(row, column, "the time is missing; give one"))
        };
        let (start_et_s, mut last) = (clock.et(time(start)?), time(end)?);
        // An end with no time of day means the whole of that day.
        last.day += i64::from(!table.cell(row, end).contains(':'));
        let end_et_s = clock.et(last);
        if end_et_s < start_et_s || (end_et_s == start_et_s && !table.cell(row, end).contains(':'))
        {
            return Err(table.fault(
                row,
                end,
                "the event ends before it starts; correct its times",
            ));
        }
        let cell = |column: Option<usize>| {
            column.map(|column| table.cell(row, column)).filter(|cell| !cell.is_empty())
        };
        let kind = cell(kind).map_or(Kind::Event, Kind::named_in);
        for radar in radars(table, row, radar_column, radar.filter(|_| kind != Kind::Event))? {
            events.push(Event {
                start_et_s,
                end_et_s,
                name: cell(name).map(str::to_owned),
                kind,
                radar,
            });
        }
    }
    Ok(events)
}

fn flag_columns(table: &Table) -> Vec<(usize, Kind)> {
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
fn blackouts(table: &Table, radar: Option<Radar>) -> Result<Vec<Event>, FormatError> {
    let (clock, times) = (Clock::default(), observation_times(table)?);
    let radar_column = table.find(&RADAR);
    let mut series: BTreeMap<_, Vec<(f64, bool)>> = BTreeMap::new();
    for (column, kind) in flag_columns(table) {
        let radar = Radar::named_in(&table.headings[column].name).or(radar);
        for (row, &time) in times.iter().enumerate() {
            let observation = (clock.et(time), flag(table, row, column)?);
            for radar in radars(table, row, radar_column, radar)? {
                series.entry((kind, radar)).or_default().push(observation);
            }
        }
    }
    let mut events = Vec::new();
    for ((kind, radar), mut observations) in series {
        observations.sort_by(|one, other| one.0.total_cmp(&other.0));
        let runs =
            observations.chunk_by(|one, next| one.1 == next.1 && next.0 - one.0 <= DAY_S + 0.5);
        events.extend(runs.filter(|run| run[0].1).map(|run| Event {
            start_et_s: run[0].0,
            end_et_s: run[run.len() - 1].0,
            name: None,
            kind,
            radar,
        }));
    }
    Ok(events)
}
