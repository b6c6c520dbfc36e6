//! `occ-report`: a campaign as one self-contained HTML file.

mod cells;
mod drawings;
mod page;
mod provenance;
mod tables;
mod verdict;

use crate::plot::{self, Pass, Role};
use anyhow::{Context, Result};
use clap::Parser;
use occ_formats::events::Event;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const TOOL: &str = "occ-report";

/// Write the passes on stdin as one HTML file, with no scripts or links to others.
///
/// It holds figures, the table of passes, verdicts, radar attenuation, warnings
/// and provenance. Sections for which the records have nothing are left out.
#[derive(Parser)]
#[command(name = TOOL, version, after_help = "Example:
  occ-compare --reference quiet.ndjson < passes.ndjson |
    occ-report --title 'June 2011' --controls quiet.ndjson --events blackouts.csv -o report.html")]
struct Args {
    /// The report's title
    #[arg(long, default_value = "Radio occultation report")]
    title: String,
    /// The file to write [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Records of the quiet passes or other references, drawn behind the passes
    #[arg(long, value_name = "FILE")]
    controls: Option<PathBuf>,
    /// Records of the same passes by the classic single-band method, matched by id
    #[arg(long, value_name = "FILE")]
    classic: Option<PathBuf>,
    /// A list of events or radar blackouts for the timeline; may be repeated
    #[arg(long, value_name = "FILE")]
    events: Vec<PathBuf>,
    /// A text file whose lines are shown as volumes not found
    #[arg(long, value_name = "FILE")]
    missing: Option<PathBuf>,
    /// A paragraph to show under the title; may be repeated
    #[arg(long, value_name = "TEXT")]
    note: Vec<String>,
    /// The most passes that get figures of their own
    #[arg(long, value_name = "N", default_value_t = 24)]
    details: usize,
}

/// Everything that a report shows.
struct Report<'a> {
    args: &'a Args,
    /// The passes, then the controls.
    records: Vec<Pass>,
    classic: Vec<Pass>,
    events: Vec<Event>,
    missing: Vec<String>,
    /// Whether every record on stdin could be read.
    is_complete: bool,
}

impl Report<'_> {
    fn passes(&self) -> impl Iterator<Item = &Pass> + Clone {
        self.records.iter().filter(|pass| pass.role != Role::Control)
    }

    fn classic_of(&self, pass: &Pass) -> Option<&Pass> {
        self.classic.iter().find(|classic| classic.id == pass.id)
    }

    fn is_simulated(&self) -> bool {
        self.records.iter().chain(&self.classic).any(|pass| {
            pass.is_simulated || pass.header["comparison"]["reference"]["simulated"] == true
        })
    }
}

pub fn main() -> ExitCode {
    let args: Args = occ_stream::parse_args();
    occ_stream::finish(TOOL, run(&args))
}

fn run(args: &Args) -> Result<bool> {
    let events = plot::read_events(&args.events)?;
    let mut controls = args.controls.as_deref().map_or(Ok(Vec::new()), read_passes)?;
    let classic = args.classic.as_deref().map_or(Ok(Vec::new()), read_passes)?;
    let missing = args.missing.as_deref().map_or(Ok(Vec::new()), read_lines)?;
    let (mut records, is_complete) = Pass::read_stdin(TOOL);
    if records.is_empty() && (missing.is_empty() || !is_complete) {
        return Ok(is_complete);
    }
    // A quiet pass that is also on stdin is shown once, as a pass.
    let is_new = |control: &Pass| {
        !records
            .iter()
            .any(|pass| pass.id == control.id && pass.header["volume"] == control.header["volume"])
    };
    controls.retain(is_new);
    controls.iter_mut().for_each(|control| control.role = Role::Control);
    records.extend(controls);
    plot::dress(&mut records);
    let html =
        page::page(&Report { args, records, classic, events, missing, is_complete }).into_string();
    match &args.output {
        Some(file) => occ_stream::write_whole(file, html.as_bytes())?,
        None => occ_stream::write_stdout(html.as_bytes()).context("cannot write the output")?,
    }
    Ok(is_complete)
}

fn read_passes(file: &Path) -> Result<Vec<Pass>> {
    let pass = |record| {
        Pass::new(record).with_context(|| format!("{} (id {})", file.display(), record.id()))
    };
    occ_stream::read_file(file)?.iter().map(pass).collect()
}

fn read_lines(file: &Path) -> Result<Vec<String>> {
    let bytes = std::fs::read(file).with_context(|| {
        format!("cannot read {}; check the path given to --missing", file.display())
    })?;
    let text = String::from_utf8_lossy(&bytes);
    Ok(text.lines().map(str::trim).filter(|line| !line.is_empty()).map(str::to_owned).collect())
}
