//! The tables of a PDS3 label.

use super::cells::radix_of;
use super::common::{self, Column, Description, Stated, count, optional_count};
use super::label::{Label, Layout, Start};
use super::odl::{self, Object};
use crate::{FormatError, files, limits, text};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Whether a keyword gives a value that is no measurement: `MISSING_CONSTANT`,
/// `HIGH_INSTR_SATURATION`, `NULL` and their kin.
fn is_fill(keyword: &str) -> bool {
    const WORDS: [&str; 9] = [
        "MISSING",
        "INVALID",
        "NULL",
        "NOT_APPLICABLE",
        "UNKNOWN",
        "INFINITY",
        "ERROR",
        "SATURATED",
        "FILL",
    ];
    let bare = keyword.strip_suffix("_CONSTANT").or(keyword.strip_suffix("_VALUE"));
    bare.is_some_and(|word| WORDS.contains(&word))
        || matches!(keyword, "MISSING" | "NULL")
        || keyword.ends_with("_SATURATION")
}

/// Files that `^STRUCTURE` may bring into one label.
const INCLUDES: usize = 100;

pub(super) fn is_label(head: &str) -> bool {
    let is_version = |line: &str| {
        let keyword = line.split(['=', ' ', '\t']).next().unwrap_or_default();
        ["PDS_VERSION_ID", "ODL_VERSION_ID", "RECORD_TYPE"]
            .iter()
            .any(|own| own.eq_ignore_ascii_case(keyword))
            && line.contains('=')
    };
    text::lines(head).take(20).any(|(_, line)| is_version(line))
}

pub(super) fn parse(text: &str, path: &Path) -> Result<Description, FormatError> {
    let mut root = odl::parse(text)?;
    let mut includes = Includes { label: path, files: Vec::new(), bytes: 0 };
    includes.expand(&mut root, 0)?;
    let stated = |keyword| root.search(keyword).filter(|value| !crate::number::is_blank(value));
    let label = Label {
        includes: includes.files,
        target: stated("TARGET_NAME").map(str::to_owned),
        host: ["INSTRUMENT_HOST_ID", "INSTRUMENT_HOST_NAME", "SPACECRAFT_NAME"]
            .into_iter()
            .find_map(stated)
            .map(str::to_owned),
        // With several stations, the label does not say which one received.
        station: stated("DSN_STATION_NUMBER")
            .filter(|_| {
                !root.raw("DSN_STATION_NUMBER").is_some_and(|stations| stations.contains(','))
            })
            .and_then(|station| station.parse().ok()),
        volume: stated("DATA_SET_ID").map(str::to_owned),
        is_simulated: is_simulated(&root),
        ..Label::default()
    };
    let mut description = Description { label, ..Description::default() };
    description.set_span(stated("START_TIME"), stated("STOP_TIME"));
    collect(&mut vec![&root], &mut description)?;
    Ok(description)
}

fn is_simulated(object: &Object) -> bool {
    let mut inner = object.children.iter().filter(|child| child.name != "COLUMN");
    object.values.iter().any(|(_, value)| common::says_simulated(value)) || inner.any(is_simulated)
}

struct Includes<'a> {
    label: &'a Path,
    files: Vec<PathBuf>,
    bytes: usize,
}

impl Includes<'_> {
    /// Puts the contents of each `^STRUCTURE` file in its pointer's place.
    fn expand(&mut self, object: &mut Object, depth: usize) -> Result<(), FormatError> {
        limits::check("levels of objects in a label", depth, limits::NESTING)?;
        object.children.iter_mut().try_for_each(|child| self.expand(child, depth + 1))?;
        for index in (0..object.values.len()).rev() {
            let (keyword, name) = &object.values[index];
            if keyword.starts_with('^') && keyword.ends_with("STRUCTURE") {
                let file = self.locate(name).ok_or_else(|| FormatError::Missing(name.clone()))?;
                let within = |error: FormatError| error.within(&file, self.label);
                let text = text::read(&file).map_err(within)?;
                self.bytes += text.len();
                limits::check("bytes in a label", self.bytes, limits::LABEL_BYTES)?;
                let mut included = odl::parse(&text).map_err(within)?;
                self.files.push(file);
                limits::check("^STRUCTURE files", self.files.len(), INCLUDES)?;
                self.expand(&mut included, depth + 1)?;
                let place = object.places[index];
                object.children.splice(place..place, included.children);
                object.values.extend(included.values);
            }
        }
        Ok(())
    }

    /// Beside the label, or in the volume's `LABEL` folder.
    fn locate(&self, name: &str) -> Option<PathBuf> {
        let name = [name.rsplit(['/', '\\', ']']).next()?.to_owned()];
        let in_volume = || {
            let label = self.label.canonicalize().ok()?;
            let mut folders = label
                .ancestors()
                .skip(1)
                .filter_map(|folder| files::find_in(folder, &["label".to_owned()]));
            folders.find_map(|folder| files::find_in(&folder, &name))
        };
        files::find_in(self.label.parent()?, &name).or_else(in_volume).filter(|file| file.is_file())
    }
}

/// Finds the tables inside the last object of `chain`, which runs from the label inwards.
fn collect(chain: &mut Vec<&Object>, found: &mut Description) -> Result<(), FormatError> {
    for object in &chain[chain.len() - 1].children {
        if object
            .children
            .iter()
            .any(|child| matches!(child.name.as_str(), "COLUMN" | "FIELD" | "CONTAINER"))
        {
            limits::check("tables in a PDS3 label", found.rules.len() + 1, limits::COLUMNS)?;
            add_table(object, chain, found)?;
        } else {
            chain.push(object);
            collect(chain, found)?;
            chain.pop();
        }
    }
    Ok(())
}

fn add_table(
    table: &Object,
    chain: &[&Object],
    found: &mut Description,
) -> Result<(), FormatError> {
    if table.get("INTERCHANGE_FORMAT").is_some_and(|format| format.eq_ignore_ascii_case("BINARY")) {
        return Err(common::binary_table());
    }
    let is_fixed = inherited(chain, "RECORD_TYPE")
        .is_none_or(|kind| kind.eq_ignore_ascii_case("FIXED_LENGTH"));
    let record_bytes = optional_count(
        "RECORD_BYTES",
        inherited(chain, "RECORD_BYTES").filter(|_| is_fixed),
        "it",
    )?;
    let pointers = || {
        chain
            .iter()
            .rev()
            .flat_map(|object| &object.values)
            .filter(|(keyword, _)| keyword.starts_with('^'))
    };
    // A pointer should have its object's name, but may be just `^TABLE`.
    let pointer = pointers()
        .find(|(keyword, _)| keyword[1..] == table.name)
        .or_else(|| pointers().find(|(keyword, _)| keyword.ends_with("TABLE")));
    let (file_name, start) = match (pointer, inherited(chain, "FILE_NAME")) {
        (Some((_, pointer)), _) => place(pointer, record_bytes),
        (None, Some(name)) => (Some(name.to_owned()), Start::default()),
        (None, None) => {
            return Err(FormatError::Label(format!("it has no pointer ^{:.60}", table.name)));
        }
    };
    let mut others = pointers().map(|(_, pointer)| place(pointer, record_bytes));
    let is_delimited = table.children.iter().any(|child| child.name == "FIELD");
    let bytes = |keyword| optional_count(keyword, table.get(keyword), &table.name);
    let prefix = bytes("ROW_PREFIX_BYTES")?.unwrap_or(0);
    let margins = prefix.saturating_add(bytes("ROW_SUFFIX_BYTES")?.unwrap_or(0));
    let row_bytes = bytes("ROW_BYTES")?.map(|own| own.saturating_add(margins)).or(record_bytes);
    let layout = Layout {
        name: table.name.clone(),
        description: table.raw("DESCRIPTION").unwrap_or_default().to_owned(),
        is_last: !others.any(|(file, other)| file == file_name && other > start),
        file_name,
        file: None,
        start,
        rows: count("ROWS", table.get("ROWS"), &table.name)?,
        separator: is_delimited.then(|| common::separator_named(table.get("FIELD_DELIMITER"))),
        fields: Vec::new(),
    };
    found.add(layout, fields(table, prefix)?, row_bytes);
    Ok(())
}

fn inherited<'a>(chain: &[&'a Object], keyword: &str) -> Option<&'a str> {
    chain.iter().rev().find_map(|object| object.get(keyword))
}

/// Reads `"FILE"`, `("FILE", 3)`, `3` or `301 <BYTES>`.
fn place(pointer: &str, record_bytes: Option<usize>) -> (Option<String>, Start) {
    let (mut file, mut start) = (None, Start::default());
    for part in pointer.trim_matches(['(', ')', '{', '}']).split(',') {
        let (value, unit) = part.split_once('<').unwrap_or((part, ""));
        let value = value.trim().trim_matches(['"', '\'']);
        match (value.parse::<usize>().map(|number| number.saturating_sub(1)), record_bytes) {
            (Err(_), _) => file = Some(value.to_owned()),
            (Ok(0), _) => {}
            (Ok(byte), _) if unit.trim_start().starts_with(['B', 'b']) => start = Start::Byte(byte),
            (Ok(record), Some(bytes)) => start = Start::Byte(record.saturating_mul(bytes)),
            (Ok(record), None) => start = Start::Line(record),
        }
    }
    (file, start)
}

fn fields(table: &Object, prefix: usize) -> Result<Vec<Column>, FormatError> {
    let mut all = Vec::new();
    for column in &table.children {
        let name = column.get("NAME").unwrap_or(&column.name);
        let number = |keyword| count(keyword, column.get(keyword), name);
        let start =
            || number("START_BYTE").map(|byte| byte.saturating_sub(1).saturating_add(prefix));
        let optional = |keyword| optional_count(keyword, column.get(keyword), name);
        let items = optional("ITEMS")?.unwrap_or(1).max(1);
        match column.name.as_str() {
            "CONTAINER" => common::repeat(
                &mut all,
                &fields(column, 0)?,
                number("REPETITIONS")?,
                start()?,
                number("BYTES")?,
            )?,
            "COLUMN" => {
                let width = match optional("ITEM_BYTES")? {
                    Some(bytes) => bytes,
                    None => number("BYTES")? / items,
                };
                let step = optional("ITEM_OFFSET")?.unwrap_or(width);
                common::repeat(&mut all, &[field(column, width)?], items, start()?, step)?;
            }
            "FIELD" => common::repeat(&mut all, &[field(column, 0)?], items, 0, 0)?,
            _ => {}
        }
    }
    Ok(all)
}

fn field(column: &Object, width: usize) -> Result<Column, FormatError> {
    let data_type = column.get("DATA_TYPE").unwrap_or_default();
    // Fortran's formats for hexadecimal and octal digits.
    let by_format = match column.get("FORMAT").map(str::as_bytes) {
        Some([b'Z' | b'z', b'0'..=b'9', ..]) => Some(16),
        Some([b'O' | b'o', b'0'..=b'9', ..]) => Some(8),
        _ => None,
    };
    let keywords = column.values.iter().map(|(keyword, _)| keyword.as_str());
    let fill_keywords: BTreeSet<&str> = keywords.filter(|keyword| is_fill(keyword)).collect();
    let stated = Stated {
        name: column.raw("NAME"),
        unit: column.raw("UNIT").or(column.raw("UNITS")).map(|unit| unit.trim_matches(['<', '>'])),
        factor: column.get("SCALING_FACTOR"),
        offset: column.get("OFFSET"),
        fills: fill_keywords.into_iter().flat_map(|keyword| column.members(keyword)).collect(),
        least: column.get("VALID_MINIMUM"),
        most: column.get("VALID_MAXIMUM"),
        may_be_scaled: true,
        radix: radix_of(data_type).or(by_format),
        is_text: data_type.eq_ignore_ascii_case("CHARACTER"),
    };
    stated.column(width)
}
