//! Tables of sky frequency, made ready for occ-residuals.

use super::{Job, Settings, TOOL, names};
use anyhow::Result;
use occ_formats::table::{Heading, Table};
use occ_record::header::{Link, Ramp};
use occ_stream::Record;
use occ_time::Clock;
use serde_json::json;

/// The first columns of MAVEN's level-2 table, whatever they are called there.
const MAVEN_COLUMNS: [&str; 5] = ["year", "day_of_year", "seconds", "observed_hz", "residual_hz"];

/// Names the columns of a table that begins with a year, a day of the year,
/// seconds, a radio frequency and its residual.
pub(super) fn name_columns(table: &mut Table, settings: &Settings) {
    let ranges = [1960.0..2200.0, 1.0..367.0, 0.0..86_401.0, 1e8..1e11, -1e6..1e6];
    let fits = |row: usize| {
        let mut cells = ranges.iter().enumerate();
        cells.all(|(column, range)| {
            table.number(row, column).is_ok_and(|value| range.contains(&value))
        })
    };
    let is_unnamed = |table: &Table| {
        !table.headings.iter().any(|heading| heading.key().starts_with("observed_"))
    };
    let is_free = |heading: &Heading| match names::meaning(heading) {
        names::Meaning::Field { name, .. } => MAVEN_COLUMNS.contains(&name),
        _ => true,
    };
    if settings.columns.is_empty()
        && table.headings.len() >= ranges.len()
        && is_unnamed(table)
        && table.headings[..ranges.len()].iter().all(is_free)
        && (0..table.rows().min(100)).any(fits)
    {
        for (heading, name) in table.headings.iter_mut().zip(MAVEN_COLUMNS) {
            (heading.name, heading.unit) = (name.to_owned(), String::new());
        }
    }
}

/// Adds the prediction that a residual implies, and what is known of the link.
pub(super) fn complete(record: &mut Record, job: &Job) -> Result<()> {
    if record.has("observed_hz") && job.id.to_lowercase().starts_with("mvn_rse") {
        record.set("mission", "maven");
    }
    for band in ["", "second_"] {
        let [observed, predicted, raw, residual] =
            ["observed", "predicted", "raw_residual", "residual"]
                .map(|name| format!("{band}{name}_hz"));
        let (Some(observed), Some(residual)) =
            (record.numbers(&observed)?, record.numbers(&raw)?.or(record.numbers(&residual)?))
        else {
            continue;
        };
        if !record.has(&predicted) {
            record.set_numbers(
                &predicted,
                observed.iter().zip(residual).map(|(sky, residual)| sky - residual).collect(),
            );
        }
    }
    let link = Link::of(record)?;
    let mut observed: Vec<f64> =
        record.numbers("observed_hz")?.into_iter().flatten().filter(|hz| *hz > 0.0).collect();
    if link.frequency_hz.is_none() && !observed.is_empty() {
        observed.sort_by(f64::total_cmp);
        record.merge("link", &json!({ "frequency_hz": observed[observed.len() / 2] }));
    }
    if link.kind.is_none() && link.uplink_station.is_some() && link.uplink_station != link.station {
        record.merge("link", &json!({ "kind": "three-way" }));
    }
    if link.ramps.is_none() && record.has("uplink_hz") {
        match ramps(record)? {
            Some(ramps) => record.merge("link", &json!({ "ramps": ramps })),
            None => record.warn(
                TOOL,
                "uplink_untimed",
                "`uplink_hz` changes, and nothing says when each value was sent, so it is not used; add the columns ramp_utc and uplink_hz_s",
            ),
        }
    }
    Ok(())
}

/// The uplink's ramps, unless it changes at times that are not given.
fn ramps(record: &Record) -> Result<Option<Vec<Ramp>>> {
    let clock = Clock::default();
    let from_utc = record.texts("ramp_utc").map(|times| {
        times
            .iter()
            .map(|utc| utc.as_deref().and_then(|utc| clock.parse(utc).ok()).unwrap_or(f64::NAN))
            .collect()
    });
    let (starts, rates) =
        (record.numbers("ramp_et_s")?.or(from_utc), record.numbers("uplink_hz_s")?);
    let at = |values: &Option<Vec<f64>>, row: usize| {
        Some(values.as_ref()?[row]).filter(|value| value.is_finite())
    };
    let uplinks = record.require("uplink_hz")?.into_iter().enumerate().filter(|(_, hz)| *hz > 0.0);
    let mut ramps: Vec<Ramp> = uplinks
        .map(|(row, frequency_hz)| Ramp {
            start_et_s: at(&starts, row),
            frequency_hz,
            rate_hz_s: at(&rates, row).unwrap_or(0.0),
            ..Ramp::default()
        })
        .collect();
    ramps.sort_by(|one, other| {
        one.start_et_s.unwrap_or(0.0).total_cmp(&other.start_et_s.unwrap_or(0.0))
    });
    ramps.dedup_by(|later, earlier| {
        later == earlier
            || (later.frequency_hz, later.rate_hz_s, earlier.rate_hz_s)
                == (earlier.frequency_hz, 0.0, 0.0)
    });
    if let [steady @ Ramp { rate_hz_s: 0.0, .. }] = &mut ramps[..] {
        steady.start_et_s = None;
        return Ok(Some(ramps));
    }
    Ok(Some(ramps)
        .filter(|ramps| !ramps.is_empty() && ramps.iter().all(|ramp| ramp.start_et_s.is_some())))
}
