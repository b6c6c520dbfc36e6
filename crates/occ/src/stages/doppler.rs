//! A record's Doppler, as the physics takes it: times, link and ray geometry.

use crate::pass::{Link, LinkKind, S_OVER_X, turnaround};
use anyhow::{Context, Result, bail, ensure};
use occ_physics::numerics::median;
use occ_physics::rays::{Leg, Moving, Path};
use occ_physics::{LIGHT_KM_S, bands};
use occ_stream::{Record, StreamError};
use occ_time::Clock;

/// The fields of each leg: its impact parameter, then its far end's range.
pub const DOWN: [&str; 2] = ["down_impact_km", "down_range_km"];
pub const UP: [&str; 2] = ["up_impact_km", "up_range_km"];
pub const CRAFT: &str = "craft_radius_km";

/// `et_s`, or where a sample lacks it, its `utc`.
pub fn times(record: &Record, clock: &Clock) -> Result<Vec<f64>> {
    let mut times = record.numbers("et_s")?.unwrap_or_else(|| vec![f64::NAN; record.len()]);
    if times.iter().any(|time| time.is_nan()) {
        for (index, utc) in record.texts("utc").into_iter().flatten().enumerate() {
            if let Some(utc) = utc.filter(|_| times[index].is_nan()) {
                times[index] =
                    clock.parse(&utc).with_context(|| format!("sample {}: `utc`", index + 1))?;
            }
        }
    }
    ensure!(times.iter().any(|time| !time.is_nan()), StreamError::MissingField("et_s".to_owned()));
    if let Some(index) = times.iter().position(|time| time.abs() > 1e10) {
        bail!(
            "sample {}: its time is centuries from 2000; `et_s` must be seconds past J2000",
            index + 1
        );
    }
    Ok(times)
}

/// The median of the values that a field has.
pub fn typical(record: &Record, field: &str) -> Result<Option<f64>> {
    Ok(record
        .numbers(field)?
        .map(|values| median(values.into_iter().filter(|value| !value.is_nan()))))
}

/// The typical step between times, in any order.
pub fn step_s(times: &[f64]) -> f64 {
    let sorted = occ_physics::numerics::gather(times, &occ_physics::numerics::ascending(times));
    median(sorted.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0))
}

/// A residual, with NaN on the samples marked as spikes.
pub fn without_spikes(record: &Record, mut residual_hz: Vec<f64>) -> Vec<f64> {
    for (residual, mark) in residual_hz.iter_mut().zip(record.texts("spike").into_iter().flatten())
    {
        if mark.is_some_and(|mark| mark != "false") {
            *residual = f64::NAN;
        }
    }
    residual_hz
}

/// The link's numbers, with defaults for what the record does not say.
#[derive(Clone, Copy)]
pub struct Radio {
    pub link: bands::Link,
    pub frequency_hz: f64,
}

impl Radio {
    pub fn of(record: &Record) -> Result<Self> {
        let link = Link::of(record)?;

        let frequency_hz = link
            .frequency_hz
            .map_or_else(|| typical(record, "observed_hz"), |hz| Ok(Some(hz)))?
            .unwrap_or(8.42e9);
        let has_uplink =
            link.kind.map_or(record.has(UP[0]) || !record.has(DOWN[0]), LinkKind::has_uplink);
        let count_s = link.count_s.map_or_else(
            || anyhow::Ok(record.numbers("et_s")?.map(|times| step_s(&times))),
            |s| Ok(Some(s)),
        )?;
        let link = bands::Link {
            turnaround: has_uplink
                .then(|| link.turnaround.unwrap_or_else(|| turnaround(frequency_hz, frequency_hz))),
            second_ratio: link.second_ratio.unwrap_or(S_OVER_X),
            count_s: count_s.filter(|count| *count >= 0.0).unwrap_or(0.0),
        };
        let is_sound =
            frequency_hz > 0.0 && link.second_ratio > 0.0 && (link.second_ratio - 1.0).abs() > 0.01;
        ensure!(
            is_sound,
            "`link` needs a positive `frequency_hz`, and a positive `second_ratio` other than 1"
        );
        Ok(Self { link, frequency_hz })
    }

    /// The rate at which the optical path gains on the straight one, for each
    /// hertz of residual in the first band.
    pub fn km_s_per_hz(&self) -> f64 {
        -LIGHT_KM_S / self.frequency_hz
    }

    /// Splits the two bands' residuals, to first order, into the part from
    /// neutral air and that from electrons on the first downlink.
    pub fn split(&self, first_hz: f64, second_hz: f64) -> [f64; 2] {
        let plasma = (second_hz / self.link.second_ratio - first_hz) / self.link.dispersion();
        [first_hz - self.plasma_weight() * plasma, plasma]
    }

    /// The inverse of [`Self::split`].
    pub fn join(&self, neutral_hz: f64, plasma_hz: f64) -> [f64; 2] {
        let first = neutral_hz + self.plasma_weight() * plasma_hz;
        [first, (first + self.link.dispersion() * plasma_hz) * self.link.second_ratio]
    }

    fn plasma_weight(&self) -> f64 {
        self.link.legs() * self.link.plasma_factor()
    }

    /// Solves the rays of the samples at `rows`, which have paths. The rays'
    /// `rows` are the record's.
    pub fn rays(
        &self,
        paths: &[Option<Path>],
        rows: &[usize],
        residuals_hz: (&[f64], Option<&[f64]>),
        method: bands::Method,
    ) -> Result<bands::Rays> {
        let rate = |hz: &[f64], ratio: f64| -> Vec<f64> {
            rows.iter().map(|&row| hz[row] * self.km_s_per_hz() / ratio).collect()
        };
        let chosen: Vec<Path> = rows.iter().filter_map(|&row| paths[row]).collect();
        let second = residuals_hz.1.map(|hz| rate(hz, self.link.second_ratio));
        let mut rays = bands::solve(
            &chosen,
            &rate(residuals_hz.0, 1.0),
            second.as_deref(),
            self.link,
            method,
        )?;
        rays.rows.iter_mut().for_each(|row| *row = rows[*row]);
        Ok(rays)
    }
}

/// Each sample's legs. A sample has none if the limb is not between the ends,
/// or if the ray sinks so slowly that its Doppler says little about bending.
pub fn paths(record: &Record, radio: &Radio) -> Result<Vec<Option<Path>>, StreamError> {
    let moving = |field: &str| -> Result<Vec<Moving>, StreamError> {
        let (lengths, rates) = (record.require(field)?, record.require(&format!("{field}_s"))?);
        Ok(lengths.into_iter().zip(rates).map(|(km, km_s)| Moving { km, km_s }).collect())
    };
    let legs = |[impact, range]: [&str; 2]| -> Result<Vec<Option<Leg>>, StreamError> {
        let (impact, craft, range) = (moving(impact)?, moving(CRAFT)?, moving(range)?);
        Ok((0..record.len()).map(|row| Leg::new(impact[row], craft[row], range[row])).collect())
    };
    let (down, up) = (legs(DOWN)?, radio.link.turnaround.map(|_| legs(UP)).transpose()?);
    let lowest = down.iter().flatten().min_by(|a, b| a.straight.km.total_cmp(&b.straight.km));
    let least_speed = lowest.map_or(0.0, |leg| 0.2 * leg.straight.km_s.abs());
    let path = |(row, down): (usize, &Option<Leg>)| {
        let down =
            down.filter(|leg| leg.straight.km_s.abs() > least_speed && leg.lever_km() > 30.0)?;
        Some(Path { down, up: if let Some(up) = &up { Some(up[row]?) } else { None } })
    };
    Ok(down.iter().enumerate().map(path).collect())
}

/// Whether the second band covers enough of the levels below `below_km` to be used.
pub fn has_two_bands(
    altitude_km: &[f64],
    first_hz: &[f64],
    second_hz: &[f64],
    below_km: f64,
) -> bool {
    let covers = |is_wanted: &dyn Fn(f64) -> bool, share: f64| {
        let rows = || {
            (0..altitude_km.len())
                .filter(|&row| is_wanted(altitude_km[row]) && !first_hz[row].is_nan())
        };
        rows().filter(|&row| !second_hz[row].is_nan()).count() as f64
            >= share * rows().count() as f64
    };
    covers(&|km| (0.0..below_km).contains(&km), 0.7) && covers(&|km| km >= below_km, 0.1)
}
