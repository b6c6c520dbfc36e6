//! The stack's errors and verdicts over many surveys. `make calibrate` runs these.

use crate::support::*;
use occ_physics::random::Random;
use occ_stream::{Encoding, Record};

const SURVEYS: usize = 200;
const DIFFERENCES: [([&str; 2], &[f64]); 2] = [
    (
        ["temperature_difference_k", "temperature_difference_sigma_k"],
        &[20.0, 40.0, 50.0, 60.0, 65.0, 70.0],
    ),
    (
        ["electron_density_difference_m3", "electron_density_difference_sigma_m3"],
        &[50.0, 62.5, 75.0, 140.0],
    ),
];

/// Finished passes, with the fields that a stack reads.
fn pool(flags: &str) -> Vec<Record> {
    let cut = |mut record: Record| {
        let is_read = |field: &str| {
            [
                "altitude_km",
                "areoid_radius_km",
                "temperature_k",
                "temperature_sigma_k",
                "pressure_pa",
            ]
            .contains(&field)
                || ELECTRONS.contains(&field)
        };
        let others: Vec<String> =
            record.fields().filter(|own| !is_read(own)).map(str::to_owned).collect();
        others.iter().for_each(|field| record.remove_field(field));
        record
    };
    let batch = |seed: u32| {
        let script = format!(
            "{{ occ-simulate -q --binary --waves-k 4 --count 250 --seed {seed} --id s{seed} {flags} | {QUICK_REST}; }} || [ $? = 1 ]"
        );
        records(&script).into_iter().map(cut)
    };
    (101..107).flat_map(batch).collect()
}

/// Deals quiet surveys, each from one shuffle of the passes. `deal` says whether the next pass is
/// an event's or a control, given how many each has.
fn check(
    name: &str,
    pool: &[Record],
    flags: &str,
    deal: impl Fn(&Record, [usize; 2], &mut Random) -> Option<usize>,
) {
    let folder = tempfile::tempdir().unwrap();
    let survey = |number: usize| {
        let mut random = Random::new(5, number as u64);
        let order = occ_physics::numerics::ascending(&random.normals(pool.len()));
        let (mut sides, mut counts) = ([Vec::new(), Vec::new()], [0; 2]);
        for pass in order.into_iter().map(|index| &pool[index]) {
            if let Some(side) = deal(pass, counts, &mut random) {
                pass.encode(Encoding::Binary, &mut sides[side]);
                counts[side] += 1;
            }
        }
        sides.iter().enumerate().for_each(|(side, bytes)| {
            std::fs::write(folder.path().join(side.to_string()), bytes).unwrap()
        });
        one(&format!("cd '{}'; occ-stack -q {flags} -r 1 < 0", folder.path().display()))
    };
    let stacks: Vec<Record> = (0..SURVEYS).map(survey).collect();
    let share = |is: &dyn Fn(&Record) -> bool| {
        stacks.iter().filter(|own| is(own)).count() as f64 / SURVEYS as f64
    };
    let found = share(&|own| member(own, "comparison/verdict") != "none");
    let unlikely = share(&|own| number(own, "comparison/permutation_p") <= 0.1);
    println!(
        "{name}: {:.1} % detections; {:.1} % have a permutation's chance under 10 %",
        100.0 * found,
        100.0 * unlikely
    );
    let mut ratios = Vec::new();
    for (fields, heights_km) in DIFFERENCES {
        for &km in heights_km {
            let at = |own: &Record, field| {
                resample(&column(own, "areoid_altitude_km"), &column(own, field), &[km])[0]
            };
            let [scatter, sigma] =
                fields.map(|field| rms(known(stacks.iter().map(|own| at(own, field)))));
            println!(
                "  {} at {km} km: σ {sigma:.2e}, over the scatter {:.2}",
                fields[0],
                sigma / scatter
            );
            ratios.push(sigma / scatter);
        }
    }
    assert!(found <= 0.05 && unlikely < 0.17, "{name}");
    assert!(ratios.iter().all(|ratio| (0.8..1.2).contains(ratio)), "{name}");
}

fn any(wanted: [usize; 2]) -> impl Fn(&Record, [usize; 2], &mut Random) -> Option<usize> {
    move |_, counts, _| (0..2).find(|&side| counts[side] < wanted[side])
}

#[test]
#[ignore = "takes minutes"]
fn quiet_surveys_at_one_place() {
    let pool = pool("--noise mex");
    check("100 against 200", &pool, "", any([100, 200]));
    check("10 against 20", &pool, "", any([10, 20]));
}

#[test]
#[ignore = "takes minutes"]
fn quiet_surveys_over_a_solar_cycle() {
    let pool = pool("--noise mex --years 11 --shape oblate --contrast-k 40");
    check("anywhere", &pool, "", any([50, 100]));
    // Only about a fifth of the controls lie where the events do.
    let apart = |name: &'static str, is_inside: fn(f64) -> bool| {
        move |pass: &Record, counts: [usize; 2], random: &mut Random| match is_inside(number(
            pass, name,
        )) {
            true if counts[0] < 50 => Some(0),
            true => (counts[1] < 100 && random.between(0.0, 1.0) < 0.7).then_some(1),
            false => (counts[1] < 100 && counts[0] >= 50).then_some(1),
        }
    };
    check("in one season", &pool, "", apart("location/ls_deg", |ls| (225.0..315.0).contains(&ls)));
    check("under a high Sun", &pool, "", apart("location/sza_deg", |sza| sza < 80.0));
}
