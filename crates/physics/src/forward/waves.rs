//! Random vertical structure for simulated atmospheres.
//!
//! The spectrum is the simulator's own. No retrieval may take it for its prior,
//! or a calibration would test the code against itself.

use crate::random::Random;
use std::f64::consts::{PI, TAU};

/// The wavenumbers are evenly spaced up to that of this wavelength.
const SHORTEST_KM: f64 = 5.0;
/// With this many, the sum repeats after 800 km, which is far above any neutral air.
const COUNT: u32 = 80;
/// The root of (1 + x) exp(−x) = 1/e: the correlation length in units of ℓ.
const CORRELATION_OVER_LENGTH: f64 = 2.146;

struct Wave {
    number_rad_km: f64,
    amplitude: f64,
    phase_rad: f64,
}

/// A random profile of unit variance: a sum of waves with a red spectrum.
///
/// The variance for each unit of wavenumber k is (4ℓ / π) / (1 + ℓ²k²)², which
/// is the cosine transform of the correlation (1 + z/ℓ) exp(−z/ℓ) at a distance z.
pub struct Waves(Vec<Wave>);

impl Waves {
    /// `correlation_km` is the distance at which the correlation falls to 1/e.
    pub fn new(correlation_km: f64, random: &mut Random) -> Self {
        let length_km = correlation_km / CORRELATION_OVER_LENGTH;
        let step_rad_km = TAU / SHORTEST_KM / f64::from(COUNT);
        let wave = |index: u32| {
            let number_rad_km = (f64::from(index) + 0.5) * step_rad_km;
            let variance = 4.0 * length_km * step_rad_km
                / PI
                / (1.0 + (length_km * number_rad_km).powi(2)).powi(2);
            // A Rayleigh amplitude and a uniform phase make the wave's value normal.
            let amplitude = variance.sqrt() * random.normal().hypot(random.normal());
            Wave { number_rad_km, amplitude, phase_rad: random.between(0.0, TAU) }
        };
        Self((0..COUNT).map(wave).collect())
    }

    pub fn at(&self, km: f64) -> f64 {
        let value = |wave: &Wave| wave.amplitude * (wave.number_rad_km * km + wave.phase_rad).cos();
        self.0.iter().map(value).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waves_have_unit_variance_and_the_stated_correlation() {
        const DRAWS: u32 = 4000;
        let (mut variance, mut covariance) = (0.0, 0.0);
        for draw in 0..DRAWS {
            let waves = Waves::new(15.0, &mut Random::new(1, draw.into()));
            variance += waves.at(3400.0).powi(2) / f64::from(DRAWS);
            covariance += waves.at(3400.0) * waves.at(3415.0) / f64::from(DRAWS);
        }
        // Each has a standard error of about 0.02.
        assert!((variance - 1.0).abs() < 0.08, "{variance}");
        assert!((covariance - (-1f64).exp()).abs() < 0.08, "{covariance}");
    }
}
