//! Telling titles, the header and a row of units from the data.

use super::split::{self, Row};
use super::value::is_value;
use super::write::unguard;
use crate::table::Heading;
use crate::{number, units};

pub(super) struct Found {
    pub header: Option<Row>,
    pub headings: Vec<Heading>,
    /// The index of the first row of data.
    pub first_row: usize,
}

impl Row {
    fn values(&self) -> usize {
        self.cells.iter().filter(|cell| is_value(cell)).count()
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The number of cells up to the last that is not empty.
    fn extent(&self) -> usize {
        self.cells.len() - self.cells.iter().rev().take_while(|cell| cell.is_empty()).count()
    }

    fn is_units(&self) -> bool {
        let is_unit = |cell: &&str| {
            units::is_known(cell) || (cell.starts_with(['(', '[']) && cell.ends_with([')', ']']))
        };
        let known = self.cells.iter().filter(is_unit).count();
        let stated = self.cells.iter().filter(|cell| !number::is_blank(cell)).count();
        2 * known > stated
            && self.cells.iter().all(|cell| cell == "1" || !is_value(cell))
            && self.values() < known
    }
}

/// Finds the header among a file's first rows. `None` if they hold no data.
pub(super) fn find(head: &[Row], text: &str, separator: Option<u8>) -> Option<Found> {
    let data: Vec<&Row> = head.iter().filter(|row| row.values() > 0).collect();
    let width = data[data.len() / 2..].iter().map(|row| row.extent()).max()?;
    let is_data = |row: &Row| row.values() > 1 && row.values() == row.filled();
    let candidates = (0..head.len() - 1).take_while(|&index| !is_data(&head[index]));
    let is_header = |&index: &usize| {
        let (row, next) = (&head[index], &head[index + 1]);
        let is_title = row.filled() == 1 && width > 1;
        let is_units = row.is_units() && index > 0 && head[index - 1].filled() >= row.filled();
        row.values() == 0 && !is_title && !is_units && (next.values() > 0 || next.is_units())
    };
    // Columns may be empty in all the first rows, but spaces cannot part empty cells.
    let fits = |&index: &usize| separator.is_some() || head[index].extent() == width;
    let misfit = |&index: &usize| head[index].extent().abs_diff(width);
    if let Some(index) = candidates.filter(is_header).filter(fits).min_by_key(misfit) {
        let units = Some(&head[index + 1]).filter(|row| row.is_units());
        let first_row = index + 1 + usize::from(units.is_some());
        return (first_row < head.len()).then(|| named(&head[index], units, first_row));
    }
    let begins = |row: &Row| {
        let values = row.values();
        values >= width.min(2) && (2 * values > row.filled() || is_value(&row.cells[0]))
    };
    let first_row =
        head.iter().position(begins).or(head.iter().position(|row| row.values() > 0))?;
    Some(match commented(text, head[first_row].line, separator) {
        Some(header) if header.extent() == width => named(&header, None, first_row),
        _ => {
            let width = data.iter().skip(first_row).map(|row| row.extent()).fold(width, usize::max);
            let headings = (1..=width).map(|number| Heading::new(&number.to_string(), ""));
            Found { header: None, headings: headings.collect(), first_row }
        }
    })
}

fn named(header: &Row, units: Option<&Row>, first_row: usize) -> Found {
    let heading = |(index, name): (usize, &str)| {
        let unit = units.and_then(|row| row.cells.get(index)).unwrap_or_default();
        Heading::new(unguard(name), unit.trim_matches(['(', ')', '[', ']']))
    };
    let headings = header.cells.iter().take(header.extent()).enumerate().map(heading).collect();
    Found { header: Some(header.clone()), headings, first_row }
}

/// The comment just above the data, which is where NumPy puts the header.
fn commented(text: &str, data_line: usize, separator: Option<u8>) -> Option<Row> {
    let (line, comment) =
        crate::text::lines(text).take_while(|&(line, _)| line < data_line).last()?;
    let names = comment.strip_prefix('#')?.trim_start_matches('#').trim();
    Some(Row { line, cells: split::cells(names, separator).into() }).filter(|row| row.values() == 0)
}
