//! Records into other people's formats.

mod csv;
mod netcdf;
mod pds4;
mod place;
mod provenance;
mod summary;
mod table;
mod text;

pub use provenance::TOOL;

use anyhow::{Result, bail, ensure};
use occ_record::header::{Identity, Vertical};
use occ_stream::fields::sample_field;
use occ_stream::{Encoding, Record, UpstreamHint, write_whole};
use std::path::Path;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// Each profile, for reading
    #[default]
    Table,
    /// One row for each pass: CSV, or aligned on a terminal
    Summary,
    /// One row for each sample (.csv)
    Csv,
    /// CF profiles, by pass and level (.nc)
    Netcdf,
    /// A table with the archive's level-4 columns, and its label (.xml, .tab)
    Pds4,
    /// The stream as text, such as from --binary (.ndjson)
    Ndjson,
}

/// Refuses a name that is no field, and a choice of which the record has none.
fn check_fields(record: &Record, fields: &[String]) -> Result<()> {
    let is_unknown = |field: &&String| !record.has(field) && sample_field(field).is_none();
    let has_any = fields.iter().any(|field| record.has(field));
    match fields.iter().find(is_unknown).or(fields.first().filter(|_| !has_any)) {
        Some(field) => bail!("no sample has `{field}`{}; check --fields", UpstreamHint(field)),
        None => Ok(()),
    }
}

/// The record with only the chosen fields, and the samples that have any.
fn narrow(mut record: Record, fields: &[String]) -> Record {
    if fields.is_empty() {
        return record;
    }
    let others: Vec<String> = record
        .fields()
        .filter(|field| !fields.iter().any(|own| own == field))
        .map(str::to_owned)
        .collect();
    others.iter().for_each(|field| record.remove_field(field));
    let columns: Vec<_> = fields.iter().filter_map(|field| record.texts(field)).collect();
    let rows: Vec<usize> =
        (0..record.len()).filter(|&row| columns.iter().any(|cells| cells[row].is_some())).collect();
    record.select(&rows)
}

/// The sample fields to write: those chosen, or all in the order first seen.
fn fields_of(records: &[Record], chosen: &[String]) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let all = chosen.iter().map(String::as_str).chain(records.iter().flat_map(Record::fields));
    all.filter(|field| seen.insert(*field)).map(str::to_owned).collect()
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    pub format: Format,
    /// Only these sample fields, in this order, and only the samples that have any.
    pub fields: Vec<String>,
    /// Show every level in a table, however many there are.
    pub all: bool,
    /// Align a summary for reading, instead of writing CSV.
    pub aligned: bool,
    /// What a table's levels are counted by. Without it, their altitude.
    pub vertical: Option<Vertical>,
}

/// What has been made of the records so far.
pub struct Exporter<'a> {
    settings: &'a Settings,
    /// Text that needs nothing of later records.
    bytes: Vec<u8>,
    records: Vec<Record>,
    rows: Vec<summary::Row>,
    count: usize,
}

impl<'a> Exporter<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self { settings, bytes: Vec::new(), records: Vec::new(), rows: Vec::new(), count: 0 }
    }

    /// Whether no record has been added.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn add(&mut self, record: Record) -> Result<()> {
        let Settings { format, fields, .. } = self.settings;
        check_fields(&record, fields)?;
        let record = narrow(record, fields);
        match format {
            Format::Ndjson => record.encode(Encoding::Ndjson, &mut self.bytes),
            Format::Summary => self.rows.push(summary::row(&record)?),
            Format::Table => {
                let gap = if self.count > 0 { "\n" } else { "" };
                self.bytes
                    .extend(gap.bytes().chain(table::render(&record, self.settings)?.into_bytes()));
            }
            Format::Pds4 => self.records.push(pds4::profile_of(&record)?),
            Format::Csv | Format::Netcdf => {
                ensure!(
                    record.fields().next().is_some(),
                    "it has no samples to write; use --to summary or ndjson"
                );
                // A fault that showed only at the end would lose the other records.
                provenance::json(&record)?;
                let identity = Identity::read(&record)?;
                if *format == Format::Netcdf {
                    netcdf::time_s(&record, &identity)?;
                }
                self.records.push(record);
            }
        }
        self.count += 1;
        Ok(())
    }

    /// Takes the output that later records cannot change, so that it can be sent on at once.
    pub fn take_ready(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.bytes)
    }

    /// The output that has not been taken. PDS4 is two files, and needs [`Self::write`].
    pub fn finish(self) -> Result<Vec<u8>> {
        let chosen = &self.settings.fields;
        let fields = fields_of(&self.records, chosen);
        Ok(match self.settings.format {
            Format::Table | Format::Ndjson => self.bytes,
            Format::Csv => csv::render(&self.records, &fields, chosen.is_empty())?,
            Format::Netcdf if self.is_empty() => Vec::new(),
            Format::Netcdf => netcdf::render(&self.records, &fields)?,
            Format::Summary if self.settings.aligned => summary::aligned(&self.rows),
            Format::Summary => summary::csv(&self.rows),
            Format::Pds4 => {
                bail!("PDS4 is two files, a table and its label; name the label")
            }
        })
    }

    /// Writes the output to a file, whole or not at all.
    pub fn write(self, path: &Path) -> Result<()> {
        match self.settings.format {
            Format::Netcdf | Format::Pds4 if self.is_empty() => {
                bail!("there are no records, so no file was written")
            }
            Format::Pds4 => pds4::write(&self.records, path),
            _ => write_whole(path, &self.finish()?),
        }
    }
}
