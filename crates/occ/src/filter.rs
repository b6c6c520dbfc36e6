//! What the tools that turn each record into one have in common.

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
