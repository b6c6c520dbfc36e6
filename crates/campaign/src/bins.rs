//! How well a pass suits a stack's group.

use crate::matching::time_if_any;
use anyhow::Result;
use occ_record::apart;
use occ_record::header::{Event, GroupKey, Header, Location};
use occ_stream::Record;
use occ_time::Clock;
use serde_json::Value;

const DAY_S: f64 = 86_400.0;

/// A pass's value of one of occ-stack's `--by` fields, and the period with which it repeats.
fn value(field: &str, record: &Record) -> Result<(Value, Option<f64>)> {
    let (place, clock) = (Location::of(record)?, Clock::default());
    Ok(match field {
        "latitude" => (place.lat_deg.into(), None),
        "longitude" => (place.lon_deg.into(), Some(360.0)),
        "season" => (place.ls_deg.into(), Some(360.0)),
        "zenith" => (place.sza_deg.into(), None),
        "local-time" => (place.local_time_h.into(), Some(24.0)),
        "year" => (time_if_any(record, &clock)?.map(|et_s| clock.utc(et_s).date().0).into(), None),
        "epoch" => {
            let onset = Event::read(record)?.and_then(|event| event.start_utc);
            let onset_s = onset.map(|utc| clock.parse(&utc)).transpose()?;
            let times_s = time_if_any(record, &clock)?.zip(onset_s);
            (times_s.map(|(own, onset)| (own - onset) / DAY_S).into(), None)
        }
        path => {
            let mut names = path.split('.');
            let top: Value = record.get(names.next().unwrap_or(path))?.unwrap_or_default();
            (names.fold(top, |value, name| value[name].clone()), None)
        }
    })
}

/// How far a pass lies outside a group's bins, in their widths: nil if it belongs to the group.
/// `None` if it lacks one of the fields, or has another value where there are no bins.
pub fn distance(group: &[GroupKey], record: &Record) -> Result<Option<f64>> {
    let outside = |key: &GroupKey| {
        let (value, period) = value(&key.field, record)?;
        let Some((low, high)) = key.low.zip(key.high).filter(|(low, high)| low < high) else {
            let wanted = key.value.as_ref().unwrap_or(&Value::Null);
            let is_same_number = wanted.as_f64().is_some_and(|own| Some(own) == value.as_f64());
            return Ok((*wanted == value || is_same_number).then_some(0.0));
        };
        let middle = (low + high) / 2.0;
        let away = |own: f64| period.map_or((own - middle).abs(), |all| apart(own, middle, all));
        Ok(value.as_f64().map(|own| (away(own) / (high - low) - 0.5).max(0.0)))
    };
    group.iter().map(outside).sum()
}
