//! The tables of passes, results, radar losses and warnings.

use super::Report;
use super::cells::{around, joined, number, table, with_error, words};
use crate::plot::{Pass, Role};
use maud::Markup;
use serde_json::Value;

pub fn passes(report: &Report) -> Option<Markup> {
    #[rustfmt::skip]
    let headings = [
        "Id", "Volume", "UTC at the planet", "Lat (°N)", "Lon (°E)", "Ls (°)", "Local time",
        "Zenith angle (°)", "Bands", "Event", "Role",
    ];
    let is_mixed = report.is_simulated() && report.records.iter().any(|pass| !pass.is_simulated);
    let row = |pass: &Pass| {
        let location = &pass.header["location"];
        let role =
            [(pass.role == Role::Control, "control"), (is_mixed && pass.is_simulated, "simulated")];
        [
            pass.id.clone(),
            words(&pass.header["volume"]),
            words(&location["utc"]).replacen('T', " ", 1).chars().take(19).collect(),
            number(&location["lat_deg"], 2),
            number(&location["lon_deg"], 2),
            number(&location["ls_deg"], 2),
            location["local_time_h"].as_f64().map_or_else(String::new, clock_time),
            number(&location["sza_deg"], 2),
            words(&pass.header["bending"]["bands"]),
            event(&pass.header["event"]),
            joined(role.into_iter().filter(|role| role.0).map(|role| role.1.to_owned()), ", "),
        ]
    };
    table(headings, report.records.iter().map(row))
}

fn clock_time(hours: f64) -> String {
    let seconds = (hours.rem_euclid(24.0) * 3600.0).round() as u32 % 86_400;
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

fn event(event: &Value) -> String {
    let kind = match event["kind"].as_str() {
        Some(kind @ ("total" | "partial")) => format!("{kind} blackout"),
        _ => String::new(),
    };
    let which = joined([words(&event["name"]), words(&event["radar"]).to_uppercase(), kind], " ");
    let hours = event["hours_away"].as_f64().filter(|&hours| hours != 0.0).map(f64::abs);
    let away = around("", number(&hours.into(), 0), " h from");
    joined([words(&event["phase"]), joined([away, which], " ")], ": ")
}

pub fn profiles(report: &Report) -> Option<Markup> {
    #[rustfmt::skip]
    let headings = [
        "Pass", "Doppler noise (mHz)", "Top of the neutral profile (km)", "Electron peak (m⁻³)",
        "Peak altitude (km)", "Electron content (m⁻²)",
    ];
    let row = |pass: &Pass| {
        let plasma = &pass.header["ionosphere"];
        [
            pass.label.clone(),
            number(&pass.header["noise"]["sigma_hz"].as_f64().map(|hz| hz * 1e3).into(), 1),
            number(&pass.header["atmosphere"]["top_km"], 1),
            with_error(&plasma["peak_density_m3"], &plasma["peak_density_sigma_m3"], 0),
            with_error(&plasma["peak_altitude_km"], &plasma["peak_altitude_sigma_km"], 1),
            with_error(&plasma["tec_m2"], &plasma["tec_sigma_m2"], 0),
        ]
    };
    table(headings, report.passes().map(row).filter(has_values))
}

pub fn agreement(report: &Report) -> Option<Markup> {
    let headings = ["Pass", "Reference", "Below (km)", "Temperature, rms (K)", "Density, rms (%)"];
    let row = |pass: &Pass| {
        let comparison = &pass.header["comparison"];
        let agreement = comparison.get("agreement")?;
        Some([
            pass.label.clone(),
            super::verdict::reference(comparison),
            number(&agreement["below_km"], 0),
            number(&agreement["temperature_rms_k"], 2),
            number(&agreement["number_density_rms"].as_f64().map(|share| share * 100.0).into(), 2),
        ])
    };
    table(headings, report.passes().filter_map(row))
}

pub fn radar(report: &Report) -> Option<Markup> {
    #[rustfmt::skip]
    let headings = [
        "Pass", "Radar", "Frequency (MHz)", "Two-way loss (dB)", "Of which below the ionosphere (dB)",
        "Reflected by the ionosphere",
    ];
    let row = |(pass, band): (&Pass, &Value)| {
        let answer = |is_reflected| if is_reflected { "yes" } else { "no" };
        [
            pass.label.clone(),
            words(&band["radar"]),
            number(&band["frequency_hz"].as_f64().map(|hz| hz / 1e6).into(), 1),
            with_error(&band["two_way_db"], &band["sigma_db"], 1),
            number(&band["below_ionosphere_db"], 1),
            band["reflected"].as_bool().map_or("", answer).to_owned(),
        ]
    };
    let bands = report
        .passes()
        .flat_map(|pass| items(&pass.header["radar"]["bands"]).map(move |band| (pass, band)));
    table(headings, bands.map(row))
}

pub fn warnings(report: &Report) -> Option<Markup> {
    let ours = report.records.iter().map(|pass| (pass.label.clone(), pass));
    let classic = report
        .passes()
        .filter_map(|pass| Some((format!("{}, classic", pass.label), report.classic_of(pass)?)));
    let rows = ours.chain(classic).flat_map(|(label, pass)| {
        items(&pass.header["warnings"]).map(move |warning| {
            [
                label.clone(),
                words(&warning["code"]),
                words(&warning["tool"]),
                words(&warning["message"]),
            ]
        })
    });
    table(["Pass", "Code", "Stage", "Message"], rows)
}

/// The items of an array; none of anything else.
pub fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn has_values<const N: usize>(row: &[String; N]) -> bool {
    row[1..].iter().any(|cell| !cell.is_empty())
}
