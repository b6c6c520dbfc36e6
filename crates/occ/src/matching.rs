//! Whether two passes are alike in season, latitude and time of day.

use crate::flags;
use crate::pass::Location;
use anyhow::{Context, Result};
use occ_stream::Record;
use occ_time::Clock;
use serde::Serialize;

#[derive(clap::Args, Clone, Copy, Debug, Serialize)]
#[command(about = None, long_about = None, next_help_heading = "Matching")]
pub struct Tolerances {
    /// The most that a control's season (Ls) may differ
    #[arg(long, value_name = "DEG", default_value = "15", value_parser = flags::not_negative)]
    ls_within: f64,
    /// The most that its latitude may differ
    #[arg(long, value_name = "DEG", default_value = "15", value_parser = flags::not_negative)]
    lat_within: f64,
    /// The most that its local time may differ
    #[arg(long, value_name = "HOURS", default_value = "1.5", value_parser = flags::not_negative)]
    local_time_within: f64,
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
    pub fn admit(&self, Conditions(one): Conditions, Conditions(other): Conditions) -> bool {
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
    let times = crate::stages::doppler::times(record, clock).context("the record has no time")?;
    Ok(occ_physics::numerics::median(times.into_iter().filter(|time| !time.is_nan())))
}
