//! The noise's share by the rule of thumb. The other sources stay as the linear
//! model has them; for the baseline, that is the effect of perturbing its
//! coefficients by their standard errors.

use super::Variances;
use super::retrieved::Retrieved;
use crate::stages::channels::Model;
use occ_physics::BOLTZMANN_J_K;
use occ_physics::errors::{Source, withers};
use occ_physics::hydrostatic::pressure_scale_height_km;
use occ_physics::numerics::median;

const NOISE: usize = Source::Noise as usize;

pub fn replace_noise(retrieved: &Retrieved, variances: &mut Variances) {
    let (Some(main), levels, body) = (&retrieved.main, &retrieved.levels, &retrieved.body) else {
        return;
    };
    let [density, pressure, temperature] = &retrieved.neutral;
    let typical_k = Some(median(temperature.iter().copied().filter(|kelvin| !kelvin.is_nan())))
        .filter(|kelvin| *kelvin > 0.0);
    let typical_k = typical_k.unwrap_or(body.top_temperatures_k[1]);
    let gravity = body.gravity().spherical().acceleration_m_s2(body.radius_km, 0.0);
    let air_km = pressure_scale_height_km(typical_k, body.molecule_kg, gravity);
    let sigma = |model: &Model, level: usize| {
        // A Chapman layer's topside falls off over twice the air's scale height.
        let scale_km = if retrieved.altitude_km(level) > body.ionosphere_base_km {
            2.0 * air_km
        } else {
            air_km
        };
        withers::refractivity_sigma(model.sigma_rad[level], scale_km, levels.radius_km[level])
    };
    for level in 0..variances.refractivity.len() {
        let (of_main, of_plasma) =
            (sigma(main, level), retrieved.plasma.as_ref().map(|model| sigma(model, level)));
        variances.refractivity[level][NOISE] = of_main.powi(2) + of_plasma.unwrap_or(0.0).powi(2);
        variances.electrons[level][NOISE] =
            (of_plasma.unwrap_or(of_main) * retrieved.electrons_per_refractivity).powi(2);
    }
    let count = variances.neutral.len();
    let density_sigma: Vec<f64> =
        (0..count).map(|level| sigma(main, level) / body.kappa_m3).collect();
    let weight_sigma = withers::weight_sigma_pa(
        &levels.geopotential_m2_s2[..count],
        &density_sigma,
        body.molecule_kg,
        1e3 * air_km * gravity,
    );
    for (level, variance) in variances.neutral.iter_mut().enumerate() {
        let top_sigma = density_sigma[count - 1] * BOLTZMANN_J_K * temperature[count - 1];
        let (of_density, of_pressure) = (
            density_sigma[level] / density[level],
            weight_sigma[level].hypot(top_sigma) / pressure[level],
        );
        variance[0][NOISE] = of_density.powi(2);
        variance[1][NOISE] = of_pressure.powi(2);
        variance[2][NOISE] =
            if level + 1 < count { of_density.powi(2) + of_pressure.powi(2) } else { 0.0 };
    }
}
