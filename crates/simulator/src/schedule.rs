//! When the samples of a simulated pass are taken.

use crate::settings::GeometrySettings;
use anyhow::{Result, anyhow, ensure};
use occ_geometry::{Ends, Ephemeris, GeometryError, Line, Sight};
use occ_physics::forward::Medium;
use occ_physics::rays::{Leg, Moving};
use occ_record::header::Direction;
use occ_time::Clock;

/// The occultation is sought this far on each side of the date.
const SEARCH_S: f64 = 43_200.0;
const STRIDE_S: f64 = 30.0;
/// The default rate keeps rays this close together at the limb.
const WIDEST_STEP_KM: f64 = 1.6;

/// A leg, if the limb lies between its ends.
pub fn leg(sight: &Sight, line: Line) -> Option<Leg> {
    let moving = |(km, km_s): (f64, f64)| Moving { km, km_s };
    Leg::new(moving(line.impact), moving(sight.craft.range()), moving(line.range))
        .filter(|_| line.is_behind_limb)
}

pub struct Schedule<'a> {
    pub args: &'a GeometrySettings,
    pub ephemeris: &'a dyn Ephemeris,
    pub ends: Ends,
    pub clock: &'a Clock,
    pub medium: &'a Medium,
    pub surface_km: f64,
    pub top_km: f64,
}

impl Schedule<'_> {
    fn sight(&self, et: f64) -> Result<Sight, GeometryError> {
        Sight::solve(self.ephemeris, &self.ends, et)
    }

    /// The times of reception, and their step, for an occultation near `planet_et`.
    pub fn times(&self, planet_et: f64) -> Result<(Vec<f64>, f64)> {
        let series = |first: f64, step: f64, count: f64| {
            ensure!(
                step >= 5e-3,
                "the samples would be under 5 ms apart; lower --rate or --samples"
            );
            ensure!(
                (2.0..=occ_stream::limits::SAMPLES as f64).contains(&count),
                "the pass would have {count} samples; change --rate or --top-km"
            );
            Ok(((0..count as u32).map(|sample| first + f64::from(sample) * step).collect(), step))
        };
        let samples = self.args.samples.map(f64::from);
        if let Some(start) = &self.args.start {
            return series(
                self.clock.parse(start)?,
                1.0 / self.args.rate.unwrap_or(1.0),
                samples.unwrap_or(0.0),
            );
        }
        let grazing_et = self.graze(planet_et)?;
        let speed = self.sight(grazing_et)?.downlink().impact.1;
        let downlink = |et: f64| {
            self.sight(et)
                .ok()
                .and_then(|sight| leg(&sight, sight.downlink()))
                .filter(|leg| leg.straight.km_s / speed > 0.25)
        };
        let is_heard = |et: f64| {
            downlink(et)
                .and_then(|leg| self.medium.trace(&leg))
                .is_some_and(|ray| ray.radius_km >= self.surface_km)
        };
        let is_low = |et: f64| {
            downlink(et).is_some_and(|leg| leg.straight.km < self.top_km && leg.lever_km() > 200.0)
        };
        let upwards = speed.signum();
        let lowest_et = last_while(grazing_et + upwards * 5.0, -upwards * STRIDE_S, &is_heard);
        let span_s = (last_while(grazing_et, upwards * STRIDE_S, &is_low) - lowest_et).abs();
        let usual = 1.0 / (speed.abs() / WIDEST_STEP_KM).ceil();
        let step = self
            .args
            .rate
            .map(|rate| 1.0 / rate)
            .or(samples.map(|count| (span_s / count * 1e4).floor() / 1e4))
            .unwrap_or(usual);
        let count = samples.unwrap_or((span_s / step).floor());
        // Count intervals tile the UTC day, as a station's do.
        let phase = (self.clock.utc(lowest_et).second / step - 0.5).rem_euclid(1.0);
        let nearest_et = lowest_et + step * if upwards > 0.0 { 1.0 - phase } else { -phase };
        series(
            if upwards > 0.0 { nearest_et } else { nearest_et - (count - 1.0) * step },
            step,
            count,
        )
    }

    /// The time of reception at which the straight downlink grazes the ground.
    fn graze(&self, planet_et: f64) -> Result<f64> {
        let range_km = (self.ephemeris.state(self.ends.planet, planet_et)?.km
            - self.ephemeris.state(self.ends.receiver, planet_et)?.km)
            .norm();
        let centre = planet_et + range_km / occ_physics::LIGHT_KM_S;
        let is_clear =
            |et: f64| self.sight(et).map(|sight| sight.downlink().lowest_km > self.surface_km);
        for stride in (0..(SEARCH_S / STRIDE_S) as i32).flat_map(|stride| [stride, -1 - stride]) {
            let early = centre + f64::from(stride) * STRIDE_S;
            let (Ok(before), Ok(after)) = (is_clear(early), is_clear(early + STRIDE_S)) else {
                continue;
            };
            if before != after
                && self
                    .args
                    .direction
                    .is_none_or(|direction| (direction == Direction::Ingress) == before)
            {
                return Ok(last_while(early, STRIDE_S, &|et| {
                    is_clear(et).is_ok_and(|now| now == before)
                }));
            }
        }
        self.sight(centre)?;
        Err(anyhow!(
            "the spacecraft is not occulted within 12 hours of {}; give another --date",
            self.clock.format(planet_et)
        ))
    }
}

/// The last time, going from `et` in steps of `stride_s`, at which `holds`.
fn last_while(mut et: f64, mut stride_s: f64, holds: &dyn Fn(f64) -> bool) -> f64 {
    for _ in 0..2000 {
        if holds(et + stride_s) {
            et += stride_s;
        } else if stride_s.abs() > 1e-3 {
            stride_s /= 2.0;
        } else {
            break;
        }
    }
    et
}
