//! The record field `comparison`: what was found, and how surely.

use super::difference::{Comparison, Level};
use super::profile::{DENSITY, ELECTRONS, TEMPERATURE};
use super::settings::{Settings, Vertical};
use anyhow::{Context, Result};
use occ_physics::detection::{Evidence, Finding, WIDTH_KM};
use occ_physics::ionosphere::density_per_refractivity;
use occ_physics::numerics::{gather, interpolate};
use occ_record::Body;
use occ_record::Radio;
use occ_stream::Record;
use serde::{Deserialize, Serialize};

/// Layers are sought this far apart.
const SEARCH_STEP_KM: f64 = 5.0;
/// A layer of electrons must stand this much further out: they are measured so
/// well that more heights are tried independently.
const STRICTER_FOR_ELECTRONS: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Heating,
    Ionisation,
    Both,
    None,
    Ambiguous,
}

#[derive(Serialize)]
struct Info<'a> {
    verdict: Verdict,
    significance: f64,
    vertical: Vertical,
    variability_k: f64,
    reference: Reference<'a>,
    heating: Heating,
    ionisation: Option<Ionisation>,
    mimic_electron_density_m3: Option<f64>,
    agreement: Agreement,
}

#[derive(Serialize)]
struct Reference<'a> {
    kind: &'static str,
    ids: Vec<&'a str>,
    simulated: bool,
}

/// The most significant layer, and the limit at each altitude tried.
#[derive(Serialize)]
struct Heating {
    amplitude_k: f64,
    sigma_k: f64,
    altitude_km: f64,
    significance: f64,
    upper_limit_k: f64,
    upper_limits_k: Vec<[f64; 2]>,
}

#[derive(Serialize)]
struct Ionisation {
    density_m3: f64,
    sigma_m3: f64,
    altitude_km: f64,
    significance: f64,
    upper_limit_m3: f64,
    upper_limits_m3: Vec<[f64; 2]>,
}

/// Over the levels where the data outweigh the prior.
#[derive(Serialize)]
struct Agreement {
    temperature_rms_k: f64,
    /// Relative.
    number_density_rms: f64,
    below_km: f64,
}

/// The layers that fit between two altitudes, or if the evidence lies
/// elsewhere, the one in its middle.
fn search(evidence: &Evidence, [low_km, high_km]: [f64; 2]) -> Vec<Finding> {
    let [first, .., last] = evidence.centre_km[..] else { return Vec::new() };
    let steps = (low_km / SEARCH_STEP_KM).ceil() as i32..=(high_km / SEARCH_STEP_KM).floor() as i32;
    let mut centres: Vec<f64> = steps
        .map(|step| f64::from(step) * SEARCH_STEP_KM)
        .filter(|km| (first..=last + SEARCH_STEP_KM).contains(km))
        .collect();
    centres.extend(centres.is_empty().then_some((first + last) / 2.0));
    centres.into_iter().filter_map(|km| evidence.fit(km)).collect()
}

fn strongest(findings: &[Finding], strength: impl Fn(&Finding) -> f64) -> Option<Finding> {
    findings.iter().copied().max_by(|a, b| strength(a).total_cmp(&strength(b)))
}

fn limits(findings: &[Finding]) -> Vec<[f64; 2]> {
    findings.iter().map(|finding| [finding.centre_km, finding.upper_limit()]).collect()
}

pub fn write(
    args: &Settings,
    record: &mut Record,
    body: &Body,
    comparison: &Comparison,
) -> Result<()> {
    let own = &comparison.pass.series[TEMPERATURE];
    let shares = record
        .numbers("prior_share")?
        .map_or_else(|| vec![0.0; own.rows.len()], |shares| gather(&shares, &own.rows));
    let response = |km: f64| 1.0 - interpolate(&own.altitude_km, &shares, km).max(0.0);
    // On Mars, layers centred from 40 to 75 km.
    let base_km = body.ionosphere_base_km;
    let (centres, extent) =
        ([base_km / 2.0, base_km - 5.0], [base_km / 2.0 - 3.0 * WIDTH_KM, base_km + 10.0]);
    let warm = search(&comparison.evidence(TEMPERATURE, extent, response), centres);
    let warm = if warm.is_empty() {
        search(&comparison.evidence(TEMPERATURE, [-30.0, 2.0 * base_km], response), centres)
    } else {
        warm
    };
    let charged = search(&comparison.evidence(ELECTRONS, extent, |_| 1.0), centres);
    let sees_electrons = comparison.pass.series[ELECTRONS]
        .altitude_km
        .first()
        .is_some_and(|&km| km < base_km - WIDTH_KM);
    let electrons = strongest(&charged, Finding::significance).filter(|_| sees_electrons);
    // One band reads electrons as a cooling below them and a warming above.
    let heat = strongest(&warm, |finding| {
        if electrons.is_some() { finding.significance() } else { finding.significance().abs() }
    });
    let heat = heat.context("the pass and the reference share less than 10 km, or have no errors; nothing can be judged")?;

    let is_warm = heat.significance() > args.threshold;
    let is_charged = electrons
        .is_some_and(|layer| layer.significance() > args.threshold + STRICTER_FOR_ELECTRONS);
    let charge = electrons.map_or(f64::MIN, |layer| layer.significance());
    let (verdict, significance) = match (electrons.is_some(), is_warm, is_charged) {
        (false, ..) if heat.significance().abs() > args.threshold => {
            (Verdict::Ambiguous, heat.significance().abs())
        }
        (_, true, true) => (Verdict::Both, heat.significance().min(charge)),
        (_, true, false) => (Verdict::Heating, heat.significance()),
        (_, false, true) => (Verdict::Ionisation, charge),
        _ => (Verdict::None, heat.significance().max(charge)),
    };
    let references = comparison.references;
    let info = Info {
        verdict,
        significance,
        vertical: args.on,
        variability_k: comparison.variability_k,
        reference: Reference {
            kind: if references.iter().all(|reference| reference.is_model) {
                "model"
            } else if references.len() > 1 {
                "controls"
            } else {
                "profile"
            },
            ids: references.iter().map(|reference| reference.id.as_str()).collect(),
            simulated: references.iter().any(|reference| reference.is_simulated),
        },
        heating: Heating {
            amplitude_k: heat.size,
            sigma_k: heat.sigma,
            altitude_km: heat.centre_km,
            significance: heat.significance(),
            upper_limit_k: heat.upper_limit(),
            upper_limits_k: limits(&warm),
        },
        ionisation: electrons.map(|layer| Ionisation {
            density_m3: layer.size,
            sigma_m3: layer.sigma,
            altitude_km: layer.centre_km,
            significance: layer.significance(),
            upper_limit_m3: layer.upper_limit(),
            upper_limits_m3: limits(&charged),
        }),
        mimic_electron_density_m3: if verdict == Verdict::Ambiguous {
            mimic(record, body, comparison, heat)?
        } else {
            None
        },
        agreement: agreement(comparison, &response),
    };
    record.set("comparison", &info);
    Ok(())
}

/// Writes the electrons that would give one band the same change, at the levels
/// where it is real, and returns those for the layer found.
///
/// A warming thins the air by ΔT / T, as electrons seem to. A cooling is what
/// electrons higher up give, and there they stand for the density that is missing.
fn mimic(
    record: &mut Record,
    body: &Body,
    comparison: &Comparison,
    heat: Finding,
) -> Result<Option<f64>> {
    let (radio, pass) = (Radio::of(record)?, comparison.pass);
    let Radio { turnaround, second_ratio, count_s, .. } = radio;
    let link = occ_physics::bands::Link { turnaround, second_ratio, count_s };
    let per_molecule =
        -body.kappa_m3 * density_per_refractivity(radio.frequency_hz) / link.plasma_factor();
    let thinning = |km: f64, change_k: f64| {
        Some(pass.series[DENSITY].at(km)?.0 * change_k / pass.series[TEMPERATURE].at(km)?.0)
    };
    let is_warming = heat.size > 0.0;
    let quantity = if is_warming { TEMPERATURE } else { DENSITY };
    let own = &pass.series[quantity];
    let at_level = |(&km, level): (&f64, &Option<Level>)| {
        let change = level.map(|level| (level.difference * heat.size.signum(), level.sigma));
        let (change, _) =
            change.filter(|(change, sigma)| change > sigma && km > heat.centre_km - WIDTH_KM)?;
        Some(per_molecule * if is_warming { thinning(km, change)? } else { change })
    };
    let profile: Vec<f64> = own
        .altitude_km
        .iter()
        .zip(&comparison.levels[quantity])
        .map(|pair| at_level(pair).unwrap_or(f64::NAN))
        .collect();
    record.scatter("mimic_electron_density_m3", &own.rows, &profile);
    let at_centre =
        own.altitude_km.last().and_then(|&top| thinning(heat.centre_km.min(top), heat.size));
    Ok(if is_warming {
        at_centre.map(|molecules| per_molecule * molecules)
    } else {
        profile.into_iter().reduce(f64::max)
    })
}

fn agreement(comparison: &Comparison, response: &impl Fn(f64) -> f64) -> Agreement {
    let trusted = |quantity: usize| {
        let levels =
            comparison.pass.series[quantity].altitude_km.iter().zip(&comparison.levels[quantity]);
        levels
            .filter_map(|(&km, level)| Some((km, (*level)?)))
            .filter(|(km, _)| response(*km) > 0.5)
    };
    let rms = |quantity: usize, is_relative: bool| {
        let squares = trusted(quantity).map(|(_, level)| {
            (level.difference / if is_relative { level.reference } else { 1.0 }).powi(2)
        });
        (squares.sum::<f64>() / trusted(quantity).count() as f64).sqrt()
    };
    Agreement {
        temperature_rms_k: rms(TEMPERATURE, false),
        number_density_rms: rms(DENSITY, true),
        below_km: trusted(TEMPERATURE).map(|(km, _)| km).fold(f64::NAN, f64::max),
    }
}
