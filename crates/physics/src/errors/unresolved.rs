//! Structure that the rays smooth over.

use crate::estimation::spectrum;

/// The part of the atmosphere's variation, in rms, that a profile misses.
///
/// The rays' spacing, and the distance between the legs, smooth the profile, and
/// sharpening undoes that only for long waves. `sharpened_km2` is what occ-bend
/// took out: the legs' and the count interval's spreads.
pub fn unresolved_share(step_km: f64, sharpened_km2: f64, correlation_km: f64) -> f64 {
    let response = |spread_km2: f64, number: f64| {
        let stride = step_km * ((1.7 * spread_km2.sqrt() / step_km).floor() + 1.0);
        let curvature = 2.0 * ((number * stride).cos() - (2.0 * number * stride).cos())
            / (3.0 * stride * stride);
        (number * (2.0 * spread_km2).sqrt()).min(std::f64::consts::FRAC_PI_2).cos()
            * (1.0 + spread_km2 * curvature)
    };
    let of_legs = (sharpened_km2 - step_km * step_km / 24.0).max(0.0);
    let missed = |(number, variance): (f64, f64)| {
        variance
            * (1.0 - response(of_legs, number) * response(step_km * step_km / 8.0, number)).powi(2)
    };
    spectrum(correlation_km).map(missed).sum::<f64>().sqrt()
}
