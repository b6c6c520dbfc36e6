//! The measured profile, from the bottom up.

use super::Gravity;
use crate::catalog::Body;
use crate::pass::Location;
use crate::stages::bend::BendingInfo;
use crate::stages::parts::{self, REFRACTIVITY};
use crate::stages::sorted_rows;
use anyhow::{Result, bail, ensure};
use occ_physics::hydrostatic::pressure_scale_height_km;
use occ_physics::numerics::{gather, interpolate};
use occ_stream::Record;

pub struct Levels {
    pub rows: Vec<usize>,
    pub radius_km: Vec<f64>,
    /// With one band, electrons count here as negative molecules.
    pub density_m3: Vec<f64>,
    /// The plasma's refractivity, with two bands.
    pub plasma: Option<Vec<f64>>,
    pub is_from_refractivity: bool,
    /// The altitude up to which `density_m3` is that of neutral air.
    pub ceiling_km: f64,
    /// Whether the rays end so low that they set that altitude.
    pub is_truncated: bool,
    /// `None` if neither the samples nor the record give one.
    pub latitude_rad: Option<Vec<f64>>,
    pub geopotential_m2_s2: Vec<f64>,
    /// `None` if the samples gave the geopotential.
    pub gravity: Option<Gravity>,
}

impl Levels {
    pub fn read(record: &Record, body: &Body, gravity: Gravity) -> Result<Self> {
        let radius = match (record.require("radius_km"), record.numbers("altitude_km")?) {
            (Err(_), Some(altitude)) if !record.has("radius_km") => {
                altitude.iter().map(|km| km + body.radius_km).collect()
            }
            (radius, _) => radius?,
        };
        let is_from_refractivity = record.has(REFRACTIVITY[0]) || !record.has("number_density_m3");
        let (density, plasma) = if is_from_refractivity {
            let parts = parts::read(record, REFRACTIVITY, "occ-abel", |row| {
                radius[row] < body.radius_km + body.ionosphere_base_km
            })?;
            ensure!(
                !parts.main.iter().any(|value| value.abs() > 0.5),
                "`refractivity` exceeds 0.5; it must be n − 1, not scaled by 1e6"
            );
            (
                parts.main.iter().map(|refractivity| refractivity / body.kappa_m3).collect(),
                parts.plasma,
            )
        } else {
            (record.require("number_density_m3")?, None)
        };
        let rows = sorted_rows(&[&radius, &density]);
        ensure!(
            rows.len() >= 2,
            "only {} samples have both a radius and a density, and at least 2 are needed",
            rows.len()
        );
        let radius_km = gather(&radius, &rows);
        let lowest = radius_km[0] / body.radius_km;
        if !(0.97..1.5).contains(&lowest) {
            bail!(
                "the lowest radius, {:.1} km, does not suit a body of radius {} km; name the right one with --body",
                radius_km[0],
                body.radius_km
            );
        }
        let latitude_deg = filled(record, "lat_deg", &rows, &radius_km)?
            .or(Location::of(record)?.lat_deg.map(|lat| vec![lat; rows.len()]));
        let latitude_rad: Option<Vec<f64>> =
            latitude_deg.map(|degrees| degrees.into_iter().map(f64::to_radians).collect());
        let cut_km = BendingInfo::of(record).and_then(|info| info.neutral_top_km);
        let ceiling_km = match (is_from_refractivity, &plasma) {
            (false, _) => f64::INFINITY,
            // Close below the top of the neutral bending, density comes out too low.
            (true, Some(_)) if cut_km.is_none_or(|km| km <= body.neutral_top_km) => {
                body.neutral_top_km - 10.0
            }
            (true, _) => body.ionosphere_base_km,
        };
        // The inversion knows of no air above its top ray, and falls short for three scale heights below it.
        let (highest_km, gravity_m_s2) =
            (radius_km[rows.len() - 1], body.gravity().acceleration_m_s2(body.radius_km, 0.0));
        let short_km = 3.0
            * pressure_scale_height_km(body.top_temperatures_k[1], body.molecule_kg, gravity_m_s2);
        let sound_km =
            highest_km - short_km.min((highest_km - radius_km[0]) / 2.0) - body.radius_km;
        let is_truncated = record.step("occ-abel").is_some()
            && sound_km < ceiling_km
            && density[rows[rows.len() - 1]] == 0.0;
        let mut levels = Self {
            is_truncated,
            ceiling_km: if is_truncated { sound_km } else { ceiling_km },
            density_m3: gather(&density, &rows),
            plasma: plasma.map(|plasma| gather(&plasma, &rows)),
            geopotential_m2_s2: Vec::new(),
            gravity: Some(gravity),
            rows,
            radius_km,
            is_from_refractivity,
            latitude_rad,
        };
        levels.geopotential_m2_s2 = match record.numbers("geopotential_m2_s2")? {
            Some(given) => levels.given_geopotential(body, &gather(&given, &levels.rows))?,
            None => {
                let is_placed = gravity == Gravity::Spherical || levels.latitude_rad.is_some();
                ensure!(
                    is_placed,
                    "oblate gravity needs a latitude: give `lat_deg` on the samples or in `location`"
                );
                levels.geopotential(body, gravity)
            }
        };
        levels.gravity = levels.gravity.filter(|_| !record.has("geopotential_m2_s2"));
        Ok(levels)
    }

    pub fn geopotential(&self, body: &Body, gravity: Gravity) -> Vec<f64> {
        match (gravity, &self.latitude_rad) {
            (Gravity::Oblate, Some(latitude)) => {
                body.gravity().geopotential_m2_s2(&self.radius_km, latitude)
            }
            _ => self
                .radius_km
                .iter()
                .map(|radius| body.gm_m3_s2 / 1e3 * (1.0 / self.radius_km[0] - 1.0 / radius))
                .collect(),
        }
    }

    /// The samples' geopotential. Where one lacks it, GM / r² carries it on.
    fn given_geopotential(&self, body: &Body, given: &[f64]) -> Result<Vec<f64>> {
        let spherical = self.geopotential(body, Gravity::Spherical);
        let known: Vec<usize> = (0..given.len()).filter(|&level| !given[level].is_nan()).collect();
        let rises =
            known.first().zip(known.last()).is_some_and(|(&low, &high)| given[high] > given[low]);
        ensure!(rises, "`geopotential_m2_s2` must rise with height; correct or delete it");
        let excess: Vec<f64> = known.iter().map(|&level| given[level] - spherical[level]).collect();
        let radius_km = gather(&self.radius_km, &known);
        let at = |level: usize| {
            spherical[level] + interpolate(&radius_km, &excess, self.radius_km[level])
        };
        Ok((0..given.len())
            .map(|level| if given[level].is_nan() { at(level) } else { given[level] })
            .collect())
    }

    /// The number of levels at or below an altitude.
    pub fn count_below(&self, body: &Body, altitude_km: f64) -> usize {
        self.radius_km.partition_point(|radius| radius - body.radius_km <= altitude_km + 1e-6)
    }
}

/// A field at `rows`, interpolated in radius where a sample lacks it.
fn filled(
    record: &Record,
    field: &str,
    rows: &[usize],
    radius_km: &[f64],
) -> Result<Option<Vec<f64>>> {
    let Some(values) = record.numbers(field)?.map(|values| gather(&values, rows)) else {
        return Ok(None);
    };
    let (x, y): (Vec<f64>, Vec<f64>) =
        radius_km.iter().zip(&values).filter(|(_, value)| !value.is_nan()).unzip();
    let fill = |(&value, &radius): (&f64, &f64)| {
        if value.is_nan() { interpolate(&x, &y, radius) } else { value }
    };
    Ok((!x.is_empty()).then(|| values.iter().zip(radius_km).map(fill).collect()))
}
