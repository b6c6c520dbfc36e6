//! The report's frame: its head, banners and sections.

use super::content::Report;
use super::{drawings, provenance, quiet, tables, verdict};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use occ_figures::visible;

/// Even a mistake in escaping could then run no script and fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

struct Section {
    anchor: &'static str,
    heading: &'static str,
    /// Words above the content, if any.
    opening: &'static str,
    content: Markup,
}

/// The sections for which the records have something.
fn sections(report: &Report) -> Vec<Section> {
    let mut sections = Vec::new();
    let mut add = |anchor, heading, opening, content: Option<Markup>| {
        sections.extend(content.map(|content| Section { anchor, heading, opening, content }));
    };
    let missing = (!report.missing.is_empty())
        .then(|| html! { ul { @for line in &report.missing { li { (visible(line)) } } } });
    let classic = verdict::classic(report)
        .map(|table| html! { (table) (drawings::against_classic(report).unwrap_or_default()) });
    let warnings = tables::warnings(report).or_else(|| {
        (!report.records.is_empty()).then(|| html! { p { "No stage raised a warning." } })
    });
    add("missing", "Volumes not found", "", missing);
    add("verdicts", "Verdicts", "Errors are one standard deviation.", verdict::verdicts(report));
    add("timeline", "Timeline", "", drawings::timeline(report));
    add("passes", "Passes", "Time and place are those of the lowest ray.", tables::passes(report));
    let opening = "Verdicts use only these altitudes, and references leave out bad passes. The warnings explain each reason.";
    add("quality", "Quality", opening, tables::quality(report));
    add("agreement", "Agreement with the reference", "", tables::agreement(report));
    add("overlays", "All passes together", "", drawings::overlays(report));
    add("profiles", "Profiles in numbers", "", tables::profiles(report));
    let opening = "The classic method uses one band, so it reads electrons in the neutral air as a change of temperature.";
    add("classic", "Beside the classic method", opening, classic);
    add("quiet", "What a quiet pass would seem to be", quiet::OPENING, quiet::errors(report));
    let opening = "What the retrieved electrons would take from an echo off the ground.";
    add("radar", "Radar attenuation", opening, tables::radar(report));
    add("each", "Each pass", "", drawings::each_pass(report));
    add("warnings", "Warnings", "", warnings);
    add("provenance", "Provenance", "", provenance::provenance(report));
    sections
}

pub fn page(report: &Report) -> Markup {
    let (title, sections) = (visible(&report.title), sections(report));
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
                nav { @for Section { anchor, heading, .. } in &sections { a href={ "#" (anchor) } { (heading) } " " } }
                @for Section { anchor, heading, opening, content } in &sections {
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
