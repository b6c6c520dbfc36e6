//! The report's frame: its head, banners and sections.

use super::{Report, drawings, provenance, tables, verdict};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use occ_figures::visible;

/// Even a mistake in escaping could then run no script and fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// Each section's anchor, heading, opening words and content.
fn sections(report: &Report) -> [(&'static str, &'static str, &'static str, Option<Markup>); 12] {
    let missing = (!report.missing.is_empty())
        .then(|| html! { ul { @for line in &report.missing { li { (visible(line)) } } } });
    let classic = verdict::classic(report)
        .map(|table| html! { (table) (drawings::against_classic(report).unwrap_or_default()) });
    let warnings = tables::warnings(report).or_else(|| {
        (!report.records.is_empty()).then(|| html! { p { "No stage raised a warning." } })
    });
    [
        ("missing", "Volumes not found", "", missing),
        ("verdicts", "Verdicts", "Errors are one standard deviation.", verdict::verdicts(report)),
        ("timeline", "Timeline", "", drawings::timeline(report)),
        ("passes", "Passes", "Time and place are those of the lowest ray.", tables::passes(report)),
        ("agreement", "Agreement with the reference", "", tables::agreement(report)),
        ("overlays", "All passes together", "", drawings::overlays(report)),
        ("profiles", "Profiles in numbers", "", tables::profiles(report)),
        (
            "classic",
            "Beside the classic method",
            "The classic method uses one band, so it reads electrons in the neutral air as a change of temperature.",
            classic,
        ),
        (
            "radar",
            "Radar attenuation",
            "What the retrieved electrons would take from an echo off the ground.",
            tables::radar(report),
        ),
        ("each", "Each pass", "", drawings::each_pass(report)),
        ("warnings", "Warnings", "", warnings),
        ("provenance", "Provenance", "", provenance::provenance(report)),
    ]
}

pub fn page(report: &Report) -> Markup {
    let title = visible(&report.title);
    let sections: Vec<_> = sections(report)
        .into_iter()
        .filter_map(|(anchor, heading, opening, content)| {
            Some((anchor, heading, opening, content?))
        })
        .collect();
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { @if report.is_simulated() { "SIMULATED: " } (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                @if report.is_simulated() {
                    p.banner { b { "SIMULATED." } " This report rests on simulated data. It shows that the "
                        "method works, and says nothing about the planet." }
                }
                h1 { (title) }
                @if !report.is_complete {
                    p.banner { b { "Incomplete." } " Some records could not be read, and are left out." }
                }
                @for note in &report.notes { p { (visible(note)) } }
                nav { @for (anchor, heading, ..) in &sections { a href={ "#" (anchor) } { (heading) } " " } }
                @for (anchor, heading, opening, content) in &sections {
                    section id=(anchor) {
                        h2 { (heading) }
                        @if !opening.is_empty() { p.aside { (opening) } }
                        (content)
                    }
                }
                footer.aside { "Made by occ-report " (env!("CARGO_PKG_VERSION")) "." }
            }
        }
    }
}
