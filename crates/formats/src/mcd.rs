//! Vertical profiles saved from the Mars Climate Database's web page: for each
//! variable, `###` lines and then two columns.

use crate::number::{self, Decimal};
use crate::table::{Heading, Table};
use crate::{FormatError, limits, text, units};

/// What the first column measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vertical {
    Radius,
    AboveAreoid,
    AboveSurface,
    /// Above a sphere of [`MEAN_RADIUS_KM`].
    AboveMeanRadius,
    Pressure,
}

/// The database's own mean radius, which is also its areoid's at the equator.
pub const MEAN_RADIUS_KM: f64 = 3396.0;

#[derive(Clone, Debug)]
pub struct Profile {
    /// Such as `MCD_v6.1 with climatology average solar scenario`.
    pub model: String,
    pub lon_deg: Option<f64>,
    pub lat_deg: Option<f64>,
    pub ls_deg: Option<f64>,
    /// At the profile's own longitude.
    pub local_time_h: Option<f64>,
    pub vertical: Vertical,
    /// The vertical coordinate, then each variable.
    pub table: Table,
}

pub fn is_mcd(head: &str) -> bool {
    head.contains("### MCD")
        || (head.contains("### Column 1 is") && head.contains("Mars Climate Database"))
}

fn not_a_profile(found: String) -> FormatError {
    FormatError::Unsupported {
        found,
        remedy: "ask the Mars Climate Database for a vertical profile: one place, date and local time, and all altitudes",
    }
}

fn vertical(name: &str) -> Option<Vertical> {
    let name = name.to_lowercase();
    let kinds = [
        ("mean mars radius", Vertical::AboveMeanRadius),
        ("radius", Vertical::Radius),
        ("centre of", Vertical::Radius),
        ("mola", Vertical::AboveAreoid),
        ("areoid", Vertical::AboveAreoid),
        ("surface", Vertical::AboveSurface),
        ("pressure", Vertical::Pressure),
    ];
    kinds.into_iter().find(|(words, _)| name.contains(words)).map(|(_, kind)| kind)
}

/// The number after `words`, as in `Ls 85.3deg.` or `Latitude -4.5N.`
fn number_after(header: &str, words: &str) -> Option<f64> {
    let rest = header.split_once(words)?.1.trim_start();
    fast_float2::parse_partial(rest)
        .ok()
        .map(|(value, _)| value)
        .filter(|value: &f64| value.is_finite())
}

fn heading(label: &str) -> Heading {
    let (name, unit) = units::split_header(label.trim().trim_end_matches("(MOLA zero datum)"));
    Heading::new(name, unit)
}

/// One line of numbers.
struct Entry<'a> {
    line: usize,
    level: &'a str,
    value: &'a str,
}

/// The page, sorted by what its lines are.
#[derive(Default)]
struct Page<'a> {
    /// The comments above the first variable.
    header: String,
    /// The vertical coordinate's, then each variable's.
    headings: Vec<Heading>,
    /// Each variable's lines.
    blocks: Vec<Vec<Entry<'a>>>,
}

impl<'a> Page<'a> {
    fn read(text: &'a str) -> Result<Self, FormatError> {
        let mut page = Self::default();
        for (count, (line, row)) in text::lines(text).enumerate() {
            limits::check("rows", count, limits::ROWS)?;
            if row.starts_with('#') {
                page.add_comment(row.trim_start_matches(['#', ' ']))?;
                continue;
            }
            let words: Vec<&str> = row.split_whitespace().take(3).collect();
            let (Some(block), &[level, value]) = (page.blocks.last_mut(), &words[..]) else {
                let cause = "a profile has two numbers in each row, below its ### lines; save the page again";
                return Err(FormatError::line(line, cause));
            };
            block.push(Entry { line, level, value });
        }
        Ok(page)
    }

    fn add_comment(&mut self, comment: &str) -> Result<(), FormatError> {
        if let Some(name) = comment.strip_prefix("Columns 2+ are") {
            return Err(not_a_profile(format!("a map of {:.60}, not a profile", name.trim())));
        }
        if let Some(name) = comment.strip_prefix("Column 2 is") {
            self.headings.push(heading(name));
            self.blocks.push(Vec::new());
        } else if self.headings.is_empty() {
            match comment.strip_prefix("Column 1 is") {
                Some(name) => self.headings.push(heading(name)),
                None => self.header += &(comment.replace(char::is_whitespace, " ") + "\n"),
            }
        }
        Ok(())
    }
}

/// The variables side by side. There is at least one.
fn table(headings: Vec<Heading>, blocks: &[Vec<Entry>]) -> Result<Table, FormatError> {
    let level = |entry: &Entry| number::parse(entry.level, Decimal::Point);
    if blocks.iter().any(|block| !block.iter().map(level).eq(blocks[0].iter().map(level))) {
        let cause = "its variables are not all on the same levels";
        return Err(FormatError::Truncated(cause.to_owned()));
    }
    let mut table = Table::new(headings);
    for (index, entry) in blocks[0].iter().enumerate() {
        let values = blocks.iter().map(|block| block[index].value);
        table.push(entry.line, [entry.level].into_iter().chain(values))?;
    }
    Ok(table)
}

pub fn parse(text: &str) -> Result<Profile, FormatError> {
    let Page { header, headings, blocks } = Page::read(text)?;
    if blocks.first().is_none_or(Vec::is_empty) || headings.len() != blocks.len() + 1 {
        return Err(FormatError::Empty);
    }
    let vertical = vertical(&headings[0].name).ok_or_else(|| {
        not_a_profile(format!("a series along {:.60}, not a profile", headings[0].name))
    })?;
    let table = table(headings, &blocks)?;
    let lon_deg = number_after(&header, "Longitude");
    let shift_h =
        if header.contains("at longitude 0") { lon_deg.map(|lon| lon / 15.0) } else { Some(0.0) };
    let model = header.lines().find(|line| line.starts_with("MCD")).unwrap_or("MCD");
    Ok(Profile {
        model: model.trim().trim_end_matches('.').to_owned(),
        lon_deg,
        lat_deg: number_after(&header, "Latitude"),
        ls_deg: number_after(&header, "Ls "),
        local_time_h: number_after(&header, "Local time")
            .zip(shift_h)
            .map(|(hour, shift)| (hour + shift).rem_euclid(24.0)),
        vertical,
        table,
    })
}
