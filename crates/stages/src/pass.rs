//! Reading where and when a pass was measured.

use anyhow::Result;
use occ_physics::bands;
use occ_physics::rays::Path;
use occ_record::header::{Baseline, Header, Location};
use occ_record::{BandFields, Body, Catalog, sample};
use occ_retrieval::{Pass, Planet, Radio};
use occ_stream::{Record, StreamError};
use occ_time::Clock;

/// A body of the catalogue, as the retrieval takes it.
pub fn planet(body: &Body) -> Planet {
    let middle_k = body.top_temperatures_k[1];
    let mut planet =
        Planet::new(body.radius_km, body.gravity(), body.kappa_m3, body.molecule_kg, middle_k);
    planet.top_temperatures_k = body.top_temperatures_k;
    planet.ionosphere_base_km = body.ionosphere_base_km;
    planet.neutral_top_km = body.neutral_top_km;
    planet.ionosphere_top_km = body.ionosphere_top_km;
    planet.topside_scale_km = body.topside_scale_km;
    planet.climate.clone_from(&body.climate);
    planet.bottom_pressure_pa = body.bottom_pressure_pa;
    planet
}

/// A sample field as the retrieval takes it: empty if no sample has it.
pub fn column(record: &Record, field: &str) -> Result<Vec<f64>> {
    Ok(record.numbers(field)?.unwrap_or_default())
}

/// The pass, without its paths and signal levels. It has times if a baseline needs them.
pub fn read(record: &Record, catalog: &Catalog) -> Result<Pass> {
    let occ_record::Radio { frequency_hz, turnaround, second_ratio, count_s, .. } =
        occ_record::Radio::of(record)?;
    let radio = Radio::new(bands::Link { turnaround, second_ratio, count_s }, frequency_hz);
    let mut pass = Pass::new(planet(&catalog.body_of(record)?), radio);
    if record.keys().any(|key| key == Baseline::NAME)
        && (record.has(sample::ET_S) || record.has(sample::UTC))
    {
        pass.time_s = occ_record::times(record, &Clock::default())?;
    }
    pass.count_s = column(record, sample::COUNT_S)?;
    pass.straight_altitude_km = column(record, sample::STRAIGHT_ALTITUDE_KM)?;
    Ok(pass)
}

/// Adds what the weight of the air needs.
pub fn add_gravity(pass: &mut Pass, record: &Record) -> Result<()> {
    pass.geopotential_m2_s2 = column(record, sample::GEOPOTENTIAL_M2_S2)?;
    let of_pass = Location::read(record)?.and_then(|location| location.lat_deg);
    pass.latitude_deg = record
        .numbers(sample::LAT_DEG)?
        .or(of_pass.map(|lat| vec![lat; record.len()]))
        .unwrap_or_default();
    Ok(())
}

pub fn add_signal_levels(pass: &mut Pass, record: &Record) -> Result<()> {
    pass.signal_db =
        [column(record, BandFields::FIRST.signal)?, column(record, BandFields::SECOND.signal)?];
    Ok(())
}

/// Each sample's legs.
pub fn paths(record: &Record, pass: &Pass) -> Result<Vec<Option<Path>>, StreamError> {
    occ_tracking::paths(record, pass.radio.link.turnaround.is_some())
}

/// The same, or none if the record has no geometry.
pub fn any_paths(record: &Record, pass: &Pass) -> Result<Vec<Option<Path>>, StreamError> {
    match paths(record, pass) {
        Err(StreamError::MissingField(_)) => Ok(Vec::new()),
        found => found,
    }
}

/// An error that names the stage to run, unless the samples have all these fields.
pub fn require(record: &Record, fields: &[&str]) -> Result<(), StreamError> {
    let missing = fields.iter().find(|field| !record.has(field));
    missing.map_or(Ok(()), |&field| Err(StreamError::MissingField(field.to_owned())))
}

/// Writes a column of the retrieval, which is empty where it has nothing.
pub fn set_column(record: &mut Record, field: &str, values: &[f64]) {
    if !values.is_empty() {
        record.set_numbers(field, values.to_vec());
    }
}
