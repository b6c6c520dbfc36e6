//! Gravity above a planet.

/// A planet's field, to second order. With `j2` and `rotation_rad_s` zero it
/// is GM / r².
#[derive(Clone, Copy, Debug)]
pub struct Gravity {
    pub gm_m3_s2: f64,
    pub j2: f64,
    /// The radius to which `j2` refers.
    pub j2_radius_km: f64,
    pub rotation_rad_s: f64,
}

impl Gravity {
    /// The same mass as a sphere at rest.
    pub fn spherical(self) -> Self {
        Self { j2: 0.0, rotation_rad_s: 0.0, ..self }
    }

    /// The potential of gravitation and rotation. It rises with height.
    pub fn potential_m2_s2(&self, radius_km: f64, latitude_rad: f64) -> f64 {
        let (r, (sin, cos)) = (radius_km * 1e3, latitude_rad.sin_cos());
        let flattening =
            self.j2 * (self.j2_radius_km / radius_km).powi(2) * (1.5 * sin * sin - 0.5);
        -self.gm_m3_s2 / r * (1.0 - flattening) - (self.rotation_rad_s * r * cos).powi(2) / 2.0
    }

    /// The pull towards the centre.
    pub fn acceleration_m_s2(&self, radius_km: f64, latitude_rad: f64) -> f64 {
        let (r, (sin, cos)) = (radius_km * 1e3, latitude_rad.sin_cos());
        let flattening =
            self.j2 * (self.j2_radius_km / radius_km).powi(2) * (1.5 * sin * sin - 0.5);
        self.gm_m3_s2 / (r * r) * (1.0 - 3.0 * flattening) - (self.rotation_rad_s * cos).powi(2) * r
    }

    /// The work against gravity from the lowest level to each one, with every
    /// step taken vertically at its own latitude.
    pub fn geopotential_m2_s2(&self, radius_km: &[f64], latitude_rad: &[f64]) -> Vec<f64> {
        let mut sum = 0.0;
        let level = |i: usize| {
            let low = i.saturating_sub(1);
            let latitude = (latitude_rad[low] + latitude_rad[i]) / 2.0;
            sum += self.potential_m2_s2(radius_km[i], latitude)
                - self.potential_m2_s2(radius_km[low], latitude);
            sum
        };
        (0..radius_km.len()).map(level).collect()
    }
}
