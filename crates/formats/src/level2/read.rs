//! Reading a level-2 table.

use super::name::{Name, stem};
use super::{Row, Table};
use crate::{FormatError, text};
use occ_time::{Clock, Utc};
use std::path::Path;

const COLUMNS: usize = 17;

/// Reads a table.
pub fn read(path: &Path) -> Result<Table, FormatError> {
    let rows = parse_rows(&text::decode(text::read_bytes(path)?))?;
    let name = Name::of(path);
    Ok(Table {
        files: vec![path.to_owned()],
        id: if name.is_some() { stem(path).to_ascii_uppercase() } else { stem(path) },
        station: name.as_ref().map(|name| name.station),
        mission: name.as_ref().map(|name| name.mission.to_string()),
        name,
        is_simulated: false,
        rows,
    })
}

/// The rows of a table in the archive's layout of 17 columns.
pub fn parse_rows(table: &str) -> Result<Vec<Row>, FormatError> {
    let clock = Clock::default();
    let (mut rows, mut cells) = (Vec::new(), Vec::new());
    let mut lines = text::lines(table).peekable();
    while let Some((line, text)) = lines.next() {
        cells.clear();
        cells.extend(text.split_ascii_whitespace().take(COLUMNS + 1));
        if cells.len() < COLUMNS && lines.peek().is_none() && !rows.is_empty() {
            return Err(FormatError::Truncated(format!(
                "line {line} ends after {} of {COLUMNS} columns",
                cells.len()
            )));
        }
        rows.push(parse_row(&cells, &clock).map_err(|cause| FormatError::Line { line, cause })?);
    }
    if rows.is_empty() { Err(FormatError::Empty) } else { Ok(rows) }
}

fn parse_row(cells: &[&str], clock: &Clock) -> Result<Row, String> {
    if cells.len() != COLUMNS {
        return Err(format!(
            "a level-2 row has {COLUMNS} columns, and this one does not; is it a Doppler table, and whole?"
        ));
    }
    let number = |column: usize, fill: f64| match fast_float2::parse::<f64, _>(cells[column - 1]) {
        Ok(value) if value.is_finite() && (value - fill).abs() > 1e-5 => Ok(value),
        Ok(_) => Ok(f64::NAN),
        Err(_) => Err(format!(
            "column {column} is {:.40?}, not a number; correct or delete the row",
            cells[column - 1]
        )),
    };
    let frequency =
        |column: usize| number(column, 0.0).map(|hz| if hz > 0.0 { hz } else { f64::NAN });
    let utc: Utc = cells[1].parse().map_err(|error| format!("column 2: {error}"))?;
    // The table's own ephemeris time has more digits than its UTC.
    let et_s = Some(number(4, 0.0)?)
        .filter(|et| (et - clock.et(utc)).abs() < 2e-3)
        .unwrap_or_else(|| clock.et(utc));
    Ok(Row {
        utc,
        et_s,
        distance_km: number(5, -99_999.999_999)?,
        ramp_et_s: clock.parse(cells[5]).unwrap_or(f64::NAN),
        uplink_hz: frequency(7)?,
        uplink_hz_s: number(8, -99_999.999_999)?,
        observed_hz: frequency(9)?,
        predicted_hz: frequency(10)?,
        earth_atmosphere_hz: number(11, -9.999_999)?,
        signal_db: number(13, -999.9)?,
        differential_hz: number(14, -999_999_999.999_999)?,
    })
}
