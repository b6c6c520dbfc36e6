//! Place, time of day and season on a planet.

use crate::constants::LIGHT_KM_S;
use crate::ephemeris::{Ephemeris, SUN, Vector};
use crate::error::GeometryError;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    /// East, from 0 to 360.
    pub lon_deg: f64,
    /// Planetocentric.
    pub lat_deg: f64,
    /// True solar time, in 24ths of the planet's day.
    pub local_time_h: f64,
    pub ls_deg: f64,
    pub sza_deg: f64,
}

/// East longitude and planetocentric latitude of a planet-fixed vector.
pub fn longitude_latitude_deg(fixed: &Vector) -> (f64, f64) {
    (
        fixed.y.atan2(fixed.x).to_degrees().rem_euclid(360.0),
        fixed.z.atan2(fixed.xy().norm()).to_degrees(),
    )
}

/// The location of a planet-fixed unit vector, at a time on the planet.
///
/// Local time and zenith angle are those of the apparent Sun, with aberration. The
/// solar longitude is geometric, and counts from the planet's northern spring equinox.
///
/// # Errors
/// The ephemeris lacks the planet, its orientation or the Sun.
///
/// # References
/// The definitions of NAIF's routines `et2lst` and `lspcn`.
pub fn locate(
    ephemeris: &dyn Ephemeris,
    planet: i32,
    et: f64,
    up: &Vector,
) -> Result<Location, GeometryError> {
    let orbit = ephemeris.state(planet, et)? - ephemeris.state(SUN, et)?;
    let rotation = ephemeris.rotation(planet, et)?;
    let sun = -orbit.km.normalize();
    let apparent = rotation * (sun + orbit.km_s / LIGHT_KM_S).normalize();
    let (pole, normal) = (rotation.row(2).transpose(), orbit.km.cross(&orbit.km_s).normalize());
    let equinox = pole.cross(&normal).normalize();
    let (lon_deg, lat_deg) = longitude_latitude_deg(up);
    // The Sun crosses the sky of a planet that spins backwards from the west.
    let turned = rotation * ephemeris.rotation(planet, et + 100.0)?.row(0).transpose();
    let hour_angle_deg = (lon_deg - longitude_latitude_deg(&apparent).0) * turned.y.signum();
    Ok(Location {
        lon_deg,
        lat_deg,
        local_time_h: (12.0 + hour_angle_deg / 15.0).rem_euclid(24.0),
        ls_deg: normal
            .cross(&equinox)
            .dot(&sun)
            .atan2(equinox.dot(&sun))
            .to_degrees()
            .rem_euclid(360.0),
        sza_deg: up.dot(&apparent).clamp(-1.0, 1.0).acos().to_degrees(),
    })
}
