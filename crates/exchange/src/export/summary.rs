//! One row for each pass.

use super::header::Header;
use super::text;
use occ_formats::delimited::Writer;
use occ_stream::Record;
use serde_json::{Value, json};

/// The columns, in order. A last `*` stands for each member that is a plain value.
const COLUMNS: [&str; 28] = [
    "id",
    "simulated",
    "body",
    "mission",
    "model",
    "volume",
    "direction",
    "link.station",
    "location.utc",
    "location.lon_deg",
    "location.lat_deg",
    "location.local_time_h",
    "location.ls_deg",
    "location.sza_deg",
    "samples",
    "bending.bands",
    "noise.sigma_hz",
    "bottom.altitude_km",
    "bottom.temperature_k",
    "bottom.temperature_sigma_k",
    "bottom.pressure_pa",
    "bottom.pressure_sigma_pa",
    "atmosphere.top_km",
    "ionosphere.*",
    "event.*",
    "comparison.*",
    "radar.*",
    "warnings",
];

/// The values that a pass has, each with its place among the columns.
pub(super) type Row = Vec<(usize, String, Value)>;

/// The lowest sample that has a temperature.
fn bottom(record: &Record) -> Option<usize> {
    let (altitude_km, temperature_k) =
        (record.numbers("altitude_km").ok()??, record.numbers("temperature_k").ok()??);
    let rows = (0..record.len())
        .filter(|&row| altitude_km[row].is_finite() && temperature_k[row].is_finite());
    rows.min_by(|&one, &other| altitude_km[one].total_cmp(&altitude_km[other]))
}

pub(super) fn row(record: &Record) -> Row {
    let (header, bottom) = (Header::of(record), bottom(record));
    let mut row = Row::new();
    for (place, column) in COLUMNS.into_iter().enumerate() {
        if let Some(object) = column.strip_suffix(".*") {
            let members = header.get(object).and_then(Value::as_object).into_iter().flatten();
            let plain = members
                .filter(|(_, value)| !value.is_array() && !value.is_object() && !value.is_null());
            row.extend(plain.map(|(key, value)| (place, format!("{object}.{key}"), value.clone())));
            continue;
        }
        let value = match (column, column.strip_prefix("bottom.")) {
            (_, Some(field)) => {
                bottom.and_then(|row| Some(json!(record.numbers(field).ok()??[row])))
            }
            ("simulated", _) => Some(json!(record.is_simulated())),
            ("body", _) => Some(json!(header.body())),
            ("samples", _) => Some(json!(record.len())),
            ("warnings", _) => Some(json!(
                record
                    .warnings()
                    .iter()
                    .map(|warning| warning.code.as_str())
                    .collect::<Vec<_>>()
                    .join(" ")
            )),
            _ => header.get(column).cloned(),
        };
        row.extend(
            value.filter(|value| !value.is_null()).map(|value| (place, column.to_owned(), value)),
        );
    }
    row
}

/// The columns that any row has.
fn names(rows: &[Row]) -> Vec<&str> {
    let mut seen = std::collections::HashSet::new();
    let mut names: Vec<_> =
        rows.iter().flatten().filter(|(_, name, _)| seen.insert(name)).collect();
    names.sort_by_key(|(place, ..)| place);
    names.into_iter().map(|(_, name, _)| name.as_str()).collect()
}

fn value<'a>(row: &'a Row, name: &str) -> Option<&'a Value> {
    row.iter().find(|(_, own, _)| own == name).map(|(.., value)| value)
}

pub(super) fn csv(rows: &[Row]) -> Vec<u8> {
    if rows.is_empty() {
        return Vec::new();
    }
    let (names, mut csv) = (names(rows), Writer::default());
    names.iter().for_each(|name| csv.text(name));
    csv.end_row();
    for row in rows {
        names.iter().for_each(|name| super::csv::write_value(value(row, name), &mut csv));
        csv.end_row();
    }
    csv.finish()
}

pub(super) fn aligned(rows: &[Row]) -> Vec<u8> {
    let cell = |value: Option<&Value>| match value {
        None => String::new(),
        Some(Value::String(text)) => text::visible(text),
        Some(Value::Number(number)) if number.is_f64() => {
            text::significant(number.as_f64().unwrap_or_default(), 4)
        }
        Some(other) => other.to_string(),
    };
    let column = |name: &str| {
        let (object, member) = name.split_once('.').unwrap_or(("", name));
        [object, member]
            .map(text::visible)
            .into_iter()
            .chain(rows.iter().map(|row| cell(value(row, name))))
            .collect()
    };
    text::align(&names(rows).into_iter().map(column).collect::<Vec<_>>()).into_bytes()
}
