//! Figures of whatever the records hold.

mod figures;
mod limits;
mod output;
mod sketch;
mod subject;

pub use figures::Figure;
pub use limits::Limit;
pub use output::Output;
pub use subject::read_events;
pub(crate) use subject::{Subject, dress};

use crate::pass::PassView;
use anyhow::{Context, Result, ensure};
use occ_figures::{Axis, Mark, Page, Panel, Point, Scale};
use occ_formats::events::Event;
use occ_record::header::Vertical;

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The figures to draw, in order. With none, an overview.
    pub figures: Vec<Figure>,
    /// Without one: the pass's name, or the number of passes.
    pub title: Option<String>,
    /// Events and radar blackouts for the timeline.
    pub events: Vec<Event>,
    /// The lowest and highest heights to show in every profile.
    pub heights_km: Option<[f64; 2]>,
    /// Without one, altitude.
    pub vertical: Option<Vertical>,
    pub limits: Vec<Limit>,
}

/// A page of the passes, one over another.
pub fn page(mut passes: Vec<PassView>, settings: &Settings) -> Result<Page> {
    dress(&mut passes);
    let subject = Subject {
        passes: passes.iter().collect(),
        events: &settings.events,
        heights_km: settings.heights_km,
        vertical: settings.vertical.unwrap_or(Vertical::Altitude),
    };
    let mut panels = if settings.figures.is_empty() {
        figures::overview(&subject)?
    } else {
        let panels = |figure: &Figure| {
            figure.panels(&subject).with_context(|| format!("cannot draw `{figure}`"))
        };
        settings.figures.iter().map(panels).collect::<Result<Vec<_>>>()?.concat()
    };
    ensure!(
        panels.iter().any(shows_data),
        "nothing to draw: no sample has both a value that these axes can show and a time or height{}",
        settings.heights_km.map_or(String::new(), |[low, high]| format!(
            " from {low} to {high} km; change --heights-km"
        ))
    );
    settings.limits.iter().try_for_each(|limit| limit.apply(&mut panels))?;
    let mut page = subject.page(panels);
    page.title = settings.title.clone().unwrap_or_else(|| subject.title());
    page.subtitle = subject.subtitle();
    Ok(page)
}

/// Whether a panel is more than its axes.
fn shows_data(panel: &Panel) -> bool {
    let fits = |axis: &Axis, value: f64| match axis.scale {
        Scale::Log => value > 0.0,
        _ => !value.is_nan(),
    };
    let [low, high] = panel.y.range.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
    let crosses = |points: &[Point]| {
        let placed = || points.iter().filter(|&&[x, y]| fits(&panel.x, x) && fits(&panel.y, y));
        placed().any(|&[_, y]| y >= low.min(high)) && placed().any(|&[_, y]| y <= low.max(high))
    };
    panel.layers.iter().any(|layer| match &layer.mark {
        Mark::Points(points) | Mark::Band { high: points, .. } => crosses(points),
        Mark::Box(..) => true,
    })
}
