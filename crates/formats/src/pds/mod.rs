//! PDS3 and PDS4 labels, and the text tables that they describe.

mod odl;
mod pds3;
mod pds4;
mod rows;
pub mod write;

pub(crate) use rows::cut;

use crate::table::{Heading, Table};
use crate::{FormatError, files, text};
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

/// Whether a file that begins so is a label, or has one attached.
pub fn is_label(head: &str) -> bool {
    pds3::is_label(head) || pds4::is_label(head)
}

fn head_of(path: &Path) -> Result<String, FormatError> {
    text::read_head(path).map(text::decode)
}

impl Label {
    /// Reads a label's text. Its tables are looked for beside `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self, FormatError> {
        let mut label =
            if pds4::is_label(text) { pds4::parse(text)? } else { pds3::parse(text, path)? };
        label.path = path.to_owned();
        let mut found = std::collections::HashMap::new();
        for table in &mut label.tables {
            let name = table.file_name.clone();
            table.file.clone_from(
                found.entry(name).or_insert_with_key(|name| locate(path, name.as_deref())),
            );
        }
        Ok(label)
    }

    /// The label that `path` is or holds, or else the one beside it that describes it.
    pub fn find(path: &Path) -> Result<Option<Self>, FormatError> {
        if is_label(&head_of(path)?) {
            return Self::parse(&text::read(path)?, path).map(Some);
        }
        let Some(beside) = files::sibling(path, &["lbl", "xml", "lblx"]) else { return Ok(None) };
        let read = || {
            let text = text::read(&beside)?;
            is_label(&text).then(|| Self::parse(&text, &beside)).transpose()
        };
        let Some(mut label) = read().map_err(|error| error.within(&beside, path))? else {
            return Ok(None);
        };
        label.tables.retain(|table| {
            table.file.as_ref().is_some_and(|file| files::is_same_name(file, path))
        });
        label.tables.iter_mut().for_each(|table| table.file = Some(path.to_owned()));
        Ok(Some(label).filter(|label| !label.tables.is_empty()))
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

    /// Reads every table. Errors name any file other than `asked`.
    pub fn load(&self, asked: &Path) -> Result<Vec<Table>, FormatError> {
        let mut tables = Vec::new();
        let (mut cells, mut bytes) = (0, 0);
        for layouts in self.tables.chunk_by(|one, next| one.file == next.file) {
            let file = layouts[0].path()?;
            let text = text::read(file).map_err(|error| error.within(file, asked))?;
            let lines = rows::Lines::of(&text)?;
            for layout in layouts {
                let table = layout.cells(&lines).map_err(|error| error.within(file, asked))?;
                cells += table.rows() * table.headings.len();
                crate::limits::check("cells", cells, crate::limits::CELLS)?;
                bytes += table.bytes();
                crate::limits::check("bytes", bytes, crate::limits::FILE_BYTES)?;
                tables.push(table);
            }
        }
        Ok(tables)
    }
}

impl Layout {
    /// The file that holds the table.
    pub fn path(&self) -> Result<&Path, FormatError> {
        self.file
            .as_deref()
            .ok_or_else(|| FormatError::Missing(self.file_name.clone().unwrap_or_default()))
    }

    /// The table, from the whole text of its file.
    pub fn table(&self, text: &str) -> Result<Table, FormatError> {
        self.cells(&rows::Lines::of(text)?)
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

/// Whether a description declares its data simulated: in capitals anywhere,
/// or as its first word.
fn says_simulated(text: &str) -> bool {
    text.contains("SIMULATED") || text.trim_start().starts_with("Simulated")
}

/// Adds copies of a group of fields, numbered from 1 and `step` bytes apart.
fn repeat(
    fields: &mut Vec<Field>,
    group: &[Field],
    count: usize,
    start: usize,
    step: usize,
) -> Result<(), FormatError> {
    let total = count.saturating_mul(group.len().max(1)).saturating_add(fields.len());
    crate::limits::check("columns", total, crate::limits::COLUMNS)?;
    for (index, field) in (0..count).flat_map(|index| group.iter().map(move |field| (index, field)))
    {
        let shift =
            |byte: usize| byte.saturating_add(start).saturating_add(index.saturating_mul(step));
        let mut copy =
            Field { bytes: shift(field.bytes.start)..shift(field.bytes.end), ..field.clone() };
        if count > 1 {
            copy.heading.name += &format!(" {}", index + 1);
        }
        fields.push(copy);
    }
    Ok(())
}

/// The heading of a column whose label gives these values as text.
fn heading<'a>(
    [name, unit, factor, offset]: [Option<&str>; 4],
    fills: impl Iterator<Item = &'a str>,
) -> Heading {
    let number = |text: &str| {
        crate::number::parse(text, crate::number::Decimal::Point).filter(|value| value.is_finite())
    };
    let scaling = (factor.and_then(number).unwrap_or(1.0), offset.and_then(number).unwrap_or(0.0));
    let name = name.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
    Heading {
        fills: fills.filter_map(number).collect(),
        scaling: Some(scaling).filter(|&scaling| scaling != (1.0, 0.0)),
        ..Heading::new(&name, unit.unwrap_or_default())
    }
}

/// A count that a label must give.
fn count(keyword: &str, value: Option<&str>, owner: &str) -> Result<usize, FormatError> {
    let count = value.and_then(|value| value.parse().ok());
    count
        .ok_or_else(|| FormatError::Label(format!("{owner:.60} has no whole number for {keyword}")))
}

fn separator_named(name: Option<&str>) -> u8 {
    match text::snake_case(name.unwrap_or_default()).as_str() {
        "semicolon" => b';',
        "tab" | "horizontal_tab" => b'\t',
        "vertical_bar" => b'|',
        _ => b',',
    }
}

fn binary_table() -> FormatError {
    FormatError::Unsupported {
        found: "a binary table".to_owned(),
        remedy: "only text tables are read, so save it as CSV",
    }
}
