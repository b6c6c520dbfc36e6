//! Rerunning the stages on disturbed residuals: the Monte Carlo method, and the
//! stability of the baseline.

use super::info::Stability;
use super::retrieved::Retrieved;
use super::{Args, NEUTRAL, Variances};
use crate::catalog::Catalog;
use crate::stages::baseline::{BaselineInfo, NoiseInfo};
use crate::stages::channels::Part;
use crate::stages::doppler::{self, Radio};
use crate::stages::{Filter, abel, bend, recorded, sorted_rows, thermo};
use anyhow::{Context, Result};
use occ_physics::errors::{BySource, Source};
use occ_physics::numerics::{Basis, Curve, gather};
use occ_physics::random::Random;
use occ_stream::Record;

/// The thesis's two perturbations, each with the term whose unit it has.
const PERTURBATIONS: [(f64, f64); 2] = [(2e-4, 0.0), (0.0, 1e-6)];
const FIELDS: [&str; 5] =
    [NEUTRAL[0][0], NEUTRAL[1][0], NEUTRAL[2][0], "refractivity", "electron_density_m3"];

/// [`FIELDS`] at the nominal levels.
type Profiles = [Vec<f64>; 5];

struct Replay<'a> {
    record: &'a Record,
    catalog: &'a Catalog,
    radius_km: &'a [f64],
    stages: (bend::Args, abel::Args, thermo::Args),
    baseline: BaselineInfo,
    radio: Radio,
    time_s: Vec<f64>,
}

impl<'a> Replay<'a> {
    fn new(record: &'a Record, catalog: &'a Catalog, retrieved: &'a Retrieved) -> Result<Self> {
        const REMEDY: &str = "this method reruns the stages, so it needs a record made by occ-baseline, occ-bend, occ-abel and occ-thermo; use --method covariance";
        let stages =
            (|| Some((recorded(record)?, recorded(record)?, recorded::<thermo::Args>(record)?)))();
        let mut stages = stages.context(REMEDY)?;
        // Half a step's margin keeps the same top level although noise moves it.
        let top = retrieved.neutral[0].len().clamp(1, retrieved.levels.rows.len() - 1);
        stages.2.chosen_top_km =
            Some((retrieved.altitude_km(top - 1) + retrieved.altitude_km(top)) / 2.0);
        let baseline: BaselineInfo = record.get("baseline").ok().flatten().context(REMEDY)?;
        let time_s = doppler::times(record, &occ_time::Clock::default())?
            .iter()
            .map(|et| et - baseline.epoch_et_s)
            .collect();
        Ok(Self {
            record,
            catalog,
            radius_km: &retrieved.levels.radius_km,
            stages,
            baseline,
            radio: Radio::of(record)?,
            time_s,
        })
    }

    /// The profiles after adding to the neutral and plasma parts of each row's residuals.
    fn run(&self, added_hz: impl Fn(usize) -> [f64; 2]) -> Result<Profiles> {
        let mut record = self.record.clone();
        for (band, field) in ["residual_hz", "second_residual_hz"].into_iter().enumerate() {
            let Some(residual) = record.numbers(field)? else { continue };
            let disturb = |(row, hz): (usize, &f64)| {
                let [neutral, plasma] = added_hz(row);
                hz + self.radio.join(neutral, plasma)[band]
            };
            record.set_numbers(field, residual.iter().enumerate().map(disturb).collect());
        }
        self.stages.0.apply(&mut record, self.catalog)?;
        self.stages.1.apply(&mut record, self.catalog)?;
        self.stages.2.apply(&mut record, self.catalog)?;
        let radius = record.require("radius_km")?;
        Ok(FIELDS.map(|field| {
            let values = record
                .numbers(field)
                .ok()
                .flatten()
                .unwrap_or_else(|| vec![f64::NAN; record.len()]);
            let rows = sorted_rows(&[&radius, &values]);
            let (x, y) = (gather(&radius, &rows), gather(&values, &rows));
            let mut curve = Curve::new(&x, &y);
            let covers =
                |radius: f64| x.len() >= 2 && (x[0] - 0.5..x[x.len() - 1] + 0.5).contains(&radius);
            self.radius_km
                .iter()
                .map(|&radius| if covers(radius) { curve.at(radius) } else { f64::NAN })
                .collect()
        }))
    }

    /// Fresh noise on one part, less what the baseline fit would take of it.
    fn noise_hz(&self, part: Part, is_split: bool, random: &mut Random) -> Result<Vec<f64>> {
        let mut series = vec![0.0; self.time_s.len()];
        let noise = self
            .record
            .get::<NoiseInfo>("noise")?
            .context("the record has no `noise`, which occ-baseline makes")?;
        let altitude = self.record.require("straight_altitude_km")?;
        let rows = sorted_rows(&[&self.time_s, &altitude]);
        let (time_s, fit) = (gather(&self.time_s, &rows), self.baseline.fit(part));
        let drawn = noise.of(part, is_split).colour(&time_s, &random.normals(rows.len()));
        let in_window: Vec<bool> = rows
            .iter()
            .map(|&row| (fit.above_km..=self.baseline.below_km).contains(&altitude[row]))
            .collect();
        rows.iter()
            .zip(Basis::new(&time_s, &in_window, fit.degree)?.residual(&drawn))
            .for_each(|(&row, hz)| series[row] = hz);
        Ok(series)
    }
}

/// Puts the spread of reruns in the place of the noise's and the baseline's shares.
pub fn monte_carlo(
    args: &Args,
    record: &Record,
    catalog: &Catalog,
    retrieved: &Retrieved,
    variances: &mut Variances,
) -> Result<()> {
    let replay = Replay::new(record, catalog, retrieved)?;
    anyhow::ensure!(
        replay.baseline.tuned_radii_km.is_none(),
        "Monte Carlo draws do not repeat --tune; use --method covariance"
    );
    let nominal = replay.run(|_| [0.0; 2])?;
    let is_split = retrieved.levels.plasma.is_some();
    let mut sums = nominal.each_ref().map(|profile| vec![(0.0, 0.0); profile.len()]);
    let mut random = Random::new(args.seed, 0);
    for _ in 0..args.draws {
        let main = replay.noise_hz(Part::Main, is_split, &mut random)?;
        let plasma =
            is_split.then(|| replay.noise_hz(Part::Plasma, is_split, &mut random)).transpose()?;
        let drawn =
            replay.run(|row| [main[row], plasma.as_ref().map_or(0.0, |plasma| plasma[row])])?;
        for (field, sums) in sums.iter_mut().enumerate() {
            for (level, (squares, count)) in sums.iter_mut().enumerate() {
                let change = drawn[field][level] - nominal[field][level];
                if !change.is_nan() {
                    (*squares, *count) = (*squares + change * change, *count + 1.0);
                }
            }
        }
    }
    let replace = |variance: &mut BySource, field: usize, level: usize, scale: f64| {
        let (squares, count) = sums[field][level];
        if count > 0.0 {
            (variance[Source::Noise as usize], variance[Source::Baseline as usize]) =
                (squares / count / (scale * scale), 0.0);
        }
    };
    for (level, variances) in variances.neutral.iter_mut().enumerate() {
        variances.iter_mut().enumerate().for_each(|(field, variance)| {
            replace(variance, field, level, retrieved.neutral[field][level])
        });
    }
    for (field, variances) in [(3, &mut variances.refractivity), (4, &mut variances.electrons)] {
        variances
            .iter_mut()
            .enumerate()
            .for_each(|(level, variance)| replace(variance, field, level, 1.0));
    }
    Ok(())
}

/// The effect of a small change in each of the baseline's first two terms.
///
/// # References
/// Verkercke (2022), section 2.3.3.
pub fn stability(
    record: &Record,
    catalog: &Catalog,
    retrieved: &Retrieved,
) -> Result<Vec<Stability>> {
    let replay = Replay::new(record, catalog, retrieved)?;
    let nominal = replay.run(|_| [0.0; 2])?;
    let effect = |(offset_hz, slope_hz_s): (f64, f64)| {
        let moved = replay.run(|row| [-(offset_hz + slope_hz_s * replay.time_s[row]), 0.0])?;
        let changes = |field: usize| {
            let (moved, nominal) = (&moved[field], &nominal[field]);
            (0..moved.len())
                .map(move |level| (level, moved[level] - nominal[level]))
                .filter(|(_, change)| !change.is_nan())
        };
        let spread = |field: usize| {
            let count = changes(field).count().max(1) as f64;
            let mean = changes(field).map(|(_, change)| change).sum::<f64>() / count;
            [
                mean,
                (changes(field).map(|(_, change)| (change - mean).powi(2)).sum::<f64>() / count)
                    .sqrt(),
            ]
        };
        let mut temperature_k: Vec<[f64; 2]> =
            changes(2).map(|(level, change)| [retrieved.altitude_km(level), change]).collect();
        temperature_k.dedup_by_key(|[km, _]| (*km / 10.0).floor());
        Ok(Stability {
            offset_hz,
            slope_hz_s,
            refractivity: spread(3),
            number_density_m3: spread(0),
            temperature_k,
        })
    };
    PERTURBATIONS.into_iter().map(effect).collect()
}
