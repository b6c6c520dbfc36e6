//! PDS3 and PDS4 labels, and the text tables that they describe.

mod cells;
mod common;
mod label;
mod missions;
mod odl;
mod pds3;
mod pds4;
mod rows;
pub mod write;

pub use common::Description;
pub use label::{Field, Label, Layout, Start};
pub use rows::Loaded;
pub(crate) use rows::cut;

use crate::table::Table;
use crate::{FormatError, files, text};
use std::path::{Path, PathBuf};

/// Whether a file that begins so is a label, or has one attached.
pub fn is_label(head: &str) -> bool {
    pds3::is_label(head) || pds4::is_label(head)
}

/// Parses a file's text, or if the file is a label, that of its first table.
pub(crate) fn parse_text<T>(
    path: &Path,
    parse: fn(&str) -> Result<T, FormatError>,
) -> Result<T, FormatError> {
    let text = text::read(path)?;
    if !is_label(&text) {
        return parse(&text);
    }
    let label = Label::parse(&text, path)?;
    let file = label.tables.first().ok_or(FormatError::Empty)?.path()?;
    text::read(file).and_then(|text| parse(&text)).map_err(|error| error.within(file, path))
}

fn head_of(path: &Path) -> Result<String, FormatError> {
    text::read_head(path).map(text::decode)
}

impl Description {
    /// Reads a label's text. Its tables are looked for beside `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self, FormatError> {
        let mut parsed =
            if pds4::is_label(text) { pds4::parse(text)? } else { pds3::parse(text, path)? };
        parsed.label.path = path.to_owned();
        let mut found = std::collections::HashMap::new();
        for table in &mut parsed.label.tables {
            let name = table.file_name.clone();
            table.file.clone_from(
                found.entry(name).or_insert_with_key(|name| locate(path, name.as_deref())),
            );
        }
        Ok(parsed)
    }

    /// The label that `path` is or holds, or else the one beside it that describes it.
    pub fn find(path: &Path) -> Result<Option<Self>, FormatError> {
        if !is_label(&head_of(path)?) {
            return Self::beside(path);
        }
        match Self::parse(&text::read(path)?, path) {
            // A product that was moved to PDS4 keeps its old label, but not that label's other files.
            Err(error @ FormatError::Missing(_)) => match Self::beside(path) {
                Ok(found @ Some(_)) => Ok(found),
                _ => Err(error),
            },
            own => own.map(Some),
        }
    }

    fn beside(path: &Path) -> Result<Option<Self>, FormatError> {
        let Some(beside) = files::sibling(path, &["lbl", "xml", "lblx"]) else { return Ok(None) };
        let read = || {
            let text = text::read(&beside)?;
            is_label(&text).then(|| Self::parse(&text, &beside)).transpose()
        };
        let Some(mut found) = read().map_err(|error| error.within(&beside, path))? else {
            return Ok(None);
        };
        let is_own = |table: &Layout| {
            table.file.as_ref().is_some_and(|file| files::is_same_name(file, path))
        };
        let tables = found.label.tables.into_iter().zip(found.rules);
        (found.label.tables, found.rules) = tables
            .filter(|(table, _)| is_own(table))
            .map(|(table, rules)| (Layout { file: Some(path.to_owned()), ..table }, rules))
            .unzip();
        Ok(Some(found).filter(|found| !found.rules.is_empty()))
    }

    /// Reads every table. Errors name any file other than `asked`.
    pub fn load(&self, asked: &Path) -> Result<Vec<Loaded>, FormatError> {
        let (mut tables, usual) = (Vec::new(), rows::TableRules::default());
        let (mut cells, mut bytes) = (0, 0);
        for layouts in self.label.tables.chunk_by(|one, next| one.file == next.file) {
            let file = layouts[0].path()?;
            let text = text::read(file).map_err(|error| error.within(file, asked))?;
            let lines = rows::Lines::of(&text)?;
            for layout in layouts {
                let rules = self.rules.get(tables.len()).unwrap_or(&usual);
                let loaded =
                    layout.cells(&lines, rules).map_err(|error| error.within(file, asked))?;
                cells += loaded.table.rows() * layout.fields.len();
                crate::limits::check("cells", cells, crate::limits::CELLS)?;
                bytes += loaded.table.bytes();
                crate::limits::check("bytes", bytes, crate::limits::FILE_BYTES)?;
                tables.push(loaded);
            }
        }
        Ok(tables)
    }
}

impl Label {
    /// The label alone of [`Description::parse`].
    pub fn parse(text: &str, path: &Path) -> Result<Self, FormatError> {
        Ok(Description::parse(text, path)?.label)
    }

    /// The label alone of [`Description::find`].
    pub fn find(path: &Path) -> Result<Option<Self>, FormatError> {
        Ok(Description::find(path)?.map(|found| found.label))
    }

    /// The tables' files, then the label's, each once.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut files = Vec::new();
        let tables = self.tables.iter().flat_map(|table| &table.file);
        for file in tables.chain([&self.path]).chain(&self.includes) {
            if !files.contains(file) {
                files.push(file.clone());
            }
        }
        files
    }

    /// Reads every table, as decimal cells in rows of one line. [`Description::load`] also
    /// knows other bases, valid ranges and rows of several lines.
    pub fn load(&self, asked: &Path) -> Result<Vec<Table>, FormatError> {
        let tables = Description { label: self.clone(), ..Description::default() }.load(asked)?;
        Ok(tables.into_iter().map(|loaded| loaded.table).collect())
    }
}

/// A file that a label names. Any folder in the name is dropped, so a label
/// reaches only its neighbours. A pair that was renamed is found by its stem.
fn locate(label: &Path, name: Option<&str>) -> Option<PathBuf> {
    let Some(name) = name else { return Some(label.to_owned()) };
    let name = name.rsplit(['/', '\\', ']']).next()?;
    let named = files::find_in(label.parent()?, &[name.to_owned()]).filter(|file| file.is_file());
    named.or_else(|| files::sibling(label, &[name.rsplit_once('.')?.1]))
}
