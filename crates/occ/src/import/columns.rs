//! A table's columns into a record's sample fields, in the stream's units.

use super::names::{self, Meaning};
use super::{Options, TOOL};
use anyhow::{Result, bail, ensure};
use occ_formats::table::{Heading, Table};
use occ_formats::units::Conversion;
use occ_formats::{delimited, number, text};
use occ_stream::{Record, limits};

/// Where one column goes.
#[derive(Clone, Debug)]
pub(super) struct Target {
    pub column: usize,
    pub field: String,
    pub meaning: Meaning,
}

/// The column that a `--column` names.
fn mapped(headings: &[Heading], column: &str) -> Result<usize> {
    let key = text::snake_case(column);
    let bare =
        |heading: &Heading| text::snake_case(occ_formats::units::split_header(&heading.name).0);
    let found = (headings.iter().position(|heading| heading.name == column))
        .or_else(|| {
            headings.iter().position(|heading| heading.key() == key || bare(heading) == key)
        })
        .or_else(|| {
            column.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < headings.len())
        });
    found.ok_or_else(|| {
        anyhow::anyhow!("--column names {column}, but its columns are {}", listed(headings))
    })
}

pub(super) fn listed(headings: &[Heading]) -> String {
    let names: Vec<String> =
        headings.iter().take(40).map(|heading| format!("{:.40}", heading.name)).collect();
    names.join(", ")
}

/// The field of each column. One that means nothing known gets `own_name`.
pub(super) fn plan(
    headings: &[Heading],
    options: &Options,
    own_name: fn(&Heading) -> String,
) -> Result<Vec<Target>> {
    // Claims on a field rank: the user's, the field's very name, any other.
    let rank =
        |meaning: &Meaning| u8::from(matches!(meaning, Meaning::Field { is_exact: true, .. }));
    let mut claims: Vec<(Meaning, u8)> = headings
        .iter()
        .map(names::meaning)
        .map(|meaning| (meaning.clone(), rank(&meaning)))
        .collect();
    for mapping in &options.columns {
        let column = mapped(headings, &mapping.column)?;
        let Heading { name, unit, .. } = &headings[column];
        let stated = [unit, occ_formats::units::split_header(name).1]
            .into_iter()
            .find(|unit| occ_formats::units::is_known(unit));
        let meaning = names::meaning(&Heading::new(&mapping.field, stated.unwrap_or_default()));
        ensure!(
            matches!(meaning, Meaning::Field { .. }),
            "column {name:.60} is in {}, so it cannot be {}; check --column",
            stated.unwrap_or_default(),
            mapping.field
        );
        claims[column] = (meaning, 2);
    }
    let field = |column: usize| match claims[column].0 {
        Meaning::Field { name, .. } => Some(name),
        _ => None,
    };
    let mut targets: Vec<Target> = Vec::new();
    for (column, (meaning, rank)) in claims.iter().enumerate() {
        let mut rivals = (0..claims.len()).filter(|&other| field(other) == field(column));
        let target = match field(column) {
            Some(name) if rivals.all(|other| claims[other].1 <= *rank) => {
                Target { column, field: name.to_owned(), meaning: meaning.clone() }
            }
            Some(_) => Target {
                column,
                field: format!("file_{}", headings[column].key()),
                meaning: Meaning::Unknown,
            },
            None if headings[column].name.is_empty() => continue,
            None => Target { column, field: own_name(&headings[column]), meaning: meaning.clone() },
        };
        if let Some(earlier) = targets.iter().find(|earlier| earlier.field == target.field) {
            if field(column).is_none() {
                targets
                    .push(Target { field: format!("{}_{}", target.field, column + 1), ..target });
                continue;
            }
            bail!(
                "columns {} and {} both give `{}`; choose one with --column {2}={0}",
                earlier.column + 1,
                column + 1,
                target.field
            );
        }
        targets.push(target);
    }
    Ok(targets)
}

/// The fields of a file that occ-export wrote, whose names are never aliases.
pub(super) fn plan_verbatim(headings: &[Heading]) -> Vec<Target> {
    let target = |(column, heading): (usize, &Heading)| match names::meaning(heading) {
        meaning @ Meaning::Field { name, is_exact: true, .. } => {
            Target { column, field: name.to_owned(), meaning }
        }
        _ => Target { column, field: heading.name.clone(), meaning: Meaning::Unknown },
    };
    headings
        .iter()
        .enumerate()
        .filter(|(_, heading)| !heading.name.is_empty())
        .map(target)
        .collect()
}

/// A name in the stream's manner for a column of an archive: `sigma_radius_km`.
pub(super) fn archive_name(heading: &Heading) -> String {
    let name = text::snake_case(&format!("{} {}", heading.name, heading.unit));
    if names::is_field(&name) || names::is_field(&heading.key()) {
        format!("file_{name}")
    } else {
        name
    }
}

/// Whether a value of a known field is one of the usual fills. Heights, levels
/// and the like can be -99.9 in earnest, and geopotential -9999.
fn is_fill(field: &str, value: f64) -> bool {
    let is_positive =
        ["sigma", "radius_km", "pressure_pa", "observed"].iter().any(|word| field.contains(word));
    let least = match field {
        "geopotential_m2_s2" | "altitude_km" | "et_s" => 9_999.5,
        _ if is_positive => 9.0,
        _ => 999.0,
    };
    value <= -least && number::is_nines(value)
}

/// Sets a numeric field from a column's stored values.
pub(super) fn set_numbers(
    record: &mut Record,
    target: &Target,
    mut values: Vec<f64>,
    options: &Options,
) {
    let conversion = match target.meaning {
        Meaning::Field { conversion, .. } => Some(conversion),
        _ => None,
    };
    for value in &mut values {
        let is_missing = options.fills.contains(value)
            || (conversion.is_some() && is_fill(&target.field, *value));
        *value = if is_missing {
            f64::NAN
        } else {
            conversion.unwrap_or(Conversion::NONE).apply(*value)
        };
    }
    record.set_numbers(&target.field, values);
}

/// Sets a field of text, or of flags if all its cells are `true` or `false`.
pub(super) fn set_texts<'a>(
    record: &mut Record,
    field: &str,
    cells: impl Iterator<Item = &'a str> + Clone,
) {
    let flag = |cell: &str| cell.to_ascii_lowercase().parse::<bool>().ok();
    if cells.clone().all(|cell| cell.is_empty() || flag(cell).is_some()) {
        record.set_values(field, cells.map(flag));
    } else {
        record.set_values(field, cells.map(|cell| Some(cell).filter(|cell| !cell.is_empty())));
    }
}

/// A record of `len` samples, unless no stage could read it.
pub(super) fn new_record(id: &str, len: usize) -> Result<Record> {
    ensure!(len > 0, "it holds no rows of data");
    ensure!(
        len <= limits::SAMPLES,
        "it is past the limit of {} samples in a record; split or thin it",
        limits::SAMPLES
    );
    Ok(Record::new(id, len))
}

/// Fills a record from the table's `rows`.
pub(super) fn fill(
    record: &mut Record,
    table: &Table,
    rows: &[usize],
    targets: &[Target],
    options: &Options,
) -> Result<()> {
    for target in targets {
        let (column, field) = (target.column, target.field.as_str());
        let cells = rows.iter().map(|&row| table.cell(row, column));
        let numbers =
            || rows.iter().map(|&row| table.number(row, column)).collect::<Result<Vec<_>, _>>();
        let is_known = matches!(target.meaning, Meaning::Field { .. });
        // As numbers, codes would lose their leading zeros or their last digits.
        let is_code = |cell: &str| {
            cell.bytes().all(|c| c.is_ascii_digit())
                && (cell.len() > 15 || (cell.len() > 1 && cell.starts_with('0')))
        };
        if is_known && names::is_numeric(field) {
            set_numbers(record, target, numbers()?, options);
        } else if is_known && field.ends_with("utc") {
            let times =
                rows.iter().map(|&row| Ok(table.time(row, column)?.map(|utc| utc.to_string())));
            record.set_values(field, times.collect::<Result<Vec<_>>>()?);
        } else if let Some(values) = numbers().ok().filter(|_| !cells.clone().any(is_code)) {
            set_numbers(record, target, values, options);
        } else {
            set_texts(record, field, cells.map(delimited::unguard));
        }
    }
    warn_of_units(record, &table.headings, targets);
    Ok(())
}

pub(super) fn warn_of_units(record: &mut Record, headings: &[Heading], targets: &[Target]) {
    for target in targets {
        if let Meaning::WithoutUnit(field) = target.meaning
            && record.has(&target.field)
            && !record.has(field)
        {
            let message = format!(
                "column {:.60} has no unit that fits `{field}`, so it is kept as it is; name its unit with --column {field}={} or another ending",
                headings[target.column].name,
                target.column + 1
            );
            record.warn(TOOL, "unknown_unit", message);
        }
    }
}

/// Refuses a table of which no stage could use any column.
pub(super) fn ensure_usable(headings: &[Heading], targets: &[Target]) -> Result<()> {
    ensure!(
        targets.iter().any(|target| matches!(target.meaning, Meaning::Field { .. })),
        "none of its columns ({}) is a known field with a unit; name them with --column, like --column radius_km=1,temperature_k=2",
        listed(headings)
    );
    Ok(())
}

/// The record of a whole table from an archive or a model.
pub(super) fn record_of(id: &str, table: &Table, options: &Options) -> Result<Record> {
    let targets = plan(&table.headings, options, archive_name)?;
    ensure_usable(&table.headings, &targets)?;
    let mut record = new_record(id, table.rows())?;
    fill(&mut record, table, &(0..table.rows()).collect::<Vec<_>>(), &targets, options)?;
    Ok(record)
}
