//! The linear errors of neutral density, pressure and temperature.

use super::info::{LAYER_KM, LayerCovariance, LevelCovariance, UncertaintyInfo};
use super::retrieved::Retrieved;
use super::{Args, NEUTRAL, Variances};
use crate::stages::bend::BendingInfo;
use crate::stages::thermo::Gravity;
use crate::stages::{abel, recorded};
use anyhow::Result;
use occ_physics::errors::{
    Budget, BySource, Deviation, Profile, Systematics, sample_adaptively, unresolved_shares,
};
use occ_physics::numerics::{gather, interpolate};
use occ_stream::Record;
use std::collections::BTreeMap;

/// Levels closer than this share one exact calculation.
const SEED_KM: f64 = 0.7;
/// The relative error of spherical gravity where the latitude is unknown.
const UNPLACED_GRAVITY_ERROR: f64 = 0.01;

pub fn propagate(
    args: &Args,
    record: &mut Record,
    retrieved: &Retrieved,
    variances: &mut Variances,
    info: &mut UncertaintyInfo,
) -> Result<()> {
    let count = retrieved.neutral[0].len();
    if count < 2 {
        return Ok(());
    }
    let (levels, body) = (&retrieved.levels, &retrieved.body);
    // A level without a value gets no error, but must not spoil the others'.
    let usable = |values: &[f64]| {
        values
            .iter()
            .map(|&value| if value.is_nan() || value == 0.0 { 1.0 } else { value })
            .collect::<Vec<_>>()
    };
    let (density_m3, pressure_pa) = (usable(&retrieved.neutral[0]), usable(&retrieved.neutral[1]));
    let profile = Profile {
        radius_km: &levels.radius_km[..count],
        geopotential_m2_s2: &levels.geopotential_m2_s2[..count],
        density_m3: &density_m3,
        pressure_pa: &pressure_pa,
        molecule_kg: body.molecule_kg,
        kappa_m3: body.kappa_m3,
    };
    let channel = retrieved.main.as_ref().map(|model| &model.channel);
    let budget = Budget::new(
        profile,
        channel,
        retrieved.estimate.as_ref(),
        systematics(args, record, retrieved, count),
    )?;

    let seeds = seeds(profile.radius_km);
    let mut layers = BTreeMap::<i64, (f64, Deviation)>::new();
    let (mut kept, mut widths) = (BTreeMap::new(), BTreeMap::new());
    variances.neutral =
        sample_adaptively(count, seeds.iter().copied(), args.tolerance(), |level| {
            let errors = budget.at(level);
            let deviations = [errors.density, errors.pressure, errors.temperature];
            let variance = deviations.each_ref().map(|deviation| budget.variance(deviation));
            let kelvin = retrieved.neutral[2][level];
            if seeds.binary_search(&level).is_ok() && kelvin > 0.0 {
                let (members, sum) = layers
                    .entry((retrieved.altitude_km(level) / LAYER_KM).floor() as i64)
                    .or_default();
                *members += 1.0;
                sum.add(kelvin, &deviations[2]);
                widths.insert(level, errors.kernel_width_km.unwrap_or(0.0));
                kept.extend(args.covariance.then_some((level, deviations)));
            }
            variance
        });

    let total = |matrix: Vec<Vec<BySource>>, scale: &[f64]| -> Vec<Vec<f64>> {
        matrix
            .iter()
            .zip(scale)
            .map(|(row, one)| {
                row.iter()
                    .zip(scale)
                    .map(|(entry, other)| args.total(entry) * (one * other))
                    .collect()
            })
            .collect()
    };
    let bottom_km = layers.keys().map(|&layer| layer as f64 * LAYER_KM).collect();
    let (weights, sums): (Vec<f64>, Vec<Deviation>) =
        layers.into_values().map(|(members, sum)| (1.0 / members, sum)).unzip();
    info.temperature_layers =
        LayerCovariance::new(bottom_km, total(budget.covariances(&sums), &weights));
    for (quantity, [field, ..]) in NEUTRAL.into_iter().enumerate().filter(|_| args.covariance) {
        let deviations: Vec<Deviation> =
            kept.values().map(|deviations| deviations[quantity].clone()).collect();
        let values: Vec<f64> =
            kept.keys().map(|&level| retrieved.neutral[quantity][level]).collect();
        let altitude_km = kept.keys().map(|&level| retrieved.altitude_km(level)).collect();
        let matrix = total(budget.covariances(&deviations), &values);
        info.covariance
            .get_or_insert_default()
            .insert(field.to_owned(), LevelCovariance { altitude_km, matrix });
    }
    write_resolution(record, retrieved, &widths);
    Ok(())
}

fn seeds(radius_km: &[f64]) -> Vec<usize> {
    let spacing = SEED_KM.max((radius_km[radius_km.len() - 1] - radius_km[0]) / 300.0);
    let mut seeds = vec![0];
    for level in 1..radius_km.len() {
        if radius_km[level] - radius_km[seeds[seeds.len() - 1]] >= spacing {
            seeds.push(level);
        }
    }
    seeds
}

fn systematics(args: &Args, record: &Record, retrieved: &Retrieved, count: usize) -> Systematics {
    let (levels, body) = (&retrieved.levels, &retrieved.body);
    let is_estimated = retrieved.estimate.is_some()
        && retrieved.atmosphere.as_ref().is_some_and(|info| !info.top_is_imposed);
    // The true potential at each tangent point differs from the one used by the
    // flattening, the rotation, and the points' drift in latitude.
    let at_tangent_points =
        levels.latitude_rad.as_ref().filter(|_| levels.gravity.is_some()).map(|latitude| {
            (0..count)
                .map(|level| {
                    body.gravity().potential_m2_s2(levels.radius_km[level], latitude[level])
                })
                .collect()
        });
    let is_unplaced = levels.gravity == Some(Gravity::Spherical) && at_tangent_points.is_none();
    Systematics {
        unresolved: unresolved(args, record, retrieved, count).unwrap_or_default(),
        boundary_k: (!is_estimated).then(|| args.boundary_k(body)),
        variability_k: args.variability_k,
        altitude_km: args.altitude_error_km,
        speed: args.speed_error,
        kappa: args.kappa_error,
        mass: args.mass_error,
        gravity: args.gravity_error.hypot(if is_unplaced { UNPLACED_GRAVITY_ERROR } else { 0.0 }),
        other_geopotential_m2_s2: at_tangent_points,
    }
}

/// Each level's relative error from structure that the rays smooth over.
fn unresolved(
    args: &Args,
    record: &Record,
    retrieved: &Retrieved,
    count: usize,
) -> Option<Vec<f64>> {
    let (levels, bend) = (&retrieved.levels, BendingInfo::of(record)?);
    let straight_km = gather(&record.numbers("down_impact_km").ok()??, &levels.rows[..count]);
    let radius_km = &levels.radius_km[..count];
    let usual_k = retrieved.body.climate_k(radius_km);
    let shares = unresolved_shares(radius_km, &straight_km, bend.sharpened_km2, 15.0);
    Some(
        shares
            .iter()
            .zip(usual_k)
            .map(|(share, kelvin)| share * args.variability_k / kelvin)
            .collect(),
    )
}

/// The resolution is that of the samples, or of the smoothing, where fine
/// structure is kept, and that of the averaging kernel where it is not.
fn write_resolution(
    record: &mut Record,
    retrieved: &Retrieved,
    kernel_widths: &BTreeMap<usize, f64>,
) {
    let radius = &retrieved.levels.radius_km;
    let (seed_km, width_km): (Vec<f64>, Vec<f64>) =
        kernel_widths.iter().map(|(&level, &width)| (radius[level], width)).unzip();
    let smoothed_km =
        recorded::<abel::Args>(record).and_then(|args| args.resolution_km).unwrap_or(0.0);
    let at = |level: usize| {
        let (low, high) = (level.saturating_sub(1), (level + 1).min(radius.len() - 1));
        let finest = ((radius[high] - radius[low]) / (high - low) as f64).max(smoothed_km);
        let fine = retrieved.estimate.as_ref().map_or(1.0, |estimate| estimate.fine_weight[level]);
        let width = finest * fine
            + interpolate(&seed_km, &width_km, radius[level]).max(finest) * (1.0 - fine);
        if retrieved.neutral[2][level] > 0.0 { (100.0 * width).ceil() / 100.0 } else { f64::NAN }
    };
    if !seed_km.is_empty() {
        record.scatter(
            "resolution_km",
            &retrieved.levels.rows,
            &(0..retrieved.neutral[2].len()).map(at).collect::<Vec<_>>(),
        );
    }
}
