//! A gravity field in spherical harmonics.

use nalgebra::Vector3;

/// Coefficients that are normalised to 4π, without the Condon-Shortley phase.
#[derive(Clone, Debug)]
pub struct Harmonics {
    gm_m3_s2: f64,
    radius_km: f64,
    /// For each order, the terms from that degree up.
    orders: Vec<Vec<Term>>,
}

#[derive(Clone, Copy, Debug)]
struct Term {
    cosine: f64,
    sine: f64,
    /// The next degree's function is `rise` sin φ times this one's, less `fall` times the last's.
    rise: f64,
    fall: f64,
}

impl Harmonics {
    /// From each term's degree, order, C and S. Terms that are not given are nil, but
    /// for that of degree 0, which is 1.
    pub fn new(gm_m3_s2: f64, radius_km: f64, terms: &[(usize, usize, f64, f64)]) -> Self {
        let top = terms.iter().map(|term| term.0).max().unwrap_or(0);
        let empty = |degree: usize, order: usize| {
            let (n, m) = (degree as f64 + 1.0, order as f64);
            let across = (n - m) * (n + m);
            let fall = (2.0 * n + 1.0) * (n + m - 1.0) * (n - m - 1.0) / (across * (2.0 * n - 3.0));
            let rise = (2.0 * n - 1.0) * (2.0 * n + 1.0) / across;
            Term {
                cosine: f64::from(degree == 0),
                sine: 0.0,
                rise: rise.sqrt(),
                fall: fall.abs().sqrt(),
            }
        };
        let mut orders: Vec<Vec<Term>> = (0..=top)
            .map(|order| (order..=top).map(|degree| empty(degree, order)).collect())
            .collect();
        for &(degree, order, cosine, sine) in terms.iter().filter(|term| term.1 <= term.0) {
            let term = &mut orders[order][degree - order];
            (term.cosine, term.sine) = (cosine, sine);
        }
        Self { gm_m3_s2, radius_km, orders }
    }

    pub fn degree(&self) -> usize {
        self.orders.len() - 1
    }

    /// The potential of gravitation at a planet-fixed place. It rises with height.
    ///
    /// −GM / r Σ (R / r)ⁿ Pₙₘ(sin φ) (C cos mλ + S sin mλ), with the usual recursions of
    /// the Legendre functions. Each is carried with its (R / r)ⁿ, and the diagonal one with
    /// its cos mλ and sin mλ, which needs no angle and is sound at the poles.
    pub fn potential_m2_s2(&self, place_km: &Vector3<f64>) -> f64 {
        let radius_km = place_km.norm();
        let ratio = self.radius_km / radius_km;
        let [x, y, z]: [f64; 3] = (place_km * (ratio / radius_km)).into();
        let (mut sum, mut cos, mut sin) = (0.0, 1.0, 0.0);
        for (order, terms) in self.orders.iter().enumerate() {
            let (mut last, mut own, mut of_cos, mut of_sin) = (0.0, 1.0, 0.0, 0.0);
            for term in terms {
                (of_cos, of_sin) = (of_cos + own * term.cosine, of_sin + own * term.sine);
                (last, own) = (own, term.rise * z * own - term.fall * ratio * ratio * last);
            }
            sum += of_cos * cos + of_sin * sin;
            let next = 2.0 * (order as f64 + 1.0);
            let norm = if order == 0 { 3f64 } else { (next + 1.0) / next }.sqrt();
            (cos, sin) = (norm * (cos * x - sin * y), norm * (sin * x + cos * y));
        }
        -self.gm_m3_s2 / (radius_km * 1e3) * sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn low_degrees_have_their_closed_forms() {
        let (lat, lon, ratio) = (0.7f64, 2.1f64, 0.9f64);
        let (s, c) = lat.sin_cos();
        let place = Vector3::new(c * lon.cos(), c * lon.sin(), s) / ratio;
        for (degree, order, legendre) in [
            (2, 0, 5f64.sqrt() * (1.5 * s * s - 0.5)),
            (2, 1, 15f64.sqrt() * s * c),
            (2, 2, 15f64.sqrt() / 2.0 * c * c),
            (3, 1, (21f64 / 8.0).sqrt() * c * (5.0 * s * s - 1.0)),
            (4, 3, (315f64 / 8.0).sqrt() * s * c.powi(3)),
        ] {
            let field = Harmonics::new(1e3, 1.0, &[(degree, order, 0.3, -0.2)]);
            let (sin, cos) = (order as f64 * lon).sin_cos();
            let term = ratio.powi(degree as i32) * legendre * (0.3 * cos - 0.2 * sin);
            assert!((field.potential_m2_s2(&place) + ratio * (1.0 + term)).abs() < 1e-14);
        }
    }
}
