//! The rule of thumb for errors, which ignores their correlation in height.
//!
//! # References
//! Withers (2010), as given by Verkercke (2022), eqs. 2.64-2.75.

use std::f64::consts::PI;

/// The error of the refractivity, from that of the bending: c σ_f / (V f) for
/// one leg. It treats the error as an exponential of the given scale height.
pub fn refractivity_sigma(bending_sigma_rad: f64, scale_height_km: f64, radius_km: f64) -> f64 {
    bending_sigma_rad * (scale_height_km / (2.0 * PI * radius_km)).sqrt()
}

/// The error of the air's weight above each level, in Pa.
///
/// Levels run upwards. Density errors are taken to be alike within a scale
/// height, which `scale_m2_s2` gives as a geopotential, and independent beyond.
pub fn weight_sigma_pa(
    geopotential_m2_s2: &[f64],
    density_sigma_m3: &[f64],
    molecule_kg: f64,
    scale_m2_s2: f64,
) -> Vec<f64> {
    let mut variance = vec![0.0; density_sigma_m3.len()];
    for low in (0..variance.len().saturating_sub(1)).rev() {
        let rise = (geopotential_m2_s2[low + 1] - geopotential_m2_s2[low]).abs();
        variance[low] =
            variance[low + 1] + (molecule_kg * density_sigma_m3[low]).powi(2) * rise * scale_m2_s2;
    }
    variance.into_iter().map(f64::sqrt).collect()
}
