//! Our own prediction of the sky frequency.

use crate::geometry::Scene;
use crate::names::{BANDS, TOOL};
use anyhow::{Context, Result, ensure};
use occ_geometry::media::{Ionosphere, Weather};
use occ_geometry::predict::{Model, Passage, Ramp, Uplink};
use occ_physics::doppler::baseline::{self, Series};
use occ_physics::doppler::tracking::tracked;
use occ_physics::numerics::{gather, median};
use occ_record::Body;
use occ_record::header::{Link, S_OVER_X};
use occ_stream::Record;
use serde::Serialize;

/// What our own prediction allows for.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PredictionSettings {
    /// Leave out the clock rates
    pub no_clocks: bool,
    /// Leave out the Shapiro delay
    pub no_shapiro: bool,
    /// Leave out Earth's troposphere
    pub no_troposphere: bool,
    /// Take the frequency at the sample's time, not its mean over the count interval
    pub no_averaging: bool,
    /// The station's pressure, temperature and relative humidity (by default, the standard atmosphere)
    pub weather: Option<[f64; 3]>,
    /// Add Earth's ionosphere, with this vertical electron content (1 TECU is 1e16 m⁻²)
    pub tecu: Option<f64>,
    /// Add Earth's ionosphere, from the GPS broadcast coefficients
    pub klobuchar: Option<[f64; 8]>,
}

impl PredictionSettings {
    pub fn model(&self, link: &Link) -> Model {
        Model {
            clocks: !self.no_clocks,
            shapiro: !self.no_shapiro,
            troposphere: !self.no_troposphere,
            weather: self.weather.map(|[pressure_hpa, temperature_k, percent]| Weather {
                pressure_hpa,
                temperature_k,
                humidity: percent / 100.0,
            }),
            ionosphere: self
                .tecu
                .map(Ionosphere::Tecu)
                .or(self.klobuchar.map(Ionosphere::Klobuchar)),
            count_s: link.count_s.filter(|_| !self.no_averaging).unwrap_or(0.0),
        }
    }
}

/// The record field `prediction`.
#[derive(Serialize)]
struct PredictionInfo {
    source: &'static str,
    corrections: Vec<&'static str>,
    lowest_elevation_deg: Option<f64>,
    oscillator: Option<Oscillator>,
}

/// A transmitted frequency that was fitted to the samples above the atmosphere.
#[derive(Serialize)]
struct Oscillator {
    frequency_hz: f64,
    /// From the frequency that was given, if any.
    offset_hz: Option<f64>,
    drift_hz_s: f64,
    epoch_et_s: f64,
}

/// What each sample's signal went through, and what was sent.
pub struct Signal {
    passages: Vec<Passage>,
    /// The first downlink over the transmitted frequency.
    ratio: f64,
    second_ratio: f64,
    model: Model,
}

impl Signal {
    pub fn new(scene: &Scene, link: &Link, model: Model) -> Self {
        let passages = scene.times.iter().map(|&et| model.passage(&scene.track, et)).collect();
        Self {
            passages,
            ratio: link.turnaround.unwrap_or(1.0),
            second_ratio: link.second_ratio.unwrap_or(S_OVER_X),
            model,
        }
    }

    /// The mean frequency sent for each sample.
    pub fn sent_hz(&self, uplink: &Uplink) -> Vec<f64> {
        self.passages
            .iter()
            .map(|passage| uplink.mean_hz(passage.sent_et[0], passage.sent_et[1]))
            .collect()
    }

    pub fn received_hz(&self, sent_hz: &[f64], band: usize) -> Vec<f64> {
        let ratio = if band == 0 { self.ratio } else { self.ratio * self.second_ratio };
        self.passages
            .iter()
            .zip(sent_hz)
            .map(|(passage, &sent)| passage.received_hz(sent, ratio))
            .collect()
    }

    /// Writes each correction that is switched on, and returns their names.
    fn write_corrections(&self, record: &mut Record, sent_hz: &[f64]) -> Vec<&'static str> {
        let is_grounded = self.passages[0].elevation_deg.is_some();
        type Shift<'a> = &'a dyn Fn(&Passage, f64) -> f64;
        let parts: [(bool, &str, &str, Shift); 4] = [
            (self.model.clocks, "clocks", "clock_hz", &|passage, _| passage.clocks),
            (self.model.shapiro, "shapiro", "shapiro_hz", &|passage, _| passage.shapiro),
            (
                self.model.troposphere && is_grounded,
                "troposphere",
                "troposphere_hz",
                &|passage, _| passage.troposphere,
            ),
            (
                self.model.ionosphere.is_some() && is_grounded,
                "ionosphere",
                "earth_ionosphere_hz",
                &|passage, sent| passage.ionosphere(sent, self.ratio),
            ),
        ];
        let mut names = Vec::new();
        for (_, name, field, shift) in parts.into_iter().filter(|part| part.0) {
            record.set_numbers(
                field,
                self.passages
                    .iter()
                    .zip(sent_hz)
                    .map(|(passage, &sent)| sent * self.ratio * shift(passage, sent))
                    .collect(),
            );
            names.push(name);
        }
        names.extend((self.model.count_s > 0.0).then_some("averaging"));
        names
    }
}

pub fn uplink(link: &Link, clock: &occ_time::Clock) -> Result<Option<Uplink>> {
    let ramps = link
        .ramps
        .iter()
        .flatten()
        .map(|ramp| ramp.resolve(clock))
        .collect::<Result<Vec<_>>>()
        .context("`link.ramps`")?;
    Ok(Uplink::new(&ramps))
}

/// The predicted frequency in each band.
pub(crate) fn predict(
    settings: &PredictionSettings,
    clock: &occ_time::Clock,
    record: &mut Record,
    link: &mut Link,
    scene: &Scene,
    body: &Body,
) -> Result<[Option<Vec<f64>>; 2]> {
    let signal = Signal::new(scene, link, settings.model(link));
    let observed = record.require(BANDS[0][0])?;
    let has_uplink = link.turnaround.is_some();
    let miss_hz = |sent: &[f64]| {
        median(
            observed
                .iter()
                .zip(signal.received_hz(sent, 0))
                .map(|(observed, predicted)| observed - predicted),
        )
    };
    let given = uplink(link, clock)?.map(|uplink| signal.sent_hz(&uplink));
    let (sent_hz, oscillator) = match given {
        Some(sent) if has_uplink => {
            let miss = miss_hz(&sent);
            ensure!(
                miss.abs() < 1e5,
                "the prediction is {miss:.0} Hz from the observed frequency; check the uplink, the turnaround ratio, the link and the kernels"
            );
            (sent, None)
        }
        given => {
            if has_uplink {
                record.warn(TOOL, "fitted_uplink", "no uplink frequency was given, so a steady ramp was fitted; give --uplink-hz if it is known");
            }
            let (sent, mut oscillator) = fit_oscillator(&signal, scene, body, &observed)?;
            oscillator.offset_hz = given.map(|given| sent[0] - given[0]);
            (sent, Some(oscillator))
        }
    };
    record.set_numbers("light_time_s", scene.sights.iter().map(|sight| sight.light_s).collect());
    let corrections = signal.write_corrections(record, &sent_hz);
    let lowest_elevation_deg =
        signal.passages.iter().filter_map(|passage| passage.elevation_deg).reduce(f64::min);
    if let Some(degrees) = lowest_elevation_deg.filter(|&degrees| degrees < 5.0) {
        record.warn(TOOL, "low_elevation", format!("the spacecraft is only {degrees:.1}° above the station's horizon; check the station"));
    }
    record.set(
        "prediction",
        &PredictionInfo { source: "occ", corrections, lowest_elevation_deg, oscillator },
    );
    Ok([
        Some(signal.received_hz(&sent_hz, 0)),
        record.has(BANDS[1][0]).then(|| signal.received_hz(&sent_hz, 1)),
    ])
}

/// Fits a frequency and a drift to the tracked samples that are highest above the planet.
fn fit_oscillator(
    signal: &Signal,
    scene: &Scene,
    body: &Body,
    observed: &[f64],
) -> Result<(Vec<f64>, Oscillator)> {
    let sent_et: Vec<f64> = signal
        .passages
        .iter()
        .map(|passage| (passage.sent_et[0] + passage.sent_et[1]) / 2.0)
        .collect();
    let mut ramp = Ramp {
        start_et: sent_et[0],
        frequency_hz: median(observed.iter().copied()) / signal.ratio,
        rate_hz_s: 0.0,
        end_et: None,
    };
    let sent = |ramp: &Ramp| {
        sent_et
            .iter()
            .map(|et| ramp.frequency_hz + ramp.rate_hz_s * (et - ramp.start_et))
            .collect::<Vec<_>>()
    };
    let altitude: Vec<f64> = (0..observed.len()).map(|row| scene.height(row).0).collect();
    for _ in 0..2 {
        let (sent_hz, received_hz) = (sent(&ramp), signal.received_hz(&sent(&ramp), 0));
        let residual: Vec<f64> = (0..observed.len())
            .map(|row| (observed[row] - received_hz[row]) * sent_hz[row] / received_hz[row])
            .collect();
        let is_tracked = tracked(&scene.times, &residual, &vec![f64::NAN; residual.len()]);
        let rows: Vec<usize> = (0..observed.len()).filter(|&row| is_tracked[row]).collect();
        let time_s: Vec<f64> = rows.iter().map(|&row| sent_et[row] - ramp.start_et).collect();
        let series = Series {
            time_s: &time_s,
            altitude_km: &gather(&altitude, &rows),
            residual_hz: &gather(&residual, &rows),
        };
        let above_km =
            baseline::ionosphere_top_km(series, body.ionosphere_top_km, body.topside_scale_km);
        let fit = baseline::fit(series, above_km, Some(1)).or_else(|_| {
            baseline::fit(series, median(series.altitude_km.iter().copied()), Some(1))
        });
        let terms = fit.context("the transmitted frequency cannot be fitted")?.coefficients;
        (ramp.frequency_hz, ramp.rate_hz_s) =
            (ramp.frequency_hz + terms[0], ramp.rate_hz_s + terms[1]);
    }
    Ok((
        sent(&ramp),
        Oscillator {
            frequency_hz: ramp.frequency_hz,
            offset_hz: None,
            drift_hz_s: ramp.rate_hz_s,
            epoch_et_s: ramp.start_et,
        },
    ))
}
