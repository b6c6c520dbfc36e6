//! PDS products, and what each mission's need besides their label.

use super::{HEADER_MARK, Job, columns, exported, plan, sky};
use anyhow::{Result, ensure};
use occ_formats::level2::Name;
use occ_formats::pds::Label;
use occ_formats::table::Table;
use occ_formats::{files, level4, text, tps};
use occ_record::header::{Direction, Location, S_OVER_X};
use occ_stream::Record;
use serde_json::json;
use std::path::{Path, PathBuf};

/// A product's records: one for each table, but for a header of one row.
pub(super) fn labelled(label: &Label, job: &Job) -> Result<(Vec<Record>, Vec<PathBuf>)> {
    ensure!(
        !label.tables.is_empty(),
        "its label describes no table; give the label of a data product"
    );
    let tables: Vec<_> = label.tables.iter().zip(label.load(job.path)?).collect();
    let has_profiles = tables.iter().any(|(_, table)| table.rows() > 1);
    let (headers, mut profiles): (Vec<_>, Vec<_>) =
        tables.into_iter().partition(|(layout, table)| {
            has_profiles && table.rows() <= 1 && !layout.description.contains(HEADER_MARK)
        });
    profiles.iter_mut().for_each(|(_, table)| sky::name_columns(table, job.settings));
    // A product may hold other tables too, such as of housekeeping.
    let is_usable = |table: &Table| plan::for_archive(table, job.settings).is_ok();
    if profiles.iter().any(|(_, table)| is_usable(table)) {
        profiles.retain(|(_, table)| is_usable(table));
    }
    let (mut records, mut files, count) = (Vec::new(), label.files(), profiles.len());
    for (number, (layout, mut table)) in (1..).zip(profiles) {
        let file = layout.path()?;
        let stem = if file == job.path { job.id.clone() } else { files::stem(file) };
        let id = Name::of(file).map_or_else(|| stem.clone(), |_| stem.to_uppercase());
        let header = layout.description.split_once(HEADER_MARK).map(|(_, json)| json);
        if header.is_none() {
            mend(&mut table, label.host.as_deref().unwrap_or_default());
        }
        let id = if count > 1 { format!("{id}-{number}") } else { id };
        let mut record = columns::record_of(&id, &table, job.settings)?;
        if let Some(json) = header {
            exported::restore(&mut record, json)?;
            record.remove_field("sample_number");
            record.remove_field("data_origin");
        } else {
            record.set("body", &label.target);
            record.set("volume", &label.volume);
            record.set("simulated", &label.is_simulated.then_some(true));
            set_link(&mut record, label.host.as_deref(), label.station, file, job);
            headers.iter().for_each(|(_, header)| apply_header(&mut record, header));
            files.extend(normalise(&mut record, &table, file, job)?);
        }
        records.push(record);
    }
    Ok((records, files))
}

/// A level-4 table that has no label.
pub(super) fn unlabelled(table: &Table, job: &Job) -> Result<(Vec<Record>, Vec<PathBuf>)> {
    let name = Name::of(job.path);
    let id = if name.is_some() { job.id.to_uppercase() } else { job.id.clone() };
    let mut record = columns::record_of(&id, table, job.settings)?;
    let mission = name.as_ref().map(|name| name.mission.to_string());
    set_link(&mut record, mission.as_deref(), name.map(|name| name.station), job.path, job);
    let notes = normalise(&mut record, table, job.path, job)?;
    Ok((vec![record], [job.path.to_owned()].into_iter().chain(notes).collect()))
}

/// A profile of MGS or MRO that has no label.
pub(super) fn tps(profile: &tps::Profile, job: &Job) -> Result<Record> {
    let mut record = columns::record_of(&job.id, &profile.levels, job.settings)?;
    set_link(&mut record, Some(profile.mission), None, job.path, job);
    apply_header(&mut record, &profile.header);
    Ok(record)
}

/// Corrects what the labels of some missions get wrong or leave out.
fn mend(table: &mut Table, host: &str) {
    let host = text::snake_case(host);
    let is_akatsuki = host.contains("akatsuki") || host == "vco" || host == "venus_climate_orbiter";
    let is_express = matches!(host.as_str(), "mex" | "vex" | "mars_express" | "venus_express");
    for heading in &mut table.headings {
        let key = heading.key();
        if (is_akatsuki || is_express)
            && key.ends_with("refractivity")
            && heading.unit.is_empty()
            && heading.scaling.is_none()
        {
            heading.unit = "ppm".to_owned();
        }
        // The label's `10e-6` is meant as 10⁻⁶.
        if is_akatsuki && key.ends_with("bending_angle") && heading.scaling == Some((1e-5, 0.0)) {
            (heading.unit, heading.scaling) = ("urad".to_owned(), None);
        }
        if is_akatsuki && key == "signal_level" && heading.unit.is_empty() {
            heading.name = "linear signal level".to_owned();
        }
        if key == "bendingangledown" {
            // MAVEN counts bending away from the planet as positive.
            heading.scaling = Some((-1.0, 0.0));
        }
    }
}

/// Sets the mission and the station, and the frequency where the band is known.
fn set_link(record: &mut Record, host: Option<&str>, station: Option<u32>, file: &Path, job: &Job) {
    let mission = host.and_then(|host| job.catalog.mission(host).ok());
    record.set("mission", &mission.map(|(name, _)| name));
    if let (Some((_, mission)), Ok(None)) = (mission, record.get::<String>("body")) {
        record.set("body", &mission.body);
    }
    let band = match Name::of(file).and_then(|name| name.product.chars().last()) {
        Some('X') => Some(1.0),
        Some('S') => Some(S_OVER_X),
        _ => mission.filter(|(name, _)| ["maven", "mgs", "mro"].contains(name)).map(|_| 1.0),
    };
    let nominal_hz = mission.and_then(|(_, mission)| Some(mission.downlink_hz? * band?));
    let frequency_hz = nominal_hz.filter(|_| !record.has("observed_hz"));
    if station.is_some() || frequency_hz.is_some() {
        record.merge("link", &json!({ "station": station.map(|number| number.to_string()), "frequency_hz": frequency_hz }));
    }
}

/// Takes the season, time and link from a product's header of one row. What
/// cannot be read there is left out, as it is of no use to any stage.
fn apply_header(record: &mut Record, header: &Table) {
    let column = |keys: &[&str]| header.find(keys).filter(|_| header.rows() == 1);
    let number = |keys: &[&str]| header.number(0, column(keys)?).ok().filter(|value| *value >= 0.0);
    let time = |keys: &[&str]| header.time(0, column(keys)?).ok()?.map(|utc| utc.to_string());
    let location = Location {
        ls_deg: number(&["solar_longitude"]),
        local_time_h: number(&["local_true_solar_time", "local_true_solar_time_of_occultation"]),
        sza_deg: number(&["solar_zenith_angle"]).filter(|_| !record.has("sza_deg")),
        utc: time(&[
            "measurement_time_at_planet",
            "occultation_time_at_planet",
            "occultation_time",
            "spacecraft_time",
        ]),
        ..Location::default()
    };
    record.merge("location", &location);
    // The angle is 0° for a ray that rises straight up, and ±180° for one that sinks.
    let angle = column(&["angle_from_diametric"]).and_then(|column| header.number(0, column).ok());
    let is_egress = number(&["nxflag"])
        .map(|flag| flag == 1.0)
        .or(angle.filter(|angle| angle.abs() <= 180.0).map(|angle| angle.abs() < 90.0));
    if let Some(is_egress) = is_egress {
        record.set("direction", &if is_egress { Direction::Egress } else { Direction::Ingress });
    }
    if let Some(down) = number(&["downlinkantenna", "dsn_antenna_number"]) {
        let up = number(&["uplinkantenna"]);
        let kind = up.map(|up| {
            if up == 0.0 {
                "one-way"
            } else if up == down {
                "two-way"
            } else {
                "three-way"
            }
        });
        let uplink_station = up.filter(|_| kind == Some("three-way")).map(|up| up.to_string());
        record.merge(
            "link",
            &json!({ "kind": kind, "station": down.to_string(), "uplink_station": uplink_station }),
        );
    }
}

/// The notes beside a level-4 table, if it has any.
pub(super) fn notes_of(table: &Path) -> Option<(PathBuf, Table)> {
    let path = files::sibling(table, &["txt"])?;
    let notes = level4::notes(&text::decode(text::read_head(&path).ok()?))?;
    Some((path, notes))
}

/// Makes an archive's fields mean what the stream's do. Gives the notes' path, if it read any.
fn normalise(
    record: &mut Record,
    table: &Table,
    file: &Path,
    job: &Job,
) -> Result<Option<PathBuf>> {
    let notes = notes_of(file);
    if let Some((_, notes)) = &notes {
        apply_header(record, notes);
    }
    record.remove_field("sample_number");
    if let (true, Some(altitudes)) = (record.has("radius_km"), record.numbers("altitude_km")?) {
        // Archives count altitude from an areoid or a radius of their own.
        record.remove_field("altitude_km");
        record.set_numbers("file_altitude_km", altitudes);
    }
    if let Some(&frequency_hz) =
        record.numbers("transmitted_hz")?.iter().flatten().find(|hz| **hz > 0.0)
    {
        record.merge("link", &json!({ "kind": "one-way", "frequency_hz": frequency_hz }));
    }
    // These tables carry their one-band formula for electrons on down through the air.
    if table.find(&["nelec", "noise_level_electron_number_density"]).is_some()
        && record.has("radius_km")
    {
        let stated_km = notes.as_ref().and_then(|(_, notes)| {
            notes.number(0, notes.find(&["lowest_valid_altitude_of_ionospheric_profile"])?).ok()
        });
        let body = super::complete::body(record, job)?;
        let base_km = stated_km
            .filter(|&km| km > body.radius_km)
            .unwrap_or(body.radius_km + body.ionosphere_base_km);
        let radius_km = record.require("radius_km")?;
        for field in ["electron_density_m3", "electron_density_sigma_m3"] {
            if let Some(values) = record.numbers(field)? {
                let valid = values
                    .iter()
                    .zip(&radius_km)
                    .map(|(&value, &km)| if km < base_km { f64::NAN } else { value });
                record.set_numbers(field, valid.collect());
            }
        }
    }
    Ok(notes.map(|(path, _)| path))
}
