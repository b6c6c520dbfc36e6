//! Cutting a labelled table into cells, even after its line ends or spacing changed.

use super::label::{Field, Layout, Start};
use crate::table::Table;
use crate::{FormatError, delimited, limits, text};

/// A file's text, with where its lines begin.
pub(super) struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
    /// Whether lines end in one byte, where the standards ask for CRLF.
    has_short_ends: bool,
}

impl<'a> Lines<'a> {
    pub fn of(text: &'a str) -> Result<Self, FormatError> {
        let end = if text.contains('\n') { '\n' } else { '\r' };
        let later = text.match_indices(end).map(|(index, _)| index + 1);
        let starts: Vec<usize> = [0].into_iter().chain(later).take(2 * limits::ROWS + 1).collect();
        limits::check("lines", starts.len(), 2 * limits::ROWS)?;
        Ok(Self { text, starts, has_short_ends: !text.contains("\r\n") })
    }

    /// The number of the line in which `start` lies, and the text from there on.
    fn from(&self, start: Start) -> Option<(usize, &'a str)> {
        let byte = match start {
            Start::Line(line) => *self.starts.get(line)?,
            Start::Byte(byte) => {
                // Where the byte would be if each line still had its CR.
                let mut restored = self
                    .starts
                    .iter()
                    .enumerate()
                    .take_while(|&(line, &start)| self.has_short_ends && start + line <= byte);
                restored
                    .find(|&(line, &start)| start + line == byte)
                    .map_or(byte, |(_, &start)| start)
            }
        };
        Some((self.starts.partition_point(|&start| start <= byte), self.text.get(byte..)?))
    }
}

/// Cuts a row at the label's byte positions. False if the row does not fit
/// them: if it is too short, or a number runs on past its field.
pub(crate) fn cut<'a>(row: &'a str, fields: &[Field], cells: &mut Vec<&'a str>) -> bool {
    let is_gap = |byte: usize| row.as_bytes().get(byte).is_none_or(|c| b" ,\"\t;|".contains(c));
    let is_edge = |byte: usize| {
        byte == 0 || is_gap(byte) || is_gap(byte - 1) || {
            let touches =
                |edge: fn(&Field) -> usize| fields.iter().any(|field| edge(field) == byte);
            touches(|field| field.bytes.start) && touches(|field| field.bytes.end)
        }
    };
    cells.clear();
    for Field { bytes, is_text, .. } in fields {
        let cell = if *is_text {
            row.get(bytes.start.min(row.len())..bytes.end.min(row.len()))
        } else {
            row.get(bytes.clone()).filter(|_| is_edge(bytes.start) && is_edge(bytes.end))
        };
        let Some(cell) = cell else { return false };
        cells.push(cell.trim_ascii().trim_matches(['"', ',']).trim_ascii());
    }
    true
}

impl Layout {
    /// The table, from the whole text of its file.
    pub fn table(&self, text: &str) -> Result<Table, FormatError> {
        self.cells(&Lines::of(text)?)
    }

    pub(super) fn cells(&self, file: &Lines) -> Result<Table, FormatError> {
        let short = |rows: usize| {
            FormatError::Truncated(format!(
                "its label promises {} rows, and it has {rows}",
                self.rows
            ))
        };
        let (first_line, text) = file.from(self.start).ok_or_else(|| short(0))?;
        let lines =
            (first_line..).zip(text::raw_lines(text)).filter(|(_, row)| !row.trim().is_empty());
        // Rows that were added after the label was written are not dropped.
        let mut lines = lines.take(if self.is_last { usize::MAX } else { self.rows }).peekable();
        let mut table = Table::new(self.fields.iter().map(|field| field.heading.clone()).collect());
        let (mut cells, mut fitted) = (Vec::new(), false);
        while let Some((line, row)) = lines.next() {
            limits::check("bytes in a line", row.len(), limits::LINE_BYTES)?;
            if self.separator.is_none() && cut(row, &self.fields, &mut cells) {
                table.push(line, cells.iter().copied())?;
                fitted = true;
                continue;
            }
            let split = match self.separator {
                Some(separator) => delimited::split_at(row, separator),
                None => delimited::split_line(row),
            };
            let is_whole = split.len() == self.fields.len();
            if lines.peek().is_none() && text.ends_with(row) && (fitted || !is_whole) {
                return Err(FormatError::Truncated(format!(
                    "it ends part way through line {line}"
                )));
            }
            if !is_whole {
                let cause = format!(
                    "it does not fit the label's {} columns; check that the label belongs to this table, and that neither was edited",
                    self.fields.len()
                );
                return Err(FormatError::line(line, cause));
            }
            table.push(line, split.iter().map(String::as_str))?;
        }
        if table.rows() < self.rows { Err(short(table.rows())) } else { Ok(table) }
    }
}
