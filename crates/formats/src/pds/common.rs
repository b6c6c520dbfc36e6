//! What the parsers of the two standards share.

use super::label::Field;
use crate::number::{self, Decimal};
use crate::table::Heading;
use crate::{FormatError, text};

/// Whether a description declares its data simulated: in capitals anywhere,
/// or as its first word.
pub(super) fn says_simulated(text: &str) -> bool {
    text.contains("SIMULATED") || text.trim_start().starts_with("Simulated")
}

/// Adds copies of a group of fields, numbered from 1 and `step` bytes apart.
pub(super) fn repeat(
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

/// What a label says of a column, as text.
pub(super) struct Stated<'a> {
    pub name: Option<&'a str>,
    pub unit: Option<&'a str>,
    pub factor: Option<&'a str>,
    pub offset: Option<&'a str>,
    pub fills: Vec<&'a str>,
}

impl Stated<'_> {
    pub fn heading(&self) -> Result<Heading, FormatError> {
        let name = self.name.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
        let finite =
            |text: &str| number::parse(text, Decimal::Point).filter(|value| value.is_finite());
        let scale =
            |text: Option<&str>, usual: f64| match text.filter(|text| !number::is_blank(text)) {
                None => Ok(usual),
                Some(text) => finite(text).ok_or_else(|| {
                    FormatError::Label(format!(
                        "{name:.60} is scaled by \"{text:.40}\", which is not a number"
                    ))
                }),
            };
        let scaling = (scale(self.factor, 1.0)?, scale(self.offset, 0.0)?);
        Ok(Heading {
            // A column of text or times has fills that are no numbers.
            fills: self.fills.iter().filter_map(|fill| finite(fill)).collect(),
            scaling: Some(scaling).filter(|&scaling| scaling != (1.0, 0.0)),
            ..Heading::new(&name, self.unit.unwrap_or_default())
        })
    }
}

/// A count that a label may leave out, or give as unknown.
pub(super) fn optional_count(
    keyword: &str,
    value: Option<&str>,
    owner: &str,
) -> Result<Option<usize>, FormatError> {
    let value = value.filter(|value| !number::is_blank(value));
    value.map(|value| count(keyword, Some(value), owner)).transpose()
}

/// A count that a label must give.
pub(super) fn count(keyword: &str, value: Option<&str>, owner: &str) -> Result<usize, FormatError> {
    let count = value.and_then(|value| value.parse().ok());
    count
        .ok_or_else(|| FormatError::Label(format!("{owner:.60} has no whole number for {keyword}")))
}

pub(super) fn separator_named(name: Option<&str>) -> u8 {
    match text::snake_case(name.unwrap_or_default()).as_str() {
        "semicolon" => b';',
        "tab" | "horizontal_tab" => b'\t',
        "vertical_bar" => b'|',
        _ => b',',
    }
}

pub(super) fn binary_table() -> FormatError {
    FormatError::Unsupported {
        found: "a binary table".to_owned(),
        remedy: "only text tables are read, so save it as CSV",
    }
}
