//! Choosing what to fit, and where.

mod adjust;

use super::Args;
use super::info::{BaselineInfo, NoiseInfo, Window};
use crate::catalog::Body;
use crate::stages::doppler::{Radio, has_two_bands};
use crate::stages::sorted_rows;
use anyhow::{Result, anyhow};
use occ_physics::bands::Method;
use occ_physics::doppler::baseline::{self, Baseline, Series};
use occ_physics::doppler::spikes;
use occ_physics::numerics::{gather, scatter};
use occ_physics::rays::Path;

/// The part of the ionosphere's Doppler that may be left in the neutral part.
const LEAK: f64 = 1e-3;

pub struct Pass<'a> {
    args: &'a Args,
    body: &'a Body,
    radio: Radio,
    paths: Option<Vec<Option<Path>>>,
    epoch_et_s: f64,
    time_s: Vec<f64>,
    /// NaN above the ceiling.
    altitude_km: Vec<f64>,
    /// NaN on spikes.
    first_hz: Vec<f64>,
    second_hz: Option<Vec<f64>>,
    is_spike: Vec<bool>,
}

pub struct Fitted {
    pub info: BaselineInfo,
    pub noise: NoiseInfo,
    pub is_spike: Vec<bool>,
    pub warnings: Vec<(&'static str, String)>,
}

struct Fit {
    baseline: Baseline,
    window: Window,
}

/// The main fit, the plasma's, each band's coefficients, and the noise.
type Fits = (Fit, Option<Fit>, [Vec<f64>; 2], NoiseInfo);

impl<'a> Pass<'a> {
    pub fn new(
        args: &'a Args,
        body: &'a Body,
        radio: Radio,
        paths: Option<Vec<Option<Path>>>,
        (et_s, mut altitude_km): (&[f64], Vec<f64>),
        [first_hz, second_hz]: &[Option<Vec<f64>>; 2],
    ) -> Self {
        altitude_km.iter_mut().filter(|km| **km > args.below_km).for_each(|km| *km = f64::NAN);
        let epoch_et_s =
            sorted_rows(&[&altitude_km, et_s]).last().map_or(0.0, |&highest| et_s[highest]);
        let time_s = et_s.iter().map(|et| et - epoch_et_s).collect();
        let (first_hz, second_hz) = (first_hz.clone().unwrap_or_default(), second_hz.clone());
        let is_spike = vec![false; et_s.len()];
        Self {
            args,
            body,
            radio,
            paths,
            epoch_et_s,
            time_s,
            altitude_km,
            first_hz,
            second_hz,
            is_spike,
        }
    }

    pub fn fit(mut self) -> Result<Fitted> {
        let top_km = self.body.ionosphere_top_km;
        let usable = |second: &Vec<f64>| {
            !self.args.single_band
                && has_two_bands(&self.altitude_km, &self.first_hz, second, top_km)
        };
        let is_split = self.second_hz.as_ref().is_some_and(usable);
        if !self.args.keep_spikes {
            self.reject_spikes(is_split);
        }
        let (main, plasma, mut coefficients, noise) =
            match self.second_hz.clone().filter(|_| is_split) {
                Some(second) => self.fit_two(&second)?,
                None => self.fit_one()?,
            };
        let mut warnings = self.doubts(&main, plasma.as_ref());
        let tuned_radii_km = self
            .args
            .tune
            .then(|| self.tune(&mut coefficients, plasma.as_ref().unwrap_or(&main), is_split))
            .transpose()?;
        if self.args.tune {
            let km = self.args.transition_km(self.body);
            warnings.push(("tuned_baseline", format!("electron density was forced to zero at {km} km, where a particle event would put electrons")));
        }
        self.adjust(&mut coefficients, [self.args.offset_hz, self.args.slope_hz_s], false);
        let [first, second] = coefficients;
        let info = BaselineInfo {
            main: main.window,
            plasma: plasma.map(|fit| fit.window),
            below_km: self.args.below_km,
            epoch_et_s: self.epoch_et_s,
            coefficients_hz: first,
            second_coefficients_hz: self.second_hz.is_some().then_some(second),
            spikes: self.is_spike.iter().filter(|&&is_spike| is_spike).count(),
            tuned_radii_km,
        };
        Ok(Fitted { info, noise, is_spike: self.is_spike, warnings })
    }

    fn reject(&mut self, row: usize) {
        (self.is_spike[row], self.first_hz[row]) = (true, f64::NAN);
    }

    fn reject_spikes(&mut self, in_both: bool) {
        for residual in [Some(self.first_hz.clone()), self.second_hz.clone().filter(|_| in_both)]
            .into_iter()
            .flatten()
        {
            let rows = sorted_rows(&[&self.time_s, &residual]);
            spikes::find(&gather(&self.time_s, &rows), &gather(&residual, &rows))
                .into_iter()
                .for_each(|spike| self.reject(rows[spike]));
        }
    }

    /// Fits a series above `above_km`, or above its own ionosphere.
    fn fit_series(
        &self,
        residual_hz: &[f64],
        above_km: Option<f64>,
        degree: Option<usize>,
    ) -> Result<Fit> {
        let rows = sorted_rows(&[&self.time_s, &self.altitude_km, residual_hz]);
        let [time_s, altitude_km, residual_hz] =
            [&self.time_s, &self.altitude_km, residual_hz].map(|values| gather(values, &rows));
        let series =
            Series { time_s: &time_s, altitude_km: &altitude_km, residual_hz: &residual_hz };
        let chosen = || {
            baseline::ionosphere_top_km(
                series,
                self.body.ionosphere_top_km,
                self.body.topside_scale_km,
            )
            .floor()
        };
        let above_km = self.args.above_km.or(above_km).unwrap_or_else(chosen);
        let mut baseline = baseline::fit(series, above_km, degree.or(self.args.degree.map(usize::from))).map_err(|cause| {
            let highest = altitude_km.iter().copied().fold(f64::NAN, f64::max);
            anyhow!("the baseline is too short: {cause}. The window begins at {above_km} km and the pass reaches {highest:.0} km; give a lower --above-km")
        })?;
        baseline.outliers.iter_mut().for_each(|outlier| *outlier = rows[*outlier]);
        let window =
            Window { degree: baseline.coefficients.len() - 1, above_km, samples: baseline.samples };
        Ok(Fit { baseline, window })
    }

    fn fit_one(&mut self) -> Result<Fits> {
        let fit = self.fit_series(&self.first_hz, None, None)?;
        fit.baseline.outliers.iter().for_each(|&row| self.reject(row));
        let second =
            self.second_hz.as_ref().and_then(|second| self.fit_series(second, None, None).ok());
        let coefficients = [
            fit.baseline.coefficients.clone(),
            second.map(|fit| fit.baseline.coefficients).unwrap_or_default(),
        ];
        let noise = NoiseInfo {
            first: fit.baseline.noise.into(),
            neutral: None,
            plasma: None,
            common_hz: None,
            separate_hz: None,
        };
        Ok((fit, None, coefficients, noise))
    }

    fn fit_two(&mut self, second_hz: &[f64]) -> Result<Fits> {
        let (mut neutral_hz, plasma_hz): (Vec<f64>, Vec<f64>) = self
            .first_hz
            .iter()
            .zip(second_hz)
            .map(|(&first, &second)| <(f64, f64)>::from(self.radio.split(first, second)))
            .unzip();
        let plasma = self.fit_series(&plasma_hz, None, None)?;
        for &row in &plasma.baseline.outliers {
            neutral_hz[row] = f64::NAN;
            self.reject(row);
        }
        let top_km = plasma.window.above_km;
        let strongest_hz = (0..plasma_hz.len())
            .map(|row| (plasma_hz[row] - plasma.baseline.at(self.time_s[row])).abs())
            .fold(0.0, f64::max);
        let noise_hz = scatter(&gather(&neutral_hz, &sorted_rows(&[&self.time_s, &neutral_hz])));
        // The window may enter the ionosphere only if what leaks from it is lost in the noise.
        let may_enter = noise_hz > LEAK * strongest_hz || self.args.above_km.is_some();
        let is_cleaned =
            may_enter && self.remove_leak(&mut neutral_hz, &plasma_hz, &plasma).is_some();
        let neutral = self.fit_series(
            &neutral_hz,
            Some(if is_cleaned { self.body.neutral_top_km } else { top_km }),
            None,
        )?;
        neutral.baseline.outliers.iter().for_each(|&row| self.reject(row));

        let term =
            |fit: &Fit, power: usize| fit.baseline.coefficients.get(power).copied().unwrap_or(0.0);
        let powers = 0..=neutral.window.degree.max(plasma.window.degree);
        let (first, second) = powers
            .map(|power| {
                <(f64, f64)>::from(self.radio.join(term(&neutral, power), term(&plasma, power)))
            })
            .unzip();
        let noise = self.share_noise(second_hz, &neutral, &plasma)?;
        Ok((neutral, Some(plasma), [first, second], noise))
    }

    /// The simple combination of the bands leaves some ionosphere in the neutral
    /// part, because their rays differ. This puts the exact one in its place.
    fn remove_leak(&self, neutral_hz: &mut [f64], plasma_hz: &[f64], plasma: &Fit) -> Option<()> {
        let paths = self.paths.as_ref()?;
        let rough =
            self.fit_series(neutral_hz, Some(plasma.window.above_km), Some(1)).ok()?.baseline;
        let corrected =
            |row: usize| {
                let time = self.time_s[row];
                <(f64, f64)>::from(self.radio.join(
                    neutral_hz[row] - rough.at(time),
                    plasma_hz[row] - plasma.baseline.at(time),
                ))
            };
        let (first, second): (Vec<f64>, Vec<f64>) = (0..neutral_hz.len()).map(corrected).unzip();
        let (bottom_km, top_km) =
            (self.args.above_km.unwrap_or(self.body.neutral_top_km), self.body.ionosphere_top_km);
        let is_near = |&row: &usize| {
            (bottom_km - 20.0..top_km + 20.0).contains(&self.altitude_km[row])
                && !first[row].is_nan()
        };
        let rows: Vec<usize> =
            (0..first.len()).filter(|&row| paths[row].is_some()).filter(is_near).collect();
        // Both bands are solved, and then the neutral part alone as if it were one:
        // the difference is the leak, without the filtering of noise that they share.
        let exact = self.radio.rays(paths, &rows, (&first, Some(&second)), Method::Exact).ok()?;
        let simple: Vec<f64> =
            (0..first.len()).map(|row| neutral_hz[row] - rough.at(self.time_s[row])).collect();
        let simple = self
            .radio
            .rays(paths, &rows, (&simple, None), Method::Exact)
            .ok()
            .filter(|simple| simple.rows == exact.rows)?;
        for (ray, &row) in
            exact.rows.iter().enumerate().filter(|(_, row)| self.altitude_km[**row] < top_km)
        {
            neutral_hz[row] += (exact.bending_rad[ray] - simple.bending_rad[ray])
                / (simple.gain[ray] * self.radio.km_s_per_hz());
        }
        Some(())
    }

    fn share_noise(&self, second_hz: &[f64], neutral: &Fit, plasma: &Fit) -> Result<NoiseInfo> {
        let of = |hz: &[f64]| {
            self.fit_series(hz, Some(plasma.window.above_km), None).map(|fit| fit.baseline.noise)
        };
        let (first, second_hz) =
            (of(&self.first_hz)?, of(second_hz)?.sigma_hz / self.radio.link.second_ratio);
        let apart_hz = plasma.baseline.noise.sigma_hz * self.radio.link.dispersion();
        let common =
            ((first.sigma_hz.powi(2) + second_hz.powi(2) - apart_hz.powi(2)) / 2.0).max(0.0);
        Ok(NoiseInfo {
            first: first.into(),
            neutral: Some(neutral.baseline.noise.into()),
            plasma: Some(plasma.baseline.noise.into()),
            common_hz: Some(common.sqrt()),
            separate_hz: Some(
                [(first.sigma_hz, 1.0), (second_hz, self.radio.link.second_ratio)]
                    .map(|(sigma, ratio)| ratio * (sigma * sigma - common).max(0.0).sqrt()),
            ),
        })
    }

    fn doubts(&self, main: &Fit, plasma: Option<&Fit>) -> Vec<(&'static str, String)> {
        let span_s = |above_km: f64| {
            let times = || {
                (0..self.time_s.len())
                    .filter(|&row| self.altitude_km[row] >= above_km)
                    .map(|row| self.time_s[row])
            };
            times().fold(f64::MIN, f64::max) - times().fold(f64::MAX, f64::min)
        };
        let Window { above_km, samples, .. } = plasma.unwrap_or(main).window;
        let (fitted_s, whole_s) = (span_s(above_km), span_s(0.0));
        let degree = main.window.degree.max(plasma.map_or(0, |fit| fit.window.degree));
        let mut warnings = Vec::new();
        if samples < 60 || fitted_s < whole_s / 3.0 {
            let message = format!(
                "the baseline rests on {samples} samples over {fitted_s:.0} s, and is carried {:.0} s further",
                whole_s - fitted_s
            );
            warnings.push(("short_baseline", message));
        }
        if degree > 1 && self.args.degree.is_none() {
            warnings.push((
                "curved_baseline",
                format!("the baseline needed degree {degree}; a better orbit may straighten it"),
            ));
        }
        warnings
    }
}
