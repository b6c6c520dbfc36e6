//! What release 0.1.0 wrote, in testdata/frozen, still opens whole.

#[path = "import_export/mod.rs"]
mod common;

use common::{Folder, Run, assert_column, column, records, run, testdata};
use serde_json::{Value, json};
use std::path::Path;
use std::process::Command;

fn path(name: &str) -> String {
    testdata(&format!("frozen/{name}"))
}

fn read(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

fn campaign() -> Vec<Value> {
    let passes = records(&read("campaign.ndjson"));
    assert_eq!(passes.len(), 2);
    passes
}

/// A file's records, without the step that importing them logs.
fn imported(name: &str) -> Vec<Value> {
    let mut passes = run("occ-import", &[&path(name)], b"").records();
    for pass in &mut passes {
        assert_eq!(pass["history"].as_array_mut().unwrap().pop().unwrap()["tool"], "occ-import");
    }
    passes
}

fn export(args: &[&str]) -> Run {
    run("occ-export", args, &read("campaign.ndjson"))
}

#[test]
fn both_encodings_give_every_value_back() {
    for name in ["occ-1", "campaign"] {
        let original = records(&read(&format!("{name}.ndjson")));
        for ending in ["ndjson", "bin"] {
            let copy = run("occ-select", &[], &read(&format!("{name}.{ending}"))).records();
            assert!(copy == original, "{name}.{ending} changed");
        }
    }
}

#[test]
fn csv_and_netcdf_give_every_value_back() {
    for name in ["campaign.csv", "campaign.nc"] {
        assert!(imported(name) == campaign(), "{name} changed");
    }
}

#[test]
fn pds4_gives_the_profiles_and_their_fields_back() {
    let passes = imported("campaign.xml");
    assert_eq!(passes.len(), 2);
    for (pass, mut original) in passes.iter().zip(campaign()) {
        let samples = original["samples"].as_array_mut().unwrap();
        samples.retain(|sample| sample["radius_km"].is_number());
        for (key, value) in
            original.as_object().unwrap().iter().filter(|(key, _)| *key != "samples")
        {
            assert_eq!(&pass[key], value, "{key}");
        }
        for quantity in ["temperature", "pressure", "number_density", "electron_density"] {
            let is_wanted = |field: &&String| {
                let rest = field.strip_prefix(quantity).unwrap_or_default();
                matches!(rest.trim_start_matches("_sigma"), "_k" | "_pa" | "_m3")
            };
            let samples = original["samples"].as_array().unwrap().iter();
            let fields: std::collections::BTreeSet<&String> = samples
                .flat_map(|sample| sample.as_object().unwrap().keys())
                .filter(is_wanted)
                .collect();
            assert_eq!(fields.len(), 2, "{quantity} and its error");
            for field in fields {
                assert_column(pass, field, &column(&original, field), 1e-15);
            }
        }
    }
}

/// Each cell of a summary with its column's name.
fn cells(summary: &str) -> Vec<(usize, &str, &str)> {
    let (names, rows) = summary.split_once('\n').unwrap();
    let row = |(number, row)| {
        names.split(',').zip(str::split(row, ',')).map(move |(name, cell)| (number, name, cell))
    };
    rows.lines().enumerate().flat_map(row).collect()
}

#[test]
fn the_summary_and_the_table_say_all_that_they_did() {
    let (old, new) =
        (String::from_utf8(read("summary.csv")).unwrap(), export(&["--to", "summary"]).text());
    let new = cells(&new);
    for cell in cells(&old) {
        assert!(new.contains(&cell), "the summary lacks {cell:?}");
    }
    let (old, new) = (String::from_utf8(read("campaign.txt")).unwrap(), export(&[]).text());
    for line in old.lines() {
        assert!(new.contains(line), "the table lacks {line}");
    }
}

#[test]
fn every_tool_takes_the_stored_passes() {
    let stored = read("campaign.bin");
    let reference = path("occ-1.ndjson");
    for tool in ["occ-baseline", "occ-bend", "occ-abel", "occ-thermo", "occ-uncert", "occ-radar"] {
        assert_eq!(run(tool, &[], &stored).records().len(), 2, "{tool}");
    }
    assert_eq!(run("occ-compare", &["-r", &reference], &stored).records().len(), 2);
    assert!(run("occ-plot", &[], &stored).text().contains("Temperature change"));
    let report = run("occ-report", &[], &stored).text();
    for words in ["ionisation (3.1σ)", "cannot tell (5.0σ)", "Invented storm", "SHARAD"] {
        assert!(report.contains(words), "the report lacks {words}");
    }
}

#[test]
fn a_simulated_volume_gives_its_pass() {
    let passes = run("occ-residuals", &[&path("volume")], b"").records();
    let [pass] = &passes[..] else { panic!("{} passes", passes.len()) };
    assert_eq!(pass["simulated"], true);
    for field in ["residual_hz", "second_residual_hz", "straight_altitude_km"] {
        assert_eq!(
            column(pass, field).iter().filter(|value| value.is_finite()).count(),
            150,
            "{field}"
        );
    }
}

#[test]
fn a_catalogue_adds_its_body_mission_and_station() {
    let catalogue = path("catalogue.toml");
    let args = ["--catalog", &catalogue, "--mission", "Ares Scout", "--station", "Backyard"];
    let pass = &run("occ-simulate", &args, b"").records()[0];
    assert_eq!((&pass["body"], &pass["mission"]), (&json!("ares"), &json!("scout")));
    assert_eq!(pass["link"]["ramps"][0]["frequency_hz"], 7.17e9);
    let facts = &pass["body_facts"];
    assert_eq!((&facts["radius_km"], &facts["surface_km"]), (&json!(3390.0), &json!(1.0)));
    assert_eq!(facts["chapman_layers"], json!([[1e11, 135.0, 10.0]]));
    assert_eq!(facts["orbit"]["meridian_deg"], json!([176.63, 350.891982]));
    let changed = &run("occ-simulate", &["--catalog", &catalogue], b"").records()[0];
    assert_eq!(changed["body_facts"]["kappa_m3"], 1.81e-29);
}

#[test]
fn a_case_gives_its_report() {
    let folder = Folder::new();
    let tools = Path::new(env!("CARGO_BIN_EXE_occ-report")).parent().unwrap();
    let made = Command::new("make")
        .args(["-s", "-C", &testdata(".."), "cases"])
        .arg(format!("BIN={}", tools.display()))
        .args([format!("OUT={}", folder.path("out")), format!("CASE={}", path("event.case"))])
        .output()
        .unwrap();
    assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
    let report = std::fs::read_to_string(folder.path("out/event/report.html")).unwrap();
    let lines = ["Someone's simulated storm", "It's invented.", "Radar blackout", "Invented storm"];
    let flags = [
        "count_s=1",
        "near_days=1",
        "degree=1",
        "resolution_km=2",
        "gravity=oblate",
        "boundary_k=15",
        "threshold=3",
    ];
    for words in lines.into_iter().chain(flags) {
        assert!(report.contains(words), "the report lacks {words}");
    }
}
