//! What a label says, whichever standard it follows.

use crate::FormatError;
use crate::table::Heading;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// What a label of either standard says.
#[derive(Clone, Debug, Default)]
pub struct Label {
    pub path: PathBuf,
    /// Other files that make up the label.
    pub includes: Vec<PathBuf>,
    pub target: Option<String>,
    /// The spacecraft.
    pub host: Option<String>,
    pub station: Option<u32>,
    /// The data set or collection.
    pub volume: Option<String>,
    pub is_simulated: bool,
    pub tables: Vec<Layout>,
}

/// Where a table lies, and what its columns are.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub name: String,
    pub description: String,
    /// The file's name as the label has it; `None` for the label's own file.
    pub file_name: Option<String>,
    /// That file, if it was found.
    pub file: Option<PathBuf>,
    pub start: Start,
    /// Whether nothing else follows the table in its file.
    pub is_last: bool,
    pub rows: usize,
    /// `None` for columns of fixed width.
    pub separator: Option<u8>,
    pub fields: Vec<Field>,
}

/// Counted from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Start {
    Byte(usize),
    Line(usize),
}

impl Default for Start {
    fn default() -> Self {
        Self::Byte(0)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Field {
    pub heading: Heading,
    /// Its place in a row of fixed width.
    pub bytes: Range<usize>,
    pub is_text: bool,
}

impl Layout {
    /// The file that holds the table.
    pub fn path(&self) -> Result<&Path, FormatError> {
        self.file
            .as_deref()
            .ok_or_else(|| FormatError::Missing(self.file_name.clone().unwrap_or_default()))
    }
}
