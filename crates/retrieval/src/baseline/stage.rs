//! The steps of the stage.

use super::model::{AnchorKind, Baseline, Doppler, Window};
use super::polynomial::{self, Polynomial};
use super::process::{self, CONTRADICTED, Fitted};
use super::survey::{Sketch, Survey};
use crate::columns::{sorted_rows, value_at};
use crate::noise::covariance::Covariance;
use crate::noise::lines::Oscillations;
use crate::noise::model::{Noise, Origin};
use crate::noise::{fading, fit};
use crate::outcome::{Doubt, Result, require};
use crate::pass::Pass;
use crate::timeline::{Pair, Timeline};
use occ_physics::doppler::baseline::FEWEST_SAMPLES;
use occ_physics::doppler::spikes;
use occ_physics::numerics::{Basis, add_scaled, evaluate, gather, interpolate, median};

/// Standard errors by which a trend must differ from nil to be reported.
const SIGNIFICANT: f64 = 4.0;

/// The choices of [`baseline`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BaselineSettings {
    /// A plain polynomial, in the place of a random process.
    pub polynomial: Option<Polynomial>,
    /// The anchors that may be used.
    pub anchors: Vec<AnchorKind>,
    /// Samples above this altitude are ignored.
    pub below_km: f64,
    /// Fit the first band alone.
    pub single_band: bool,
    /// Look for spikes only where there is no signal.
    pub keep_spikes: bool,
    /// Leave steady oscillations in.
    pub keep_lines: bool,
    /// Added to the baseline, about the time of the highest sample.
    pub offset_hz: f64,
    pub slope_hz_s: f64,
}

impl Default for BaselineSettings {
    fn default() -> Self {
        Self {
            polynomial: None,
            anchors: AnchorKind::ALL.to_vec(),
            below_km: 2000.0,
            single_band: false,
            keep_spikes: false,
            keep_lines: false,
            offset_hz: 0.0,
            slope_hz_s: 0.0,
        }
    }
}

/// The result of [`baseline`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cleaned {
    /// The corrected residuals, without the spikes.
    pub doppler: Doppler,
    /// What was subtracted from the first band, and from the second.
    pub subtracted_hz: [Vec<f64>; 2],
    pub is_spike: Vec<bool>,
    pub doubts: Vec<Doubt>,
}

/// Rejects spikes, measures the noise, and subtracts the disturbance.
///
/// The disturbance is a random process: noise, lines, and a few powers of time. It is
/// estimated from the places where the signal is known, each as firmly as it is known.
/// Needs the pass's times and straight altitudes; with its paths it has more anchors.
///
/// # Errors
/// Fewer than ten usable samples, or too few in a polynomial's window.
pub fn baseline(pass: &Pass, raw: &Doppler, settings: &BaselineSettings) -> Result<Cleaned> {
    pass.check(&raw.lengths())?;
    let mut used = Used::new(pass, raw, settings);
    if !settings.keep_spikes {
        used.reject_spikes();
    }
    let (timeline, series) = used.series()?;
    let outliers = Sketch::new(pass, &timeline, &series).outliers(&timeline)?;
    used.reject(&timeline, &outliers);

    let (timeline, mut series) = used.series()?;
    let mut lines = Oscillations::default();
    if !settings.keep_lines && settings.polynomial.is_none() {
        lines = Oscillations::find(&timeline, &series, pass.planet.ionosphere_base_km);
        series.add(-1.0, &lines.at(&timeline.time_s));
    }
    let survey = Survey::new(pass, &timeline, &series)?;
    let mut noise = measure_noise(&survey)?;
    if let Some(doubt) =
        useless_second_band(&survey, &noise).filter(|_| settings.polynomial.is_none())
    {
        let mut cleaned =
            baseline(pass, raw, &BaselineSettings { single_band: true, ..settings.clone() })?;
        cleaned.doppler.baseline.iter_mut().for_each(|own| own.noise.second_is_too_noisy = true);
        cleaned.doubts.push(doubt);
        return Ok(cleaned);
    }
    noise.lines = lines.lines();
    let fitted = process::fit(&survey, &mut noise, &settings.anchors)?;
    let mut baseline = Baseline {
        epoch_s: used.epoch_s,
        below_km: settings.below_km,
        noise,
        trends: fitted.trends.clone(),
        air_shift_km: survey.shift_km,
        ..Baseline::default()
    };
    let (mut found, doubts) = match &settings.polynomial {
        Some(choices) => as_polynomial(&survey, choices, &mut baseline, &mut used)?,
        None => as_process(&survey, fitted, &mut baseline),
    };
    found.add_polynomial(pass, Origin::Common, &[settings.offset_hz, settings.slope_hz_s]);
    if !timeline.is_split() {
        used.level_second_band(&mut found)?;
    }
    Ok(used.subtract(baseline, &found, (&timeline, &lines), doubts))
}

/// An estimated disturbance.
#[derive(Default)]
struct Found {
    /// In powers of time, for the first band and for the plasma series.
    coefficients: [Vec<f64>; 2],
    /// The rest of it, on the timeline.
    wander: Pair,
}

impl Found {
    fn add_polynomial(&mut self, pass: &Pass, origin: Origin, coefficients: &[f64]) {
        let len = coefficients.iter().rposition(|&own| own != 0.0).map_or(1, |last| last + 1);
        for (own, load) in self.coefficients.iter_mut().zip(origin.loading(&pass.radio)) {
            own.resize(own.len().max(len), 0.0);
            add_scaled(own, load, coefficients);
        }
    }
}

/// The noise where there is no signal, and what it gains as the signal fades.
fn measure_noise(survey: &Survey) -> Result<Noise> {
    let (timeline, signal) = (survey.timeline, &survey.sketch.signal);
    let (samples, longest) = match survey.sketch.quiet.len() {
        // With no room above the atmosphere, only the briefest noise can be told from the signal.
        0 => ((timeline.len() / 2..timeline.len()).collect(), 4),
        count => (survey.sketch.quiet.clone(), count * 3 / 4),
    };
    let window = timeline.select(&samples);
    // The trends have their own place in the model.
    let cubic = Basis::new(&window.time_s, &vec![true; samples.len()], 3)?;
    let series = signal.map(|series| cubic.residual(&gather(series, &samples)));
    let span_s = timeline.elapsed_s[timeline.len() - 1];
    let mut noise = fit::fit(
        fit::Window { timeline: &window, series: &series, longest, span_s },
        &survey.pass.radio,
    );
    fading::add(&mut noise, survey.pass, timeline, signal, &samples);
    super::neutral_noise::add(&mut noise, survey)?;
    Ok(noise)
}

/// A doubt if the second band is so noisy that it could not show a particle event's
/// electrons in the neutral air. It then guards against nothing.
fn useless_second_band(survey: &Survey, noise: &Noise) -> Option<Doubt> {
    /// This much noise at each ray is about 5e9 m⁻³ in a layer of 10 km.
    const MOST_M3: f64 = 2.2e9;
    const WAVELENGTH_KM: f64 = 20.0;
    let (pass, timeline) = (survey.pass, survey.timeline);
    let covariance = Covariance::new(noise, &pass.radio, timeline);
    let scales = (survey.sketch.usual_km_s, pass.planet.radius_km);
    let in_air =
        (0..timeline.len()).filter(|&i| timeline.altitude_km[i] < pass.planet.neutral_top_km);
    let noise_m3 = median(
        in_air.map(|sample| covariance.electrons_m3(&pass.radio, sample, WAVELENGTH_KM, scales)),
    );
    let message = format!(
        "the second band's noise is {noise_m3:.1e} electrons per m³ at each ray, so it was not used"
    );
    (timeline.is_split() && noise_m3 > MOST_M3).then(|| Doubt::new("second_band_unused", message))
}

fn as_process(survey: &Survey, fitted: Fitted, baseline: &mut Baseline) -> (Found, Vec<Doubt>) {
    let Fitted { anchors, trends, coefficients, significance, wander } = fitted;
    let mut found = Found { wander, ..Found::default() };
    let mut degree = 1;
    for (k, trend) in trends.iter().enumerate() {
        let mut own = vec![0.0; usize::from(trend.power)];
        own.push(coefficients[k]);
        found.add_polynomial(survey.pass, trend.origin, &own);
        if significance[k] > SIGNIFICANT {
            degree = degree.max(usize::from(trend.power));
        }
    }
    let window = |kind: AnchorKind| {
        let above_km = anchors.iter().find(|own| own.kind == kind)?.altitudes_km[0];
        let samples = survey.timeline.altitude_km.iter().filter(|&&km| km >= above_km).count();
        Some(Window { degree, above_km, samples })
    };
    let (topside, none) =
        (window(AnchorKind::Topside), Window { degree, above_km: baseline.below_km, samples: 0 });
    baseline.main = window(AnchorKind::AboveAir).or(topside).unwrap_or(none);
    baseline.plasma = survey.timeline.is_split().then(|| topside.unwrap_or(none));

    let mut doubts = Vec::from_iter(curved(degree));
    if survey.sketch.quiet.is_empty() {
        let message = if anchors.is_empty() {
            "the signal is known nowhere in this pass, so no baseline was subtracted; the errors allow for one"
        } else {
            "the pass has little room above the ionosphere, so its slow noise is assumed, not measured"
        };
        doubts.push(Doubt::new("short_baseline", message));
    }
    for anchor in anchors.iter().filter(|own| own.departure.abs() > CONTRADICTED) {
        let [low, high] = anchor.altitudes_km;
        let what = if anchor.departure > 0.0 { "electrons" } else { "a negative electron density" };
        let message = format!(
            "the rest of the pass puts {what} at {low:.0}-{high:.0} km ({:.1}σ), so the anchor `{}` was loosened",
            anchor.departure.abs(),
            anchor.kind.name()
        );
        doubts.push(Doubt::new("loose_anchor", message));
    }
    baseline.anchors = Some(anchors);
    (found, doubts)
}

fn curved(degree: usize) -> Option<Doubt> {
    let message = format!("the baseline needed degree {degree}; a better orbit may straighten it");
    (degree > 1).then(|| Doubt::new("curved_baseline", message))
}

fn as_polynomial(
    survey: &Survey,
    choices: &Polynomial,
    baseline: &mut Baseline,
    used: &mut Used,
) -> Result<(Found, Vec<Doubt>)> {
    let (mut main, mut plasma) = choices.fit(survey)?;
    (baseline.main, baseline.plasma) = (main.window, plasma.as_ref().map(|fit| fit.window));
    let highest = baseline.plasma.unwrap_or(baseline.main);
    baseline.topside_hz = polynomial::topside_hz(survey, highest)?;
    let mut doubts = Vec::from_iter(short(survey.timeline, highest));
    doubts.extend(
        curved(highest.degree.max(main.window.degree)).filter(|_| choices.degree.is_none()),
    );
    if let Some(km) = choices.tuned_km {
        baseline.tuned_radii_km =
            Some(polynomial::tune(survey, plasma.as_mut().unwrap_or(&mut main), km)?);
        let message = format!(
            "electron density was forced to zero at {km} km, where a particle event would put electrons"
        );
        doubts.push(Doubt::new("tuned_baseline", message));
    }
    let mut found = Found::default();
    for (fit, origin) in [(Some(main), Origin::Common), (plasma, Origin::Plasma)] {
        let Some(fit) = fit else { continue };
        found.add_polynomial(survey.pass, origin, &fit.coefficients);
        used.reject(survey.timeline, &fit.outliers);
    }
    Ok((found, doubts))
}

/// Doubts a window of under 60 samples, or of under a third of the pass.
fn short(timeline: &Timeline, Window { above_km, samples, .. }: Window) -> Option<Doubt> {
    let from = |km: f64| {
        let first = timeline.altitude_km.iter().position(|&own| own >= km).unwrap_or(0);
        timeline.elapsed_s[timeline.len() - 1] - timeline.elapsed_s[first]
    };
    let (fitted_s, whole_s) = (from(above_km), from(0.0));
    let message = format!(
        "the baseline rests on {samples} samples over {fitted_s:.0} s, and is carried {:.0} s further",
        whole_s - fitted_s
    );
    (samples < 60 || fitted_s < whole_s / 3.0).then(|| Doubt::new("short_baseline", message))
}

/// The residuals that are used.
struct Used<'a> {
    pass: &'a Pass,
    raw: &'a Doppler,
    /// NaN on spikes.
    first_hz: Vec<f64>,
    /// `None` unless both bands are fitted.
    second_hz: Option<&'a [f64]>,
    epoch_s: f64,
    below_km: f64,
}

impl<'a> Used<'a> {
    fn new(pass: &'a Pass, raw: &'a Doppler, settings: &BaselineSettings) -> Self {
        let below = |&km: &f64| if km <= settings.below_km { km } else { f64::NAN };
        let altitude_km: Vec<f64> = pass.straight_altitude_km.iter().map(below).collect();
        let highest = sorted_rows(&[&altitude_km, &pass.time_s]).last().copied();
        let second_hz = raw.usable_second(&altitude_km, pass.planet.ionosphere_top_km);
        Self {
            pass,
            raw,
            first_hz: raw.first_hz.clone(),
            second_hz: second_hz.filter(|_| !settings.single_band),
            epoch_s: highest.map_or(0.0, |row| pass.time_s[row]),
            below_km: settings.below_km,
        }
    }

    fn reject(&mut self, timeline: &Timeline, samples: &[usize]) {
        samples.iter().for_each(|&sample| self.first_hz[timeline.rows[sample]] = f64::NAN);
    }

    fn reject_spikes(&mut self) {
        for residual_hz in [Some(&self.raw.first_hz[..]), self.second_hz].into_iter().flatten() {
            let rows = sorted_rows(&[&self.pass.time_s, residual_hz]);
            for spike in
                spikes::find(&gather(&self.pass.time_s, &rows), &gather(residual_hz, &rows))
            {
                self.first_hz[rows[spike]] = f64::NAN;
            }
        }
    }

    fn series(&self) -> Result<(Timeline, Pair)> {
        let timeline =
            Timeline::new(self.pass, &self.first_hz, self.second_hz, (self.epoch_s, self.below_km));
        require!(
            timeline.len() >= FEWEST_SAMPLES,
            "the baseline is too short: only {} samples below {} km have a time, a height and a residual, and at least {FEWEST_SAMPLES} are needed",
            timeline.len(),
            self.below_km
        );
        let series = timeline.residuals(self.pass, &self.first_hz, self.second_hz);
        Ok((timeline, series))
    }

    /// A second band that was not fitted with the first still gets a polynomial for
    /// the difference of the bands, if it has enough samples above the ionosphere.
    fn level_second_band(&self, found: &mut Found) -> Result<()> {
        let Some(second_hz) = self.raw.second_hz.as_deref().filter(|hz| !hz.is_empty()) else {
            return Ok(());
        };
        let timeline = Timeline::new(
            self.pass,
            &self.first_hz,
            Some(second_hz),
            (self.epoch_s, self.below_km),
        );
        let is_high = |&i: &usize| {
            timeline.is_whole(i) && timeline.altitude_km[i] >= self.pass.planet.ionosphere_top_km
        };
        if (0..timeline.len()).filter(is_high).count() >= 4 * FEWEST_SAMPLES {
            let plasma_hz = timeline.residuals(self.pass, &self.first_hz, Some(second_hz)).plasma;
            found.coefficients[1] = Polynomial::default()
                .fit_series(self.pass, &timeline, &plasma_hz, None)?
                .coefficients;
        }
        Ok(())
    }

    /// Takes the disturbance from every sample that has a time, used or not.
    fn subtract(
        self,
        mut baseline: Baseline,
        found: &Found,
        (timeline, lines): (&Timeline, &Oscillations),
        doubts: Vec<Doubt>,
    ) -> Cleaned {
        let radio = &self.pass.radio;
        let time_s: Vec<f64> = self.pass.time_s.iter().map(|time| time - self.epoch_s).collect();
        let [first, plasma] = found
            .coefficients
            .each_ref()
            .map(|own| time_s.iter().map(|&time| evaluate(own, time)).collect());
        let mut sum = Pair { first, plasma };
        sum.add(1.0, &lines.at(&time_s));
        let direction = (timeline.time_s[timeline.len() - 1] - timeline.time_s[0]).signum();
        let at = |wander: &[f64], time: &f64| {
            interpolate(&timeline.elapsed_s, wander, direction * (time - timeline.time_s[0]))
        };
        sum.add(
            1.0,
            &found.wander.map(|wander| time_s.iter().map(|time| at(wander, time)).collect()),
        );

        let of_second = |first: &[f64], plasma: &[f64]| -> Vec<f64> {
            let term = |own: &[f64], i: usize| own.get(i).copied().unwrap_or(0.0);
            let len = if self.raw.second_hz.is_some() { first.len().max(plasma.len()) } else { 0 };
            (0..len).map(|i| radio.second_hz(term(first, i), term(plasma, i))).collect()
        };
        let [first, plasma] = &found.coefficients;
        baseline.coefficients_hz = [first.clone(), of_second(first, plasma)];
        let second = of_second(&sum.first, &sum.plasma);
        let less = |raw: &[f64], subtracted: &[f64]| {
            raw.iter().zip(subtracted).map(|(raw, own)| raw - own).collect()
        };
        let is_spike =
            |row: usize| self.first_hz[row].is_nan() && !value_at(&self.raw.first_hz, row).is_nan();
        Cleaned {
            is_spike: (0..self.first_hz.len()).map(is_spike).collect(),
            doppler: Doppler {
                first_hz: less(&self.first_hz, &sum.first),
                second_hz: self.raw.second_hz.as_deref().map(|raw| less(raw, &second)),
                baseline: Some(baseline),
            },
            subtracted_hz: [sum.first, second],
            doubts,
        }
    }
}
