//! Items of release 0.1 that the tools no longer need.

use crate::stage::{self, Owner};

/// The stages of release 0.1. It cannot gain variants: [`Owner`] has every stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Describes the pass itself, and is never stale.
    Source,
    Residuals,
    Baseline,
    Bend,
    Abel,
    Thermo,
    Uncert,
    Compare,
}

impl Stage {
    pub fn tool(self) -> Option<&'static str> {
        self.owner().tool()
    }

    pub fn of_tool(tool: &str) -> Option<Self> {
        Owner::of_tool(tool).map(Self::at_or_before)
    }

    pub(crate) fn owner(self) -> Owner {
        match self {
            Self::Source => stage::SOURCE,
            Self::Residuals => stage::RESIDUALS,
            Self::Baseline => stage::BASELINE,
            Self::Bend => stage::BEND,
            Self::Abel => stage::ABEL,
            Self::Thermo => stage::THERMO,
            Self::Uncert => stage::UNCERT,
            Self::Compare => stage::COMPARE,
        }
    }

    /// A newer stage counts as the one that it follows.
    pub(crate) fn at_or_before(owner: Owner) -> Self {
        use Stage::*;
        let all = [Residuals, Baseline, Bend, Abel, Thermo, Uncert, Compare];
        all.into_iter().filter(|stage| stage.owner() <= owner).max().unwrap_or(Source)
    }
}
