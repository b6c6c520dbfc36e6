//! CSV and its kin. A column `id` parts the rows into records, and columns
//! such as `body` or `location.lat_deg` describe the record.

use super::plan::{self, Target};
use super::{HEADER_COLUMN, Job, archive, columns, exported, sky};
use anyhow::{Result, bail};
use occ_formats::delimited::{self, ShortRows, unguard};
use occ_formats::table::{Heading, Table};
use occ_formats::{level4, number, text};
use occ_stream::Record;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::path::PathBuf;

const RECORD_TEXTS: [&str; 5] = ["body", "mission", "volume", "model", "direction"];
const LINK_MEMBERS: [&str; 4] = ["station", "uplink_station", "frequency_hz", "second_ratio"];

/// What marks a sample's field whose name would otherwise describe the record.
const SAMPLE_PREFIX: &str = "sample.";

/// The name of the column that holds a sample field.
pub(crate) fn sample_column(field: &str) -> String {
    let is_taken = record_field(field).is_some()
        || ["id", HEADER_COLUMN, ""].contains(&text::snake_case(field).as_str());
    let needs_prefix = is_taken
        || field.starts_with(SAMPLE_PREFIX)
        || field.starts_with(|c: char| !c.is_alphabetic());
    format!("{}{field}", if needs_prefix { SAMPLE_PREFIX } else { "" })
}

pub(super) fn read(text: &str, job: &Job) -> Result<(Vec<Record>, Vec<PathBuf>)> {
    let sheet = delimited::parse(text, ShortRows::Refuse)?;
    if let Some(table) = level4::recognise(&sheet).filter(|_| job.settings.columns.is_empty()) {
        return archive::unlabelled(&table, job);
    }
    let mut table = sheet.table;
    sky::name_columns(&mut table, job.settings);
    let header = table.find(&[HEADER_COLUMN]);
    if header.is_none() {
        refuse_totals(&table)?;
    }
    let all = match header.filter(|_| job.settings.columns.is_empty()) {
        Some(_) => plan::verbatim(&table.headings),
        None => plan::targets(&table.headings, job.settings, own_name)?,
    };
    let groups = groups(&table, header, job);
    columns::ensure_few_records(groups.rows.len())?;
    let is_split =
        |target: &Target| Some(target.column) == header || Some(target.column) == groups.column;
    let (own, mut samples): (Vec<Target>, Vec<Target>) = all
        .into_iter()
        .filter(|target| !is_split(target))
        .partition(|target| record_field(&target.field).is_some());
    if header.is_none() {
        plan::ensure_usable(&table.headings, &samples)?;
    }
    for target in &mut samples {
        target.field = target.field.strip_prefix(SAMPLE_PREFIX).unwrap_or(&target.field).to_owned();
    }
    let record = |(id, rows): &(String, Vec<usize>)| {
        let mut record = columns::new_record(id, rows.len())?;
        let mut headers = rows.iter().filter_map(|&row| Some(table.cell(row, header?)));
        if let Some(json) = headers.find(|cell| !cell.is_empty()) {
            exported::restore(&mut record, json)?;
        }
        own.iter().try_for_each(|target| describe(&mut record, &table, rows, target))?;
        columns::fill(&mut record, &table, rows, &samples, job.settings)?;
        if header.is_none() {
            move_steady_count(&mut record)?;
        }
        if sheet.preamble.contains("SIMULATED") {
            record.set("simulated", &true);
        }
        Ok(record)
    };
    Ok((groups.rows.iter().map(record).collect::<Result<_>>()?, vec![job.path.to_owned()]))
}

/// A count interval that never changes describes the link, not the samples.
fn move_steady_count(record: &mut Record) -> Result<()> {
    let counts = record.numbers(occ_record::sample::COUNT_S)?;
    let mut stated = counts.into_iter().flatten().filter(|count| !count.is_nan());
    if let Some(first) = stated.next().filter(|&first| stated.all(|count| count == first)) {
        record.merge(occ_record::header::LINK, &json!({ "count_s": first }));
        record.remove_field(occ_record::sample::COUNT_S);
    }
    Ok(())
}

/// Refuses the row that a spreadsheet's user adds at the foot, which would pass for a sample.
fn refuse_totals(table: &Table) -> Result<()> {
    let Some(last) = table.rows().checked_sub(1).filter(|&last| last > 0) else { return Ok(()) };
    for column in 0..table.headings.len() {
        let cell = table.cell(last, column);
        let is_word = ["total", "totals", "sum", "mean", "average"]
            .contains(&text::snake_case(cell).as_str());
        if is_word && table.cells(column).filter(|other| *other == cell).count() == 1 {
            bail!(table.fault(
                last,
                column,
                format!("a row of \"{cell:.40}\" is not a sample; delete it, or put # before it")
            ));
        }
    }
    Ok(())
}

fn own_name(heading: &Heading) -> String {
    match heading.unit.as_str() {
        "" if super::names::is_field(&heading.name) => format!("file_{}", heading.key()),
        "" => heading.name.clone(),
        unit => format!("{} ({unit})", heading.name),
    }
}

struct Groups {
    /// The column of ids, unless it only numbers the rows.
    column: Option<usize>,
    rows: Vec<(String, Vec<usize>)>,
}

fn groups(table: &Table, header: Option<usize>, job: &Job) -> Groups {
    let whole =
        || Groups { column: None, rows: vec![(job.id.clone(), (0..table.rows()).collect())] };
    let Some(column) = table.find(&["id"]) else { return whole() };
    let mut rows: Vec<(String, Vec<usize>)> = Vec::new();
    // For each id, its latest record, and whether that has had its header.
    let mut latest: HashMap<&str, (usize, bool)> = HashMap::new();
    let mut id = job.id.as_str();
    for (row, cell) in table.cells(column).enumerate() {
        id = if cell.is_empty() { id } else { unguard(cell) };
        let has_header = header.is_some_and(|header| !table.cell(row, header).is_empty());
        let entry = latest.entry(id).or_insert((rows.len(), false));
        if entry.1 && has_header {
            entry.0 = rows.len();
        }
        entry.1 |= has_header;
        if entry.0 == rows.len() {
            rows.push((id.to_owned(), Vec::new()));
        }
        rows[entry.0].1.push(row);
    }
    let numbers_rows = header.is_none() && rows.len() > 1 && rows.len() == table.rows();
    if numbers_rows || rows.is_empty() { whole() } else { Groups { column: Some(column), rows } }
}

/// The record field, and the member of it, that a column's name means.
fn record_field(name: &str) -> Option<(String, Option<String>)> {
    let key = text::snake_case(name);
    match name.to_lowercase().split_once('.') {
        Some((object @ ("location" | "link"), member)) => {
            Some((object.to_owned(), Some(member.to_owned())))
        }
        _ if LINK_MEMBERS.contains(&key.as_str()) => Some(("link".to_owned(), Some(key))),
        _ if RECORD_TEXTS.contains(&key.as_str()) => Some((key, None)),
        _ => matches!(key.as_str(), "simulated" | "reference_radius_km").then_some((key, None)),
    }
}

/// Sets a record field from a column that has one value in all its rows.
fn describe(record: &mut Record, table: &Table, rows: &[usize], target: &Target) -> Result<()> {
    let (column, Some((field, member))) = (target.column, record_field(&target.field)) else {
        return Ok(());
    };
    let mut stated = rows.iter().copied().filter(|&row| !number::is_blank(table.cell(row, column)));
    let Some(first) = stated.next() else { return Ok(()) };
    let cell = table.cell(first, column);
    if let Some(row) = stated.find(|&row| !table.cell(row, column).eq_ignore_ascii_case(cell)) {
        bail!(table.fault(row, column, "it changes within one record; part the records with a column `id`, or rename the column"));
    }
    let value = match member.as_deref().unwrap_or(&field) {
        "simulated" if matches!(cell.to_lowercase().as_str(), "false" | "no" | "0") => Value::Null,
        "simulated" => json!(true),
        "body" | "direction" => json!(cell.to_lowercase()),
        "kind" => json!(text::snake_case(cell).replace('_', "-")),
        "utc" => json!(table.time(first, column)?.map(|utc| utc.to_string())),
        "station" | "uplink_station" => json!(
            table
                .number(first, column)
                .map_or_else(|_| cell.to_owned(), |number| number.to_string())
        ),
        "mission" | "volume" | "model" | "receiver" => {
            json!(unguard(cell))
        }
        _ => json!(table.number(first, column)?),
    };
    match member {
        Some(member) => record.merge(&field, &json!({ member: value })),
        None => record.set(&field, &value),
    }
    Ok(())
}
