//! Kernels for the built-in model, so that a simulated volume stands alone.

use crate::builtin::System;
use crate::error::GeometryError;
use occ_time::Clock;
use rsspice::SpiceContext;
use std::fmt::Write;
use std::path::Path;

/// Writes `simulated.bsp`, `simulated.tpc` and `leapseconds.tls` into an
/// existing folder. They cover from `start_et` to `end_et`.
pub fn write_kernels(
    system: &System,
    (start_et, end_et): (f64, f64),
    folder: &Path,
) -> Result<(), GeometryError> {
    let failed =
        |name: &str, cause: String| GeometryError::Unwritable { path: folder.join(name), cause };
    for (name, text) in [("leapseconds.tls", leap_seconds()), ("simulated.tpc", constants(system))]
    {
        std::fs::write(folder.join(name), text).map_err(|error| failed(name, error.to_string()))?;
    }
    let orbits = || {
        let mut spice = SpiceContext::new();
        let handle =
            spice.spkopn(&folder.join("simulated.bsp").to_string_lossy(), "SIMULATED", 0)?;
        for (id, centre, motion) in system.objects() {
            // Hermite steps short enough for the motion, and long enough that
            // the rounding of a planet's position does not reach its velocity.
            let step_s = if *centre == 0 { 3600.0 } else { 30.0 };
            let steps = ((end_et - start_et) / step_s).ceil().max(4.0) as usize;
            let epochs: Vec<f64> =
                (0..=steps).map(|step| start_et + step as f64 * step_s).collect();
            let states = epochs.iter().map(|&et| motion.state(et));
            let states: Vec<[f64; 6]> = states
                .map(|at| [at.km.x, at.km.y, at.km.z, at.km_s.x, at.km_s.y, at.km_s.z])
                .collect();
            spice.spkw13(
                handle,
                *id,
                *centre,
                "J2000",
                start_et,
                end_et,
                "SIMULATED",
                7,
                epochs.len() as i32,
                &states,
                &epochs,
            )?;
        }
        spice.spkcls(handle)
    };
    orbits().map_err(|error| failed("simulated.bsp", error.to_string()))
}

fn leap_seconds() -> String {
    let mut text = String::from(
        "KPL/LSK\n\\begindata\nDELTET/DELTA_T_A = 32.184\nDELTET/K = 1.657D-3\nDELTET/EB = 1.671D-2\n\
         DELTET/M = ( 6.239996D0 1.99096871D-7 )\nDELTET/DELTA_AT = (\n",
    );
    for (offset, midnight) in Clock::default().leap_seconds() {
        let (year, month, _) = midnight.date();
        let _ = writeln!(text, "  {offset}, @{year}-{}-1", if month == 1 { "JAN" } else { "JUL" });
    }
    text + ")\n\\begintext\n"
}

fn constants(system: &System) -> String {
    let (id, orientation) = system.orientation();
    let mut text =
        String::from("KPL/PCK\nThe planet's rotation in a simulated pass.\n\\begindata\n");
    for (name, [start, rate]) in [
        ("POLE_RA", orientation.pole_ra_deg),
        ("POLE_DEC", orientation.pole_dec_deg),
        ("PM", orientation.meridian_deg),
    ] {
        let _ = writeln!(text, "BODY{id}_{name} = ( {start} {rate} 0 )");
    }
    text + "\\begintext\n"
}
