//! Verdicts and their evidence, with the classic method's beside ours.

use super::Report;
use super::cells::{around, joined, number, table, with_error, words};
use crate::plot::Pass;
use maud::{Markup, html};
use serde_json::Value;

/// Each value of `comparison.verdict`, the words for it, and its meaning.
const VERDICTS: [(&str, &str, &str); 5] = [
    ("heating", "heating", "the air is warmer than the reference, and electrons do not explain it"),
    ("ionisation", "ionisation", "there are more electrons than in the reference"),
    ("both", "heating and ionisation", "each is detected in its own right"),
    ("none", "nothing detected", "any change is below the upper limits"),
    ("ambiguous", "cannot tell", "in one band, electrons look like a change of temperature"),
];

/// The verdict in words, with its significance.
pub fn verdict(pass: &Pass) -> String {
    let comparison = &pass.header["comparison"];
    let code = words(&comparison["verdict"]);
    let name =
        VERDICTS.iter().find(|verdict| verdict.0 == code).map_or(&*code, |verdict| verdict.1);
    let significance = if code == "none" { &Value::Null } else { &comparison["significance"] };
    joined([name.to_owned(), around("(", number(significance, 1), "σ)")], " ")
}

pub fn reference(comparison: &Value) -> String {
    let reference = &comparison["reference"];
    let ids = match reference["ids"].as_array() {
        Some(ids) if ids.len() > 3 => format!("{} records", ids.len()),
        _ => words(&reference["ids"]),
    };
    let mark = if reference["simulated"] == true { "simulated" } else { "" };
    joined([joined([mark.to_owned(), words(&reference["kind"])], " "), ids], ": ")
}

/// The size, height and significance of a change, and its upper limit.
fn evidence(change: &Value, [size, sigma, limit]: [&str; 3], unit: &str) -> String {
    let found = [
        around("", with_error(&change[size], &change[sigma], 1), unit),
        around("at ", number(&change["altitude_km"], 0), " km"),
        around("(", number(&change["significance"], 1), "σ)"),
    ];
    joined([joined(found, " "), around("upper limit ", number(&change[limit], 1), unit)], "; ")
}

fn heating(pass: &Pass) -> String {
    evidence(
        &pass.header["comparison"]["heating"],
        ["amplitude_k", "sigma_k", "upper_limit_k"],
        " K",
    )
}

fn ionisation(pass: &Pass) -> String {
    let keys = ["density_m3", "sigma_m3", "upper_limit_m3"];
    evidence(&pass.header["comparison"]["ionisation"], keys, " m⁻³")
}

fn mimic(pass: &Pass) -> String {
    around("", number(&pass.header["comparison"]["mimic_electron_density_m3"], 0), " m⁻³")
}

pub fn verdicts(report: &Report) -> Option<Markup> {
    let headings =
        ["Pass", "Event", "Verdict", "Warming", "Extra electrons", "Electrons that would mimic it"];
    let row = |pass: &Pass| {
        let phase = words(&pass.header["event"]["phase"]);
        [pass.label.clone(), phase, verdict(pass), heating(pass), ionisation(pass), mimic(pass)]
    };
    let table = table(headings, report.passes().map(row).filter(|row| !row[2].is_empty()))?;
    let is_given = |code: &str| {
        report
            .passes()
            .chain(&report.classic)
            .any(|pass| pass.header["comparison"]["verdict"] == code)
    };
    Some(html! {
        (table)
        ul.aside { @for (code, name, meaning) in VERDICTS {
            @if is_given(code) { li { b { (name) } ": " (meaning) "." } }
        } }
    })
}

pub fn classic(report: &Report) -> Option<Markup> {
    #[rustfmt::skip]
    let headings = [
        "Pass", "Our verdict", "Our warming", "Classic verdict", "Classic warming",
        "Electrons that would mimic it", "Classic less ours, at most",
    ];
    let row = |pass: &Pass| {
        let classic = report.classic_of(pass)?;
        let gap =
            largest_gap(pass, classic).map(|(kelvin, km)| format!("{kelvin:+.1} K at {km:.0} km"));
        let gap = gap.unwrap_or_default().replace('-', "−");
        let label = pass.label.clone();
        Some([
            label,
            verdict(pass),
            heating(pass),
            verdict(classic),
            heating(classic),
            mimic(classic),
            gap,
        ])
    };
    table(headings, report.passes().filter_map(row))
}

/// The largest difference between two temperature profiles, and its altitude.
fn largest_gap(ours: &Pass, classic: &Pass) -> Option<(f64, f64)> {
    let levels = |pass: &Pass| {
        let pairs = pass.get("altitude_km")?.iter().zip(pass.get("temperature_k")?);
        let mut levels: Vec<_> = pairs.map(|(&km, &kelvin)| (km, kelvin)).collect();
        levels.retain(|(km, kelvin)| (km + kelvin).is_finite());
        levels.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some(levels)
    };
    let ours = levels(ours)?;
    let gap = |(km, kelvin): (f64, f64)| {
        let index = ours.partition_point(|level| level.0 < km);
        let (below, above) = (ours.get(index.checked_sub(1)?)?, ours.get(index)?);
        Some((kelvin - below.1 - (above.1 - below.1) * (km - below.0) / (above.0 - below.0), km))
    };
    levels(classic)?.into_iter().filter_map(gap).max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))
}

/// One sentence on how a pass was compared.
pub fn basis(pass: &Pass) -> String {
    let comparison = &pass.header["comparison"];
    let parts = [
        around("Compared with ", reference(comparison), ""),
        around("on ", words(&comparison["vertical"]), ""),
        around("allowing ", number(&comparison["variability_k"], 1), " K of natural variability"),
    ];
    around("", joined(parts, ", "), ".")
}
