//! PDS products, and what each mission's need besides their label.

use super::job::{Imported, Job};
use super::{columns, complete, exported, plan, preamble, sky};
use crate::layout::HEADER_MARK;
use crate::names::file_field;
use anyhow::{Context, Result, ensure};
use occ_formats::level2::Name;
use occ_formats::pds::Label;
use occ_formats::table::Table;
use occ_formats::{files, level4, text, tps};
use occ_record::header::{self, Header, Link, LinkKind, S_OVER_X};
use occ_record::sample;
use occ_stream::Record;
use std::path::{Path, PathBuf};

/// The missions whose profiles are all in X band, and do not say so in their names.
const X_BAND_MISSIONS: [&str; 3] = ["maven", "mgs", "mro"];

/// A product's records: one for each table, but for a header of one row.
pub(super) fn labelled(label: &Label, job: &Job) -> Result<Imported> {
    ensure!(
        !label.tables.is_empty(),
        "its label describes no table; give the label of a data product"
    );
    let tables: Vec<_> = label.tables.iter().zip(label.load(job.path)?).collect();
    let has_profiles = tables.iter().any(|(_, table)| table.rows() > 1);
    let (preambles, mut profiles): (Vec<_>, Vec<_>) =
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
        let own_json = layout.description.split_once(HEADER_MARK).map(|(_, json)| json);
        if own_json.is_none() {
            mend(&mut table, label.host.as_deref().unwrap_or_default());
        }
        let id = if count > 1 { format!("{id}-{number}") } else { id };
        let mut record = columns::record_of(&id, &table, job.settings)?;
        if let Some(json) = own_json {
            exported::restore(&mut record, json)?;
            record.remove_field("sample_number");
            record.remove_field("data_origin");
        } else {
            record.set(header::BODY, &label.target);
            record.set(header::VOLUME, &label.volume);
            record.set(header::SIMULATED, &label.is_simulated.then_some(true));
            set_link(&mut record, label.host.as_deref(), label.station, file, job);
            preambles.iter().for_each(|(_, table)| preamble::apply(&mut record, table));
            files.extend(normalise(&mut record, &table, file, job)?);
        }
        records.push(record);
    }
    Ok(Imported { records, files })
}

/// A level-4 table that has no label.
pub(super) fn unlabelled(table: &Table, job: &Job) -> Result<Imported> {
    let name = Name::of(job.path);
    let id = if name.is_some() { job.id.to_uppercase() } else { job.id.clone() };
    let mut record = columns::record_of(&id, table, job.settings)?;
    let mission = name.as_ref().map(|name| name.mission.to_string());
    set_link(&mut record, mission.as_deref(), name.map(|name| name.station), job.path, job);
    let notes = normalise(&mut record, table, job.path, job)?;
    let files = [job.path.to_owned()].into_iter().chain(notes).collect();
    Ok(Imported { records: vec![record], files })
}

/// A profile of MGS or MRO that has no label.
pub(super) fn tps(profile: &tps::Profile, job: &Job) -> Result<Record> {
    let mut record = columns::record_of(&job.id, &profile.levels, job.settings)?;
    set_link(&mut record, Some(profile.mission), None, job.path, job);
    preamble::apply(&mut record, &profile.header);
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
    let mission = host.and_then(|host| job.catalog.known_mission(host));
    record.set(header::MISSION, &mission.map(|(name, _)| name));
    if let Some((_, mission)) = mission.filter(|_| !record.has_key(header::BODY)) {
        record.set(header::BODY, &mission.body);
    }
    // The frequency over that of X band.
    let band = match Name::of(file).and_then(|name| name.product.chars().last()) {
        Some('X') => Some(1.0),
        Some('S') => Some(S_OVER_X),
        _ => mission.filter(|(name, _)| X_BAND_MISSIONS.contains(name)).map(|_| 1.0),
    };
    let nominal_hz = mission.and_then(|(_, mission)| Some(mission.downlink_hz? * band?));
    let frequency_hz = nominal_hz.filter(|_| !record.has(sample::OBSERVED_HZ));
    if station.is_some() || frequency_hz.is_some() {
        let station = station.map(|number| number.to_string());
        Link { station, frequency_hz, ..Link::default() }.amend(record);
    }
}

/// The text beside a level-4 table, as a table of one row.
pub(super) struct Notes {
    pub path: PathBuf,
    table: Table,
}

/// The notes beside a level-4 table, if it has any.
pub(super) fn notes_of(table: &Path) -> Result<Option<Notes>> {
    let Some(path) = files::sibling(table, &["txt"]) else { return Ok(None) };
    let head = text::read_head(&path).with_context(|| path.display().to_string())?;
    Ok(level4::notes(&text::decode(head)).map(|table| Notes { path, table }))
}

/// Makes an archive's fields mean what the stream's do. Gives the notes' path, if it read any.
fn normalise(
    record: &mut Record,
    table: &Table,
    file: &Path,
    job: &Job,
) -> Result<Option<PathBuf>> {
    let notes = notes_of(file)?;
    if let Some(notes) = &notes {
        preamble::apply(record, &notes.table);
    }
    record.remove_field("sample_number");
    if record.has(sample::RADIUS_KM)
        && let Some(altitudes) = record.numbers(sample::ALTITUDE_KM)?
    {
        // Archives count altitude from an areoid or a radius of their own.
        record.remove_field(sample::ALTITUDE_KM);
        record.set_numbers("file_altitude_km", altitudes);
    }
    let transmitted = record.numbers(file_field::TRANSMITTED_HZ)?;
    if let Some(hz) = transmitted.into_iter().flatten().find(|&hz| hz > 0.0) {
        Link { kind: Some(LinkKind::OneWay), frequency_hz: Some(hz), ..Link::default() }
            .amend(record);
    }
    let is_one_band = table.find(&["nelec", "noise_level_electron_number_density"]).is_some();
    if is_one_band && record.has(sample::RADIUS_KM) {
        drop_low_electrons(record, notes.as_ref(), job)?;
    }
    Ok(notes.map(|notes| notes.path))
}

/// Some tables carry their one-band formula for electrons on down through the air.
fn drop_low_electrons(record: &mut Record, notes: Option<&Notes>, job: &Job) -> Result<()> {
    const LOWEST: &str = "lowest_valid_altitude_of_ionospheric_profile";
    let stated_km = notes.and_then(|notes| preamble::number(record, &notes.table, &[LOWEST]));
    let body = complete::body(record, job)?;
    let base_km = stated_km
        .filter(|&km| km > body.radius_km)
        .unwrap_or(body.radius_km + body.ionosphere_base_km);
    let radius_km = record.require(sample::RADIUS_KM)?;
    for field in [sample::ELECTRON_DENSITY_M3, sample::ELECTRON_DENSITY_SIGMA_M3] {
        let Some(values) = record.numbers(field)? else { continue };
        let valid = |(&value, &km): (&f64, &f64)| if km < base_km { f64::NAN } else { value };
        record.set_numbers(field, values.iter().zip(&radius_km).map(valid).collect());
    }
    Ok(())
}
