//! `occ-residuals`.

pub use occ_tracking::TOOL;

use crate::filter::Shared;
use crate::flags::{LinkArgs, PredictionArgs};
use occ_record::fill;
use occ_stream::Step;
use occ_tracking::{Reader, Settings};
use serde::Serialize;
use std::path::PathBuf;

/// Start a stream: frequency residuals and geometry, one record for each ingress or egress.
///
/// With no path, stdin holds requests such as {"path":"VOLUME","kernels":"kernels.tm"},
/// or records whose samples have a time and observed_hz. It runs one job unless
/// --jobs is given, as each takes about 80 MB.
#[derive(clap::Parser, Clone, Serialize)]
#[command(name = "occ-residuals", version, allow_negative_numbers = true)]
#[command(
    after_help = "Example:\n  occ-residuals --kernels kernels.tm VOLUME | occ-baseline | occ-bend | occ-abel | occ-thermo | occ-uncert"
)]
pub struct Args {
    /// Level-2 volumes or tables, MAVEN sky-frequency tables, or CSV files of utc and observed_hz
    #[serde(skip)]
    paths: Vec<PathBuf>,
    /// A SPICE meta-kernel, kernel or folder of kernels; repeat it for more [default: those inside the volume]
    #[arg(short, long, value_name = "META.tm")]
    #[serde(skip)]
    kernels: Vec<PathBuf>,
    /// Compute the predicted frequency from the kernels, although the input has one
    #[arg(long)]
    predict: bool,
    #[command(flatten)]
    #[serde(flatten)]
    link: LinkArgs,
    #[command(flatten)]
    #[serde(flatten)]
    prediction: PredictionArgs,
    #[command(flatten, next_help_heading = "Options")]
    #[serde(skip)]
    shared: Shared,
}

pub fn main() -> std::process::ExitCode {
    let mut args: Args = occ_stream::parse_args();
    // Each job would hold its own copy of SPICE's tables.
    args.shared.common.jobs.get_or_insert(std::num::NonZeroUsize::MIN);
    let catalog = args.shared.catalog.load_or_exit(TOOL);
    let settings = fill!(Settings {
        kernels: args.kernels.clone(),
        predict: args.predict,
        link: args.link.settings(),
        prediction: args.prediction.settings(),
    });
    let reader = Reader::new(&settings, &catalog, Step::new(TOOL, &args));
    let common = &args.shared.common;
    if args.paths.is_empty() {
        occ_stream::transform(TOOL, common, |record| reader.answer(record))
    } else {
        occ_stream::generate(TOOL, common, occ_tracking::plan(&args.paths), |job| reader.read(job))
    }
}
