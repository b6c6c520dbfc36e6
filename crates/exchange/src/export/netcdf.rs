//! CF profiles, as an incomplete multidimensional array (CF 1.8, appendix H.3.2).

use super::header::{self, Header};
use crate::import::HEADER_COLUMN;
use anyhow::{Result, ensure};
use occ_formats::netcdf::write::Writer;
use occ_stream::{Record, fields};
use occ_time::{DAY_S, Utc};
use std::collections::HashSet;

/// The largest file that is put together in memory.
const FILE_BYTES: usize = 2 << 30;

/// Each profile's place: the variable, the member of `location`, and its attributes.
const PLACE: [(&str, &str, &str, &str, &str); 5] = [
    ("lon", "lon_deg", "degrees_east", "longitude", "East longitude of the lowest ray"),
    ("lat", "lat_deg", "degrees_north", "latitude", "Planetocentric latitude of the lowest ray"),
    ("local_time", "local_time_h", "hour", "", "Local true solar time at the lowest ray"),
    ("ls", "ls_deg", "degree", "", "Solar longitude (season)"),
    ("sza", "sza_deg", "degree", "solar_zenith_angle", "Solar zenith angle at the lowest ray"),
];
const OTHER_NAMES: [&str; 8] =
    ["id", "body", "time", "simulated", "level_count", HEADER_COLUMN, "profile", "level"];

/// Fields that have a CF standard name, or a field of errors.
const STANDARD: [(&str, &str, &str); 6] = [
    ("temperature_k", "air_temperature", "temperature_sigma_k"),
    ("pressure_pa", "air_pressure", "pressure_sigma_pa"),
    ("mass_density_kg_m3", "air_density", ""),
    ("number_density_m3", "", "number_density_sigma_m3"),
    ("electron_density_m3", "", "electron_density_sigma_m3"),
    ("refractivity", "", "refractivity_sigma"),
];

/// A name that CF allows and no other variable has.
fn variable_name(field: &str, taken: &mut HashSet<String>) -> String {
    let mut name: String =
        field.chars().take(200).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    while !name.starts_with(|c: char| c.is_ascii_alphabetic()) || !taken.insert(name.clone()) {
        name = format!("sample_{name}");
    }
    name
}

/// Seconds past 2000, in days of 86,400 s: at the planet, or else of the first reception.
fn time_s(record: &Record, header: &Header) -> Option<f64> {
    let text =
        header.text("location.utc").or_else(|| record.texts("utc")?.into_iter().flatten().next());
    let utc: Utc = text?.parse().ok()?;
    Some(utc.day as f64 * DAY_S + utc.second)
}

pub(super) fn render(records: &[Record], fields: &[String]) -> Result<Vec<u8>> {
    let levels = records.iter().map(Record::len).max().unwrap_or(0);
    let mut budget = FILE_BYTES;
    let mut spend = |cell_bytes: usize, cells: usize| {
        let bytes = cell_bytes.saturating_mul(cells).saturating_mul(records.len());
        ensure!(
            bytes <= budget,
            "the file would be over {} GiB; choose fields with --fields, or export fewer records",
            FILE_BYTES >> 30
        );
        budget -= bytes;
        Ok(())
    };
    spend(8 * fields.len(), levels)?;
    let headers: Vec<Header> = records.iter().map(Header::of).collect();
    let jsons: Vec<String> = headers.iter().map(Header::json).collect();
    spend(jsons.iter().map(String::len).max().unwrap_or(0), 2)?;

    let mut file = Writer::default();
    let (title, source) = header::title_and_source(records);
    file.describe(&[
        ("Conventions", "CF-1.8"),
        ("featureType", "profile"),
        ("title", title),
        ("source", "radio occultation"),
        ("history", &source),
        (
            "comment",
            "record_json holds each profile's settings, input files with checksums, and warnings",
        ),
    ])?;
    let profile = [file.dimension("profile", records.len())?];
    let by_level = [profile[0], file.dimension("level", levels)?];
    let ids: Vec<String> = records.iter().map(Record::id).collect();
    file.strings(
        "id",
        &profile,
        &ids,
        &[("cf_role", "profile_id"), ("long_name", "Name of the pass")],
    )?;
    file.strings(
        "body",
        &profile,
        &headers.iter().map(Header::body).collect::<Vec<_>>(),
        &[("long_name", "Planet")],
    )?;
    let times: Vec<f64> = records
        .iter()
        .zip(&headers)
        .map(|(record, header)| time_s(record, header).unwrap_or(f64::NAN))
        .collect();
    file.reals(
        "time",
        &profile,
        &times,
        &[
            ("standard_name", "time"),
            ("long_name", "UTC of the lowest ray at the planet, or else of the first sample"),
            ("units", "seconds since 2000-01-01 00:00:00"),
            ("calendar", "standard"),
        ],
    )?;
    for (name, member, units, standard_name, long_name) in PLACE {
        let values: Vec<f64> = headers
            .iter()
            .map(|header| header.number(&format!("location.{member}")).unwrap_or(f64::NAN))
            .collect();
        file.reals(
            name,
            &profile,
            &values,
            &[("units", units), ("standard_name", standard_name), ("long_name", long_name)],
        )?;
    }
    let integers = |value: fn(&Record) -> i32| records.iter().map(value).collect::<Vec<_>>();
    file.integers(
        "simulated",
        &profile,
        &integers(|record| record.is_simulated().into()),
        &[("long_name", "1 for simulated data, which is not a measurement")],
    )?;
    file.integers(
        "level_count",
        &profile,
        &integers(|record| record.len() as i32),
        &[("long_name", "Number of levels in use")],
    )?;
    file.strings(
        HEADER_COLUMN,
        &profile,
        &jsons,
        &[("long_name", "The record's own fields, with its history, as JSON")],
    )?;

    let has = |name: &str| fields.iter().any(|field| field == name);
    let coordinates =
        if has("altitude_km") { "id time lat lon altitude_km" } else { "id time lat lon" };
    let mut taken: HashSet<String> =
        OTHER_NAMES.into_iter().chain(PLACE.map(|(name, ..)| name)).map(str::to_owned).collect();
    for field in fields {
        let name = variable_name(field, &mut taken);
        let known = fields::sample_field(field);
        let (_, standard_name, errors) =
            STANDARD.into_iter().find(|(own, ..)| own == field).unwrap_or_default();
        let mut attributes = vec![
            ("long_name", known.map_or(field.as_str(), |known| known.meaning)),
            (
                "units",
                known
                    .map(|known| known.unit)
                    .or_else(|| crate::import::unit_of(field))
                    .unwrap_or_default(),
            ),
            ("standard_name", standard_name),
            ("ancillary_variables", if has(errors) { errors } else { "" }),
            ("occ_field", if name == *field { "" } else { field }),
        ];
        if field == "altitude_km" {
            attributes.extend([("axis", "Z"), ("positive", "up")]);
        } else {
            attributes.push(("coordinates", coordinates));
        }
        if let Ok(columns) =
            records.iter().map(|record| record.numbers(field)).collect::<Result<Vec<_>, _>>()
        {
            file.reals(&name, &by_level, &padded(columns, levels, f64::NAN), &attributes)?;
        } else {
            let texts = |record: &Record| {
                Some(record.texts(field)?.into_iter().map(Option::unwrap_or_default).collect())
            };
            let cells = padded(records.iter().map(texts).collect(), levels, String::new());
            spend(cells.iter().map(String::len).max().unwrap_or(0), levels)?;
            attributes.retain(|(key, _)| *key != "units");
            file.strings(&name, &by_level, &cells, &attributes)?;
        }
    }
    Ok(file.finish()?)
}

/// The columns end to end, each filled out to `levels`.
fn padded<T: Clone>(columns: Vec<Option<Vec<T>>>, levels: usize, fill: T) -> Vec<T> {
    let filled = |column: Option<Vec<T>>| {
        column.into_iter().flatten().chain(std::iter::repeat(fill.clone())).take(levels)
    };
    columns.into_iter().flat_map(filled).collect()
}
