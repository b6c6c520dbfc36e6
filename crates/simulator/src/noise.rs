//! The noise and the baseline that are added to a pass.
//!
//! These generators are the simulator's own. They share nothing with the noise
//! model that the retrieval fits, or a calibration would test the code against itself.

use crate::settings::NoiseSettings;
use occ_physics::numerics::evaluate;
use occ_physics::random::Random;

/// One draw of the noise, at the times of a pass.
pub struct Noise<'a> {
    settings: &'a NoiseSettings,
    /// White noise in one count interval, for each hertz of it in one second.
    averaging: f64,
    /// What all bands have, in hertz of the first.
    common_hz: Vec<f64>,
}

impl<'a> Noise<'a> {
    /// `times` rise, and each sample is a mean over `count_s`.
    pub fn draw(
        settings: &'a NoiseSettings,
        times: &[f64],
        count_s: f64,
        random: &mut Random,
    ) -> Self {
        let averaging = count_s.sqrt().recip();
        let coloured = gauss_markov(times, settings.coloured_s, random);
        let common = |(et, coloured): (&f64, f64)| {
            evaluate(&settings.baseline_hz, et - times[0])
                + settings.coloured_hz * coloured
                + averaging * settings.noise_hz * random.normal()
        };
        let common_hz = times.iter().zip(coloured).map(common).collect();
        Self { settings, averaging, common_hz }
    }

    /// A band's residuals with the common noise and its own. `ratio` is its
    /// frequency over the first band's.
    pub fn add_to(&self, true_hz: &[f64], ratio: f64, random: &mut Random) -> Vec<f64> {
        let noisy = |(true_hz, common_hz): (&f64, &f64)| {
            true_hz
                + ratio * common_hz
                + self.averaging * self.settings.thermal_hz * random.normal()
        };
        true_hz.iter().zip(&self.common_hz).map(noisy).collect()
    }
}

/// Values of unit variance whose correlation is exp(−Δt / `correlation_s`).
///
/// Each keeps that share of the one before, and gains just enough fresh noise
/// to restore its variance.
fn gauss_markov(times: &[f64], correlation_s: f64, random: &mut Random) -> Vec<f64> {
    let (mut value, mut before) = (0.0, f64::NEG_INFINITY);
    let next = |&time: &f64| {
        let kept = (-(time - before) / correlation_s).exp();
        value = kept * value + random.normal() * (1.0 - kept * kept).sqrt();
        before = time;
        value
    };
    times.iter().map(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mean_product(one: &[f64], other: &[f64]) -> f64 {
        one.iter().zip(other).map(|(a, b)| a * b).sum::<f64>() / one.len().min(other.len()) as f64
    }

    #[test]
    fn coloured_noise_decays_as_stated() {
        let times: Vec<f64> = (0..200_000).map(|step| 0.5 * f64::from(step)).collect();
        let values = gauss_markov(&times, 4.0, &mut Random::new(1, 0));
        for lag in [0, 1, 8, 40] {
            let (found, wanted) =
                (mean_product(&values, &values[lag..]), (-times[lag] / 4.0).exp());
            assert!((found - wanted).abs() < 0.04, "lag {lag}: {found}, not {wanted}");
        }
    }

    #[test]
    fn the_bands_share_only_the_common_noise() {
        let settings = NoiseSettings {
            noise_hz: 4.0,
            thermal_hz: 2.0,
            baseline_hz: Vec::new(),
            ..NoiseSettings::default()
        };
        let times: Vec<f64> = (0..100_000).map(|step| 4.0 * f64::from(step)).collect();
        let (random, silence) = (&mut Random::new(1, 0), vec![0.0; times.len()]);
        let noise = Noise::draw(&settings, &times, 4.0, random);
        let [first, second] = [1.0, 0.5].map(|ratio| noise.add_to(&silence, ratio, random));
        // Over 4 s the common noise has a variance of 4, and each band's own of 1.
        assert!((mean_product(&first, &first) - 5.0).abs() < 0.1);
        assert!((mean_product(&second, &second) - 2.0).abs() < 0.05);
        assert!((mean_product(&first, &second) - 2.0).abs() < 0.05);
    }
}
