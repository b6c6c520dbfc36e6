//! A record's Doppler, as the physics takes it: times, link and ray geometry.

pub use occ_record::times;

use anyhow::Result;
use occ_physics::rays::Path;
use occ_physics::{LIGHT_KM_S, bands};
use occ_stream::{Record, StreamError};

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
        let occ_record::Radio { frequency_hz, turnaround, second_ratio, count_s, .. } =
            occ_record::Radio::of(record)?;
        let link = bands::Link { turnaround, second_ratio, count_s };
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

/// Each sample's legs, where they can be used.
pub fn paths(record: &Record, radio: &Radio) -> Result<Vec<Option<Path>>, StreamError> {
    occ_tracking::paths(record, radio.link.turnaround.is_some())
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
