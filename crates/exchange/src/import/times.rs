//! The samples' times, from whichever columns give them.

use super::job::TOOL;
use anyhow::{Context, Result};
use occ_record::sample;
use occ_stream::Record;
use occ_time::{Clock, TimeError, Utc};

/// The sample field whose name, in the stream's manner, is one of `keys`.
fn field_named(record: &Record, keys: &[&str]) -> Option<String> {
    record
        .fields()
        .find(|field| keys.contains(&occ_formats::text::snake_case(field).as_str()))
        .map(str::to_owned)
}

/// Times from a year, a day of it and seconds, whose columns are then removed.
fn from_ordinals(record: &mut Record) -> Result<Option<Vec<Option<Utc>>>> {
    let parts = [&["year"][..], &["day_of_year", "doy"], &["seconds", "second", "sec"]]
        .map(|keys| field_named(record, keys));
    let [Some(year), Some(day), Some(second)] = &parts else { return Ok(None) };
    let (years, days, seconds) =
        (record.require(year)?, record.require(day)?, record.require(second)?);
    let time = |row: usize| {
        let (year, day, second) = (years[row], days[row], seconds[row]);
        let is_sound =
            year.fract() == 0.0 && (1900.0..3000.0).contains(&year) && day.fract() == 0.0;
        let utc = is_sound.then(|| Utc::from_ordinal(year as i32, day as u32, second)).flatten();
        utc.map(Some).with_context(|| format!("row {}: year {year}, day {day}, second {second} is not a time; correct or delete the row", row + 1))
    };
    parts.iter().flatten().for_each(|field| record.remove_field(field));
    (0..record.len()).map(time).collect::<Result<_>>().map(Some)
}

/// Times from a date and a time of day, or from a column `date` or `time` that holds both.
fn from_texts(record: &mut Record) -> Option<Vec<Option<Utc>>> {
    let texts = |keys| record.texts(&field_named(record, keys)?);
    let cells: Vec<Option<String>> = match (texts(&["date"]), texts(&["time"])) {
        (Some(dates), Some(times)) => {
            dates.into_iter().zip(times).map(|(date, time)| Some(date? + " " + &time?)).collect()
        }
        (Some(cells), None) | (None, Some(cells)) => cells,
        (None, None) => return None,
    };
    let parsed = || cells.iter().map(|cell| cell.as_deref().map(str::parse::<Utc>).transpose());
    let error = match parsed().collect() {
        Ok(times) => return Some(times),
        Err(error) => error,
    };
    // A column with no date at all is something else, such as seconds from the start.
    if parsed().any(|time| matches!(time, Ok(Some(_)) | Err(TimeError::Ambiguous(_)))) {
        record.warn(
            TOOL,
            "unreadable_value",
            format!("its samples are left without times: {error}"),
        );
    }
    None
}

/// Gives `utc` and `et_s` each from the other.
pub(super) fn complete(record: &mut Record) -> Result<()> {
    let clock = Clock::default();
    if !record.has(sample::UTC)
        && !record.has(sample::ET_S)
        && let Some(times) = from_ordinals(record)?.or_else(|| from_texts(record))
    {
        record.set_values(sample::UTC, times.iter().map(|utc| utc.map(|utc| utc.to_string())));
    }
    match (record.texts(sample::UTC), record.numbers(sample::ET_S)?) {
        (Some(times), None) => {
            let et =
                |utc: &Option<String>| utc.as_deref().map_or(Ok(f64::NAN), |utc| clock.parse(utc));
            record.set_numbers(sample::ET_S, times.iter().map(et).collect::<Result<_, _>>()?);
        }
        (None, Some(times)) => record.set_values(
            sample::UTC,
            times.iter().map(|&et| et.is_finite().then(|| clock.format(et))),
        ),
        _ => {}
    }
    Ok(())
}
