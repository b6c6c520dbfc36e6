//! `occ-plot`.

use crate::flags;
use anyhow::Result;
use clap::Parser;
use occ_record::fill;
use occ_record::header::Vertical;
use occ_views::PassView;
use occ_views::plot::{self, Figure, Limit, Output, Settings};
use std::path::PathBuf;
use std::process::ExitCode;

const TOOL: &str = "occ-plot";

/// Draw the records on stdin, from any point in the pipe, one over another.
///
/// With no --figure, it draws a one-page overview of what they hold. With no
/// --output, it draws on the terminal, or writes SVG if stdout is not one.
#[derive(Parser)]
#[command(name = TOOL, version, after_help = "Examples:
  occ-plot -o overview.png < profile.ndjson
  cat event.ndjson quiet.ndjson | occ-plot --figure temperature,electrons -o both.svg")]
struct Args {
    /// The figures to draw, in order [default: an overview]
    #[arg(short, long, value_enum, value_name = "NAME", value_delimiter = ',')]
    figure: Vec<Figure>,
    /// Draw the page for judging a pass: short for --figure diagnosis
    #[arg(long, conflicts_with = "figure")]
    diagnose: bool,
    /// The ends of each axis whose label has this word, such as temperature=120,260; may be repeated
    #[arg(long, value_name = "WORD=LOW,HIGH", value_parser = limit)]
    limit: Vec<Limit>,
    /// The file to write; its ending, .svg or .png, picks the format
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The page's title [default: the pass's name, or the number of passes]
    #[arg(long)]
    title: Option<String>,
    /// A list of events or radar blackouts for the timeline; may be repeated
    #[arg(long, value_name = "FILE")]
    events: Vec<PathBuf>,
    /// The heights to show in every profile [default: to suit each figure]
    #[arg(long, value_name = "LOW,HIGH", value_parser = heights, allow_hyphen_values = true)]
    heights_km: Option<[f64; 2]>,
    /// The vertical of profiles. With pressure, electrons and refractivity go by height [default: altitude]
    #[arg(long, value_enum)]
    vertical: Option<Vertical>,
    /// Pixels of a PNG for each pixel of the SVG
    #[arg(long, default_value = "2", value_parser = flags::positive)]
    scale: f64,
    /// Draw in braille characters even if stdout is not a terminal
    #[arg(long, conflicts_with = "output")]
    text: bool,
}

fn heights(text: &str) -> Result<[f64; 2], String> {
    let [low, high] = flags::numbers(text)?;
    if low < high { Ok([low, high]) } else { Err("expected the lower one first".to_owned()) }
}

fn limit(text: &str) -> Result<Limit, String> {
    let (word, ends) =
        text.split_once('=').filter(|own| !own.0.is_empty()).ok_or("expected WORD=LOW,HIGH")?;
    Ok(Limit::new(word, heights(ends)?))
}

pub fn main() -> ExitCode {
    let args: Args = occ_stream::parse_args();
    let output = Output::choose(args.output.as_deref(), args.text, args.scale)
        .unwrap_or_else(|error| occ_stream::usage_error(TOOL, error));
    occ_stream::finish(TOOL, run(&args, &output))
}

fn run(args: &Args, output: &Output) -> Result<bool> {
    let settings = fill!(Settings {
        figures: if args.diagnose { vec![Figure::Diagnosis] } else { args.figure.clone() },
        limits: args.limit.clone(),
        title: args.title.clone(),
        events: plot::read_events(&args.events)?,
        heights_km: args.heights_km,
        vertical: args.vertical,
    });
    let (passes, is_clean) = read_stdin(TOOL);
    if passes.is_empty() {
        occ_stream::say(&format!("{TOOL}: no record arrived, so there is nothing to draw"));
    } else {
        output.write(&plot::page(passes, &settings)?)?;
    }
    Ok(is_clean)
}

/// The records of stdin, and whether all could be read.
pub(crate) fn read_stdin(tool: &str) -> (Vec<PassView>, bool) {
    let mut passes = Vec::new();
    let is_clean = occ_stream::each_record(tool, |record| {
        PassView::new(&record).map(|pass| passes.push(pass))
    });
    (passes, is_clean)
}
