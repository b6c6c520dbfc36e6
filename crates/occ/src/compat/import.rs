//! Importing with flags for settings.

use crate::catalog::{Catalog, CatalogArgs};
use crate::flags::Options;
use anyhow::{Context, Result};
use occ_record::header::Location;
use occ_stream::Record;
use std::path::Path;

/// The records of a file, whose kind is told from its content.
#[deprecated(note = "use occ_exchange::import::read")]
pub fn read(path: &Path, options: &Options) -> Result<Vec<Record>> {
    read_at(path, options, &Location::default())
}

/// As [`read`], but a gridded model gives its profile nearest to `place`.
#[deprecated(note = "use occ_exchange::import::read_at")]
pub fn read_at(path: &Path, options: &Options, place: &Location) -> Result<Vec<Record>> {
    let catalog = options.catalog.load().with_context(|| path.display().to_string())?;
    occ_exchange::import::read_at(path, &options.settings(), &catalog, place)
}

impl Catalog {
    /// The options that import files with this catalogue, and no more.
    #[deprecated(note = "occ_exchange::import::read takes the catalogue itself")]
    pub fn import_options(&self) -> Options {
        let catalog = CatalogArgs { catalog: self.file().map(Path::to_owned) };
        Options { catalog, ..Options::default() }
    }
}
