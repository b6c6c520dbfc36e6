//! Deciding which field each column of a file becomes.

use super::settings::Settings;
use crate::names::{self, Meaning};
use anyhow::{Result, bail, ensure};
use occ_formats::table::{Heading, Table};
use occ_formats::{text, units};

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
    let bare = |heading: &Heading| text::snake_case(units::split_header(&heading.name).0);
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

fn listed(headings: &[Heading]) -> String {
    let names: Vec<String> =
        headings.iter().take(40).map(|heading| format!("{:.40}", heading.name)).collect();
    names.join(", ")
}

/// How strongly a column claims a field, from the weakest up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// By an archive's name for it, or one with another unit.
    Alias,
    /// By the field's very name.
    Exact,
    /// By `--column`.
    Chosen,
}

struct Claim {
    meaning: Meaning,
    rank: Rank,
}

/// What each column means, by its name or as the user says.
fn claims(headings: &[Heading], settings: &Settings) -> Result<Vec<Claim>> {
    let claim = |heading: &Heading| match names::meaning(heading) {
        meaning @ Meaning::Field { is_exact: true, .. } => Claim { meaning, rank: Rank::Exact },
        meaning => Claim { meaning, rank: Rank::Alias },
    };
    let mut claims: Vec<Claim> = headings.iter().map(claim).collect();
    for mapping in &settings.columns {
        let column = mapped(headings, &mapping.column)?;
        let Heading { name, unit, .. } = &headings[column];
        let (_, bracketed) = units::split_header(name);
        let stated = [unit, bracketed].into_iter().find(|unit| units::is_known(unit));
        let stated = stated.unwrap_or_default();
        let meaning = names::meaning(&Heading::new(&mapping.field, stated));
        ensure!(
            matches!(meaning, Meaning::Field { .. }),
            "column {name:.60} is in {stated}, so it cannot be {}; check --column",
            mapping.field
        );
        claims[column] = Claim { meaning, rank: Rank::Chosen };
    }
    Ok(claims)
}

/// The field of each column. One that means nothing known gets `own_name`.
pub(super) fn targets(
    headings: &[Heading],
    settings: &Settings,
    own_name: fn(&Heading) -> String,
) -> Result<Vec<Target>> {
    let claims = claims(headings, settings)?;
    let field = |column: usize| match claims[column].meaning {
        Meaning::Field { name, .. } => Some(name),
        _ => None,
    };
    let mut targets: Vec<Target> = Vec::new();
    for (column, Claim { meaning, rank }) in claims.iter().enumerate() {
        let mut rivals = (0..claims.len()).filter(|&other| field(other) == field(column));
        let target = match field(column) {
            Some(name) if rivals.all(|other| claims[other].rank <= *rank) => {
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
pub(super) fn verbatim(headings: &[Heading]) -> Vec<Target> {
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

/// Refuses a table of which no stage could use any column.
pub(super) fn ensure_usable(headings: &[Heading], targets: &[Target]) -> Result<()> {
    ensure!(
        targets.iter().any(|target| matches!(target.meaning, Meaning::Field { .. })),
        "none of its columns ({}) is a known field with a unit; name them with --column, like --column radius_km=1,temperature_k=2",
        listed(headings)
    );
    Ok(())
}

/// The fields of a table from an archive or a model.
pub(super) fn for_archive(table: &Table, settings: &Settings) -> Result<Vec<Target>> {
    let targets = targets(&table.headings, settings, archive_name)?;
    ensure_usable(&table.headings, &targets).map(|()| targets)
}
