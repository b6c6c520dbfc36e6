//! What the error model cannot know about a record.

use super::retrieved::Retrieved;
use crate::stages::thermo::Prior;
use occ_stream::Record;

/// Each stage, and a field that shows that its work was done.
const STAGES: [(&str, &str); 4] = [
    ("occ-baseline", "residual_hz"),
    ("occ-bend", "impact_km"),
    ("occ-abel", "refractivity"),
    ("occ-thermo", "temperature_k"),
];

pub fn unaccounted(record: &Record, retrieved: &Retrieved) -> Vec<String> {
    let history = record.history();
    let mut notes = Vec::new();
    for (tool, field) in STAGES {
        let Some(step) = history.iter().rfind(|step| step.tool == tool) else {
            if record.has(field) {
                notes.push(format!("how `{field}` was made, as {tool} did not run"));
            }
            continue;
        };
        let edited: Vec<&str> = step
            .fingerprints
            .keys()
            .map(String::as_str)
            .filter(|field| record.is_edited(step, field) == Some(true))
            .collect();
        if !edited.is_empty() {
            notes.push(format!(
                "values edited or samples dropped after {tool} ({})",
                edited.join(", ")
            ));
        }
    }
    match &retrieved.main {
        None => notes.push("the measurement's noise, as the record has no noisy bending angles behind its densities".to_owned()),
        Some(_) if retrieved.is_noise_guessed => {
            notes.push("the baseline fit and any colour of the noise, which was judged from the scatter of the bending".to_owned());
        }
        Some(model) if !model.has_baseline => notes.push("the baseline fit, whose window is not in the record".to_owned()),
        Some(_) => {}
    }
    if retrieved.estimate.is_none()
        && retrieved.atmosphere.as_ref().is_some_and(|info| info.prior != Prior::None)
    {
        notes.push(
            "the prior, which could not be rebuilt; the errors are those of the plain inversion"
                .to_owned(),
        );
    }
    notes
}
