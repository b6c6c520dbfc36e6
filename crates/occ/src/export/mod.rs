//! occ-export: the stream into other people's formats.

mod csv;
mod header;
mod netcdf;
mod pds4;
mod summary;
mod table;
mod text;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};
use occ_formats::files::has_ending;
use occ_stream::{Encoding, Record, UpstreamHint, usage_error, write_stdout, write_whole};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const TOOL: &str = "occ-export";

/// Write records as a readable table, a summary, CSV, netCDF or PDS4.
#[derive(Parser)]
#[command(name = TOOL, version, after_help = "Examples:
  occ-export < profile.ndjson
  occ-export --to csv --fields altitude_km,temperature_k < profile.ndjson
  occ-export -o campaign.nc < campaign.ndjson")]
struct Args {
    /// The format [default: by the ending of -o, or else table]
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Option<Format>,
    /// Write this file, whole or not at all, instead of stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Only these sample fields, in this order, and only the samples that have any
    #[arg(short, long, value_name = "FIELD,…", value_delimiter = ',')]
    fields: Vec<String>,
    /// Show every level in a table, however many there are
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Each profile, for reading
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

impl Args {
    /// The format, or an exit if the flags do not suit it.
    fn format(&self) -> Format {
        let endings = [
            ("csv", Format::Csv),
            ("nc", Format::Netcdf),
            ("xml", Format::Pds4),
            ("tab", Format::Pds4),
            ("ndjson", Format::Ndjson),
            ("jsonl", Format::Ndjson),
            ("txt", Format::Table),
        ];
        let by_ending =
            |path: &PathBuf| match endings.iter().find(|(ending, _)| has_ending(path, ending)) {
                Some(&(_, format)) => format,
                None if path.extension().is_none() => Format::Table,
                None => usage_error(
                    TOOL,
                    format!("the ending of {} names no format; give --to", path.display()),
                ),
            };
        let format =
            self.to.or_else(|| self.output.as_ref().map(by_ending)).unwrap_or(Format::Table);
        match (format, &self.output) {
            (Format::Pds4, None) => usage_error(
                TOOL,
                "PDS4 is two files, a table and its label; name the label with -o FILE.xml",
            ),
            (Format::Netcdf, None) if std::io::stdout().is_terminal() => {
                usage_error(TOOL, "netCDF is not for a terminal; give -o FILE.nc")
            }
            (Format::Pds4 | Format::Summary, _) if !self.fields.is_empty() => {
                usage_error(TOOL, "PDS4 and the summary have fixed columns; leave out --fields")
            }
            _ => format,
        }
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

/// What has been made of the records so far.
#[derive(Default)]
struct Output {
    /// Text that needs nothing of later records.
    bytes: Vec<u8>,
    records: Vec<Record>,
    rows: Vec<summary::Row>,
    count: usize,
}

impl Output {
    fn add(&mut self, record: Record, format: Format, args: &Args) -> Result<()> {
        let is_field = |field: &&String| {
            record.has(field) || occ_stream::fields::sample_field(field).is_some()
        };
        if let Some(field) = args
            .fields
            .iter()
            .find(|field| !is_field(field))
            .or(args.fields.first().filter(|_| !args.fields.iter().any(|field| record.has(field))))
        {
            anyhow::bail!("no sample has `{field}`{}; check --fields", UpstreamHint(field));
        }
        let record = narrow(record, &args.fields);
        match format {
            Format::Ndjson => record.encode(Encoding::Ndjson, &mut self.bytes),
            Format::Summary => self.rows.push(summary::row(&record)),
            Format::Table => {
                let gap = if self.count > 0 { "\n" } else { "" };
                self.bytes.extend(
                    gap.bytes().chain(table::render(&record, &args.fields, args.all).into_bytes()),
                );
            }
            Format::Pds4 => self.records.push(pds4::profile_of(&record)?),
            Format::Csv | Format::Netcdf => {
                ensure!(
                    record.fields().next().is_some(),
                    "it has no samples to write; use --to summary or ndjson"
                );
                self.records.push(record);
            }
        }
        self.count += 1;
        if args.output.is_none() {
            print(&std::mem::take(&mut self.bytes)).unwrap_or_else(|error| {
                occ_stream::finish(TOOL, Err(error));
                std::process::exit(1)
            });
        }
        Ok(())
    }

    fn finish(self, format: Format, args: &Args) -> Result<()> {
        let fields = fields_of(&self.records, &args.fields);
        let path = args.output.as_deref();
        if self.count == 0 && matches!(format, Format::Netcdf | Format::Pds4) {
            ensure!(path.is_none(), "there are no records, so no file was written");
            return Ok(());
        }
        let bytes = match (format, path) {
            (Format::Pds4, Some(path)) => return pds4::write(&self.records, path),
            (Format::Csv, _) => csv::render(&self.records, &fields, args.fields.is_empty()),
            (Format::Netcdf, _) => netcdf::render(&self.records, &fields)?,
            (Format::Summary, None) if std::io::stdout().is_terminal() => {
                summary::aligned(&self.rows)
            }
            (Format::Summary, _) => summary::csv(&self.rows),
            _ => self.bytes,
        };
        path.map_or_else(|| print(&bytes), |path: &Path| write_whole(path, &bytes))
    }
}

fn print(bytes: &[u8]) -> Result<()> {
    write_stdout(bytes).context("cannot write the output")
}

pub fn main() -> ExitCode {
    let mut args: Args = occ_stream::parse_args();
    args.output.take_if(|path| path == Path::new("-"));
    let (format, mut output) = (args.format(), Output::default());
    let is_clean = occ_stream::each_record(TOOL, |record| output.add(record, format, &args));
    // With nothing but failures, an earlier file is worth more than an empty one.
    let written = if is_clean || output.count > 0 { output.finish(format, &args) } else { Ok(()) };
    occ_stream::finish(TOOL, written.map(|()| is_clean))
}
