//! Writing a simulated pass as a level-2 volume.

use super::draw::Template;
use anyhow::{Context, Result, ensure};
use occ_formats::level2::{Product, Row, label_text, table_text};
use occ_physics::forward::Atmosphere;
use occ_record::header::{BETWEEN_BANDS_HZ, Link};
use occ_stream::Record;
use occ_time::Clock;
use occ_tracking::internal::BANDS;
use std::fmt::Write;
use std::path::{Path, PathBuf};

/// The kernels reach this far beyond the samples: more than any round trip to Mars.
const MARGIN_S: f64 = 3600.0;

/// The volume appears whole, or not at all.
pub fn write_volume(template: &Template, folder: &Path) -> Result<()> {
    let is_free =
        std::fs::read_dir(folder).map_or(!folder.exists(), |mut entries| entries.next().is_none());
    ensure!(is_free, "{} exists; remove it, or name a new folder", folder.display());
    let (record, truth) = template.draw_with_truth(0)?;
    let write = || {
        let parent = folder
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        std::fs::create_dir_all(parent)?;
        let scratch = tempfile::tempdir_in(parent)?;
        let volume = scratch.path().join("volume");
        write_tables(&record, &volume.join("DATA/LEVEL02/CLOSED_LOOP"))?;
        write_kernels(template, &record.require("et_s")?, &volume)?;
        std::fs::write(volume.join("truth_profile.csv"), profile_text(&truth.atmosphere))?;
        anyhow::Ok(std::fs::rename(&volume, folder)?)
    };
    write().with_context(|| format!("cannot write the volume {}", folder.display()))
}

fn write_tables(record: &Record, folder: &Path) -> Result<()> {
    let (link, clock, times) = (Link::of(record)?, Clock::default(), record.require("et_s")?);
    let station = link
        .station
        .as_ref()
        .and_then(|name| name.parse::<u32>().ok())
        .filter(|&number| number < 100);
    let station =
        station.context("a level-2 table needs a receiving station with a two-digit number")?;
    let [mission, target] = ["mission", "body"]
        .map(|key| record.get::<String>(key).ok().flatten().unwrap_or_default().to_uppercase());
    let ramp = link.ramps.iter().flatten().next().context("no uplink")?;
    let (distance, differential) =
        (record.require("down_impact_km")?, differential_hz(record, &link)?);
    let start = clock.utc(times[0]);
    let stamp = format!(
        "{:02}{:03}{:02}{:02}",
        start.date().0 % 100,
        start.ordinal(),
        (start.second / 3600.0) as u32,
        (start.second / 60.0) as u32 % 60
    );
    std::fs::create_dir_all(folder)?;
    for fields in BANDS.into_iter().filter(|fields| record.has(fields[0])) {
        let (observed, predicted) = (record.require(fields[0])?, record.require(fields[1])?);
        let row = |i: usize| Row {
            utc: clock.utc(times[i]),
            et_s: times[i],
            distance_km: distance[i],
            ramp_et_s: ramp.start_et_s.unwrap_or(f64::NAN),
            uplink_hz: ramp.frequency_hz,
            uplink_hz_s: ramp.rate_hz_s,
            observed_hz: observed[i],
            predicted_hz: predicted[i],
            earth_atmosphere_hz: f64::NAN,
            signal_db: f64::NAN,
            differential_hz: differential[i],
        };
        let band = if predicted[0] > BETWEEN_BANDS_HZ { 'X' } else { 'S' };
        let file = format!(
            "{}{station:02}SIM{band}L02_DP{band}_{stamp}_00.TAB",
            if target == "VENUS" { 'V' } else { 'M' }
        );
        std::fs::write(
            folder.join(&file),
            table_text(&(0..times.len()).map(row).collect::<Vec<_>>()),
        )?;
        let product =
            Product { file: &file, mission: &mission, target: &target, station, rows: times.len() };
        std::fs::write(folder.join(&file).with_extension("LBL"), label_text(&product))?;
    }
    Ok(())
}

fn differential_hz(record: &Record, link: &Link) -> Result<Vec<f64>> {
    let second = record.numbers(BANDS[1][0])?.unwrap_or_else(|| vec![f64::NAN; record.len()]);
    Ok(record
        .require(BANDS[0][0])?
        .iter()
        .zip(second)
        .map(|(first, second)| second - link.second_ratio.unwrap_or(0.0) * first)
        .collect())
}

fn write_kernels(template: &Template, times: &[f64], volume: &Path) -> Result<()> {
    let files: Vec<PathBuf> = match &template.geometry {
        Ok(system) => {
            let place = Path::new("EXTRAS/ANCILLARY/SPICE");
            std::fs::create_dir_all(volume.join(place))?;
            occ_geometry::write_kernels(
                system,
                (times[0] - MARGIN_S, times[times.len() - 1] + MARGIN_S),
                &volume.join(place),
            )?;
            ["leapseconds.tls", "simulated.tpc", "simulated.bsp"]
                .map(|name| place.join(name))
                .into()
        }
        Err(files) => files
            .iter()
            .filter(|file| file.extension().is_none_or(|ending| !ending.eq_ignore_ascii_case("tm")))
            .map(std::path::absolute)
            .collect::<Result<_, _>>()?,
    };
    let mut text = String::from(
        "KPL/MK\nThe kernels of a SIMULATED pass.\n\\begindata\nKERNELS_TO_LOAD = (\n",
    );
    for file in files {
        // SPICE strings are short, and are joined where they end in a plus.
        let letters: Vec<char> = file.to_string_lossy().chars().collect();
        let pieces: Vec<String> = letters
            .chunks(60)
            .map(|piece| piece.iter().collect::<String>().replace('\'', "''"))
            .collect();
        writeln!(text, "  '{}'", pieces.join("+'\n  '"))?;
    }
    Ok(std::fs::write(volume.join("kernels.tm"), text + ")\n\\begintext\n")?)
}

fn profile_text(air: &Atmosphere) -> String {
    let mut text =
        String::from("radius_km,number_density_m3,electron_density_m3,pressure_pa,temperature_k\n");
    for (level, pressure) in air.pressure_pa().into_iter().enumerate() {
        let (radius, kelvin) = (air.radius_km[level], air.temperature_k[level]);
        let _ = writeln!(
            text,
            "{radius:.6},{:.8e},{:.8e},{pressure:.8e},{kelvin:.6}",
            air.density_m3[level], air.electrons_m3[level]
        );
    }
    text
}
