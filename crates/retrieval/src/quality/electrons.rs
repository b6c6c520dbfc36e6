//! What must be true of the electrons, and of two bands.

use super::known::Known;
use super::reason::{Grade, Reason};
use crate::baseline::model::AnchorKind;
use crate::baseline::process::CONTRADICTED;
use crate::measurement::Measurement;
use crate::planet::Planet;
use crate::uncert::result::LeastElectrons;

/// Standard errors that noise does not reach at any of a profile's levels, and those of a gross fault.
const BEYOND: f64 = 5.0;
const GROSS: f64 = 10.0;
/// The method itself may leave this many electrons per m³, and this part of the peak.
const LEAST_M3: f64 = 3e8;
const LEAST_SHARE: f64 = 0.01;

/// How many standard errors each level lies above zero, where those are known.
fn significances(known: &Known, least: f64) -> impl Iterator<Item = (usize, f64)> {
    let each =
        known.values.iter().zip(&known.sigmas).enumerate().filter(|(_, (_, sigma))| **sigma > 0.0);
    each.map(move |(level, (value, sigma))| (level, value / sigma.max(least / BEYOND)))
}

pub fn negative(planet: &Planet, known: &Known) -> Option<Reason> {
    let least_m3 = known.values.iter().fold(LEAST_M3, |most, m3| most.max(LEAST_SHARE * m3));
    // Far above the ionosphere the error goes to zero with the inversion's last ray.
    let top_km = planet.ionosphere_top_km + 3.0 * planet.topside_scale_km;
    let low = || {
        significances(known, least_m3)
            .filter(|&(level, times)| times < -BEYOND && known.altitude_km[level] < top_km)
    };
    let (level, times) = low().min_by(|a, b| a.1.total_cmp(&b.1))?;
    let message = format!(
        "the electron density at {:.0} km is {:.1e} m⁻³, {:.0}σ below zero; a band has an offset or the wrong sign",
        known.altitude_km[level], known.values[level], -times
    );
    let grade = if times < -GROSS { Grade::Bad } else { Grade::Doubtful };
    let reason = Reason::new("negative_electrons", grade, message).mimicking([true, true]);
    Some(reason.spoiling_electrons_below(known.altitude_km[low().last()?.0]))
}

/// With one band, an anchor below the ionosphere that finds fewer than no electrons.
pub fn below_ionosphere(measurement: &Measurement) -> Option<Reason> {
    let mut anchors =
        measurement.doppler.baseline.iter().flat_map(|own| own.anchors.iter().flatten());
    let [low, high] = anchors
        .find(|own| own.kind == AnchorKind::BelowIonosphere && own.departure < -CONTRADICTED)?
        .altitudes_km;
    let message = format!(
        "the rays at {low:.0}-{high:.0} km are bent by far more air than can be there; check the time tags, and look for a step"
    );
    Some(Reason::new("stray_bending", Grade::Doubtful, message).spoiling_air_below(f64::MAX))
}

/// Dense air holds no free electrons, so bands that find some at the bottom disagree.
pub fn in_dense_air(measurement: &Measurement, known: &Known) -> Option<Reason> {
    /// More than any ionosphere of Mars holds.
    const GROSS_M3: f64 = 3e11;
    let planet = &measurement.pass.planet;
    let (km, m3) = (*known.altitude_km.first()?, known.values[0]);
    let anchors = measurement.doppler.baseline.iter().flat_map(|own| own.anchors.iter().flatten());
    let is_contradicted = anchors
        .filter(|own| own.kind == AnchorKind::DenseAir)
        .any(|own| own.departure.abs() > BEYOND);
    // A particle event's layer ends above the ground, and a fault's grows towards it.
    let is_at_bottom = km < planet.towards_ionosphere_km(0.2) && m3.abs() > 2.0 * LEAST_M3;
    let stands_out = known.sigmas[0] > 0.0 && m3 > BEYOND * known.sigmas[0];
    let message = format!(
        "the bands disagree: they put {m3:.1e} electrons per m³ at {km:.0} km, where dense air leaves none"
    );
    let grade = if m3.abs() > GROSS_M3 { Grade::Bad } else { Grade::Doubtful };
    (is_at_bottom && (is_contradicted || stands_out))
        .then(|| Reason::new("bands_disagree", grade, message).mimicking([true, true]))
}

/// With one band, refractivity below zero proves electrons in the air. That is a finding, but
/// it leaves no temperature right.
pub fn in_one_band(least: LeastElectrons) -> Option<Reason> {
    /// As for a verdict. The air that is surely there adds a margin of about as much again.
    const PROVEN: f64 = 3.0;
    let LeastElectrons { altitudes_km: [low, high], density_m3, .. } = least;
    let message = format!(
        "one band's refractivity at {low:.0}-{high:.0} km is {:.1}σ too low for any air: it holds at least {density_m3:.1e} electrons per m³, and the temperatures are wrong",
        least.significance()
    );
    let reason =
        Reason::new("electrons_in_one_band", Grade::Good, message).spoiling_air_below(f64::MAX);
    (least.significance() > PROVEN && density_m3 > LEAST_M3)
        .then_some(Reason { proves_electrons: Some(least), ..reason })
}

/// It matters only where a particle event could put electrons.
pub fn second_band_lost(measurement: &Measurement) -> Option<Reason> {
    let km = measurement.tracing().one_band_below_km?;
    let grade = if km > measurement.pass.planet.towards_ionosphere_km(0.35) {
        Grade::Doubtful
    } else {
        Grade::Good
    };
    let message = format!(
        "the second band ends at {km:.0} km, so electrons below would look like a change in temperature"
    );
    Some(Reason::new("second_band_lost", grade, message).mimicking([grade != Grade::Good, false]))
}
