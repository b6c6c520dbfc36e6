//! Lists of events: plain intervals, and radar blackouts by observation.

mod blackouts;
mod intervals;

use crate::delimited::{self, ShortRows};
use crate::table::Table;
use crate::{FormatError, files, text};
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
        let is_known = |name: &str| START.contains(&name) || BLACKOUT_COLUMNS[6..].contains(&name);
        delimited::split_line(line).iter().any(|name| is_known(&text::snake_case(name)))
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
    let is_known =
        |table: &Table| table.find(&START).is_some() || !blackouts::flag_columns(table).is_empty();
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
        Some(start) => intervals::read(&table, start, radar)?,
        None => blackouts::read(&table, radar)?,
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
