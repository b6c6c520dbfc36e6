//! Verdicts and their evidence, with the classic method's beside ours.

use super::cells::{around, joined, number, shown, table, with_error};
use super::content::Report;
use crate::pass::PassView;
use maud::{Markup, html};
use occ_physics::numerics::{gather, interpolate};
use occ_record::header::{Comparison, Reference, Verdict, Word};
use occ_record::{sample, sorted_rows};

/// Up to this many references are named one by one.
const MOST_NAMED: usize = 3;

/// How a verdict is put to a reader.
struct Wording {
    verdict: Verdict,
    name: &'static str,
    meaning: &'static str,
}

const WORDINGS: [Wording; 6] = [
    Wording {
        verdict: Verdict::Heating,
        name: "heating",
        meaning: "the air is warmer than the reference, and electrons do not explain it",
    },
    Wording {
        verdict: Verdict::Ionisation,
        name: "ionisation",
        meaning: "there are more electrons than in the reference",
    },
    Wording {
        verdict: Verdict::Both,
        name: "heating and ionisation",
        meaning: "each is detected in its own right",
    },
    Wording {
        verdict: Verdict::None,
        name: "nothing detected",
        meaning: "any change is below the upper limits",
    },
    Wording {
        verdict: Verdict::Ambiguous,
        name: "cannot tell",
        meaning: "in one band, electrons look like a change of temperature; so may a fault of tracking",
    },
    Wording {
        verdict: Verdict::Unusable,
        name: "no verdict",
        meaning: "the heights that matter cannot be used",
    },
];

fn comparison(pass: &PassView) -> Option<&Comparison> {
    pass.results.comparison.as_ref()
}

fn known_verdict(pass: &PassView) -> Option<Verdict> {
    pass.results.verdict().and_then(Word::known)
}

/// The verdict in words, with its significance.
pub fn verdict(pass: &PassView) -> String {
    let Some(comparison) = comparison(pass) else { return String::new() };
    let known = known_verdict(pass);
    let name = match WORDINGS.iter().find(|wording| Some(wording.verdict) == known) {
        Some(wording) => wording.name.to_owned(),
        None => shown(&comparison.verdict),
    };
    let significance = comparison.significance.filter(|_| known != Some(Verdict::None));
    joined([name, around("(", number(significance, 1), "σ)")], " ")
}

pub fn reference(reference: &Reference) -> String {
    let ids = match reference.ids.len() {
        0..=MOST_NAMED => reference.ids.join(", "),
        count => format!("{count} records"),
    };
    let mark = if reference.simulated { "simulated" } else { "" };
    joined([joined([mark.to_owned(), shown(&reference.kind)], " "), ids], ": ")
}

/// A warm layer or one of electrons.
struct Change {
    size: Option<f64>,
    sigma: Option<f64>,
    altitude_km: Option<f64>,
    significance: Option<f64>,
    upper_limit: Option<f64>,
}

impl Change {
    fn words(&self, unit: &str) -> String {
        let found = [
            around("", with_error(self.size, self.sigma, 1), unit),
            around("at ", number(self.altitude_km, 0), " km"),
            around("(", number(self.significance, 1), "σ)"),
        ];
        joined(
            [joined(found, " "), around("upper limit ", number(self.upper_limit, 1), unit)],
            "; ",
        )
    }
}

fn heating(pass: &PassView) -> String {
    let Some(layer) = comparison(pass).and_then(|own| own.heating.as_ref()) else {
        return String::new();
    };
    let change = Change {
        size: layer.amplitude_k,
        sigma: layer.sigma_k,
        altitude_km: layer.altitude_km,
        significance: layer.significance,
        upper_limit: layer.upper_limit_k,
    };
    change.words(" K")
}

fn ionisation(pass: &PassView) -> String {
    let Some(layer) = comparison(pass).and_then(|own| own.ionisation.as_ref()) else {
        return String::new();
    };
    let change = Change {
        size: layer.density_m3,
        sigma: layer.sigma_m3,
        altitude_km: layer.altitude_km,
        significance: layer.significance,
        upper_limit: layer.upper_limit_m3,
    };
    change.words(" m⁻³")
}

fn mimic(pass: &PassView) -> String {
    around("", number(comparison(pass).and_then(|own| own.mimic_electron_density_m3), 0), " m⁻³")
}

pub fn verdicts(report: &Report) -> Option<Markup> {
    let headings =
        ["Pass", "Event", "Verdict", "Warming", "Extra electrons", "Electrons that would mimic it"];
    let row = |pass: &PassView| {
        let phase = shown(&pass.results.phase());
        [pass.label.clone(), phase, verdict(pass), heating(pass), ionisation(pass), mimic(pass)]
    };
    let judged = report.passes().filter(|pass| pass.results.verdict().is_some());
    let table = table(headings, judged.map(row))?;
    let is_given = |verdict: Verdict| {
        report.passes().chain(&report.classic).any(|pass| known_verdict(pass) == Some(verdict))
    };
    Some(html! {
        (table)
        ul.aside { @for Wording { verdict, name, meaning } in WORDINGS {
            @if is_given(verdict) { li { b { (name) } ": " (meaning) "." } }
        } }
    })
}

pub fn classic(report: &Report) -> Option<Markup> {
    #[rustfmt::skip]
    let headings = [
        "Pass", "Our verdict", "Our warming", "Classic verdict", "Classic warming",
        "Electrons that would mimic it", "Classic less ours, at most",
    ];
    let row = |pass: &PassView| {
        let classic = report.classic_of(pass)?;
        let gap =
            largest_gap(pass, classic).map(|(kelvin, km)| format!("{kelvin:+.1} K at {km:.0} km"));
        let gap = gap.unwrap_or_default().replace('-', "−");
        let label = pass.label.clone();
        Some([
            label,
            verdict(pass),
            heating(pass),
            verdict(classic),
            heating(classic),
            mimic(classic),
            gap,
        ])
    };
    table(headings, report.passes().filter_map(row))
}

/// The largest difference between two temperature profiles, and its altitude.
fn largest_gap(ours: &PassView, classic: &PassView) -> Option<(f64, f64)> {
    let levels = |pass: &PassView| {
        let (km, kelvin) = (pass.get(sample::ALTITUDE_KM)?, pass.get(sample::TEMPERATURE_K)?);
        let rows = sorted_rows(&[km, kelvin]);
        Some((gather(km, &rows), gather(kelvin, &rows)))
    };
    let ((our_km, our_k), (classic_km, classic_k)) = (levels(ours)?, levels(classic)?);
    let (&lowest, &highest) = (our_km.first()?, our_km.last()?);
    let shared =
        classic_km.into_iter().zip(classic_k).filter(|&(km, _)| lowest < km && km <= highest);
    let gaps = shared.map(|(km, kelvin)| (kelvin - interpolate(&our_km, &our_k, km), km));
    gaps.max_by(|(one_k, _), (other_k, _)| one_k.abs().total_cmp(&other_k.abs()))
}

/// One sentence on how a pass was compared.
pub fn basis(pass: &PassView) -> String {
    let Some(comparison) = comparison(pass) else { return String::new() };
    let parts = [
        around("Compared with ", reference(&comparison.reference), ""),
        around("on ", shown(&comparison.vertical), ""),
        around("allowing ", number(comparison.variability_k, 1), " K of natural variability"),
    ];
    joined(
        [around("", joined(parts, ", "), "."), around("In doubt: ", shown(&comparison.doubt), ".")],
        " ",
    )
}
