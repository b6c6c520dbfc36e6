//! Bringing a record of release 0.1 up to date.
//!
//! That release kept some choices only in `history`. They are moved to the header fields
//! once; a record that has `fingerprints` needs nothing of its history.

use anyhow::Result;
use occ_record::header::{Atmosphere, Bending, Fingerprints, Header, Inversion, Ionosphere, Prior};
use occ_record::stage::{self, Owner};
use occ_stream::{Record, Step};
use serde::de::DeserializeOwned;

/// Upgrades the fields of the stages before `next`, which is about to run.
pub fn upgrade(record: &mut Record, next: Owner) -> Result<()> {
    if record.keys().any(|key| key == Fingerprints::NAME) {
        return Ok(());
    }
    let steps: Vec<Step> =
        record.history().into_iter().filter(|step| !step.fingerprints.is_empty()).collect();
    let step = |stage: Owner| {
        steps.iter().rfind(|step| Some(&*step.tool) == stage.tool()).filter(|_| stage < next)
    };
    if let Some((step, Some(mut bending))) = read_for::<Bending>(record, step(stage::BEND))? {
        bending.method = bending.method.or(setting(step, "method")?);
        bending.amend(record);
    }
    if let Some((step, Some(mut inversion))) = read_for::<Inversion>(record, step(stage::ABEL))? {
        inversion.method = inversion.method.or(setting(step, "method")?);
        inversion.resolution_km = inversion.resolution_km.or(setting(step, "resolution_km")?);
        inversion.amend(record);
    }
    if let Some((step, Some(mut atmosphere))) = read_for::<Atmosphere>(record, step(stage::THERMO))?
    {
        atmosphere.asked_top_km = atmosphere.asked_top_km.or(setting(step, "top_km")?);
        if atmosphere.prior != Prior::None && atmosphere.prior_sigma_k.is_none() {
            atmosphere.prior_sigma_k = setting(step, "prior_sigma_k")?;
            atmosphere.prior_correlation_km = setting(step, "prior_correlation_km")?;
        }
        atmosphere.amend(record);
    }
    if let Some((step, Some(mut ionosphere))) = read_for::<Ionosphere>(record, step(stage::THERMO))?
    {
        ionosphere.frequency_hz = ionosphere.frequency_hz.or(setting(step, "frequency_hz")?);
        ionosphere.amend(record);
    }
    let digests = |step: &Step| {
        let each = step
            .fingerprints
            .iter()
            .filter_map(|(field, digest)| Some((field.clone(), digest.as_str()?.to_owned())));
        (step.tool.clone(), each.collect())
    };
    if !steps.is_empty() {
        Fingerprints(steps.iter().map(digests).collect()).write(record);
    }
    Ok(())
}

/// A header field, if there is a step that made it.
fn read_for<'a, H: Header>(
    record: &Record,
    step: Option<&'a Step>,
) -> Result<Option<(&'a Step, Option<H>)>> {
    step.map(|step| Ok((step, H::read(record)?))).transpose()
}

fn setting<T: DeserializeOwned>(step: &Step, name: &str) -> Result<Option<T>> {
    serde_json::from_value(step.settings[name].clone()).map_err(|cause| {
        anyhow::anyhow!(
            "the setting `{name}` of {} in `history` cannot be used: {cause}; run that stage again",
            step.tool
        )
    })
}
