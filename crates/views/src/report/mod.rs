//! A campaign as one self-contained HTML file.

mod cells;
mod content;
mod drawings;
mod page;
mod provenance;
mod quiet;
mod tables;
mod verdict;

use crate::pass::{PassView, Role};
use crate::plot;
use content::Report;
use occ_formats::events::Event;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    pub title: String,
    /// Paragraphs to show under the title.
    pub notes: Vec<String>,
    /// The most passes that get figures of their own.
    pub details: usize,
    /// The quiet passes or other references, drawn behind the passes.
    pub controls: Vec<PassView>,
    /// The same passes by the classic single-band method, matched by id.
    pub classic: Vec<PassView>,
    /// Simulated quiet passes at the same places, whose errors are shown.
    pub quiet: Vec<PassView>,
    /// Events and radar blackouts for the timeline.
    pub events: Vec<Event>,
    /// The volumes that were not found.
    pub missing: Vec<String>,
    /// Whether every record could be read.
    pub is_complete: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            title: "Radio occultation report".to_owned(),
            notes: Vec::new(),
            details: 24,
            controls: Vec::new(),
            classic: Vec::new(),
            quiet: Vec::new(),
            events: Vec::new(),
            missing: Vec::new(),
            is_complete: true,
        }
    }
}

/// The report of the passes, as HTML.
pub fn html(mut records: Vec<PassView>, settings: Settings) -> String {
    let Settings {
        title,
        notes,
        details,
        mut controls,
        classic,
        quiet,
        events,
        missing,
        is_complete,
    } = settings;
    // A quiet pass that is also on stdin is shown once, as a pass.
    let is_new = |control: &PassView| {
        !records
            .iter()
            .any(|pass| pass.id == control.id && pass.identity.volume == control.identity.volume)
    };
    controls.retain(is_new);
    controls.iter_mut().for_each(|control| control.role = Role::Control);
    records.extend(controls);
    plot::dress(&mut records);
    page::page(&Report {
        title,
        notes,
        details,
        records,
        classic,
        quiet,
        events,
        missing,
        is_complete,
    })
    .into_string()
}
