//! Comparing passes with references, and telling heating from ionisation.

mod difference;
mod profile;
mod references;
mod settings;
mod summary;
mod verdict;

pub use settings::{Choice, Settings, TOOL, Vertical};
pub use summary::{Grouping, Summary};

use anyhow::Result;
use occ_record::Catalog;
use occ_stream::{Record, Step};
use profile::Profile;
use references::References;

pub struct Comparer<'a> {
    settings: &'a Settings,
    catalog: &'a Catalog,
    references: References,
    step: Step,
}

impl<'a> Comparer<'a> {
    /// Reads the references. `step` goes into each pass's history, with those files.
    pub fn new(settings: &'a Settings, catalog: &'a Catalog, mut step: Step) -> Result<Self> {
        let references = References::load(&settings.reference, catalog)?;
        step.inputs = references.inputs.clone();
        Ok(Self { settings, catalog, references, step })
    }

    /// Adds the differences from the references, and `comparison`.
    pub fn compare(&self, record: &mut Record) -> Result<()> {
        let Self { settings, catalog, references, .. } = self;
        record.require("temperature_k")?;
        record.require("temperature_sigma_k")?;
        record.rewind_to(occ_record::stage::COMPARE)?;
        let body = catalog.body_of(record)?;
        let pass = Profile::read(record, &body)?;
        let chosen = references.choose(settings, record, &pass, catalog)?;
        let is_model = chosen.iter().all(|reference| reference.is_model);
        let usual_k = if is_model { 10.0 } else { 5.0 };
        let variability_k = settings
            .variability_k
            .unwrap_or(if settings.choice == Choice::SamePass { 0.0 } else { usual_k });
        let comparison = difference::Comparison::new(&pass, &chosen, settings.on, variability_k)?;
        comparison.write(record);
        verdict::write(settings, record, &body, &comparison)?;
        if !record.is_simulated() && chosen.iter().any(|reference| reference.is_simulated) {
            record.warn(
                TOOL,
                "simulated_reference",
                "a measured pass was compared with a simulated one",
            );
        }
        let mut step = self.step.clone();
        step.settings["variability_k"] = variability_k.into();
        record.log(step, &[]);
        Ok(())
    }
}
