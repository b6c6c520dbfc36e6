//! From the evidence to the header field `comparison`.

use super::difference::{Difference, Level};
use super::layers::evidence;
use super::quantity::Quantity::{self, Density, Electrons, Temperature};
use anyhow::{Result, ensure};
use occ_physics::bands::Link;
use occ_physics::detection::{Evidence, Finding, WIDTH_KM};
use occ_physics::ionosphere::density_per_refractivity;
use occ_physics::numerics::{gather, interpolate};
use occ_record::header::{
    Agreement, Comparison, Grade, Header, Heating, Ionisation, Reason, Reference, ReferenceKind,
    Verdict, Word,
};
use occ_record::{Body, Radio, fill, sample};
use occ_stream::Record;

/// Layers are sought this far apart.
const SEARCH_STEP_KM: f64 = 5.0;
/// A layer of electrons must stand this much further out: they are measured so
/// well that more heights are tried independently.
const STRICTER_FOR_ELECTRONS: f64 = 0.5;
/// And any change this much further in a doubtful pass, whose errors are less sure.
const STRICTER_IF_DOUBTFUL: f64 = 1.0;

/// The data outweigh the prior where a level shows more than this part of a real change.
const LEAST_RESPONSE: f64 = 0.5;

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

/// The heights of a search, above the areoid.
struct Heights {
    /// Where layers may be centred: on Mars, from 40 to 75 km.
    centres_km: [f64; 2],
    /// The evidence that bears on them: from three widths below the lowest, to just into the ionosphere.
    near_km: [f64; 2],
    /// All neutral air, for profiles that have no evidence there.
    all_km: [f64; 2],
}

impl Heights {
    fn of(body: &Body) -> Self {
        let base_km = body.ionosphere_base_km;
        Self {
            centres_km: [base_km / 2.0, base_km - 5.0],
            near_km: [base_km / 2.0 - 3.0 * WIDTH_KM, base_km + 10.0],
            all_km: [-30.0, 2.0 * base_km],
        }
    }
}

pub fn write(
    record: &mut Record,
    body: &Body,
    difference: &Difference,
    threshold: f64,
) -> Result<()> {
    let own = &difference.pass.series[Temperature];
    let shares = match record.numbers(sample::PRIOR_SHARE)? {
        Some(shares) => gather(&shares, &own.rows),
        None => vec![0.0; own.rows.len()],
    };
    let response = |km: f64| {
        if shares.is_empty() {
            0.0
        } else {
            1.0 - interpolate(&own.altitude_km, &shares, km).max(0.0)
        }
    };
    let Heights { centres_km, near_km, all_km } = Heights::of(body);
    let areoid = difference.pass.areoid_km((centres_km[0] + centres_km[1]) / 2.0);
    let areoid_km = areoid.unwrap_or(0.0);
    let evidence = |quantity, range_km: [f64; 2], response: &dyn Fn(f64) -> f64| {
        let mut found = evidence(difference, quantity, range_km.map(|km| km + areoid_km), response);
        found.centre_km.iter_mut().for_each(|km| *km -= areoid_km);
        found
    };
    let mut warm = search(&evidence(Temperature, near_km, &response), centres_km);
    if warm.is_empty() {
        warm = search(&evidence(Temperature, all_km, &response), centres_km);
    }
    let charged = search(&evidence(Electrons, near_km, &|_| 1.0), centres_km);
    let lowest_km =
        |quantity| difference.pass.series[quantity].altitude_km.first().map(|km| km - areoid_km);
    let sees_electrons =
        lowest_km(Electrons).is_some_and(|km| km < body.ionosphere_base_km - WIDTH_KM);
    // Electrons are excluded only if they are measured wherever a layer is sought.
    let needed_km =
        lowest_km(Temperature).unwrap_or(f64::MIN).max(centres_km[0] - WIDTH_KM) + SEARCH_STEP_KM;
    let sees_all =
        lowest_km(Electrons).is_some_and(|km| km <= needed_km || lowest_km(Temperature).is_none());
    let is_layer = |layer: &Finding| layer.significance() > threshold + STRICTER_FOR_ELECTRONS;
    let electrons = strongest(&charged, Finding::significance)
        .filter(|layer| sees_electrons && (sees_all || is_layer(layer)));
    // One band reads electrons as a cooling below them and a warming above.
    let heat = strongest(&warm, |finding| {
        if electrons.is_some() { finding.significance() } else { finding.significance().abs() }
    });
    let reasons: Vec<&Reason> = difference.pass.reasons().collect();
    let is_doubtful = reasons.iter().any(|own| own.grade == Some(Word::Known(Grade::Doubtful)));
    let threshold = threshold + if is_doubtful { STRICTER_IF_DOUBTFUL } else { 0.0 };
    ensure!(
        heat.is_some() || !reasons.is_empty(),
        "the pass and the reference share less than 10 km, or have no errors; nothing can be judged"
    );

    let Judgement { verdict, significance, doubt } = judge(heat, electrons, threshold, &reasons);
    let in_place = |heat: Finding| Finding { centre_km: heat.centre_km + areoid_km, ..heat };
    let is_mimicked = verdict == Verdict::Ambiguous && electrons.is_none();
    let mimicked =
        heat.filter(|_| is_mimicked).map(|heat| mimic(record, body, difference, in_place(heat)));
    let mimic_electron_density_m3 = mimicked.transpose()?.flatten();
    let comparison = fill!(Comparison {
        verdict: Some(Word::Known(verdict)),
        significance,
        doubt,
        vertical: Some(Word::Known(difference.vertical)),
        areoid_km: areoid,
        variability_k: Some(difference.variability_k),
        reference: reference(difference),
        heating: heat.map(|layer| heating(layer, &warm)),
        ionisation: electrons.map(|layer| ionisation(layer, &charged)),
        mimic_electron_density_m3,
        agreement: Some(agreement(difference, &response, areoid_km)),
    });
    comparison.write(record);
    Ok(())
}

struct Judgement {
    verdict: Verdict,
    significance: Option<f64>,
    doubt: Option<String>,
}

/// `heat` and `electrons` are `None` if the pass cannot see them. `reasons` are those of its grade.
fn judge(
    heat: Option<Finding>,
    electrons: Option<Finding>,
    threshold: f64,
    reasons: &[&Reason],
) -> Judgement {
    let (warmth, charge) =
        (heat.map(|own| own.significance()), electrons.map(|own| own.significance()));
    let is_warm =
        warmth.is_some_and(|own| if charge.is_some() { own } else { own.abs() } > threshold);
    let is_charged = charge.is_some_and(|own| own > threshold + STRICTER_FOR_ELECTRONS);
    let why = |is_cause: &dyn Fn(&Reason) -> bool| {
        let causes: Vec<&str> =
            reasons.iter().filter(|own| is_cause(own)).map(|own| own.message.as_str()).collect();
        (!causes.is_empty()).then(|| causes.join("; "))
    };
    let (false_heat, false_charge) =
        (why(&|own| own.mimics_heating), why(&|own| own.mimics_ionisation));
    let is_heated = is_warm && charge.is_some() && false_heat.is_none();
    let is_ionised = is_charged && false_charge.is_none();
    let proves_electrons = why(&|own| own.code == "electrons_in_one_band");
    let (verdict, significance, doubt) = match (is_heated, is_ionised) {
        (true, true) => (Verdict::Both, warmth.zip(charge).map(|(a, b)| a.min(b)), None),
        (true, false) => (Verdict::Heating, warmth, false_charge.filter(|_| is_charged)),
        (false, true) => (Verdict::Ionisation, charge, false_heat.filter(|_| is_warm)),
        _ if is_warm => (Verdict::Ambiguous, warmth.map(f64::abs), false_heat),
        _ if is_charged => (Verdict::Ambiguous, charge, false_charge),
        _ if reasons.iter().any(|own| own.grade == Some(Word::Known(Grade::Bad))) => {
            (Verdict::Unusable, None, why(&|_| true))
        }
        _ if proves_electrons.is_some() => (Verdict::Ambiguous, None, proves_electrons),
        _ if warmth.is_none() => (Verdict::Unusable, None, why(&|_| true)),
        _ => (Verdict::None, warmth.into_iter().chain(charge).reduce(f64::max), None),
    };
    Judgement { verdict, significance, doubt }
}

fn reference(Difference { references, .. }: &Difference) -> Reference {
    let kind = match references.len() {
        _ if references.iter().all(|reference| reference.is_model) => ReferenceKind::Model,
        1 => ReferenceKind::Profile,
        _ => ReferenceKind::Controls,
    };
    fill!(Reference {
        kind: Some(Word::Known(kind)),
        ids: references.iter().map(|reference| reference.id.clone()).collect(),
        simulated: references.iter().any(|reference| reference.is_simulated),
    })
}

fn heating(layer: Finding, all: &[Finding]) -> Heating {
    fill!(Heating {
        amplitude_k: Some(layer.size),
        sigma_k: Some(layer.sigma),
        altitude_km: Some(layer.centre_km),
        significance: Some(layer.significance()),
        upper_limit_k: Some(layer.upper_limit()),
        upper_limits_k: limits(all),
    })
}

fn ionisation(layer: Finding, all: &[Finding]) -> Ionisation {
    fill!(Ionisation {
        density_m3: Some(layer.size),
        sigma_m3: Some(layer.sigma),
        altitude_km: Some(layer.centre_km),
        significance: Some(layer.significance()),
        upper_limit_m3: Some(layer.upper_limit()),
        upper_limits_m3: limits(all),
    })
}

/// Writes the electrons that would give one band the same change, at the levels
/// where it is real, and returns those for the layer found.
///
/// A warming thins the air by ΔT / T, as electrons seem to. A cooling is what
/// electrons higher up give, and there they stand for the density that is missing.
fn mimic(
    record: &mut Record,
    body: &Body,
    difference: &Difference,
    heat: Finding,
) -> Result<Option<f64>> {
    let Radio { frequency_hz, turnaround, second_ratio, count_s, .. } = Radio::of(record)?;
    let plasma_factor = Link { turnaround, second_ratio, count_s }.plasma_factor();
    let per_molecule = -body.kappa_m3 * density_per_refractivity(frequency_hz) / plasma_factor;
    let series = &difference.pass.series;
    let thinning = |km: f64, change_k: f64| {
        Some(series[Density].at(km)?.value * change_k / series[Temperature].at(km)?.value)
    };
    let is_warming = heat.size > 0.0;
    let quantity = if is_warming { Temperature } else { Density };
    let own = &series[quantity];
    let at_level = |(&km, level): (&f64, &Option<Level>)| {
        let level = (*level)?;
        let change = level.difference * heat.size.signum();
        let is_real = change > level.sigma && km > heat.centre_km - WIDTH_KM;
        let molecules = if is_warming { thinning(km, change)? } else { change };
        is_real.then_some(per_molecule * molecules)
    };
    let levels = own.altitude_km.iter().zip(&difference.levels[quantity]);
    let profile: Vec<f64> = levels.map(|level| at_level(level).unwrap_or(f64::NAN)).collect();
    record.scatter(sample::MIMIC_ELECTRON_DENSITY_M3, &own.rows, &profile);
    if !is_warming {
        return Ok(profile.into_iter().reduce(f64::max));
    }
    let at_centre =
        own.altitude_km.last().and_then(|&top| thinning(heat.centre_km.min(top), heat.size));
    Ok(at_centre.map(|molecules| per_molecule * molecules))
}

fn agreement(difference: &Difference, response: &impl Fn(f64) -> f64, areoid_km: f64) -> Agreement {
    let trusted = |quantity: Quantity| {
        let altitudes = &difference.pass.series[quantity].altitude_km;
        let levels = altitudes.iter().zip(&difference.levels[quantity]);
        let compared = levels.filter_map(|(&km, level)| Some((km, (*level)?)));
        compared.filter(|(km, _)| response(*km) > LEAST_RESPONSE)
    };
    let rms = |quantity: Quantity, miss: fn(Level) -> f64| {
        let squares: Vec<f64> = trusted(quantity).map(|(_, level)| miss(level).powi(2)).collect();
        (!squares.is_empty()).then(|| (squares.iter().sum::<f64>() / squares.len() as f64).sqrt())
    };
    fill!(Agreement {
        temperature_rms_k: rms(Temperature, |level| level.difference),
        number_density_rms: rms(Density, |level| level.difference / level.reference),
        below_km: trusted(Temperature).map(|(km, _)| km - areoid_km).reduce(f64::max),
    })
}
