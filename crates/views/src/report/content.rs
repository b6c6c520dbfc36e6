//! What a report is made from.

use crate::pass::{PassView, Role};
use occ_formats::events::Event;

/// Everything that a report shows.
pub struct Report {
    pub title: String,
    pub notes: Vec<String>,
    pub details: usize,
    /// The passes, then the controls.
    pub records: Vec<PassView>,
    pub classic: Vec<PassView>,
    pub quiet: Vec<PassView>,
    pub events: Vec<Event>,
    pub missing: Vec<String>,
    /// Whether every record on stdin could be read.
    pub is_complete: bool,
}

impl Report {
    pub fn passes(&self) -> impl Iterator<Item = &PassView> + Clone {
        self.records.iter().filter(|pass| pass.role != Role::Control)
    }

    pub fn classic_of(&self, pass: &PassView) -> Option<&PassView> {
        self.classic.iter().find(|classic| classic.id == pass.id)
    }

    pub fn is_simulated(&self) -> bool {
        self.records
            .iter()
            .chain(&self.classic)
            .any(|pass| pass.is_simulated || pass.results.has_simulated_reference())
    }

    /// Every record with its label, and then the classic twin of each pass.
    pub fn with_classic(&self) -> impl Iterator<Item = (String, &PassView)> {
        let ours = self.records.iter().map(|pass| (pass.label.clone(), pass));
        let twin =
            |pass: &PassView| Some((format!("{}, classic", pass.label), self.classic_of(pass)?));
        ours.chain(self.passes().filter_map(twin))
    }
}
