//! What the tools that turn each record into one have in common.

use crate::catalog::{Catalog, CatalogArgs};
use occ_record::header::{Fingerprints, Header};
use occ_stream::{Common, Record, Step};
use std::process::ExitCode;

/// The flags of a stage that turns each record into one.
pub trait Filter: clap::Parser + Sync {
    const TOOL: &'static str;

    fn shared(&self) -> &Shared;

    /// Reads what all records share, so that a fault in it is reported once and at once.
    fn prepare(&self, _catalog: &Catalog) -> anyhow::Result<()> {
        Ok(())
    }

    fn apply(&self, record: &mut Record, catalog: &Catalog) -> anyhow::Result<()>;
}

/// The flags that all such stages have. They are not logged as settings.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub struct Shared {
    #[command(flatten)]
    pub catalog: CatalogArgs,
    #[command(flatten)]
    pub common: Common,
}

/// The whole of such a tool's `main`.
///
/// A new stage is one file like this in `src/bin`, and one line in the stream
/// crate's `stages.tsv`, which puts it in its place in the pipe and gives it a
/// constant like `stage::COMPARE`. Its fields, if they are new, go into `fields.tsv`.
///
/// ```no_run
/// use occ::catalog::Catalog;
/// use occ::stages::{Filter, Shared};
/// use occ_record::{sample, stage};
/// use occ_stream::{Record, Step};
///
/// /// Subtract one temperature from every level.
/// #[derive(clap::Parser, serde::Serialize)]
/// struct Args {
///     #[arg(long, value_name = "K")]
///     usual_k: f64,
///     #[command(flatten)]
///     #[serde(skip)]
///     shared: Shared,
/// }
///
/// impl Filter for Args {
///     const TOOL: &'static str = "occ-anomaly";
///
///     fn shared(&self) -> &Shared {
///         &self.shared
///     }
///
///     fn apply(&self, record: &mut Record, _: &Catalog) -> anyhow::Result<()> {
///         let kelvin = record.require(sample::TEMPERATURE_K)?;
///         record.rewind_to(stage::COMPARE)?;
///         let anomaly = kelvin.iter().map(|kelvin| kelvin - self.usual_k).collect();
///         record.set_numbers(sample::TEMPERATURE_DIFFERENCE_K, anomaly);
///         record.log(Step::new(Self::TOOL, self), &[]);
///         Ok(())
///     }
/// }
///
/// fn main() -> std::process::ExitCode {
///     occ::run_filter::<Args>()
/// }
/// ```
pub fn run<F: Filter>() -> ExitCode {
    let args: F = occ_stream::parse_args();
    let catalog = args.shared().catalog.load_or_exit(F::TOOL);
    if let Err(error) = args.prepare(&catalog) {
        return occ_stream::finish(F::TOOL, Err(error));
    }
    occ_stream::filter(F::TOOL, &args.shared().common, |record| args.apply(record, &catalog))
}

/// Adds a stage's step to `history`, with the fingerprints that the stage took.
pub(crate) fn log(record: &mut Record, mut step: Step) -> anyhow::Result<()> {
    let Fingerprints(mut tools) = Fingerprints::read(record)?.unwrap_or_default();
    let own = tools.remove(&step.tool).unwrap_or_default();
    step.fingerprints = own.into_iter().map(|(field, digest)| (field, digest.into())).collect();
    record.log(step, &[]);
    Ok(())
}
