//! Chapman layers under a Sun that may graze the horizon, or lie below it.

use std::f64::consts::PI;

/// A layer as it is under an overhead Sun.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Layer {
    pub peak_m3: f64,
    pub radius_km: f64,
    pub scale_km: f64,
}

/// The main layer, the lower one, and the topside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layers {
    pub each: [Layer; 3],
    /// The peaks go as the Sun's height to this power. It is ½ in Chapman's theory.
    pub power: f64,
}

/// Beyond this ln Ch, the light has passed through the air below, and the power is left at ½.
const DEEPEST: f64 = 8.0;

/// The electrons at one place, and the derivatives of their logarithm.
#[derive(Clone, Copy, Default)]
pub(super) struct Electrons {
    pub m3: f64,
    pub per_radius_km: f64,
    pub per_log_scale: f64,
    pub per_power: f64,
}

impl Layer {
    /// N exp(½ (1 − z − Ch e⁻ᶻ)) Ch^(½ − power), at z scale heights above the peak.
    pub(super) fn at(&self, power: f64, radius_km: f64, cos_zenith: f64) -> Electrons {
        let (x, z) = (radius_km / self.scale_km, (radius_km - self.radius_km) / self.scale_km);
        let (log_path, per_log_x) = log_grazing(x, cos_zenith);
        if log_path - z > 4.0 || z > 40.0 {
            return Electrons::default();
        }
        let (depth, per_power) = ((log_path - z).exp(), -log_path.min(DEEPEST));
        Electrons {
            m3: self.peak_m3 * ((1.0 - z - depth) / 2.0 + (power - 0.5) * per_power).exp(),
            per_radius_km: (1.0 - depth) / (2.0 * self.scale_km),
            per_log_scale: (z * (1.0 - depth) + depth * per_log_x) / 2.0,
            per_power,
        }
    }

    /// The radius of its peak at a zenith angle by day, and the peak there.
    pub fn peak_at(&self, cos_zenith: f64) -> (f64, f64) {
        let (log_path, _) = log_grazing(self.radius_km / self.scale_km, cos_zenith);
        (self.radius_km + self.scale_km * log_path, self.peak_m3 * (-log_path / 2.0).exp())
    }
}

/// The logarithm of Chapman's function, and its derivative with ln x. That function is the
/// air on the way to the Sun over the air above, at x scale heights from the centre.
///
/// By day it is √(πx / 2) exp(y²) erfc(y), with y = √(x / 2) cos χ. By night the light has
/// passed a lowest point, and crosses twice the air of a level path there, less that behind.
fn log_grazing(x: f64, cos_zenith: f64) -> (f64, f64) {
    /// With this, the form below is within 0.4 % of exp(y²) erfc(y), and exact at both ends.
    const A: f64 = 2.911;
    let y = (PI * x / 2.0).sqrt() * cos_zenith.abs();
    let root = (y * y + A * A).sqrt();
    let (level, scaled) = ((PI * x / 2.0).sqrt(), A / ((A - 1.0) * y + root));
    let of_day = 0.5 - 0.5 * y * (A - 1.0 + y / root) * scaled / A;
    if cos_zenith >= 0.0 {
        return ((level * scaled).ln(), of_day);
    }
    let sin = (1.0 - cos_zenith * cos_zenith).max(1e-12).sqrt();
    let sunk = x * (1.0 - sin);
    let (both, behind) = (2.0 * sin.sqrt(), scaled * (-sunk).exp());
    (
        (level * (both - behind)).ln() + sunk,
        (both * (0.5 + sunk) - behind * of_day) / (both - behind),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grazing_function_is_the_air_on_the_way_to_the_sun() {
        for (x, degrees) in [300.0, 600.0]
            .into_iter()
            .flat_map(|x| [0, 60, 80, 87, 90, 94, 100].map(|own| (x, own)))
        {
            let cos = f64::from(degrees).to_radians().cos();
            let air = |step: u32| {
                let s = 0.02 * (f64::from(step) + 0.5);
                0.02 * (x - (x * x + s * s + 2.0 * x * s * cos).sqrt()).exp()
            };
            let (log, slope) = log_grazing(x, cos);
            assert!((log - (0..30_000).map(air).sum::<f64>().ln()).abs() < 0.012, "{x}, {degrees}");
            assert!(
                (slope - (log_grazing(x * 1.0001, cos).0 - log) / 1e-4).abs() < 2e-3,
                "{x}, {degrees}"
            );
        }
    }
}
