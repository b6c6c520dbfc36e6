//! How electrons in the neutral air absorb a radar's echo.

use crate::{LIGHT_KM_S, PLASMA_M3_HZ2};
use std::f64::consts::{LOG10_E, PI, TAU};

/// The frequency at which an electron collides with CO₂ molecules.
///
/// # References
/// Schunk and Nagy (2000), *Ionospheres*, chapter 4, as public ionosphere codes quote it.
pub fn collision_hz(density_m3: f64, electron_k: f64) -> f64 {
    3.68e-14 * density_m3 * (1.0 + 4.1e-11 * (4500.0 - electron_k).abs().powf(2.93))
}

/// The one-way absorption, in dB/km, for each electron per m³.
///
/// It is the imaginary part of the refractive index of a cold plasma without a
/// magnetic field, to first order in the density. It is too small near
/// reflection, where the wave slows down.
///
/// # References
/// Verkercke (2022), eq. 2.1. The constant follows from the plasma's refractivity.
pub fn absorption_db_km(frequency_hz: f64, collision_hz: f64) -> f64 {
    let nepers = 4.0 * PI * PI * PLASMA_M3_HZ2 / LIGHT_KM_S * collision_hz
        / ((TAU * frequency_hz).powi(2) + collision_hz.powi(2));
    20.0 * LOG10_E * nepers
}

/// The density that reflects a frequency.
pub fn critical_density_m3(frequency_hz: f64) -> f64 {
    frequency_hz.powi(2) / (2.0 * PLASMA_M3_HZ2)
}
