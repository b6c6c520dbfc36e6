//! Chapman layers under a Sun that may graze the horizon, or lie below it.
//!
//! A fit needs them at tens of thousands of places. So they are taken for many places at once and in single
//! precision, whose errors of about 1e-6 are a thousandth of those of the layers' form.

use std::f32::consts::FRAC_PI_2;

/// A value at each of several places.
pub(super) type Several = wide::f32x16;
pub(super) const SEVERAL: usize = 16;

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
const DEEPEST: f32 = 8.0;
/// A layer is nil beyond this logarithm of the optical depth, and this many scale heights up.
const DARKEST: f32 = 4.0;
const HIGHEST: f32 = 40.0;

/// The electrons over those at the peak, and the derivatives of their logarithm.
pub(super) struct Electrons {
    pub share: Several,
    pub per_radius_km: Several,
    pub per_log_scale: Several,
    pub per_power: Several,
}

impl Layer {
    /// exp(½ (1 − z − Ch e⁻ᶻ)) Ch^(½ − power), at z scale heights above the peak.
    #[inline(always)]
    pub(super) fn at(&self, power: f64, above_km: Several, cos_zenith: Several) -> Electrons {
        let per_km = self.scale_km.recip() as f32;
        let z = above_km * per_km;
        let (log_path, per_log_x) = log_grazing(z + self.radius_km as f32 * per_km, cos_zenith);
        let is_nil = (log_path - z).simd_gt(DARKEST) | z.simd_gt(HIGHEST);
        let depth = is_nil.select(Several::ZERO, log_path - z).exp();
        let per_power = -log_path.fast_min(DEEPEST.into());
        let log_share = (1.0 - z - depth) * 0.5 + (power - 0.5) as f32 * per_power;
        Electrons {
            share: is_nil.select(Several::ZERO, is_nil.select(Several::ZERO, log_share).exp()),
            per_radius_km: (1.0 - depth) * (per_km / 2.0),
            per_log_scale: (z * (1.0 - depth) + depth * per_log_x) * 0.5,
            per_power,
        }
    }

    /// The radius of its peak at a zenith angle by day, and the peak there.
    pub fn peak_at(&self, cos_zenith: f64) -> (f64, f64) {
        let (log_path, _) = log_grazing_at(self.radius_km / self.scale_km, cos_zenith);
        (self.radius_km + self.scale_km * log_path, self.peak_m3 * (-log_path / 2.0).exp())
    }
}

/// The logarithm of Chapman's function, and its derivative with ln x. That function is the
/// air on the way to the Sun over the air above, at x scale heights from the centre.
///
/// By day it is √(πx / 2) exp(y²) erfc(y), with y = √(x / 2) cos χ. By night the light has
/// passed a lowest point, and crosses twice the air of a level path there, less that behind.
#[inline(always)]
fn log_grazing(x: Several, cos_zenith: Several) -> (Several, Several) {
    /// With this, the form below is within 0.4 % of exp(y²) erfc(y), and exact at both ends.
    const A: f32 = 2.911;
    let level = (FRAC_PI_2 * x).sqrt();
    let y = level * cos_zenith.abs();
    let root = (y * y + A * A).sqrt();
    let mut air = A / ((A - 1.0) * y + root);
    let mut slope = 0.5 - (0.5 / A) * y * (A - 1.0 + y / root) * air;
    let is_night = cos_zenith.simd_lt(0.0);
    if is_night.none() {
        return ((level * air).ln(), slope);
    }
    let square = cos_zenith * cos_zenith;
    let sin = (1.0 - square).fast_max(1e-12.into()).sqrt();
    // x (1 − sin χ), without the cancellation.
    let sunk = is_night.select(x * square / (1.0 + sin), Several::ZERO);
    let (both, behind) = (2.0 * sin.sqrt(), air * (-sunk.fast_min(HIGHEST.into())).exp());
    slope = is_night.select((both * (0.5 + sunk) - behind * slope) / (both - behind), slope);
    air = is_night.select(both - behind, air);
    ((level * air).ln() + sunk, slope)
}

/// The same at one place.
fn log_grazing_at(x: f64, cos_zenith: f64) -> (f64, f64) {
    let (log, slope) = log_grazing((x as f32).into(), (cos_zenith as f32).into());
    (log.to_array()[0].into(), slope.to_array()[0].into())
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
            let (log, slope) = log_grazing_at(x, cos);
            assert!((log - (0..30_000).map(air).sum::<f64>().ln()).abs() < 0.012, "{x}, {degrees}");
            let [below, above] = [0.99, 1.01].map(|share| log_grazing_at(x * share, cos).0);
            assert!((slope - (above - below) / 0.02).abs() < 2e-3, "{x}, {degrees}");
        }
    }
}
