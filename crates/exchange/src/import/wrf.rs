//! The column of a MarsWRF grid that is nearest to a place and time.
//!
//! The variables follow planetWRF's `Registry.EM_PLANET`, and the constants
//! are the global attributes that its `output_wrf.F` writes.

use super::{Job, TOOL, columns, complete, mcd};
use anyhow::{Context, Result, bail, ensure};
use occ_formats::netcdf::Dataset;
use occ_record::header::Location;
use occ_stream::Record;

/// Mismatches of season and of local time that count alike. Twice either is warned of.
const LS_SCALE_DEG: f64 = 5.0;
const LOCAL_TIME_SCALE_H: f64 = 1.0;

pub(super) fn is_wrf(dataset: &Dataset) -> bool {
    dataset.has("XLAT") && dataset.has("XLONG")
}

/// The distance between two values of something that repeats every `period`.
fn apart(one: f64, other: f64, period: f64) -> f64 {
    ((one - other + period / 2.0).rem_euclid(period) - period / 2.0).abs()
}

/// The angle between two places, each a longitude and a latitude.
fn arc_deg(one: (f64, f64), other: (f64, f64)) -> f64 {
    let (lat, other_lat) = (one.1.to_radians(), other.1.to_radians());
    let cosine = lat.sin() * other_lat.sin()
        + lat.cos() * other_lat.cos() * (one.0 - other.0).to_radians().cos();
    cosine.clamp(-1.0, 1.0).acos().to_degrees()
}

/// The index of the least of the costs that are numbers.
fn least(costs: impl Iterator<Item = f64>) -> Option<usize> {
    costs
        .enumerate()
        .filter(|(_, cost)| cost.is_finite())
        .min_by(|one, other| one.1.total_cmp(&other.1))
        .map(|(index, _)| index)
}

/// The nearest grid point's two indices, and its longitude and latitude.
fn nearest_point(dataset: &Dataset, wanted: (f64, f64)) -> Result<([usize; 2], (f64, f64))> {
    let shape = dataset.variable("XLAT")?.shape;
    let indices = if shape.len() == 2 { &[None, None][..] } else { &[Some(0), None, None] };
    let points: Vec<(f64, f64)> =
        dataset.slice("XLONG", indices)?.into_iter().zip(dataset.slice("XLAT", indices)?).collect();
    let index = least(points.iter().map(|&point| arc_deg(point, wanted)))
        .context("its grid has no points")?;
    let (width, point) = (shape[shape.len() - 1], points[index]);
    let (row, column) = (index / width, index % width);
    let neighbours = [
        (column > 0).then(|| index - 1),
        (column + 1 < width).then_some(index + 1),
        index.checked_sub(width),
        Some(index + width),
    ];
    let spacing = neighbours
        .iter()
        .filter_map(|&other| points.get(other?))
        .map(|&other| arc_deg(other, point))
        .fold(0.1, f64::max);
    let distance = arc_deg(point, wanted);
    ensure!(
        distance <= spacing,
        "its grid ends {distance:.1}° from longitude {}, latitude {}; use a run that covers that place",
        wanted.0,
        wanted.1
    );
    Ok(([row, column], point))
}

/// The hour at longitude 0 of each time, from stamps such as `0001-00309_06:00:00`.
fn hours(dataset: &Dataset) -> Result<Vec<f64>> {
    let hour = |stamp: &String| {
        let parts =
            stamp.split_once('_')?.1.split([':', '_']).map(|part| part.trim().parse::<f64>().ok());
        parts
            .zip([1.0, 60.0, 3600.0])
            .map(|(part, per_hour)| Some(part? / per_hour))
            .sum::<Option<f64>>()
    };
    dataset
        .strings("Times")?
        .iter()
        .map(|stamp| {
            hour(stamp).with_context(|| {
                format!("its time \"{stamp:.40}\" has no hour; write the file again")
            })
        })
        .collect()
}

/// The index of the nearest time, with its local time and season.
fn nearest_time(
    dataset: &Dataset,
    wanted: &Location,
    lon_deg: f64,
) -> Result<(usize, f64, Option<f64>)> {
    let local_h: Vec<f64> =
        hours(dataset)?.iter().map(|hour| (hour + lon_deg / 15.0).rem_euclid(24.0)).collect();
    let seasons = if dataset.has("L_S") { dataset.values("L_S")? } else { Vec::new() };
    let varies = |values: &[f64], period: f64, scale: f64| {
        values.iter().any(|&value| apart(value, values[0], period) > scale)
    };
    ensure!(
        wanted.local_time_h.is_some() || !varies(&local_h, 24.0, LOCAL_TIME_SCALE_H),
        "it holds several times of day; choose one with --local-time"
    );
    ensure!(
        wanted.ls_deg.is_some() || !varies(&seasons, 360.0, LS_SCALE_DEG),
        "it holds several seasons; choose one with --ls"
    );
    let cost = |index: usize| {
        let hours = wanted.local_time_h.map_or(0.0, |hour| apart(hour, local_h[index], 24.0));
        let degrees =
            wanted.ls_deg.zip(seasons.get(index)).map_or(0.0, |(ls, &own)| apart(ls, own, 360.0));
        (hours / LOCAL_TIME_SCALE_H).hypot(degrees / LS_SCALE_DEG)
    };
    let index = least((0..local_h.len()).map(cost)).context("it holds no times")?;
    Ok((index, local_h[index], seasons.get(index).copied()))
}

pub(super) fn read(dataset: &Dataset, job: &Job) -> Result<Record> {
    let constant = |name: &str| {
        dataset.number(name).with_context(|| format!("it is WRF output without the attribute {name}, which MarsWRF writes; copy the global attributes of the original file"))
    };
    let (reference_pa, base_k, exponent) =
        (constant("P0")?, constant("T0")?, constant("R_D")? / constant("CP")?);
    ensure!(
        dataset.number("G").is_none_or(|g| (3.5..4.0).contains(&g)),
        "its gravity is not that of Mars; only MarsWRF is read"
    );
    let Location { lon_deg: Some(lon), lat_deg: Some(lat), .. } = *job.place else {
        bail!("it is a model's grid; choose a profile with --lon, --lat, --local-time and --ls");
    };
    let ([row, column], (lon_deg, lat_deg)) = nearest_point(dataset, (lon, lat))?;
    let (time, local_time_h, ls_deg) = nearest_time(dataset, job.place, lon_deg)?;
    let levels = |name: &str| dataset.slice(name, &[Some(time), None, Some(row), Some(column)]);
    let total = |perturbation, base| {
        anyhow::Ok(
            levels(perturbation)?
                .iter()
                .zip(levels(base)?)
                .map(|(one, other)| one + other)
                .collect::<Vec<_>>(),
        )
    };
    let (theta_k, pressure_pa, edges) = (levels("T")?, total("P", "PB")?, total("PH", "PHB")?);
    ensure!(
        pressure_pa.len() == theta_k.len() && edges.len() == theta_k.len() + 1,
        "PH does not have one more level than T and P, as WRF's staggered grid does; use the model's own output"
    );
    let mut record = columns::new_record(
        &format!("{}@{lon_deg:.1}E,{lat_deg:.1}N,{local_time_h:.1}h", job.id),
        theta_k.len(),
    )?;
    record.set("body", "mars");
    record.set("model", "MarsWRF");
    let body = complete::body(&mut record, job)?;
    // The model's gravity is constant, so its geopotential is right and its heights are not.
    let geopotential: Vec<f64> = edges.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
    let areoid_km = mcd::areoid_km(&body, lat_deg);
    let depth_m2_s2 =
        body.gravity().acceleration_m_s2(areoid_km, lat_deg.to_radians()) * areoid_km * 1e3;
    record.set_numbers(
        "radius_km",
        geopotential.iter().map(|phi| areoid_km / (1.0 - phi / depth_m2_s2)).collect(),
    );
    record.set_numbers("geopotential_m2_s2", geopotential);
    let temperature =
        |(theta, pa): (&f64, &f64)| (theta + base_k) * (pa / reference_pa).powf(exponent);
    record
        .set_numbers("temperature_k", theta_k.iter().zip(&pressure_pa).map(temperature).collect());
    record.set_numbers("pressure_pa", pressure_pa);
    mcd::add_number_density(&mut record, &body)?;
    let location = Location {
        lon_deg: Some(lon_deg),
        lat_deg: Some(lat_deg),
        local_time_h: Some(local_time_h),
        ls_deg,
        ..Location::default()
    };
    record.set("location", &location);
    if let Some(hour) = job
        .place
        .local_time_h
        .filter(|&hour| apart(hour, local_time_h, 24.0) > 2.0 * LOCAL_TIME_SCALE_H)
    {
        record.warn(
            TOOL,
            "model_local_time",
            format!("the model's nearest local time to {hour:.1} h is {local_time_h:.1} h"),
        );
    }
    match (job.place.ls_deg, ls_deg) {
        (Some(ls), Some(own)) if apart(ls, own, 360.0) > 2.0 * LS_SCALE_DEG => {
            record.warn(
                TOOL,
                "model_season",
                format!("the model's nearest season to Ls {ls:.1}° is {own:.1}°"),
            );
        }
        (Some(_), None) => {
            record.warn(TOOL, "model_season", "the model has no L_S, so its season is not known")
        }
        _ => {}
    }
    Ok(record)
}
