//! Whether two passes are alike in season, latitude and time of day.

use anyhow::{Context, Result};
use occ_record::header::Location;
use occ_stream::Record;
use occ_time::Clock;

/// How alike a pass and its control must be.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tolerances {
    /// The most that a control's season (Ls) may differ
    pub ls_within: f64,
    /// The most that its latitude may differ
    pub lat_within: f64,
    /// The most that its local time may differ
    pub local_time_within: f64,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self { ls_within: 15.0, lat_within: 15.0, local_time_within: 1.5 }
    }
}

/// Season, latitude and local time.
#[derive(Clone, Copy)]
pub struct Conditions([f64; 3]);

impl Conditions {
    pub fn of(record: &Record) -> Result<Self> {
        let Location { ls_deg, lat_deg, local_time_h, .. } = Location::of(record)?;
        let all = (|| Some(Self([ls_deg?, lat_deg?, local_time_h?])))();
        all.context("matching needs `location` with season, latitude and local time, which occ-residuals makes from --kernels")
    }
}

impl Tolerances {
    pub(crate) fn admit(&self, Conditions(one): Conditions, Conditions(other): Conditions) -> bool {
        let apart = |index: usize, period: f64| {
            ((one[index] - other[index] + period / 2.0).rem_euclid(period) - period / 2.0).abs()
        };
        apart(0, 360.0) <= self.ls_within
            && apart(1, 360.0) <= self.lat_within
            && apart(2, 24.0) <= self.local_time_within
    }
}

/// When the pass was: at the planet if the record says, or else at the station.
pub fn time_of(record: &Record, clock: &Clock) -> Result<f64> {
    if let Some(utc) = Location::of(record)?.utc {
        return clock.parse(&utc).context("`location.utc`");
    }
    let times = occ_record::times(record, clock).context("the record has no time")?;
    Ok(occ_physics::numerics::median(times.into_iter().filter(|time| !time.is_nan())))
}
