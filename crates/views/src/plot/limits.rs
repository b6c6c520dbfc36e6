//! A user's limits on axes.

use anyhow::{Result, bail};
use occ_figures::Panel;
use std::collections::BTreeSet;

/// The ends of every axis whose label holds a word.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limit {
    pub word: String,
    pub range: [f64; 2],
}

impl Limit {
    pub fn new(word: &str, range: [f64; 2]) -> Self {
        Self { word: word.to_lowercase().replace(['-', '_'], " "), range }
    }

    /// # Errors
    /// No axis has the word.
    pub(super) fn apply(&self, panels: &mut [Panel]) -> Result<()> {
        let (mut labels, mut is_found) = (BTreeSet::new(), false);
        for axis in panels.iter_mut().flat_map(|panel| [&mut panel.x, &mut panel.y]) {
            let label = axis.label.to_lowercase().replace('-', " ");
            if label.contains(&self.word) {
                (axis.range, is_found) = (Some(self.range), true);
            }
            labels.extend(Some(label).filter(|own| !own.is_empty()));
        }
        if !is_found {
            let labels = Vec::from_iter(labels).join("; ");
            bail!("--limit: no axis has the word `{}`; choose one from: {labels}", self.word);
        }
        Ok(())
    }
}
