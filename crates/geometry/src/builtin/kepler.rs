//! Elliptic orbits.

use crate::constants::SUN_GM_KM3_S2;
use crate::ephemeris::{State, Vector};
use nalgebra::Rotation3;

const AU_KM: f64 = 1.495_978_707e8;
const OBLIQUITY_DEG: f64 = 23.439_28;

/// A planet's mean orbit about the ecliptic of J2000. Each element has its
/// value at J2000 and its change in a century.
///
/// # References
/// Standish and Williams, Keplerian Elements for Approximate Positions of the Major Planets (JPL).
#[derive(Clone, Copy, Debug)]
pub struct Elements {
    pub semi_major_au: [f64; 2],
    pub eccentricity: [f64; 2],
    pub inclination_deg: [f64; 2],
    pub mean_longitude_deg: [f64; 2],
    pub perihelion_longitude_deg: [f64; 2],
    pub node_longitude_deg: [f64; 2],
}

impl Elements {
    /// The orbit as it is at `et`.
    pub(crate) fn conic(&self, et: f64) -> Conic {
        let now = |[start, rate]: [f64; 2]| start + rate * et / (36_525.0 * occ_time::DAY_S);
        let (axis, eccentricity) = (now(self.semi_major_au) * AU_KM, now(self.eccentricity));
        let (node, perihelion) = (now(self.node_longitude_deg), now(self.perihelion_longitude_deg));
        let turn = |axis, degrees: f64| Rotation3::from_axis_angle(&axis, degrees.to_radians());
        let frame = turn(Vector::x_axis(), OBLIQUITY_DEG)
            * turn(Vector::z_axis(), node)
            * turn(Vector::x_axis(), now(self.inclination_deg))
            * turn(Vector::z_axis(), perihelion - node);
        let nearest = axis * (1.0 - eccentricity);
        let speed = (SUN_GM_KM3_S2 * (1.0 + eccentricity) / nearest).sqrt();
        let at_perihelion =
            State { km: frame * Vector::x() * nearest, km_s: frame * Vector::y() * speed };
        let since_s = (now(self.mean_longitude_deg) - perihelion).rem_euclid(360.0).to_radians()
            / (SUN_GM_KM3_S2 / axis.powi(3)).sqrt();
        let start =
            Conic { epoch: 0.0, start: at_perihelion, gm_km3_s2: SUN_GM_KM3_S2 }.state(since_s);
        Conic { epoch: et, start, gm_km3_s2: SUN_GM_KM3_S2 }
    }
}

/// The ellipse through a state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conic {
    pub epoch: f64,
    pub start: State,
    pub gm_km3_s2: f64,
}

impl Conic {
    /// By Lagrange's f and g, from the change in eccentric anomaly.
    ///
    /// # References
    /// Battin (1999), An Introduction to the Mathematics and Methods of Astrodynamics, chapter 4.
    pub fn state(&self, et: f64) -> State {
        let (State { km, km_s }, gm, elapsed) = (self.start, self.gm_km3_s2, et - self.epoch);
        let radius = km.norm();
        let axis = 1.0 / (2.0 / radius - km_s.norm_squared() / gm);
        let motion = (gm / axis.powi(3)).sqrt();
        let (e_cos, e_sin) = (1.0 - radius / axis, km.dot(&km_s) / (gm * axis).sqrt());
        let terms = |angle: f64| (angle.sin(), 2.0 * (angle / 2.0).sin().powi(2));
        let mut angle = motion * elapsed;
        for _ in 0..60 {
            let (sin, versine) = terms(angle);
            let miss = angle - e_cos * sin + e_sin * versine - motion * elapsed;
            let step = miss / (1.0 - e_cos * (1.0 - versine) + e_sin * sin);
            angle -= step.clamp(-0.5, 0.5);
            if step.abs() <= 1e-15 * angle.abs() {
                break;
            }
        }
        let (sin, versine) = terms(angle);
        let position =
            km - km * (axis / radius * versine) + km_s * (elapsed - (angle - sin) / motion);
        let now = position.norm();
        State {
            km: position,
            km_s: km * (-(gm * axis).sqrt() / (now * radius) * sin)
                + km_s * (1.0 - axis / now * versine),
        }
    }
}
