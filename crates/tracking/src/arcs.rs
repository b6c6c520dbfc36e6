//! Cutting a recording into ingresses and egresses, without its junk.

use crate::geometry::Scene;
use crate::names::BANDS;
use anyhow::{Result, ensure};
use occ_physics::doppler::tracking::tracked;
use occ_physics::hydrostatic::slope_per_km;
use occ_physics::numerics::{gather, median};
use occ_record::Body;
use occ_record::header::Direction;
use occ_record::sorted_rows;
use occ_stream::Record;
use occ_time::Clock;

/// An atmosphere moves the residuals by more than this.
const ATMOSPHERE_HZ: f64 = 0.5;

/// The passes in a record whose samples are in order of time.
pub fn split(
    record: &Record,
    body: &Body,
    scene: Option<&Scene>,
    distance_km: Option<Vec<f64>>,
    clock: &Clock,
) -> Result<Vec<Record>> {
    let times = record.require("et_s")?;
    let (rows, second_rows) = (tracked_rows(record, &times, 0)?, tracked_rows(record, &times, 1)?);
    ensure!(
        !rows.is_empty(),
        "the receiver never tracks the signal: the residuals are noise from end to end; check the uplink and the kernels"
    );
    let mut record = std::borrow::Cow::Borrowed(record);
    for field in BANDS[1].into_iter().chain(["differential_doppler_hz"]) {
        if let Some(values) =
            record.numbers(field)?.filter(|values| values.len() > second_rows.len())
        {
            record.to_mut().scatter(field, &second_rows, &gather(&values, &second_rows));
        }
    }

    // Without kernels, a table's own distances stand in for the geometry.
    let heights: Option<Vec<(f64, f64)>> = match (scene, distance_km) {
        (Some(scene), _) => Some((0..times.len()).map(|row| scene.height(row)).collect()),
        (None, Some(distances)) if !distances.iter().any(|km| km.is_nan()) => Some(
            distances
                .iter()
                .map(|km| km - body.radius_km)
                .zip(slope_per_km(&times, &distances, 1e-3))
                .collect(),
        ),
        (None, _) => None,
    };
    let arcs =
        heights.as_ref().map(|heights| occulted_arcs(&rows, heights, body)).unwrap_or_default();
    let finish = |rows: &[usize], mut pass: Record| {
        scene.map(|scene| scene.write(&mut pass, rows, clock)).transpose()?;
        anyhow::Ok(pass)
    };
    if arcs.is_empty() {
        let mut pass = record.select(&rows);
        if scene.is_some() || (heights.is_some() && is_flat(&pass.require("residual_hz")?)) {
            pass.set("occultation", &false);
        }
        return Ok(vec![finish(&rows, pass)?]);
    }
    let pass = |(index, &(direction, rows)): (usize, &(Direction, &[usize]))| {
        let mut pass = record.select(rows);
        pass.set("direction", &direction);
        if arcs.len() > 1 {
            let earlier = arcs[..index].iter().filter(|(other, _)| *other == direction).count();
            let number = if earlier > 0 { format!("-{}", earlier + 1) } else { String::new() };
            pass.set(
                "id",
                &format!(
                    "{}-{}{number}",
                    record.id(),
                    if direction == Direction::Ingress { "ingress" } else { "egress" }
                ),
            );
        }
        finish(rows, pass)
    };
    arcs.iter().enumerate().map(pass).collect()
}

/// The rows at which a band has a signal.
fn tracked_rows(record: &Record, times: &[f64], band: usize) -> Result<Vec<usize>> {
    let Some(residual) = record.numbers(BANDS[band][2])? else { return Ok(Vec::new()) };
    let rows = sorted_rows(&[times, &residual]);
    let level = record
        .numbers(BANDS[band][3])?
        .map_or_else(|| vec![f64::NAN; rows.len()], |level| gather(&level, &rows));
    let is_tracked = tracked(&gather(times, &rows), &gather(&residual, &rows), &level);
    Ok(rows
        .into_iter()
        .zip(is_tracked)
        .filter_map(|(row, is_tracked)| is_tracked.then_some(row))
        .collect())
}

/// The runs over which the ray sinks or rises steadily, and enters the atmosphere.
fn occulted_arcs<'a>(
    rows: &'a [usize],
    heights: &[(f64, f64)],
    body: &Body,
) -> Vec<(Direction, &'a [usize])> {
    let is_sinking = |row: usize| heights[row].1 < 0.0;
    let runs = rows.chunk_by(|&one, &next| {
        is_sinking(one) == is_sinking(next) && is_sinking(one) == (heights[next].0 < heights[one].0)
    });
    let arcs: Vec<&[usize]> =
        runs.filter(|run| run.iter().any(|&row| heights[row].0 < body.ionosphere_top_km)).collect();
    let longest = arcs.iter().map(|run| run.len()).max().unwrap_or(0);
    let direction =
        |run: &[usize]| if is_sinking(run[0]) { Direction::Ingress } else { Direction::Egress };
    arcs.into_iter()
        .filter(|run| run.len() >= longest.min(20))
        .map(|run| (direction(run), run))
        .collect()
}

/// Whether neither end of the residuals shows an atmosphere.
fn is_flat(residual_hz: &[f64]) -> bool {
    let typical = median(residual_hz.iter().copied());
    residual_hz
        .chunks(5)
        .all(|chunk| (median(chunk.iter().copied()) - typical).abs() < ATMOSPHERE_HZ)
}
