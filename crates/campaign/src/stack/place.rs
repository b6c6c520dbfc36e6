//! The mean place and season of some passes.

use occ_record::header::Location;
use std::f64::consts::TAU;

/// A mean is given if the passes, as points on a circle, have their centre this far out:
/// if they spread by less than about 25°.
const LEAST_LENGTH: f64 = 0.9;
/// The period of the latitude, season, zenith angle and local time.
const PERIODS: [f64; 4] = [360.0, 360.0, 360.0, 24.0];

/// For each condition, the sums of the sines, of the cosines, and of the passes.
#[derive(Clone, Default)]
pub struct Place([[f64; 3]; 4]);

impl Place {
    pub fn add(&mut self, conditions: [Option<f64>; 4]) {
        for ((sums, own), period) in self.0.iter_mut().zip(conditions).zip(PERIODS) {
            let (sin, cos) = own.map_or((0.0, 0.0), |own| (TAU * own / period).sin_cos());
            *sums = [sums[0] + sin, sums[1] + cos, sums[2] + 1.0];
        }
    }

    /// What the passes nearly share.
    pub fn location(&self) -> Location {
        let [lat_deg, ls_deg, sza_deg, local_time_h] = std::array::from_fn(|i| {
            let [sin, cos, count] = self.0[i];
            (sin.hypot(cos) > LEAST_LENGTH * count).then(|| sin.atan2(cos) / TAU * PERIODS[i])
        });
        Location {
            lat_deg,
            sza_deg,
            ls_deg: ls_deg.map(|own| own.rem_euclid(360.0)),
            local_time_h: local_time_h.map(|own| own.rem_euclid(24.0)),
            ..Location::default()
        }
    }
}
