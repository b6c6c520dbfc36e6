//! Whether the error bars hold, and what can be detected, over many simulated
//! draws. `make calibrate` sets `OCC_DRAWS` to 500 and prints the tables; with
//! fewer draws the bounds widen by the sampling error.

use crate::support::*;
use occ_stream::Record;
use std::collections::BTreeMap;

/// The sources that the draws vary. Only those with short waves vary `smoothing`.
pub const VARIED: &str = "--sources noise,baseline,gaps,prior";

pub fn draws() -> usize {
    std::env::var("OCC_DRAWS").map_or(120, |count| count.parse().unwrap())
}

/// A widening that is nil from 500 draws on.
pub fn slack(per_draw: f64) -> f64 {
    per_draw * ((draws() as f64).sqrt().recip() - 500f64.sqrt().recip()).max(0.0)
}

fn simulate(flags: &str) -> Vec<Record> {
    let more = if flags.contains("--waves-k") { ",smoothing" } else { "" };
    records(&format!(
        "occ-simulate --binary --count {} {flags} | {QUICK_REST} {VARIED}{more}",
        draws()
    ))
}

#[derive(Default)]
struct Bin {
    count: f64,
    errors: f64,
    variances: f64,
    covered: f64,
    prior_shares: f64,
}

/// The lowest and highest ratio of reported to actual error over the height
/// bins, and how often 2σ covers the truth.
fn calibrate(passes: &[Record], stem: &str, unit: &str) -> [f64; 3] {
    let (field, is_plasma) = (format!("{stem}_{unit}"), stem == "electron_density");
    let mut bins = BTreeMap::<i32, Bin>::new();
    for pass in passes {
        let check = Check::simulated(pass);
        let (errors, truth) = (check.errors(&field, [0.0, 200.0]), check.truth(&field));
        let [altitude, sigma, share] =
            ["altitude_km", &format!("{stem}_sigma_{unit}"), "prior_share"]
                .map(|field| column(pass, field));
        for row in (0..pass.len()).filter(|&row| !errors[row].is_nan()) {
            let scale = if is_plasma || stem == "temperature" { 1.0 } else { truth[row] };
            let bin = bins
                .entry((altitude[row] / if is_plasma { 20.0 } else { 5.0 }) as i32)
                .or_default();
            bin.count += 1.0;
            bin.prior_shares += if is_plasma { 0.0 } else { share[row] };
            bin.errors += (errors[row] / scale).powi(2);
            bin.variances += (sigma[row] / scale).powi(2);
            bin.covered += f64::from(errors[row].abs() < 2.0 * sigma[row]);
        }
    }
    bins.retain(|_, bin| bin.count >= passes.len() as f64 && bin.prior_shares < 0.5 * bin.count);
    assert!(bins.len() >= if is_plasma { 5 } else { 8 }, "{field} has too few levels");
    let ratios = || bins.values().map(|bin| (bin.variances / bin.errors).sqrt());
    if std::env::var_os("OCC_VERBOSE").is_some() {
        println!("{field}: {:.2?}", ratios().collect::<Vec<_>>());
    }
    let coverage = bins.values().map(|bin| bin.covered).sum::<f64>()
        / bins.values().map(|bin| bin.count).sum::<f64>();
    [ratios().fold(f64::MAX, f64::min), ratios().fold(0.0, f64::max), coverage]
}

#[test]
fn reported_errors_match_the_actual_ones() {
    let kinds = [
        "",
        "--rate 5",
        "--coloured-hz 0.002",
        "--plasma-hz 0.001",
        "--walk-hz 0.0002",
        "--baseline-hz=-0.11,2e-4,-1e-8",
        "--baseline-hz=-0.11,2e-4,3e-8",
        "--baseline-hz=-0.11,2e-4,-1.5e-7",
        "--noise mex",
    ];
    let both =
        |kind: &str| [2, 1].map(|bands| format!("--bands {bands} {kind}").trim_end().to_owned());
    assert_calibrated("--variability-k 15", &kinds.map(both).concat());
}

#[test]
fn errors_hold_in_measured_air_with_short_waves() {
    let Some(_) = shared() else { return };
    let cases =
        ["--bands 2 --noise mex", "--bands 1 --noise mex", "--mission mro --bands 1 --noise mro"];
    let mut failures = Vec::new();
    for (seed, flags) in (100..).zip(cases) {
        // Two samples a second trace the waves' truth.
        let passes = simulate(&format!(
            "--seed {seed} --atmospheres $R/mcs/*.csv --waves-k 3 --rate 2 --top-km 700 {flags}"
        ));
        let [least, most, coverage] = calibrate(&passes, "temperature", "k");
        println!("| `{flags}` | {least:.2}-{most:.2}, {:.1} % |", 100.0 * coverage);
        failures.extend((least < 0.75 - slack(2.5) || most > 1.4 + slack(2.5)).then_some(flags));
    }
    assert!(failures.is_empty(), "{failures:?}");
}

/// Prints a table of each case's calibration, which may be a fifth too small. It may be a third
/// too large, as σ allows for topsides and slow noise that these draws lack.
fn assert_calibrated(air: &str, cases: &[String]) {
    let mut failures = Vec::new();
    println!("| Draws | Temperature | Pressure | Density | Electrons |\n|---|---|---|---|---|");
    for (seed, flags) in cases.iter().enumerate() {
        let passes = simulate(&format!("--seed {seed} {air} {flags}"));
        let quantities = [
            ("temperature", "k"),
            ("pressure", "pa"),
            ("number_density", "m3"),
            ("electron_density", "m3"),
        ];
        let cells = quantities.map(|(stem, unit)| {
            let [least, most, coverage] = calibrate(&passes, stem, unit);
            if least < 0.8 - slack(4.0)
                || most > 1.33 + slack(4.0)
                || (coverage - 0.94).abs() > 0.05 + slack(0.6)
            {
                failures.push(format!("{flags}: {stem}"));
            }
            format!("{least:.2}-{most:.2}, {:.1} %", 100.0 * coverage)
        });
        println!("| `{flags}` | {} |", cells.join(" | "));
    }
    assert!(failures.is_empty(), "{failures:?}");
}

/// The rms error of temperature, and the mean resolution, at an altitude.
fn rms_k(passes: &[Record], km: f64) -> [f64; 2] {
    let error = |pass: &Record| {
        resample(
            &column(pass, "altitude_km"),
            &Check::simulated(pass).errors("temperature_k", [0.0, 100.0]),
            &[km],
        )[0]
    };
    let mean =
        |of: &dyn Fn(&Record) -> f64| passes.iter().map(of).sum::<f64>() / passes.len() as f64;
    [mean(&|pass| error(pass).powi(2)).sqrt(), mean(&|pass| at_km(pass, "resolution_km", km))]
}

#[test]
fn errors_are_near_the_optimum() {
    let real = simulate("-k $T/SIM-QUIET/kernels.tm --variability-k 15 --noise mex");
    println!(
        "With Mars Express's noise, K rms and km at 20, 40, 50 km: {:.2?}",
        [20.0, 40.0, 50.0].map(|km| rms_k(&real, km))
    );
    let passes = simulate("-k $T/SIM-QUIET/kernels.tm --variability-k 15");
    for (km, most) in [(20.0, 0.8), (40.0, 3.84), (50.0, 8.3)] {
        let [rms, resolution] = rms_k(&passes, km);
        println!("{km} km: {rms:.2} K rms, at a resolution of {resolution:.1} km");
        assert!(rms <= most * (1.0 + slack(2.0)), "{km} km: {rms}");
    }
}

#[test]
fn the_prior_keeps_a_real_warming() {
    let mean_k = |flags: &str| {
        simulate(flags).iter().map(|pass| at_km(pass, "temperature_k", 50.0)).sum::<f64>()
            / draws() as f64
    };
    let quiet = mean_k("");
    for width_km in [5, 8] {
        let kept =
            (mean_k(&format!("--warming-k 40 --warming-km 50 --warming-width-km {width_km}"))
                - quiet)
                / 40.0;
        println!("+40 K at 50 km, {width_km} km wide: {:.0} % kept", 100.0 * kept);
        assert!((0.8..1.1).contains(&kept));
    }
}

/// The share of draws whose verdict is one of `wanted`, each draw against its own quiet controls.
fn share_found(flags: &str, controls: usize, count: usize, wanted: &[&str]) -> f64 {
    let batches = (count / 20).max(1);
    let noise = if flags.contains("--noise mex") { "--noise mex" } else { "" };
    let script = format!(
        "for seed in $(seq {batches}); do
           occ-simulate --binary --seed 1000$seed --variability-k 4 --count {controls} {noise} | {QUICK_REST} > controls
           occ-simulate --binary --seed $seed --variability-k 4 --count 20 {flags} | {QUICK_REST} | occ-compare --binary -r controls
         done"
    );
    let passes = records(&script);
    passes
        .iter()
        .filter(|pass| wanted.contains(&member(pass, "comparison/verdict").as_str().unwrap()))
        .count() as f64
        / passes.len() as f64
}

#[test]
fn quiet_passes_are_rarely_detections() {
    for (flags, controls) in
        [("--bands 2", 1), ("--bands 2", 8), ("--bands 1", 1), ("--noise mex", 8)]
    {
        let share = share_found(
            flags,
            controls,
            draws(),
            &["heating", "cooling", "ionisation", "both", "ambiguous"],
        );
        println!("{flags}, {controls} controls: {:.1} % false detections", 100.0 * share);
        assert!(share <= 0.05 + slack(0.5));
    }
}

#[test]
fn strong_layers_are_told_apart() {
    assert!(share_found("--warming-k 50 --warming-km 45", 8, 20, &["heating"]) >= 0.9);
    assert!(share_found("--layer-m3 4e9", 8, 20, &["ionisation"]) >= 0.9);
    assert!(share_found("--layer-m3 4e9 --warming-k 50 --warming-km 45", 8, 20, &["both"]) >= 0.9);
    assert!(share_found("--bands 1 --warming-k 60 --warming-km 45", 8, 20, &["ambiguous"]) >= 0.9);
}

#[test]
#[ignore = "slow: `make calibrate` runs it"]
fn smallest_layers_found_nine_times_in_ten() {
    // Each halving of the bracket narrows the answer, to within 5 % in the end.
    let smallest =
        |flags: &dyn Fn(f64) -> String, wanted: &[&str], (mut low, mut high): (f64, f64)| {
            let limit = high;
            while high / low > 1.1 {
                let middle = (low * high).sqrt();
                *(if share_found(&flags(middle), 8, 100, wanted) >= 0.9 {
                    &mut high
                } else {
                    &mut low
                }) = middle;
            }
            Some(high).filter(|&high| high < limit)
        };
    for km in [40, 50, 60, 70] {
        let warming = smallest(
            &|kelvin| format!("--noise mex --warming-k {kelvin} --warming-km {km}"),
            &["heating", "both"],
            (10.0, 200.0),
        );
        let layer = smallest(
            &|ne| format!("--noise mex --layer-m3 {ne} --layer-km {km} --layer-width-km 8"),
            &["ionisation", "both"],
            (5e8, 1e10),
        );
        println!(
            "| {km} km | {} | {:.1e} m⁻³ |",
            warming.map_or("over 200 K".to_owned(), |kelvin| format!("{kelvin:.0} K")),
            layer.unwrap()
        );
    }
}
