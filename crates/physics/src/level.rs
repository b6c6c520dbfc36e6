//! The level surfaces of a turning planet, on which air at rest lies.
//!
//! Places are in the planet's own frame, from its centre of mass.

use crate::gravity::Gravity;
use crate::harmonics::Harmonics;
use nalgebra::Vector3;
use std::f64::consts::TAU;

/// Gauss-Hermite points and weights for a mean over a unit normal distribution. The
/// weight that is left over belongs to its centre.
const HERMITE: [(f64, f64); 2] = [
    (1.355_626_179_974_266, 0.222_075_922_005_612_7),
    (2.856_970_013_872_806, 0.011_257_411_327_720_7),
];

/// The potential of gravitation and rotation.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    gravity: Gravity,
    harmonics: Option<&'a Harmonics>,
    /// That of the areoid, or of whatever the planet's sea level is called.
    areoid_m2_s2: f64,
}

/// The sphere that fits a level surface along a ray.
#[derive(Clone, Copy, Debug)]
pub struct LocalSphere {
    pub centre_km: Vector3<f64>,
    pub radius_km: f64,
}

impl<'a> Field<'a> {
    /// The field of `gravity`, or of `harmonics` with its rotation. The areoid is the level
    /// surface whose mean radius at the equator is `gravity.j2_radius_km`, as MOLA's is on Mars.
    pub fn new(gravity: Gravity, harmonics: Option<&'a Harmonics>) -> Self {
        let field = Self { gravity, harmonics, areoid_m2_s2: 0.0 };
        // More places than the highest order leave only the zonal terms in the mean.
        let places = harmonics.map_or(1, |own| own.degree() + 1);
        let at = |place: usize| {
            let (sin, cos) = (TAU * place as f64 / places as f64).sin_cos();
            field.potential_m2_s2(&(Vector3::new(cos, sin, 0.0) * gravity.j2_radius_km))
        };
        Self { areoid_m2_s2: (0..places).map(at).sum::<f64>() / places as f64, ..field }
    }

    /// It rises with height.
    pub fn potential_m2_s2(&self, place_km: &Vector3<f64>) -> f64 {
        let Gravity { gm_m3_s2, j2, j2_radius_km, rotation_rad_s } = self.gravity;
        let of_j2 = || {
            let per_km2 = place_km.norm_squared().recip();
            let legendre = 1.5 * place_km.z * place_km.z * per_km2 - 0.5;
            -gm_m3_s2 / 1e3
                * per_km2.sqrt()
                * (1.0 - j2 * j2_radius_km.powi(2) * per_km2 * legendre)
        };
        self.harmonics.map_or_else(of_j2, |own| own.potential_m2_s2(place_km))
            - (rotation_rad_s * 1e3).powi(2) * place_km.xy().norm_squared() / 2.0
    }

    /// The radius at which a direction meets a level surface, by Newton's steps from a guess.
    fn radius_km(&self, up: &Vector3<f64>, level_m2_s2: f64, guess_km: f64, steps: usize) -> f64 {
        (0..steps).fold(guess_km, |km, _| {
            let per_km = self.gravity.gm_m3_s2 / 1e3 / (km * km);
            km - (self.potential_m2_s2(&(up * km)) - level_m2_s2) / per_km
        })
    }

    /// The areoid's radius in the direction of a unit vector, within a millimetre.
    pub fn areoid_km(&self, up: &Vector3<f64>) -> f64 {
        self.radius_km(up, self.areoid_m2_s2, self.gravity.j2_radius_km, 4)
    }

    /// How much higher the level surface through a place lies there than in the direction `other`.
    pub fn rise_km(&self, place_km: &Vector3<f64>, other: &Vector3<f64>) -> f64 {
        let radius_km = place_km.norm();
        radius_km - self.radius_km(other, self.potential_m2_s2(place_km), radius_km, 3)
    }

    /// The sphere that a ray takes the level surface at its lowest point for. `along` is the
    /// ray's horizontal direction there.
    ///
    /// A ray feels air of scale height H with the weight exp(−s² / 2rH), at a distance s
    /// along it. The surface is fitted by a parabola with those weights.
    pub fn local_sphere(
        &self,
        place_km: &Vector3<f64>,
        along: &Vector3<f64>,
        scale_km: f64,
    ) -> LocalSphere {
        let (radius_km, level_m2_s2) = (place_km.norm(), self.potential_m2_s2(place_km));
        let (up, reach_km) = (place_km / radius_km, (radius_km * scale_km).sqrt());
        let height_km = |towards: &Vector3<f64>, reaches: f64| {
            let there = (up + towards * (reaches * reach_km / radius_km)).normalize();
            self.radius_km(&there, level_m2_s2, radius_km, 2) - radius_km
        };
        let (mut mean_km, mut slope, mut bow_km) = (0.0, 0.0, 0.0);
        for (point, weight) in HERMITE {
            let (ahead, behind) = (height_km(along, point), height_km(along, -point));
            mean_km += weight * (ahead + behind);
            slope += weight * point * (ahead - behind) / reach_km;
            bow_km += weight * (point * point - 1.0) * (ahead + behind);
        }
        // The points lie at tan θ, not at θ, which shortens the slope by this much.
        slope *= 1.0 + scale_km / radius_km;
        let across = up.cross(along);
        let side_slope = (height_km(&across, 0.5) - height_km(&across, -0.5)) / reach_km;
        let normal = (up - along * slope - across * side_slope).normalize();
        let curvature_km = (radius_km.recip() - bow_km / reach_km.powi(2)).recip();
        let top_km = up * (radius_km + mean_km - bow_km / 2.0);
        LocalSphere { centre_km: top_km - normal * curvature_km, radius_km: curvature_km }
    }

    /// The part by which gravity over the `depth_km` above a place exceeds that of J2 and rotation.
    pub fn excess(&self, place_km: &Vector3<f64>, depth_km: f64) -> f64 {
        let above_km = place_km + place_km.normalize() * depth_km;
        let work =
            |field: &Self| field.potential_m2_s2(&above_km) - field.potential_m2_s2(place_km);
        work(self) / work(&Self { harmonics: None, ..*self }) - 1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EARTH: Gravity = Gravity {
        gm_m3_s2: 3.986_004_418e14,
        j2: 1.082_63e-3,
        j2_radius_km: 6378.137,
        rotation_rad_s: 7.292_115e-5,
    };

    /// WGS 84 has the same constants, and its ellipsoid is level but for J4.
    #[test]
    fn earths_level_surface_is_its_ellipsoid() {
        let (field, eccentricity2) = (Field::new(EARTH, None), 6.694_38e-3);
        assert!((field.areoid_km(&Vector3::z()) - 6356.752).abs() < 0.02);
        for degrees in [0.0f64, 20.0, 45.0, 80.0] {
            let (sin, cos) = degrees.to_radians().sin_cos();
            let squashed = 1.0 - eccentricity2 * sin * sin;
            let across_km = 6378.137 / squashed.sqrt();
            let place = Vector3::new(cos, 0.0, (1.0 - eccentricity2) * sin) * across_km;
            let north = place.normalize().cross(&Vector3::y());
            let meridian_km = across_km * (1.0 - eccentricity2) / squashed;
            for (along, expected_km) in [(north, meridian_km), (Vector3::y(), across_km)] {
                let sphere = field.local_sphere(&place, &along, 7.0);
                assert!((sphere.radius_km - expected_km).abs() < 0.5, "{degrees}: {sphere:?}");
                let normal = (place - sphere.centre_km) / sphere.radius_km;
                assert!((normal - Vector3::new(cos, 0.0, sin)).norm() < 2e-5, "{degrees}");
            }
        }
    }
}
