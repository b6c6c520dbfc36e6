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

/// A header has at least this many cells, and fewer bytes than this.
const HEADER_CELLS: usize = 27;
const HEADER_BYTES: usize = 2000;

/// Where one mission's header has its cells, counted from zero.
struct Places {
    mission: &'static str,
    /// The first of three times: the start, the stop and the occultation.
    times: usize,
    antenna: usize,
    angle: usize,
    season: usize,
    local_time: usize,
    zenith_angle: usize,
}

const MISSIONS: [Places; 2] = [
    Places {
        mission: "MGS",
        times: 0,
        antenna: 4,
        angle: 6,
        season: 13,
        local_time: 20,
        zenith_angle: 21,
    },
    Places {
        mission: "MRO",
        times: 1,
        antenna: 5,
        angle: 8,
        season: 13,
        local_time: 17,
        zenith_angle: 18,
    },
];

impl Places {
    fn fit(&self, cells: &[String]) -> bool {
        cells.len() >= HEADER_CELLS
            && cells[self.times..][..3].iter().all(|cell| cell.contains(':'))
    }

    /// The cells that are read, as a table of one row.
    fn header(&self, line: usize, cells: &[String]) -> Result<Table, FormatError> {
        let read = [
            ("OCCULTATION TIME", self.times + 2),
            ("DSN ANTENNA NUMBER", self.antenna),
            ("ANGLE FROM DIAMETRIC", self.angle),
            ("SOLAR LONGITUDE", self.season),
            ("LOCAL TRUE SOLAR TIME", self.local_time),
            ("SOLAR ZENITH ANGLE", self.zenith_angle),
        ];
        let mut header = Table::new(read.map(|(name, _)| Heading::new(name, "")).to_vec());
        header.push(line, read.map(|(_, place)| cells[place].as_str()))?;
        Ok(header)
    }
}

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
    let Some((first_line, first)) = lines.next().filter(|(_, line)| line.len() < HEADER_BYTES)
    else {
        return Ok(None);
    };
    let cells = delimited::split_at(first, b',');
    let Some(places) = MISSIONS.iter().find(|places| places.fit(&cells)) else { return Ok(None) };
    let header = places.header(first_line, &cells)?;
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
        _ => Ok(Some(Profile { mission: places.mission, header, levels })),
    }
}
