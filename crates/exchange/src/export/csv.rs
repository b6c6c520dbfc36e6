//! One row for each sample, with its pass's id and place repeated.

use super::{place, provenance};
use crate::layout::{HEADER_COLUMN, sample_column};
use anyhow::Result;
use occ_formats::delimited::Writer;
use occ_record::header::{self, Identity};
use occ_stream::{Record, fields};
use serde_json::{Value, json};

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

/// The record fields that get a column, if any record has them. `null` where this one has not.
fn repeated(record: &Record) -> Result<Vec<(&'static str, Value)>> {
    let identity = Identity::read(record)?;
    let names = [
        (header::BODY, json!(identity.body)),
        (header::MODEL, json!(identity.model)),
        (header::DIRECTION, json!(identity.direction)),
    ];
    Ok(names.into_iter().chain(place::columns(&identity)).collect())
}

/// Unless `is_whole`, only `id` and `simulated` stand beside the sample fields.
pub(super) fn render(records: &[Record], fields: &[String], is_whole: bool) -> Result<Vec<u8>> {
    let described = records.iter().map(repeated).collect::<Result<Vec<_>>>()?;
    let Some(first) = described.first() else { return Ok(Vec::new()) };
    let is_used =
        |&column: &usize| is_whole && described.iter().any(|own| !own[column].1.is_null());
    let used: Vec<usize> = (0..first.len()).filter(is_used).collect();
    let marks_simulated = records.iter().any(Record::is_simulated);

    let mut csv = Writer::default();
    csv.text(header::ID);
    if marks_simulated {
        csv.text(header::SIMULATED);
    }
    used.iter().for_each(|&column| csv.text(first[column].0));
    fields.iter().for_each(|field| csv.text(&sample_column(field)));
    if is_whole {
        csv.text(HEADER_COLUMN);
    }
    csv.end_row();
    for (record, own) in records.iter().zip(&described) {
        let (id, json) = (record.id(), provenance::json_within(record, CELL_BYTES)?);
        let columns: Vec<Cells> = fields.iter().map(|field| Cells::of(record, field)).collect();
        for row in 0..record.len() {
            csv.text(&id);
            if marks_simulated {
                csv.text(if record.is_simulated() { "true" } else { "false" });
            }
            used.iter().for_each(|&column| write_value(Some(&own[column].1), &mut csv));
            columns.iter().for_each(|cells| cells.write(row, &mut csv));
            if is_whole {
                csv.text(if row == 0 { &json } else { "" });
            }
            csv.end_row();
        }
    }
    Ok(csv.finish())
}
