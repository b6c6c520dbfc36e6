//! The order of the stages, which `stages.tsv` states: one constant for each line.
//!
//! A line names an owner of fields and its tools. The first tool makes the
//! fields, and the results of any others go stale with them. `source` has no
//! tool: its fields describe the pass itself, and are never stale.

/// A place in the pipe. An earlier one is the lesser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Owner {
    place: usize,
    tools: &'static [&'static str],
}

include!(concat!(env!("OUT_DIR"), "/stages.rs"));

impl Owner {
    /// The tool that makes this owner's fields.
    pub fn tool(self) -> Option<&'static str> {
        self.tools.first().copied()
    }

    pub fn of_tool(tool: &str) -> Option<Self> {
        PIPE.iter().copied().find(|owner| owner.tools.contains(&tool))
    }
}
