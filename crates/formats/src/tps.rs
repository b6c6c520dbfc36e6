//! Temperature-pressure profiles of MGS and MRO, where there is no label: a
//! header row of 29 or 27 cells, then ten columns.

use crate::table::{Heading, Table};
use crate::{FormatError, delimited, text};

const LEVELS: [(&str, &str); 10] = [
    ("RADIUS", "m"),
    ("LATITUDE", "deg"),
    ("LONGITUDE", "deg"),
    ("GEOPOTENTIAL", "m^2/s^2"),
    ("PRESSURE", "Pa"),
    ("SIGMA PRESSURE", "Pa"),
    ("TEMPERATURE", "K"),
    ("SIGMA TEMPERATURE", "K"),
    ("NUMBER DENSITY", "m^-3"),
    ("SIGMA NUMBER DENSITY", "m^-3"),
];

/// The cells of the header that are read, with their places for MGS and MRO.
const HEADER: [(&str, [usize; 2]); 6] = [
    ("OCCULTATION TIME", [2, 3]),
    ("DSN ANTENNA NUMBER", [4, 5]),
    ("ANGLE FROM DIAMETRIC", [6, 8]),
    ("SOLAR LONGITUDE", [13, 13]),
    ("LOCAL TRUE SOLAR TIME", [20, 17]),
    ("SOLAR ZENITH ANGLE", [21, 18]),
];

#[derive(Clone, Debug)]
pub struct Profile {
    /// `MGS` or `MRO`.
    pub mission: &'static str,
    /// One row.
    pub header: Table,
    pub levels: Table,
}

/// The profile, or `None` if the text is not one.
pub fn parse(text: &str) -> Result<Option<Profile>, FormatError> {
    let mut lines = text::lines(text);
    let Some((first_line, first)) = lines.next().filter(|(_, line)| line.len() < 2000) else {
        return Ok(None);
    };
    let cells = delimited::split_at(first, b',');
    let are_times = |from: usize| {
        cells.len() >= 27 && cells[from..from + 3].iter().all(|cell| cell.contains(':'))
    };
    let Some(variant) = (0..2).find(|&from| are_times(from)) else { return Ok(None) };
    let mut header = Table::new(HEADER.map(|(name, _)| Heading::new(name, "")).to_vec());
    header.push(first_line, HEADER.map(|(_, places)| cells[places[variant]].as_str()))?;
    let mut levels = Table::with_columns(&LEVELS);
    for (line, row) in lines {
        let cells = row.split(',').map(str::trim);
        match (cells.clone().count() == LEVELS.len(), levels.rows()) {
            (true, _) => levels.push(line, cells)?,
            (false, 0) => return Ok(None),
            (false, _) => {
                return Err(FormatError::line(
                    line,
                    "a level has 10 cells, and this one does not; is the file whole?",
                ));
            }
        }
    }
    // Only MRO's header begins with the number of levels.
    match cells[0].parse::<usize>() {
        Ok(count) if count > levels.rows() => Err(FormatError::Truncated(format!(
            "its header promises {count} levels, and it has {}",
            levels.rows()
        ))),
        _ => Ok(Some(Profile { mission: ["MGS", "MRO"][variant], header, levels })),
    }
}
