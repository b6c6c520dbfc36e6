//! How each record was made: stages, settings, files and checksums.

use super::cells::{joined, table, words};
use super::content::Report;
use crate::pass::PassView;
use maud::{Markup, html};
use occ_figures::visible;
use occ_stream::Step;
use serde_json::Value;

pub fn provenance(report: &Report) -> Option<Markup> {
    let histories: Vec<_> =
        report.with_classic().filter_map(|(label, pass)| Some((label, history(pass)?))).collect();
    (!histories.is_empty()).then(|| html! {
        @for (label, history) in histories { details { summary { (visible(&label)) } (history) } }
    })
}

fn history(pass: &PassView) -> Option<Markup> {
    let row = |step: &Step| [step.tool.clone(), step.version.clone(), settings(&step.settings)];
    let stages = table(["Stage", "Version", "Settings"], pass.history.iter().map(row))?;
    let files = pass.history.iter().flat_map(|step| step.inputs.iter().chain(&step.kernels));
    let files =
        table(["File", "SHA-256"], files.map(|input| [input.file.clone(), input.sha256.clone()]));
    Some(html! { (stages) (files.unwrap_or_default()) })
}

fn settings(settings: &Value) -> String {
    match settings.as_object() {
        Some(members) => {
            joined(members.iter().map(|(name, value)| format!("{name}={}", words(value))), "; ")
        }
        None => words(settings),
    }
}
