//! `occ-report`.

use anyhow::{Context, Result};
use clap::Parser;
use occ_record::fill;
use occ_views::report::{self, Settings};
use occ_views::{PassView, plot};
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
    #[arg(long, default_value_t = Settings::default().title)]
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
    /// Records of simulated quiet passes at the same places, whose errors are shown
    #[arg(long, value_name = "FILE")]
    quiet_passes: Option<PathBuf>,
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
    #[arg(long, value_name = "N", default_value_t = Settings::default().details)]
    details: usize,
}

pub fn main() -> ExitCode {
    let args: Args = occ_stream::parse_args();
    occ_stream::finish(TOOL, run(args))
}

fn run(args: Args) -> Result<bool> {
    let mut settings = fill!(Settings {
        title: args.title,
        notes: args.note,
        details: args.details,
        events: plot::read_events(&args.events)?,
        controls: args.controls.as_deref().map_or(Ok(Vec::new()), read_passes)?,
        classic: args.classic.as_deref().map_or(Ok(Vec::new()), read_passes)?,
        quiet: args.quiet_passes.as_deref().map_or(Ok(Vec::new()), read_passes)?,
        missing: args.missing.as_deref().map_or(Ok(Vec::new()), read_lines)?,
    });
    let (passes, is_complete) = crate::plot::read_stdin(TOOL);
    if passes.is_empty() && (settings.missing.is_empty() || !is_complete) {
        occ_stream::say(&format!("{TOOL}: no record arrived, so no report was written"));
        return Ok(is_complete);
    }
    settings.is_complete = is_complete;
    let html = report::html(passes, settings);
    match &args.output {
        Some(file) => occ_stream::write_whole(file, html.as_bytes())?,
        None => occ_stream::write_stdout(html.as_bytes()).context("cannot write the output")?,
    }
    Ok(is_complete)
}

fn read_passes(file: &Path) -> Result<Vec<PassView>> {
    let pass = |record| {
        PassView::new(record).with_context(|| format!("{} (id {})", file.display(), record.id()))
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
