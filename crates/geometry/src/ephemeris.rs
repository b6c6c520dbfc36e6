//! Sources of positions and orientations.

use crate::error::GeometryError;
use nalgebra::{Matrix3, Rotation3};
use std::f64::consts::FRAC_PI_2;
use std::ops::{Add, Range, Sub};

pub type Vector = nalgebra::Vector3<f64>;

/// NAIF codes.
pub const SUN: i32 = 10;
pub const EARTH: i32 = 399;
/// Comets are numbered from here, and asteroids above them.
pub(crate) const FIRST_SMALL_BODY: i32 = 1_000_000;

/// How often an ephemeris is checked that does not say where its pieces join.
const REGULAR_S: f64 = 10.0;

/// Position and velocity.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub km: Vector,
    pub km_s: Vector,
}

impl State {
    /// The distance from the origin, and its rate of change.
    pub fn range(&self) -> (f64, f64) {
        let range = self.km.norm();
        (range, self.km.dot(&self.km_s) / range)
    }

    /// The state after coasting in a straight line.
    pub(crate) fn coast(self, seconds: f64) -> Self {
        Self { km: self.km + self.km_s * seconds, ..self }
    }
}

impl Add for State {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { km: self.km + other.km, km_s: self.km_s + other.km_s }
    }
}

impl Sub for State {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { km: self.km - other.km, km_s: self.km_s - other.km_s }
    }
}

/// What an object is, so that an error can name the kind of kernel it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Any natural body, or barycentre.
    Planet,
    Spacecraft,
    Station,
}

impl Role {
    /// NAIF gives spacecraft negative codes, and stations those of 398000-399999. Other
    /// codes that no natural body can have are taken for users' own stations.
    pub fn of(id: i32) -> Self {
        match id {
            ..0 => Self::Spacecraft,
            // The moons of five digits are those that the giant planets had no room for.
            0..1000 | 50_000..100_000 | FIRST_SMALL_BODY.. => Self::Planet,
            _ => Self::Station,
        }
    }
}

pub trait Ephemeris {
    /// An object's state about the solar system's barycentre.
    fn state(&self, id: i32, et: f64) -> Result<State, GeometryError>;
    /// The rotation from J2000 to a body's own frame.
    fn rotation(&self, id: i32, et: f64) -> Result<Matrix3<f64>, GeometryError>;

    /// The times within a span, in any order, between which an object's state is smooth,
    /// or missing throughout. A [`Track`](crate::Track) checks itself between each two.
    /// By default, every ten seconds.
    fn joins(&self, _id: i32, span: Range<f64>) -> Result<Vec<f64>, GeometryError> {
        Ok(regular_joins(span))
    }
}

pub(crate) fn regular_joins(span: Range<f64>) -> Vec<f64> {
    let [first, end] = [span.start, span.end].map(|et| (et / REGULAR_S).ceil() as i64);
    (first..end).map(|step| step as f64 * REGULAR_S).collect()
}

/// The IAU's model of a body's rotation, in degrees, without its periodic terms.
///
/// # References
/// Archinal et al. (2011), Celest. Mech. Dyn. Astron. 109, 101, as in NAIF's pck00010.tpc.
#[derive(Clone, Copy, Debug)]
pub struct Orientation {
    /// At J2000, and the change in a century.
    pub pole_ra_deg: [f64; 2],
    pub pole_dec_deg: [f64; 2],
    /// At J2000, and the change in a day.
    pub meridian_deg: [f64; 2],
}

impl Orientation {
    /// The rotation from J2000 to the body's frame.
    pub fn rotation(&self, et: f64) -> Matrix3<f64> {
        let days = et / occ_time::DAY_S;
        let angle = |[start, rate]: [f64; 2], time: f64| {
            ((start + (rate * time) % 360.0) % 360.0).to_radians()
        };
        let turn = |axis, angle: f64| Rotation3::from_axis_angle(&axis, -angle);
        let (ra, dec) =
            (angle(self.pole_ra_deg, days / 36_525.0), angle(self.pole_dec_deg, days / 36_525.0));
        let meridian = turn(Vector::z_axis(), angle(self.meridian_deg, days));
        (meridian
            * turn(Vector::x_axis(), FRAC_PI_2 - dec)
            * turn(Vector::z_axis(), FRAC_PI_2 + ra))
        .into_inner()
    }

    pub(crate) fn spin_rad_s(&self) -> f64 {
        self.meridian_deg[1].to_radians() / occ_time::DAY_S
    }
}
