//! What is measured, and what is believed beforehand.

use std::f64::consts::PI;

/// With x this times the distance over the correlation length, (1 + x) exp(−x)
/// falls to 1/e at that length.
const MATERN_SCALE: f64 = 2.146;

/// Measured levels from the bottom up.
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    pub radius_km: &'a [f64],
    pub geopotential_m2_s2: &'a [f64],
    pub density_m3: &'a [f64],
    pub molecule_kg: f64,
    /// Refractivity for each molecule per m³.
    pub kappa_m3: f64,
}

/// What is believed of the temperature before the measurement.
#[derive(Clone, Copy)]
pub struct Prior<'a> {
    /// The mean at each level.
    pub temperature_k: &'a [f64],
    pub sigma_k: f64,
    /// The distance at which the correlation falls to 1/e.
    pub correlation_km: f64,
}

/// The correlation of temperatures: a Matérn function of order 3/2.
pub fn correlation(distance_km: f64, correlation_km: f64) -> f64 {
    let x = MATERN_SCALE * distance_km.abs() / correlation_km;
    (1.0 + x) * (-x).exp()
}

/// The same correlation as waves: each wavenumber in rad/km, and its share of
/// the variance. None is shorter than 5 km.
pub fn spectrum(correlation_km: f64) -> impl Iterator<Item = (f64, f64)> {
    const WAVES: u32 = 80;
    let (length, step) = (correlation_km / MATERN_SCALE, 2.0 * PI / 5.0 / f64::from(WAVES));
    let wave = move |number: f64| {
        (number, 4.0 * length * step / PI / (1.0 + (length * number).powi(2)).powi(2))
    };
    (0..WAVES).map(move |index| wave((f64::from(index) + 0.5) * step))
}
