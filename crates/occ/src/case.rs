//! `occ-case`.

use anyhow::{Context, Result};
use occ_cases::{Settings, TOOL};
use occ_record::fill;
use std::path::PathBuf;
use std::process::ExitCode;

/// Build the report of a case file, and print its path.
///
/// It runs make, which keeps every stage's output and remakes only what is stale.
/// `make cases` in the checkout calls it.
#[derive(clap::Parser)]
#[command(name = TOOL, version, after_help = "Example:
  occ-case my-event.case --data ~/mars --set 'thermo --top-km 60'")]
struct Args {
    /// The case file
    #[arg(value_name = "FILE.case", required_unless_present = "job")]
    case: Option<PathBuf>,
    /// The case is built in a folder below this one, named after its file
    #[arg(long, value_name = "FOLDER", default_value = "out")]
    out: PathBuf,
    /// The folder to search for volumes [default: simulated stand-ins]
    #[arg(long, value_name = "FOLDER")]
    data: Option<PathBuf>,
    /// The kernels for those volumes [default: each volume's own]
    #[arg(short, long, value_name = "META.tm")]
    kernels: Option<PathBuf>,
    /// A catalogue of your own, for all the stages
    #[arg(long, value_name = "FILE", env = "OCC_CATALOG", visible_alias = "catalogue")]
    catalog: Option<PathBuf>,
    /// A stage and its flags, in place of the case file's; may be repeated
    #[arg(long, value_name = "LINE")]
    set: Vec<String>,
    /// The folder of the tools [default: that of this one]
    #[arg(long, value_name = "FOLDER")]
    tools: Option<PathBuf>,
    /// The GNU make to run. MAKEFLAGS=-j4 gives it four jobs
    #[arg(long, value_name = "PROGRAM", default_value = "make")]
    make: PathBuf,
    /// Make this one file of the case in the working folder, as its makefile does
    #[arg(long, value_name = "TARGET", conflicts_with = "case", hide = true)]
    job: Option<String>,
}

pub fn main() -> ExitCode {
    occ_stream::finish(TOOL, run(occ_stream::parse_args()).map(|()| true))
}

fn run(args: Args) -> Result<()> {
    let tools = match args.tools {
        Some(tools) => tools,
        None => std::env::current_exe()
            .context("cannot find the tools; give --tools")?
            .with_file_name(""),
    };
    if let Some(target) = &args.job {
        return occ_cases::run_job(target, &tools);
    }
    let report = occ_cases::build(&fill!(Settings {
        case_file: args.case.unwrap_or_default(),
        out: args.out,
        data: args.data,
        kernels: args.kernels,
        catalog: args.catalog,
        overrules: args.set,
        tools,
        make: args.make,
    }))?;
    Ok(occ_stream::write_stdout(format!("{}\n", report.display()).as_bytes())?)
}
