//! A campaign as one self-contained HTML file.

mod cells;
mod drawings;
mod page;
mod provenance;
mod tables;
mod verdict;

use crate::plot::{self, Pass, Role};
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
    pub controls: Vec<Pass>,
    /// The same passes by the classic single-band method, matched by id.
    pub classic: Vec<Pass>,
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
            events: Vec::new(),
            missing: Vec::new(),
            is_complete: true,
        }
    }
}

/// Everything that a report shows.
struct Report {
    title: String,
    notes: Vec<String>,
    details: usize,
    /// The passes, then the controls.
    records: Vec<Pass>,
    classic: Vec<Pass>,
    events: Vec<Event>,
    missing: Vec<String>,
    /// Whether every record on stdin could be read.
    is_complete: bool,
}

impl Report {
    fn passes(&self) -> impl Iterator<Item = &Pass> + Clone {
        self.records.iter().filter(|pass| pass.role != Role::Control)
    }

    fn classic_of(&self, pass: &Pass) -> Option<&Pass> {
        self.classic.iter().find(|classic| classic.id == pass.id)
    }

    fn is_simulated(&self) -> bool {
        self.records.iter().chain(&self.classic).any(|pass| {
            pass.is_simulated || pass.header["comparison"]["reference"]["simulated"] == true
        })
    }
}

/// The report of the passes, as HTML.
pub fn html(mut records: Vec<Pass>, settings: Settings) -> String {
    let Settings { title, notes, details, mut controls, classic, events, missing, is_complete } =
        settings;
    // A quiet pass that is also on stdin is shown once, as a pass.
    let is_new = |control: &Pass| {
        !records
            .iter()
            .any(|pass| pass.id == control.id && pass.header["volume"] == control.header["volume"])
    };
    controls.retain(is_new);
    controls.iter_mut().for_each(|control| control.role = Role::Control);
    records.extend(controls);
    plot::dress(&mut records);
    page::page(&Report { title, notes, details, records, classic, events, missing, is_complete })
        .into_string()
}
