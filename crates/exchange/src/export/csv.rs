//! One row for each sample, with its pass's id and place repeated.

use super::header::Header;
use crate::import::{HEADER_COLUMN, sample_column};
use occ_formats::delimited::Writer;
use occ_stream::{Record, fields};
use serde_json::Value;

/// The record fields that get a column, if any record has them.
const REPEATED: [&str; 9] = [
    "body",
    "model",
    "direction",
    "location.utc",
    "location.lon_deg",
    "location.lat_deg",
    "location.local_time_h",
    "location.ls_deg",
    "location.sza_deg",
];
/// A spreadsheet spills a cell of over 32,767 characters into other cells.
const CELL_BYTES: usize = 32_000;

enum Cells {
    Numbers(Vec<f64>),
    /// Numbers of a user's own field, which may be long integers.
    Digits(Vec<Option<String>>),
    Texts(Vec<Option<String>>),
    Absent,
}

impl Cells {
    fn of(record: &Record, field: &str) -> Self {
        match record.numbers(field) {
            Ok(None) => Self::Absent,
            Ok(Some(values)) if fields::sample_field(field).is_some() => Self::Numbers(values),
            Ok(Some(_)) => Self::Digits(record.texts(field).unwrap_or_default()),
            Err(_) => Self::Texts(record.texts(field).unwrap_or_default()),
        }
    }

    fn write(&self, row: usize, csv: &mut Writer) {
        match self {
            Self::Numbers(values) => csv.number(values[row]),
            Self::Digits(cells) => csv.digits(cells[row].as_deref().unwrap_or_default()),
            Self::Texts(cells) => csv.text(cells[row].as_deref().unwrap_or_default()),
            Self::Absent => csv.text(""),
        }
    }
}

pub(super) fn write_value(value: Option<&Value>, csv: &mut Writer) {
    match value {
        None | Some(Value::Null) => csv.text(""),
        Some(Value::Number(number)) => csv.digits(&number.to_string()),
        Some(Value::String(text)) => csv.text(text),
        Some(other) => csv.text(&other.to_string()),
    }
}

/// Unless `is_whole`, only `id` and `simulated` stand beside the sample fields.
pub(super) fn render(records: &[Record], fields: &[String], is_whole: bool) -> Vec<u8> {
    if records.is_empty() {
        return Vec::new();
    }
    let headers: Vec<Header> = records.iter().map(Header::of).collect();
    let is_used = |path: &&str| is_whole && headers.iter().any(|header| header.get(path).is_some());
    let repeated: Vec<&str> = REPEATED.into_iter().filter(is_used).collect();
    let marks_simulated = records.iter().any(Record::is_simulated);
    let mut csv = Writer::default();
    ["id"]
        .iter()
        .chain(marks_simulated.then_some(&"simulated"))
        .chain(&repeated)
        .for_each(|name| csv.text(name));
    fields.iter().for_each(|field| csv.text(&sample_column(field)));
    if is_whole {
        csv.text(HEADER_COLUMN);
    }
    csv.end_row();
    for (record, header) in records.iter().zip(&headers) {
        let id = record.id();
        let values: Vec<_> = repeated.iter().map(|path| header.get(path)).collect();
        let columns: Vec<Cells> = fields.iter().map(|field| Cells::of(record, field)).collect();
        for row in 0..record.len() {
            csv.text(&id);
            if marks_simulated {
                csv.text(if record.is_simulated() { "true" } else { "false" });
            }
            values.iter().for_each(|&value| write_value(value, &mut csv));
            columns.iter().for_each(|cells| cells.write(row, &mut csv));
            if is_whole {
                csv.text(&if row == 0 { header.json_within(CELL_BYTES) } else { String::new() });
            }
            csv.end_row();
        }
    }
    csv.finish()
}
