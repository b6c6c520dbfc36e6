//! A frame's orientation at one time, and how fast it turns.

use crate::ephemeris::{State, Vector};
use nalgebra::Matrix3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    /// From the base frame, which is J2000 unless stated, to this one.
    pub matrix: Matrix3<f64>,
    /// The angular velocity in the base frame, in rad/s.
    spin: Vector,
}

impl Turn {
    pub fn still(matrix: Matrix3<f64>) -> Self {
        Self { matrix, spin: Vector::zeros() }
    }

    /// From the angles about z, x and z by which SPICE orients a body, and their rates.
    ///
    /// # References
    /// Goldstein (1980), Classical Mechanics, sections 4-4 and 4-9.
    pub fn from_euler([angles, rates]: [Vector; 2]) -> Self {
        let [(sin_a, cos_a), (sin_b, cos_b), (sin_c, cos_c)] = angles.data.0[0].map(f64::sin_cos);
        let node = Vector::new(cos_a, sin_a, 0.0);
        let pole = Vector::new(sin_a * sin_b, -cos_a * sin_b, cos_b);
        let across = pole.cross(&node);
        let axes = [node * cos_c + across * sin_c, across * cos_c - node * sin_c, pole];
        Self {
            matrix: Matrix3::from_columns(&axes).transpose(),
            spin: Vector::z() * rates.x + node * rates.y + pole * rates.z,
        }
    }

    /// From the columns of SPICE's matrix that transforms states into the frame.
    pub fn from_state_matrix(columns: &[[f64; 6]; 6]) -> Self {
        let block = |top: usize| Matrix3::from_fn(|row, column| columns[column][top + row]);
        let cross = block(3).transpose() * block(0);
        Self { matrix: block(0), spin: Vector::new(cross.m32, cross.m13, cross.m21) }
    }

    /// The same from J2000, where `base` turns J2000 into the base frame.
    pub fn upon(self, base: &Matrix3<f64>) -> Self {
        Self { matrix: self.matrix * base, spin: base.tr_mul(&self.spin) }
    }

    /// A state in this frame, as the base frame sees it.
    pub fn undo(&self, state: State) -> State {
        let km = self.matrix.tr_mul(&state.km);
        State { km, km_s: self.matrix.tr_mul(&state.km_s) + self.spin.cross(&km) }
    }
}
