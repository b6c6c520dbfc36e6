//! The six stages of the main job, and the readings of a record that they share.

pub mod abel;
pub mod baseline;
pub mod bend;
pub(crate) mod doppler;
pub mod residuals;
pub mod thermo;
pub mod uncert;

mod channels;

mod parts;

use crate::catalog::{Catalog, CatalogArgs};
use occ_stream::{Common, Record};
use std::process::ExitCode;

/// The flags of a stage that turns each record into one.
pub trait Filter: clap::Parser + Sync {
    const TOOL: &'static str;

    fn shared(&self) -> &Shared;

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

pub(crate) fn run<F: Filter>() -> ExitCode {
    let args: F = occ_stream::parse_args();
    let catalog = args.shared().catalog.load_or_exit(F::TOOL);
    occ_stream::filter(F::TOOL, &args.shared().common, |record| args.apply(record, &catalog))
}

/// The settings with which a stage made this record, if ours did.
fn recorded<F: Filter + serde::de::DeserializeOwned>(record: &Record) -> Option<F> {
    serde_json::from_value(record.step(F::TOOL)?.settings).ok()
}

/// The rows at which all of `columns` have values, in order of the first.
pub(crate) fn sorted_rows(columns: &[&[f64]]) -> Vec<usize> {
    let mut rows = occ_physics::numerics::ascending(columns[0]);
    rows.retain(|&row| columns.iter().all(|column| !column[row].is_nan()));
    rows
}
