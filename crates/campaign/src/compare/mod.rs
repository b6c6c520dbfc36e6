//! Comparing passes with references, and telling heating from ionisation.

mod difference;
mod groups;
mod layers;
mod profile;
mod quantity;
mod references;
mod settings;
mod verdict;

pub use groups::Groups;
pub use settings::{Choice, Settings, TOOL};

use anyhow::Result;
use difference::{Difference, USUAL_VARIABILITY_K};
use occ_record::header::{Header, Quality};
use occ_record::{Catalog, sample, stage};
use occ_stream::{Record, Step};
use profile::Profile;
use references::References;

/// A model is further from any one pass than another pass is.
const MODEL_VARIABILITY_K: f64 = 10.0;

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
        // A pass whose air was lost to a fault still gets its verdict.
        if Quality::read(record)?.is_none_or(|quality| quality.reasons.is_empty()) {
            record.require(sample::TEMPERATURE_K)?;
            record.require(sample::TEMPERATURE_SIGMA_K)?;
        }
        record.rewind_to(stage::COMPARE)?;
        let body = catalog.body_of(record)?;
        let pass = Profile::read(record, &body)?;
        let chosen = references.choose(settings, record, &pass, catalog)?;
        let usual_k = match settings.choice {
            Choice::SamePass => 0.0,
            _ if chosen.iter().all(|reference| reference.is_model) => MODEL_VARIABILITY_K,
            _ => USUAL_VARIABILITY_K,
        };
        let variability_k = settings.variability_k.unwrap_or(usual_k);
        let difference = Difference::new(&pass, &chosen, settings.on, variability_k)?;
        difference.write(record);
        verdict::write(record, &body, &difference, settings.threshold)?;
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
