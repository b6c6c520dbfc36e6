//! The report's figures, as inline SVG.

use super::content::Report;
use super::verdict;
use crate::pass::PassView;
use crate::plot::Figure::{self, *};
use crate::plot::Subject;
use maud::{Markup, PreEscaped, html};
use occ_figures::{Colour, visible};
use occ_record::header::Vertical;
use occ_record::sample;

#[rustfmt::skip]
const OVERLAYS: [Figure; 6] =
    [Temperature, Density, ScaleHeight, Electrons, ElectronsZoom, RefractivityZoom];
const DIFFERENCES: [Figure; 3] = [TemperatureDifference, DensityDifference, ElectronsDifference];
const AGAINST_CLASSIC: [Figure; 3] = [Temperature, ScaleHeight, ElectronsZoom];
#[rustfmt::skip]
const OF_ONE_PASS: [Figure; 19] = [
    Residual, Baseline, ResidualHeight, Bending, Refractivity, RefractivityZoom, Electrons,
    ElectronsZoom, Density, Pressure, Temperature, ScaleHeight, ErrorBudget, Model,
    TemperatureDifference, DensityDifference, PressureDifference, ElectronsDifference, Mimic,
];

/// One page of those `figures` for which `passes` have data.
fn draw(
    report: &Report,
    passes: Vec<&PassView>,
    figures: &[Figure],
    title: &str,
) -> Option<Markup> {
    let is_oblate = passes.iter().all(|pass| pass.has(sample::AREOID_RADIUS_KM));
    let vertical = if is_oblate { Vertical::Height } else { Vertical::Altitude };
    let subject = Subject { events: &report.events, ..Subject::of(passes, vertical) };
    let mut page = subject.page(Figure::available(figures, &subject));
    title.clone_into(&mut page.title);
    if figures == [Timeline] {
        page.legend.clear();
    }
    if report.is_simulated() {
        page.charts.iter_mut().for_each(|chart| chart.panel.stamp = Some("SIMULATED".to_owned()));
    }
    // The SVG escapes its own words.
    (!page.charts.is_empty()).then(|| html! { figure { (PreEscaped(page.svg())) } })
}

fn all(parts: impl IntoIterator<Item = Option<Markup>>) -> Option<Markup> {
    let parts: Vec<_> = parts.into_iter().flatten().collect();
    (!parts.is_empty()).then(|| html! { @for part in parts { (part) } })
}

pub fn timeline(report: &Report) -> Option<Markup> {
    let is_tagged = report.passes().any(|pass| pass.results.event.is_some());
    (is_tagged || !report.events.is_empty())
        .then(|| draw(report, report.records.iter().collect(), &[Timeline], ""))?
}

pub fn overlays(report: &Report) -> Option<Markup> {
    (report.records.len() > 1).then(|| {
        all([
            draw(report, report.records.iter().collect(), &OVERLAYS, ""),
            draw(report, report.passes().collect(), &DIFFERENCES, ""),
        ])
    })?
}

pub fn against_classic(report: &Report) -> Option<Markup> {
    all(report.passes().take(report.details).map(|pass| {
        let named = |pass: &PassView, label: &str, index| {
            let mut pass = pass.clone();
            (pass.label, pass.colour) = (label.to_owned(), Colour::series(index));
            pass
        };
        let classic = named(report.classic_of(pass)?, "classic, one band", 1);
        draw(report, vec![&classic, &named(pass, "ours", 0)], &AGAINST_CLASSIC, &pass.label)
    }))
}

pub fn each_pass(report: &Report) -> Option<Markup> {
    let one = |(index, pass): (usize, &PassView)| {
        let figures = draw(report, vec![pass], &OF_ONE_PASS, "")?;
        let verdict = verdict::verdict(pass);
        Some(html! {
            details open[index == 0] {
                summary { b { (visible(&pass.label)) } @if !verdict.is_empty() { ": " (visible(&verdict)) } }
                p.aside { (visible(&pass.id)) ". " (visible(&verdict::basis(pass))) }
                (figures)
            }
        })
    };
    let left_out = report.passes().count().saturating_sub(report.details);
    let note = (left_out > 0).then(|| html! {
        p.aside { "Passes without figures of their own: " (left_out) ". Raise --details to draw them." }
    });
    all(report.passes().take(report.details).enumerate().map(one).chain([note]))
}
