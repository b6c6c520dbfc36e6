//! The catalogue under its old path.

pub use occ_record::catalog::{Body, Mission, MissionOrbit, Station};

use anyhow::Result;
use occ_stream::Record;
use serde::Deserialize;

/// [`occ_record::Catalog`], to which it dereferences. It is a type of its own
/// because its method `import_options` gives flags, of which that crate knows nothing.
#[derive(Clone, Debug, Deserialize)]
#[serde(transparent)]
pub struct Catalog(occ_record::Catalog);

impl From<occ_record::Catalog> for Catalog {
    fn from(catalog: occ_record::Catalog) -> Self {
        Self(catalog)
    }
}

impl std::ops::Deref for Catalog {
    type Target = occ_record::Catalog;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Catalog {
    pub fn body(&self, name: &str) -> Result<(&str, &Body)> {
        self.0.body(name)
    }

    pub fn mission(&self, name: &str) -> Result<(&str, &Mission)> {
        self.0.mission(name)
    }

    pub fn station(&self, name: &str) -> Result<(&str, &Station)> {
        self.0.station(name)
    }

    pub fn stations(&self) -> impl Iterator<Item = (&str, &Station)> {
        self.0.stations()
    }

    pub fn assign_body(&self, record: &mut Record, name: &str) -> Result<()> {
        self.0.assign_body(record, name)
    }

    pub fn body_of(&self, record: &Record) -> Result<Body> {
        self.0.body_of(record)
    }
}
