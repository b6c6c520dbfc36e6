//! What follows from any file's columns: times, heights, place and direction.

use super::{Job, TOOL, sky};
use anyhow::{Context, Result, ensure};
use occ_record::Body;
use occ_record::header::{Direction, Location};
use occ_stream::Record;
use occ_time::{Clock, Utc};

/// No atmosphere that radio waves pass through has a larger n − 1.
const LARGEST_REFRACTIVITY: f64 = 0.05;

/// Settles the record's body, and gives its facts.
pub(super) fn body(record: &mut Record, job: &Job) -> Result<Body> {
    if job.settings.body.is_some() || !record.keys().any(|key| key == "body_facts") {
        let mission = record.get::<String>("mission")?;
        let of_mission =
            mission.and_then(|name| Some(job.catalog.mission(&name).ok()?.1.body.clone()));
        let name = job.settings.body.clone().or(record.get("body")?).or(of_mission);
        job.catalog.assign_body(record, name.as_deref().unwrap_or("mars"))?;
    }
    job.catalog.body_of(record)
}

pub(super) fn complete(record: &mut Record, job: &Job) -> Result<()> {
    let is_assumed =
        job.settings.body.is_none() && !record.keys().any(|key| key == "body" || key == "mission");
    let body = body(record, job)?;
    record.get::<Direction>("direction")?;
    if let Some(Ok((name, _))) =
        record.get::<String>("mission")?.map(|name| job.catalog.mission(&name))
    {
        record.set("mission", name);
    }
    times(record)?;
    sky::complete(record, job)?;
    heights(record, &body)?;
    locate(record)?;
    let largest =
        record.numbers("refractivity")?.into_iter().flatten().map(f64::abs).fold(0.0, f64::max);
    ensure!(
        largest < LARGEST_REFRACTIVITY,
        "its refractivity reaches {largest}, so it is not n − 1; if it is in N-units, use --column refractivity_ppm=refractivity"
    );
    let lowest_km = record
        .numbers("radius_km")?
        .or(record.numbers("impact_km")?)
        .into_iter()
        .flatten()
        .reduce(f64::min);
    if let Some(km) = lowest_km.filter(|km| !(0.98..1.5).contains(&(km / body.radius_km))) {
        let remedy = if is_assumed {
            "name the planet with --body, or check the unit"
        } else {
            "check the unit"
        };
        let message = format!(
            "the lowest radius is {km} km, and the planet's is {} km; {remedy}",
            body.radius_km
        );
        record.warn(TOOL, "odd_radius", message);
    }
    if record
        .get::<serde_json::Value>("location")?
        .is_some_and(|value| value == serde_json::json!({}))
    {
        record.remove("location");
    }
    Ok(())
}

/// The sample field whose name, in the stream's manner, is one of `keys`.
fn field_named(record: &Record, keys: &[&str]) -> Option<String> {
    record
        .fields()
        .find(|field| keys.contains(&occ_formats::text::snake_case(field).as_str()))
        .map(str::to_owned)
}

/// Times from a year, a day of it and seconds; from a date and a time of day;
/// or from a column `time` that holds both.
fn times_in_parts(record: &mut Record) -> Result<Option<Vec<Option<Utc>>>> {
    let parts = [&["year"][..], &["day_of_year", "doy"], &["seconds", "second", "sec"]]
        .map(|keys| field_named(record, keys));
    if let [Some(year), Some(day), Some(second)] = &parts {
        let (years, days, seconds) =
            (record.require(year)?, record.require(day)?, record.require(second)?);
        let time = |row: usize| {
            let (year, day, second) = (years[row], days[row], seconds[row]);
            let is_sound = year.fract() == 0.0
                && (1900.0..3000.0).contains(&year)
                && day.fract() == 0.0
                && (0.0..86_401.0).contains(&second);
            let utc =
                is_sound.then(|| Utc::from_ordinal(year as i32, day as u32, second)).flatten();
            utc.map(Some).with_context(|| format!("row {}: year {year}, day {day}, second {second} is not a time; correct or delete the row", row + 1))
        };
        parts.iter().flatten().for_each(|field| record.remove_field(field));
        return (0..record.len()).map(time).collect::<Result<_>>().map(Some);
    }
    let texts = |keys| record.texts(&field_named(record, keys)?);
    let cells = match (texts(&["date"]), texts(&["time"])) {
        (Some(dates), Some(times)) => {
            dates.into_iter().zip(times).map(|(date, time)| Some(date? + " " + &time?)).collect()
        }
        (Some(cells), None) | (None, Some(cells)) => cells,
        (None, None) => return Ok(None),
    };
    // Such a column may be something else, such as seconds from the start.
    Ok(cells
        .iter()
        .map(|cell| cell.as_deref().map(str::parse).transpose())
        .collect::<Result<_, _>>()
        .ok())
}

/// Gives `utc` and `et_s` each from the other.
fn times(record: &mut Record) -> Result<()> {
    let clock = Clock::default();
    if !record.has("utc")
        && !record.has("et_s")
        && let Some(times) = times_in_parts(record)?
    {
        record.set_values("utc", times.iter().map(|utc| utc.map(|utc| utc.to_string())));
    }
    match (record.texts("utc"), record.numbers("et_s")?) {
        (Some(times), None) => {
            let et =
                |utc: &Option<String>| utc.as_deref().map_or(Ok(f64::NAN), |utc| clock.parse(utc));
            record.set_numbers("et_s", times.iter().map(et).collect::<Result<_, _>>()?);
        }
        (None, Some(times)) => record
            .set_values("utc", times.iter().map(|&et| et.is_finite().then(|| clock.format(et)))),
        _ => {}
    }
    Ok(())
}

/// Gives `radius_km` and `altitude_km` each from the other.
fn heights(record: &mut Record, body: &Body) -> Result<()> {
    // A micrometre is finer than any file, and hides the subtraction's noise.
    let shifted = |values: Vec<f64>, km: f64| {
        values.iter().map(|value| ((value + km) * 1e9).round() / 1e9).collect()
    };
    match (record.numbers("radius_km")?, record.numbers("altitude_km")?) {
        (Some(radii), None) => record.set_numbers("altitude_km", shifted(radii, -body.radius_km)),
        (None, Some(altitudes)) => {
            record.set_numbers("radius_km", shifted(altitudes, body.radius_km))
        }
        _ => {}
    }
    Ok(())
}

/// Fills in `location` from the lowest sample, and `direction` from its time.
fn locate(record: &mut Record) -> Result<()> {
    let Some(heights) = record.numbers("radius_km")?.or(record.numbers("impact_km")?) else {
        return Ok(());
    };
    let mut rows: Vec<usize> = (0..record.len()).filter(|&row| heights[row].is_finite()).collect();
    rows.sort_by(|&one, &other| heights[one].total_cmp(&heights[other]));
    let lowest = |field| {
        let values = record.numbers(field).ok()??;
        rows.iter().map(|&row| values[row]).find(|value| value.is_finite())
    };
    let known = Location::of(record)?;
    let location = Location {
        lon_deg: known
            .lon_deg
            .or(lowest("lon_deg"))
            .map(|lon| if lon < 0.0 { lon.rem_euclid(360.0) } else { lon }),
        lat_deg: known.lat_deg.or(lowest("lat_deg")),
        local_time_h: known.local_time_h.or(lowest("local_time_h")),
        ls_deg: known.ls_deg.or(lowest("ls_deg")),
        sza_deg: known.sza_deg.or(lowest("sza_deg")),
        utc: known.utc.or_else(|| record.texts("planet_utc")?.swap_remove(*rows.first()?)),
    };
    record.merge("location", &location);
    let times = record.numbers("et_s")?.filter(|_| !record.keys().any(|key| key == "direction"));
    let times: Vec<f64> = times
        .iter()
        .flat_map(|times| rows.iter().map(|&row| times[row]))
        .filter(|et| et.is_finite())
        .collect();
    if let Some(&bottom) = times.first() {
        // With both an ingress and an egress, the lowest ray is near neither end.
        let earlier = times.iter().filter(|&&et| et < bottom).count();
        let later = times.iter().filter(|&&et| et > bottom).count();
        let direction = (earlier > 4 * later)
            .then_some(Direction::Ingress)
            .or((later > 4 * earlier).then_some(Direction::Egress));
        record.set("direction", &direction);
    }
    Ok(())
}
