//! A PDS4 product with one table for each pass, in the level-4 columns.

use super::provenance;
use crate::layout::HEADER_MARK;
use crate::names::field_of;
use anyhow::{Context, Result, ensure};
use occ_formats::files::has_ending;
use occ_formats::level4;
use occ_formats::pds::write::{Column, Product, Table, Values};
use occ_record::header::Identity;
use occ_record::sample;
use occ_stream::{Record, fields, write_whole};
use occ_time::Utc;
use std::collections::BTreeSet;
use std::path::Path;

/// The columns that follow the 26 of the archive's atmospheric table.
const FURTHER: [(&str, &str); 4] = [
    ("REFRACTIVE INDEX LESS ONE", ""),
    ("SIGMA REFRACTIVE INDEX LESS ONE", ""),
    ("ELECTRON NUMBER DENSITY", "m**-3"),
    ("SIGMA ELECTRON NUMBER DENSITY", "m**-3"),
];

/// The samples that have a radius, once it is known that they can be written.
pub(super) fn profile_of(record: &Record) -> Result<Record> {
    let radius_km = record.require(sample::RADIUS_KM)?;
    let profile = record
        .select(&(0..record.len()).filter(|&row| radius_km[row].is_finite()).collect::<Vec<_>>());
    Identity::read(&profile)?;
    table(&profile)?;
    Ok(profile)
}

fn times(record: &Record) -> Result<Vec<String>> {
    let iso = |text: Option<String>| {
        Ok(text
            .map(|text| text.parse::<Utc>())
            .transpose()?
            .map(|utc| utc.to_string())
            .unwrap_or_default())
    };
    record
        .texts(sample::UTC)
        .unwrap_or_else(|| vec![None; record.len()])
        .into_iter()
        .map(iso)
        .collect()
}

fn column(record: &Record, (name, unit): (&'static str, &'static str)) -> Result<Column> {
    let Some((field, conversion)) = field_of(name, unit) else {
        return Ok(Column {
            name,
            unit,
            description: "The number of the row, from 1".to_owned(),
            values: Values::Count,
        });
    };
    let values = if field == sample::UTC {
        Values::Times(times(record)?)
    } else {
        let values = record.numbers(field)?.unwrap_or_else(|| vec![f64::NAN; record.len()]);
        Values::Reals(values.into_iter().map(|value| conversion.apply(value)).collect())
    };
    let meaning = fields::sample_field(field)
        .map_or("As in the archive's level-4 tables", |field| field.meaning);
    Ok(Column { name, unit, description: format!("{meaning} (from the field {field})"), values })
}

fn table(record: &Record) -> Result<Table> {
    let columns =
        level4::ATMOSPHERE.into_iter().chain(FURTHER).map(|heading| column(record, heading));
    let mut columns: Vec<Column> = columns.collect::<Result<_>>()?;
    let mut description = format!("{HEADER_MARK} {}", provenance::json(record)?);
    if record.is_simulated() {
        description.insert_str(0, "SIMULATED; not a measurement. ");
        let description = "Marks rows that are not measurements".to_owned();
        columns.push(Column {
            name: "DATA ORIGIN",
            unit: "",
            description,
            values: Values::Word("SIMULATED"),
        });
    }
    Ok(Table { name: record.id(), description, rows: record.len(), columns })
}

/// Writes the label and the table, whichever of them `path` names.
pub(super) fn write(records: &[Record], path: &Path) -> Result<()> {
    let with_ending = |ending: &str| match path {
        _ if has_ending(path, ending) => path.to_owned(),
        _ if has_ending(path, "xml") || has_ending(path, "tab") => path.with_extension(ending),
        _ => format!("{}.{ending}", path.display()).into(),
    };
    let (label_path, table_path) = (with_ending("xml"), with_ending("tab"));
    ensure!(
        !path.is_dir() && !label_path.is_dir(),
        "{} is a folder; name the label with -o FILE.xml",
        path.display()
    );
    let identities = records.iter().map(Identity::read).collect::<Result<Vec<_>, _>>()?;
    let distinct = |name: fn(&Identity) -> String| {
        identities.iter().map(name).collect::<BTreeSet<_>>().into_iter().collect()
    };
    let mut all_times = BTreeSet::new();
    for record in records {
        all_times.extend(times(record)?.into_iter().filter(|time| !time.is_empty()));
    }
    let product = Product {
        file_name: table_path
            .file_name()
            .context("-o must name a file")?
            .to_string_lossy()
            .into_owned(),
        title: provenance::title(records).to_owned(),
        description: provenance::made_by(records),
        span: all_times
            .first()
            .zip(all_times.last())
            .map(|(first, last)| [first.clone(), last.clone()]),
        hosts: distinct(|own| own.mission.clone().unwrap_or_else(|| "unknown".to_owned())),
        targets: distinct(|own| super::text::capitalised(own.body_name())),
        tables: records.iter().map(table).collect::<Result<_>>()?,
    };
    let (label, data) = product.render();
    write_whole(&table_path, data.as_bytes())?;
    write_whole(&label_path, label.as_bytes()).inspect_err(|_| {
        // A table under no label, or an older one, would be misread. If it cannot
        // be removed either, the first error is still the one to report.
        let _ = std::fs::remove_file(&table_path);
    })
}
