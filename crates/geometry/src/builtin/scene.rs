//! Inventing an orbit that is occulted at a given place and date.

use super::kepler::{Conic, Elements};
use super::system::{Motion, System};
use crate::constants::LIGHT_KM_S;
use crate::earth::{self, Site, unit_vector};
use crate::ephemeris::{EARTH, Ephemeris, Orientation, SUN, State, Vector};
use crate::error::GeometryError;
use crate::location::longitude_latitude_deg;

/// A place this near the limb keeps its date, and Earth is moved instead. The
/// limb of a flattened planet differs from a sphere's by up to this much.
const NEAR_LIMB_DEG: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Planet {
    pub id: i32,
    pub gm_km3_s2: f64,
    pub elements: Elements,
    pub orientation: Orientation,
}

impl Planet {
    /// The Sun and the planet alone, on the orbit that it has at `et`.
    pub fn alone(&self, et: f64) -> System {
        let orbit = Motion::Orbiting(self.elements.conic(et), Vector::zeros());
        System {
            objects: vec![(SUN, 0, Motion::Still), (self.id, 0, orbit)],
            planet: (self.id, self.orientation),
        }
    }
}

/// The size of an orbit, and how it meets the limb.
#[derive(Clone, Copy, Debug)]
pub struct Orbit {
    /// From the planet's centre.
    pub periapsis_km: f64,
    pub apoapsis_km: f64,
    /// Wishes, which are met as nearly as the orbit allows.
    pub limb_distance_km: f64,
    pub vertical_speed_km_s: f64,
}

#[derive(Clone, Debug)]
pub enum Receiver {
    /// Stations on Earth, with their NAIF codes.
    Stations(Vec<(i32, Site)>),
    /// A spacecraft in a circular orbit, this far beyond the limb.
    Spacecraft { id: i32, limb_distance_km: f64 },
}

/// What a simulated pass should look like.
#[derive(Clone, Debug)]
pub struct Scene {
    pub planet: Planet,
    pub earth: Elements,
    pub craft: i32,
    pub orbit: Orbit,
    pub receiver: Receiver,
    /// Where and when the straight downlink grazes `radius_km`.
    pub lon_deg: f64,
    pub lat_deg: f64,
    pub radius_km: f64,
    pub et: f64,
    pub is_ingress: bool,
}

impl Scene {
    /// The objects, and the time at the planet when the ray grazes the place:
    /// the nearest at which the place is on the limb seen from Earth.
    pub fn build(&self) -> Result<(System, f64), GeometryError> {
        let planet = self.planet;
        let mut system = System {
            objects: vec![(SUN, 0, Motion::Still)],
            planet: (planet.id, planet.orientation),
        };
        let et = if matches!(self.receiver, Receiver::Stations(_)) {
            self.time_on_limb()?
        } else {
            self.et
        };
        let to_space = planet.orientation.rotation(et).transpose();
        let up = to_space * unit_vector(self.lon_deg, self.lat_deg);
        let orbiting = |start: State| {
            Motion::Orbiting(
                Conic { epoch: et, start, gm_km3_s2: planet.gm_km3_s2 },
                Vector::zeros(),
            )
        };
        system.objects.push((
            planet.id,
            0,
            Motion::Orbiting(planet.elements.conic(et), Vector::zeros()),
        ));
        let look = match &self.receiver {
            Receiver::Stations(stations) => {
                let earth = self.earth_seen(et);
                system.objects.push((
                    EARTH,
                    0,
                    Motion::Orbiting(self.earth.conic(et), -up * earth.dot(&up)),
                ));
                let from_ground = earth::ORIENTATION.rotation(et).transpose();
                system.objects.extend(stations.iter().map(|(id, site)| {
                    (*id, EARTH, Motion::Grounded(from_ground * site.position_km(), et))
                }));
                (earth - up * earth.dot(&up)).normalize()
            }
            &Receiver::Spacecraft { id, limb_distance_km } => {
                let east = to_space * unit_vector(self.lon_deg + 90.0, 0.0);
                let km = up * self.radius_km + east * limb_distance_km;
                let km_s = up.cross(&east) * (planet.gm_km3_s2 / km.norm()).sqrt();
                system.objects.push((id, planet.id, orbiting(State { km, km_s })));
                east
            }
        };
        system.objects.push((self.craft, planet.id, orbiting(self.craft_state(up, look))));
        Ok((system, et))
    }

    /// Earth when light from the planet reaches it, in the planet's rest frame.
    fn earth_seen(&self, et: f64) -> Vector {
        let (planet, earth) = (self.planet.elements.conic(et).start, self.earth.conic(et));
        (0..3).fold(Vector::zeros(), |seen: Vector, _| {
            let light_s = seen.norm() / LIGHT_KM_S;
            earth.state(et + light_s).km - planet.coast(light_s).km
        })
    }

    fn time_on_limb(&self) -> Result<f64, GeometryError> {
        let place = unit_vector(self.lon_deg, self.lat_deg);
        let earth =
            |et: f64| self.planet.orientation.rotation(et) * self.earth_seen(et).normalize();
        let height = |et: f64| earth(et).dot(&place);
        if height(self.et).abs() < NEAR_LIMB_DEG.to_radians() {
            return Ok(self.et);
        }
        let step_s = 0.02 / self.planet.orientation.spin_rad_s().abs();
        let times =
            (1..=200).flat_map(|step| [-step, step]).map(|step| self.et + f64::from(step) * step_s);
        let Some(beyond) = times.into_iter().find(|&et| height(et) * height(self.et) < 0.0) else {
            let limit_deg = 90.0 - longitude_latitude_deg(&earth(self.et)).1.abs();
            return Err(GeometryError::NotOnLimb { lat_deg: self.lat_deg, limit_deg });
        };
        let halve = |(near, far): (f64, f64), _| {
            let middle = (near + far) / 2.0;
            if height(middle) * height(self.et) < 0.0 { (near, middle) } else { (middle, far) }
        };
        Ok((0..32).fold((self.et, beyond), halve).0)
    }

    /// The spacecraft behind the place `up`, as seen from the direction `look`.
    fn craft_state(&self, up: Vector, look: Vector) -> State {
        let Orbit { periapsis_km, apoapsis_km, limb_distance_km, vertical_speed_km_s } = self.orbit;
        let (gm, axis) = (self.planet.gm_km3_s2, (periapsis_km + apoapsis_km) / 2.0);
        let radius = self.radius_km.hypot(limb_distance_km).max(periapsis_km).min(apoapsis_km);
        let distance = (radius * radius - self.radius_km * self.radius_km).sqrt();
        let across = (gm * periapsis_km * apoapsis_km / axis).sqrt() / radius;
        let inwards = (gm * (2.0 / radius - 1.0 / axis) - across * across).max(0.0).sqrt();
        // The orbit's plane is tilted until the ray sinks at the wished speed.
        let lever = match self.receiver {
            Receiver::Spacecraft { limb_distance_km: beyond, .. } => (distance + beyond) / beyond,
            Receiver::Stations(_) => 1.0,
        };
        let tilt_cos = ((vertical_speed_km_s * lever * radius - inwards * self.radius_km)
            / (across * distance))
            .clamp(0.05, 1.0);
        let outwards = (up * self.radius_km - look * distance) / radius;
        let sinking = (-up * distance - look * self.radius_km) / radius;
        let velocity = (sinking * tilt_cos + up.cross(&look) * (1.0 - tilt_cos * tilt_cos).sqrt())
            * across
            - outwards * inwards;
        State { km: outwards * radius, km_s: if self.is_ingress { velocity } else { -velocity } }
    }

    /// How high the planet stands over a site when the signal arrives, in degrees.
    pub fn elevation_deg(
        &self,
        system: &System,
        et: f64,
        site: &Site,
    ) -> Result<f64, GeometryError> {
        let towards = system.state(self.planet.id, et)?.km - system.state(EARTH, et)?.km;
        let rotation = earth::ORIENTATION.rotation(et + towards.norm() / LIGHT_KM_S);
        Ok(site.look(&(rotation * towards.normalize())).0.to_degrees())
    }
}
