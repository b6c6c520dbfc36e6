//! CF profiles, as an incomplete multidimensional array (CF 1.8, appendix H.3.2).

use super::provenance;
use crate::layout::{FIELD_ATTRIBUTE, HEADER_COLUMN, LEVEL_COUNT};
use crate::names;
use anyhow::{Context, Result, ensure};
use occ_formats::netcdf::write::{DimensionId, Writer};
use occ_record::header::{Identity, Location};
use occ_record::sample;
use occ_stream::{Record, fields};
use occ_time::{DAY_S, Utc};
use std::collections::HashSet;

/// The largest file that is put together in memory.
const FILE_BYTES: usize = 2 << 30;

/// A variable that gives each profile's place.
struct PlaceVariable {
    name: &'static str,
    member: fn(&Location) -> Option<f64>,
    units: &'static str,
    /// Empty if CF has none.
    standard_name: &'static str,
    long_name: &'static str,
}

const PLACES: [PlaceVariable; 5] = [
    PlaceVariable {
        name: "lon",
        member: |location| location.lon_deg,
        units: "degrees_east",
        standard_name: "longitude",
        long_name: "East longitude of the lowest ray",
    },
    PlaceVariable {
        name: "lat",
        member: |location| location.lat_deg,
        units: "degrees_north",
        standard_name: "latitude",
        long_name: "Planetocentric latitude of the lowest ray",
    },
    PlaceVariable {
        name: "local_time",
        member: |location| location.local_time_h,
        units: "hour",
        standard_name: "",
        long_name: "Local true solar time at the lowest ray",
    },
    PlaceVariable {
        name: "ls",
        member: |location| location.ls_deg,
        units: "degree",
        standard_name: "",
        long_name: "Solar longitude (season)",
    },
    PlaceVariable {
        name: "sza",
        member: |location| location.sza_deg,
        units: "degree",
        standard_name: "solar_zenith_angle",
        long_name: "Solar zenith angle at the lowest ray",
    },
];
const OTHER_NAMES: [&str; 8] =
    ["id", "body", "time", "simulated", LEVEL_COUNT, HEADER_COLUMN, "profile", "level"];

/// A field's CF standard name; empty if it has none.
fn standard_name(field: &str) -> &'static str {
    match field {
        sample::TEMPERATURE_K => "air_temperature",
        sample::PRESSURE_PA => "air_pressure",
        sample::MASS_DENSITY_KG_M3 => "air_density",
        _ => "",
    }
}

/// The field that holds another's errors.
fn errors_of(field: &str) -> Option<&'static str> {
    match field {
        sample::TEMPERATURE_K => Some(sample::TEMPERATURE_SIGMA_K),
        sample::PRESSURE_PA => Some(sample::PRESSURE_SIGMA_PA),
        sample::NUMBER_DENSITY_M3 => Some(sample::NUMBER_DENSITY_SIGMA_M3),
        sample::ELECTRON_DENSITY_M3 => Some(sample::ELECTRON_DENSITY_SIGMA_M3),
        sample::REFRACTIVITY => Some(sample::REFRACTIVITY_SIGMA),
        _ => None,
    }
}

/// A name that CF allows and no other variable has.
fn variable_name(field: &str, taken: &mut HashSet<String>) -> String {
    let mut name: String =
        field.chars().take(200).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    while !name.starts_with(|c: char| c.is_ascii_alphabetic()) || !taken.insert(name.clone()) {
        name = format!("sample_{name}");
    }
    name
}

/// Seconds past 2000, in days of 86,400 s: at the planet, or else of the first
/// reception. NaN if the record has no time.
pub(super) fn time_s(record: &Record, identity: &Identity) -> Result<f64> {
    let received = || record.texts(sample::UTC)?.into_iter().flatten().next();
    let Some(text) = identity.location.utc.clone().or_else(received) else { return Ok(f64::NAN) };
    let utc: Utc = text.parse().context("its `utc`")?;
    Ok(utc.day as f64 * DAY_S + utc.second)
}

pub(super) fn render(records: &[Record], fields: &[String]) -> Result<Vec<u8>> {
    let levels = records.iter().map(Record::len).max().unwrap_or(0);
    let mut writer = Writer::default();
    writer.describe(&[
        ("Conventions", "CF-1.8"),
        ("featureType", "profile"),
        ("title", provenance::title(records)),
        ("source", "radio occultation"),
        ("history", &provenance::made_by(records)),
        (
            "comment",
            "record_json holds each profile's settings, input files with checksums, and warnings",
        ),
    ])?;
    let mut file = File {
        profile: writer.dimension("profile", records.len())?,
        level: writer.dimension("level", levels)?,
        writer,
        records,
        levels,
        room_bytes: FILE_BYTES,
    };
    file.reserve(size_of::<f64>() * fields.len(), levels)?;
    file.write_identities()?;
    file.write_contents()?;
    let own_names = OTHER_NAMES.into_iter().chain(PLACES.map(|place| place.name));
    let mut taken: HashSet<String> = own_names.map(str::to_owned).collect();
    for field in fields {
        file.write_field(field, &variable_name(field, &mut taken), fields)?;
    }
    Ok(file.writer.finish()?)
}

struct File<'a> {
    writer: Writer,
    records: &'a [Record],
    profile: DimensionId,
    level: DimensionId,
    levels: usize,
    room_bytes: usize,
}

impl File<'_> {
    /// Counts so many cells in each profile against the limit, before they take any memory.
    fn reserve(&mut self, cell_bytes: usize, cells: usize) -> Result<()> {
        let bytes = cell_bytes.saturating_mul(cells).saturating_mul(self.records.len());
        ensure!(
            bytes <= self.room_bytes,
            "the file would be over {} GiB; choose fields with --fields, or export fewer records",
            FILE_BYTES >> 30
        );
        self.room_bytes -= bytes;
        Ok(())
    }

    /// Each profile's name, body, time and place.
    fn write_identities(&mut self) -> Result<()> {
        let (file, profile) = (&mut self.writer, [self.profile]);
        let identities = self.records.iter().map(Identity::read).collect::<Result<Vec<_>, _>>()?;
        let ids: Vec<String> = self.records.iter().map(Record::id).collect();
        let attributes = [("cf_role", "profile_id"), ("long_name", "Name of the pass")];
        file.strings("id", &profile, &ids, &attributes)?;
        let bodies: Vec<String> = identities.iter().map(|own| own.body_name().to_owned()).collect();
        file.strings("body", &profile, &bodies, &[("long_name", "Planet")])?;
        let times = self.records.iter().zip(&identities).map(|(record, own)| time_s(record, own));
        let attributes = [
            ("standard_name", "time"),
            ("long_name", "UTC of the lowest ray at the planet, or else of the first sample"),
            ("units", "seconds since 2000-01-01 00:00:00"),
            ("calendar", "standard"),
        ];
        file.reals("time", &profile, &times.collect::<Result<Vec<_>>>()?, &attributes)?;
        for PlaceVariable { name, member, units, standard_name, long_name } in PLACES {
            let values: Vec<f64> =
                identities.iter().map(|own| member(&own.location).unwrap_or(f64::NAN)).collect();
            let attributes =
                [("units", units), ("standard_name", standard_name), ("long_name", long_name)];
            file.reals(name, &profile, &values, &attributes)?;
        }
        Ok(())
    }

    /// Whether each profile is simulated, its number of levels, and its own fields.
    fn write_contents(&mut self) -> Result<()> {
        let (records, profile) = (self.records, [self.profile]);
        let jsons = records.iter().map(provenance::json).collect::<Result<Vec<_>>>()?;
        // They are held twice: here, and in the file.
        self.reserve(jsons.iter().map(String::len).max().unwrap_or(0), 2)?;
        let flags: Vec<i32> = records.iter().map(|record| record.is_simulated().into()).collect();
        let name = "1 for simulated data, which is not a measurement";
        self.writer.integers("simulated", &profile, &flags, &[("long_name", name)])?;
        let counts: Vec<i32> = records.iter().map(|record| record.len() as i32).collect();
        let name = "Number of levels in use";
        self.writer.integers(LEVEL_COUNT, &profile, &counts, &[("long_name", name)])?;
        let name = "The record's own fields, with its history, as JSON";
        Ok(self.writer.strings(HEADER_COLUMN, &profile, &jsons, &[("long_name", name)])?)
    }

    /// A sample field, as numbers if every record's are, or else as text.
    fn write_field(&mut self, field: &str, name: &str, all: &[String]) -> Result<()> {
        let (by_level, levels) = ([self.profile, self.level], self.levels);
        let mut attributes = attributes(field, name, all);
        let numbers = self.records.iter().map(|record| record.numbers(field));
        if let Ok(columns) = numbers.collect::<Result<Vec<_>, _>>() {
            let values = padded(columns, levels, f64::NAN);
            return Ok(self.writer.reals(name, &by_level, &values, &attributes)?);
        }
        let texts = |record: &Record| {
            Some(record.texts(field)?.into_iter().map(Option::unwrap_or_default).collect())
        };
        let cells = padded(self.records.iter().map(texts).collect(), levels, String::new());
        self.reserve(cells.iter().map(String::len).max().unwrap_or(0), levels)?;
        attributes.retain(|(key, _)| *key != "units");
        Ok(self.writer.strings(name, &by_level, &cells, &attributes)?)
    }
}

/// Those of the variable `name`, in a file of `all` fields. Empty ones are not written.
fn attributes<'a>(field: &'a str, name: &str, all: &[String]) -> Vec<(&'static str, &'a str)> {
    let has = |wanted: &str| all.iter().any(|field| field == wanted);
    let known = fields::sample_field(field);
    let units = known.map(|known| known.unit).or_else(|| names::unit_of(field));
    let mut attributes = vec![
        ("long_name", known.map_or(field, |known| known.meaning)),
        ("units", units.unwrap_or_default()),
        ("standard_name", standard_name(field)),
        ("ancillary_variables", errors_of(field).filter(|errors| has(errors)).unwrap_or_default()),
        (FIELD_ATTRIBUTE, if name == field { "" } else { field }),
    ];
    if field == sample::ALTITUDE_KM {
        attributes.extend([("axis", "Z"), ("positive", "up")]);
    } else if has(sample::ALTITUDE_KM) {
        attributes.push(("coordinates", "id time lat lon altitude_km"));
    } else {
        attributes.push(("coordinates", "id time lat lon"));
    }
    attributes
}

/// The columns end to end, each filled out to `levels`.
fn padded<T: Clone>(columns: Vec<Option<Vec<T>>>, levels: usize, fill: T) -> Vec<T> {
    let filled = |column: Option<Vec<T>>| {
        column.into_iter().flatten().chain(std::iter::repeat(fill.clone())).take(levels)
    };
    columns.into_iter().flat_map(filled).collect()
}
