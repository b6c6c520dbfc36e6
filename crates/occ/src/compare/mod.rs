//! `occ-compare`.

mod difference;
mod profile;
mod references;
mod summary;
mod verdict;

use crate::catalog::Catalog;
use crate::flags;
use crate::matching::Tolerances;
use crate::stages::Shared;
use anyhow::Result;
use occ_stream::{Record, Stage, Step};
use profile::Profile;
use references::References;
use serde::Serialize;
use std::path::PathBuf;
use std::process::ExitCode;

const TOOL: &str = "occ-compare";

/// Compare passes with a reference, and tell heating from ionisation.
///
/// Adds the differences with their errors, and `comparison.verdict`: heating,
/// ionisation, both, none, or with one band, ambiguous.
#[derive(clap::Parser, Serialize)]
#[command(name = "occ-compare", version)]
#[command(
    after_help = "Example:\n  occ-compare --reference controls.ndjson < passes.ndjson | jq -r '[.id, .comparison.verdict] | @tsv'"
)]
pub struct Args {
    /// Records, or any file for occ-import, such as a level-4 table or a model. Several profiles are averaged
    #[arg(short, long, value_name = "FILE", required_unless_present = "summary")]
    #[serde(skip)]
    reference: Vec<PathBuf>,
    /// Which of the references each pass is compared with
    #[arg(long = "use", value_enum, value_name = "WHICH", default_value = "all")]
    #[serde(rename = "use")]
    choice: Choice,
    /// Compare at equal height, or at equal pressure
    #[arg(long, value_enum, default_value = "height")]
    on: Vertical,
    /// The natural variation of quiet temperatures that is allowed for, until enough controls
    /// measure it [default: 5; against a model 10; with --use same-pass 0]
    #[arg(long, value_name = "K", value_parser = flags::not_negative)]
    variability_k: Option<f64>,
    /// Standard errors by which a warming must stand out; electrons need half a one more
    #[arg(long, value_name = "SIGMAS", default_value = "2.5", value_parser = flags::positive)]
    threshold: f64,
    /// Write one record for each group of compared passes, instead of the passes
    #[arg(long, value_enum, value_name = "BY")]
    #[serde(skip)]
    summary: Option<summary::Grouping>,
    #[command(flatten)]
    #[serde(flatten)]
    tolerances: Tolerances,
    #[command(flatten, next_help_heading = "Options")]
    #[serde(skip)]
    shared: Shared,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Choice {
    /// All, except the pass itself
    All,
    /// Those that match it in season, latitude and local time
    Matching,
    /// Other people's retrievals of the same pass, found by its time
    SamePass,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Vertical {
    Height,
    Pressure,
}

pub fn main() -> ExitCode {
    let args: Args = occ_stream::parse_args();
    let catalog = args.shared.catalog.load_or_exit(TOOL);
    let references = match (!args.reference.is_empty())
        .then(|| References::load(&args.reference, &catalog))
        .transpose()
    {
        Ok(references) => references,
        Err(error) => return occ_stream::finish(TOOL, Err(error)),
    };
    let compare = |record: &mut Record| {
        references.as_ref().map_or(Ok(()), |references| args.compare(record, references, &catalog))
    };
    match args.summary {
        Some(grouping) => summary::run(grouping, &args.shared.common, compare),
        None => occ_stream::filter(TOOL, &args.shared.common, compare),
    }
}

impl Args {
    fn compare(
        &self,
        record: &mut Record,
        references: &References,
        catalog: &Catalog,
    ) -> Result<()> {
        record.require("temperature_k")?;
        record.require("temperature_sigma_k")?;
        record.rewind(Stage::Compare)?;
        let body = catalog.body_of(record)?;
        let pass = Profile::read(record, &body)?;
        let chosen = references.choose(self, record, &pass, catalog)?;
        let is_model = chosen.iter().all(|reference| reference.is_model);
        let usual_k = if is_model { 10.0 } else { 5.0 };
        let variability_k = self.variability_k.unwrap_or(if self.choice == Choice::SamePass {
            0.0
        } else {
            usual_k
        });
        let comparison = difference::Comparison::new(&pass, &chosen, self.on, variability_k)?;
        comparison.write(record);
        verdict::write(self, record, &body, &comparison)?;
        if !record.is_simulated() && chosen.iter().any(|reference| reference.is_simulated) {
            record.warn(
                TOOL,
                "simulated_reference",
                "a measured pass was compared with a simulated one",
            );
        }
        let mut step = Step::new(TOOL, self);
        step.settings["variability_k"] = variability_k.into();
        step.inputs = references.inputs.clone();
        record.log(step, &[]);
        Ok(())
    }
}
