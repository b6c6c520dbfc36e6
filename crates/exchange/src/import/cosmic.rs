//! COSMIC's `atmPrf` and `ionPrf`, from UCAR's CDAAC.

use super::{Job, TOOL, exported};
use anyhow::{Context, Result, ensure};
use occ_formats::netcdf::Dataset;
use occ_record::header::{Direction, Location};
use occ_stream::Record;
use serde_json::json;

const ALTITUDE: &str = "MSL_alt";
/// GPS L1.
const FREQUENCY_HZ: f64 = 1_575.42e6;

pub(super) fn is_cosmic(dataset: &Dataset) -> bool {
    dataset.has(ALTITUDE) && (dataset.has("Ref") || dataset.has("ELEC_dens"))
}

pub(super) fn read(dataset: &Dataset, job: &Job) -> Result<Record> {
    let altitude = dataset.variable(ALTITUDE)?;
    ensure!(altitude.shape.len() == 1, "its {ALTITUDE} is not a list of heights; fetch it again");
    let kind = if dataset.has("Ref") { "atmPrf" } else { "ionPrf" };
    let id =
        dataset.text("fileStamp").map_or_else(|| job.id.clone(), |stamp| format!("{kind}_{stamp}"));
    let mut record = exported::profile_along(dataset, &altitude.dimensions[0], &id, job)?;
    record.set("body", "earth");
    record.remove_field("msl_alt_km");
    // Impact parameters count from the centre of curvature, and so must radii.
    // Sea level lies `rgeoid` above the sphere of curvature.
    let curvature_km = dataset.number("rfict");
    ensure!(
        curvature_km.is_some() || !record.has("impact_km"),
        "it has no attribute rfict, the radius of curvature; fetch it again"
    );
    record.set("reference_radius_km", &curvature_km);
    let geoid_km = dataset.number("rgeoid").unwrap_or(0.0);
    let altitude_km = dataset.values(ALTITUDE).context(ALTITUDE)?;
    record.set_numbers("altitude_km", altitude_km.iter().map(|km| km + geoid_km).collect());
    record.set_numbers("msl_altitude_km", altitude_km);
    record.set("link", &json!({ "kind": "crosslink", "frequency_hz": FREQUENCY_HZ }));
    let is_setting = dataset.number("irs").or(dataset.number("setting")).map(|flag| flag == 1.0);
    record.set(
        "direction",
        &is_setting
            .map(|is_setting| if is_setting { Direction::Ingress } else { Direction::Egress }),
    );
    let local_time_h = dataset.number("botlct").filter(|hour| (0.0..=24.0).contains(hour));
    record.set(
        "location",
        &Location { utc: start_time(dataset), local_time_h, ..Location::default() },
    );
    if dataset.text("bad").is_some_and(|flag| flag == "1") {
        let cause = dataset.text("errstr").unwrap_or_default();
        record.warn(
            TOOL,
            "flagged_bad",
            format!("CDAAC's quality control rejected this profile: {cause:.200}"),
        );
    }
    Ok(record)
}

fn start_time(dataset: &Dataset) -> Option<String> {
    let [year, month, day, hour, minute, second] =
        ["year", "month", "day", "hour", "minute", "second"].map(|name| dataset.number(name));
    let text = format!("{}-{}-{}T{}:{}:{}", year?, month?, day?, hour?, minute?, second?);
    Some(text.parse::<occ_time::Utc>().ok()?.to_string())
}
