//! The objects of a simulated pass, as an ephemeris.

use super::kepler::Conic;
use crate::earth;
use crate::ephemeris::{Ephemeris, Orientation, State, Vector};
use crate::error::GeometryError;
use nalgebra::Matrix3;

/// How an object moves about its centre.
#[derive(Clone, Debug)]
pub(crate) enum Motion {
    Still,
    /// A conic, displaced by a fixed vector.
    Orbiting(Conic, Vector),
    /// Turning with Earth from this position at this time.
    Grounded(Vector, f64),
}

impl Motion {
    pub fn state(&self, et: f64) -> State {
        match self {
            Self::Still => State::default(),
            Self::Orbiting(conic, offset) => {
                conic.state(et) + State { km: *offset, km_s: Vector::zeros() }
            }
            Self::Grounded(km, epoch) => {
                let spin = earth::ORIENTATION.rotation(*epoch).row(2).transpose()
                    * earth::ORIENTATION.spin_rad_s();
                let km = nalgebra::Rotation3::new(spin * (et - epoch)) * km;
                State { km, km_s: spin.cross(&km) }
            }
        }
    }
}

/// The objects of one simulated pass. [`Scene::build`](super::Scene::build) makes it.
#[derive(Clone, Debug)]
pub struct System {
    /// Each object's NAIF code, its centre's, and its motion about that.
    pub(super) objects: Vec<(i32, i32, Motion)>,
    pub(super) planet: (i32, Orientation),
}

impl System {
    pub(crate) fn objects(&self) -> &[(i32, i32, Motion)] {
        &self.objects
    }

    pub(crate) fn orientation(&self) -> (i32, Orientation) {
        self.planet
    }
}

impl Ephemeris for System {
    fn state(&self, id: i32, et: f64) -> Result<State, GeometryError> {
        match self.objects.iter().find(|(object, ..)| *object == id) {
            Some((_, 0, motion)) => Ok(motion.state(et)),
            Some((_, centre, motion)) => Ok(self.state(*centre, et)? + motion.state(et)),
            None => {
                let utc = occ_time::Clock::default().format(et);
                Err(GeometryError::NoCoverage {
                    what: "an object",
                    id,
                    utc,
                    remedy: "a kernel, as the built-in model lacks it,",
                })
            }
        }
    }

    fn rotation(&self, _: i32, et: f64) -> Result<Matrix3<f64>, GeometryError> {
        Ok(self.planet.1.rotation(et))
    }

    fn joins(&self, _: i32, _: std::ops::Range<f64>) -> Result<Vec<f64>, GeometryError> {
        Ok(Vec::new())
    }
}
