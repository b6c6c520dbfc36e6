//! How each record was made: stages, settings, files and checksums.

use super::Report;
use super::cells::{joined, table, words};
use super::tables::items;
use crate::plot::Pass;
use maud::{Markup, html};
use occ_figures::visible;
use serde_json::Value;

pub fn provenance(report: &Report) -> Option<Markup> {
    let ours = report.records.iter().map(|pass| (pass.label.clone(), pass));
    let classic = report
        .passes()
        .filter_map(|pass| Some((format!("{}, classic", pass.label), report.classic_of(pass)?)));
    let histories: Vec<_> =
        ours.chain(classic).filter_map(|(label, pass)| Some((label, history(pass)?))).collect();
    (!histories.is_empty()).then(|| html! {
        @for (label, history) in histories { details { summary { (visible(&label)) } (history) } }
    })
}

fn history(pass: &Pass) -> Option<Markup> {
    let steps = || items(&pass.header["history"]);
    let row =
        |step: &Value| [words(&step["tool"]), words(&step["version"]), settings(&step["settings"])];
    let stages = table(["Stage", "Version", "Settings"], steps().map(row))?;
    let files = steps().flat_map(|step| items(&step["inputs"]).chain(items(&step["kernels"])));
    let files = table(
        ["File", "SHA-256"],
        files.map(|file| [words(&file["file"]), words(&file["sha256"])]),
    );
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
