//! The time that light takes along one leg, and how fast that changes.
//!
//! # References
//! Moyer (2000), Formulation for Observed and Computed Values of Deep Space
//! Network Data Types for Navigation, section 8.

use crate::constants::{LIGHT_KM_S, SUN_GM_KM3_S2};
use crate::ephemeris::{Ephemeris, State};
use crate::error::GeometryError;

/// About what an `f64` resolves of a time near 2020. A spacecraft moves a millimetre in it.
const CONVERGED_S: f64 = 5e-8;

/// A leg's relative shifts in frequency.
pub(crate) struct LegShifts {
    pub motion: f64,
    pub shapiro: f64,
}

/// The light time to `receiver` from a source that had the state `source`
/// `guess_s` before and moves in a straight line.
pub(crate) fn light_time(source: State, receiver: State, guess_s: f64, sun: Option<State>) -> f64 {
    let delay = sun.map_or(0.0, |sun| shapiro(source, receiver, sun).0);
    (0..4).fold(guess_s, |light_s, _| {
        (receiver.km - source.coast(guess_s - light_s).km).norm() / LIGHT_KM_S + delay
    })
}

/// The light time from object `id` to `receiver`, and the object's state when it sent.
pub(crate) fn departure(
    ephemeris: &dyn Ephemeris,
    id: i32,
    receiver: State,
    et: f64,
    mut light_s: f64,
    sun: State,
) -> Result<(f64, State), GeometryError> {
    let mut state = ephemeris.state(id, et - light_s)?;
    for _ in 0..6 {
        let better = light_time(state, receiver, light_s, Some(sun));
        if (better - light_s).abs() < CONVERGED_S {
            return Ok((better, state));
        }
        (light_s, state) = (better, ephemeris.state(id, et - better)?);
    }
    Ok((light_s, state))
}

/// The Sun's Shapiro delay on a leg, and its rate. The planets' own delays, under
/// a nanosecond, are left out.
///
/// # References
/// Shapiro (1964), Phys. Rev. Lett. 13, 789.
fn shapiro(source: State, receiver: State, sun: State) -> (f64, f64) {
    let scale = 2.0 * SUN_GM_KM3_S2 / LIGHT_KM_S.powi(3);
    let (one, other, (chord, chord_rate)) =
        ((source - sun).range(), (receiver - sun).range(), (receiver - source).range());
    let (sum, sum_rate) = (one.0 + other.0, one.1 + other.1);
    let rate = (sum_rate + chord_rate) / (sum + chord) - (sum_rate - chord_rate) / (sum - chord);
    (scale * ((sum + chord) / (sum - chord)).ln(), scale * rate)
}

/// d(time sent) / d(time received) − 1, from motion and from the Shapiro delay.
/// It comes from velocities: differences of light times near 1000 s would
/// carry millihertz of rounding.
pub(crate) fn leg_shifts(source: State, receiver: State, sun: State) -> LegShifts {
    let along = (receiver.km - source.km).normalize() / LIGHT_KM_S;
    let compression = 1.0 - along.dot(&source.km_s);
    LegShifts {
        motion: along.dot(&(source.km_s - receiver.km_s)) / compression,
        shapiro: -shapiro(source, receiver, sun).1 / compression,
    }
}
