//! The linear noise model of a record, from what its stages wrote down.

use super::baseline::{BaselineInfo, NoiseInfo};
use super::bend::BendingInfo;
use super::parts::BENDING;
use super::{abel, recorded};
use anyhow::Result;
use occ_physics::errors::{Channel, ChannelSpec, Removed};
use occ_physics::numerics::gather;
use occ_stream::Record;

/// The two series whose noise is followed separately.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// The neutral part, or with one band the whole.
    Main,
    Plasma,
}

pub struct Model {
    pub channel: Channel,
    pub sigma_rad: Vec<f64>,
    /// Whether the baseline fit could be allowed for.
    pub has_baseline: bool,
}

impl Part {
    pub fn bending_field(self, record: &Record) -> &'static str {
        let [whole, neutral, plasma] = BENDING;
        match self {
            Self::Main if record.has(neutral) => neutral,
            Self::Main => whole,
            Self::Plasma => plasma,
        }
    }

    pub fn sigma_field(self) -> &'static str {
        if self == Self::Main { "bending_sigma_rad" } else { "bending_plasma_sigma_rad" }
    }
}

/// The model of the samples at `rows`, which run upwards. `None` unless they all
/// have a ray and its noise.
pub fn model(record: &Record, rows: &[usize], part: Part) -> Result<Option<Model>> {
    let column = |field: &str| {
        anyhow::Ok(
            record
                .numbers(field)?
                .map(|values| gather(&values, rows))
                .filter(|values| !values.iter().any(|value| value.is_nan())),
        )
    };
    let bending = part.bending_field(record);
    let (Some(mut impact_km), Some(bending_rad), Some(sigma_rad)) =
        (column("impact_km")?, column(bending)?, column(part.sigma_field())?)
    else {
        return Ok(None);
    };
    if rows.len() < 4 || sigma_rad.iter().all(|&sigma| sigma == 0.0) {
        return Ok(None);
    }
    // Noise may swap close rays. The model takes each series in its own order.
    impact_km.sort_by(f64::total_cmp);
    let baseline = record.get::<BaselineInfo>("baseline").ok().flatten();
    let times = column("et_s")?;
    let has_times = times.is_some();
    let mut time_s = times.unwrap_or_else(|| (0..rows.len()).map(|row| row as f64).collect());
    let sign = (time_s[rows.len() - 1] - time_s[0]).signum();
    time_s.sort_by(|a, b| (sign * a).total_cmp(&(sign * b)));
    let epoch = baseline.as_ref().map_or(time_s[0], |info| info.epoch_et_s);
    time_s.iter_mut().for_each(|time| *time -= epoch);

    let terms = baseline
        .as_ref()
        .zip(column("straight_altitude_km")?.filter(|_| has_times))
        .and_then(|(info, altitude)| {
            let fit = info.fit(part);
            let in_window: Vec<bool> = altitude.iter().map(|&km| km >= fit.above_km).collect();
            let is_whole = 2 * in_window.iter().filter(|&&used| used).count() >= fit.samples;
            Removed::polynomial(&time_s, &in_window, fit.degree.min(10)).ok().filter(|_| is_whole)
        });
    let is_split = record.has("bending_plasma_rad");
    let noise = record
        .get::<NoiseInfo>("noise")
        .ok()
        .flatten()
        .map(|info| info.of(part, is_split))
        .unwrap_or_default();
    let bend = BendingInfo::of(record).unwrap_or_default();
    let has_baseline = terms.is_some();
    let mut channel = Channel::new(ChannelSpec {
        impact_km,
        bending_rad,
        sigma_rad: sigma_rad.clone(),
        time_s: time_s.clone(),
        noise,
        baseline: terms.unwrap_or_default(),
        sharpened_km2: if part == Part::Main { bend.sharpened_km2 } else { 0.0 },
        smoothed_km: recorded::<abel::Args>(record)
            .and_then(|args| args.resolution_km)
            .filter(|&km| km > 0.0),
    })?;
    if let Some(layers) =
        baseline.and_then(|info| info.tuned_radii_km).filter(|_| part == Part::Plasma || !is_split)
    {
        let terms = channel.tuning(&time_s, layers)?;
        channel.remove(terms);
    }
    Ok(Some(Model { channel, sigma_rad, has_baseline }))
}
