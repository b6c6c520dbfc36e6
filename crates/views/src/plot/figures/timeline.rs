//! Blackouts, events and passes against date.

use crate::pass::{PassView, Role};
use crate::plot::Subject;
use crate::plot::sketch::{NoData, Result};
use occ_figures::{Axis, Colour, Mark, Panel, Scale, Style};
use occ_formats::events::{Event, Kind, Radar};
use occ_record::header::{self, EventKind, Sounder, Word};
use occ_time::{Clock, DAY_S, TimeError, Utc};

/// Events this far beyond the passes still widen the timeline.
const REACH_S: f64 = 7.0 * DAY_S;
/// With more passes than this, they share a row.
const MOST_ROWS: usize = 16;
/// Three thousand years. The ticks of a longer timeline would take too long to find.
const FURTHEST_S: f64 = 1e11;
/// Spans of fewer days than these have ticks at days, and at months.
const DAILY_TICKS_DAYS: f64 = 90.0;
const MONTHLY_TICKS_DAYS: f64 = 1500.0;

/// A pass at its time.
#[derive(Clone, Copy)]
struct Dated<'a> {
    et_s: f64,
    pass: &'a PassView,
}

/// The panel as it is drawn, with the names of its rows from the top down.
struct Timeline {
    panel: Panel,
    rows: Vec<String>,
    range: [f64; 2],
}

pub fn timeline(subject: &Subject) -> Result<Panel> {
    let (mut passes, mut events, mut faults) = (Vec::new(), subject.events.to_vec(), Vec::new());
    for &pass in &subject.passes {
        match pass.et_s() {
            Ok(Some(et_s)) if et_s.abs() < FURTHEST_S => passes.push(Dated { et_s, pass }),
            Ok(_) => {}
            Err(fault) => faults.push(fault),
        }
        // Without a list, the events are those that occ-select noted in the records.
        let tag = pass.results.event.as_ref().filter(|_| subject.events.is_empty());
        match tag.map_or(Ok(None), tagged_event) {
            Ok(Some(event)) if !events.contains(&event) => events.push(event),
            Ok(_) => {}
            Err(fault) => faults.push(fault),
        }
    }
    if passes.is_empty() {
        let lack = "no record has `location.utc` or `et_s`, which occ-residuals makes";
        return Err(NoData(faults.first().map_or(lack.to_owned(), TimeError::to_string)));
    }
    passes.sort_by(|a, b| a.et_s.total_cmp(&b.et_s));
    let panel = Panel { title: "Timeline".to_owned(), stamp: subject.stamp(), ..Panel::default() };
    let mut timeline = Timeline { panel, rows: Vec::new(), range: range(&passes, &events) };
    timeline.draw_events(&events);
    timeline.draw_passes(passes);
    if let Some(fault) = faults.first() {
        let note = format!("times left out ({}): {fault}", faults.len());
        timeline.panel.explain(&note, Colour::INK, Style::Note);
    }
    Ok(timeline.finish())
}

impl Timeline {
    /// The height of the row of this name, which is added if it is new.
    fn row(&mut self, name: &str) -> f64 {
        let index = self.rows.iter().position(|row| row == name).unwrap_or_else(|| {
            self.rows.push(name.to_owned());
            self.rows.len() - 1
        });
        -(index as f64)
    }

    fn draw_events(&mut self, events: &[Event]) {
        let [first, last] = self.range;
        let is_shown = |event: &&Event| event.end_et_s >= first && event.start_et_s <= last;
        let mut shown: Vec<_> = events.iter().filter(is_shown).collect();
        shown.sort_by_key(|event| (event.radar, std::cmp::Reverse(event.kind)));
        for event in shown {
            let y = self.row(match (event.radar, event.kind) {
                (Some(Radar::Marsis), _) => "MARSIS",
                (Some(Radar::Sharad), _) => "SHARAD",
                (None, Kind::Event) => "Events",
                (None, _) => "Blackouts",
            });
            let (key, colour, half) = match event.kind {
                Kind::Total => ("total blackout", Colour::INK, 0.35),
                Kind::Partial => ("partial blackout", Colour::GREY, 0.2),
                Kind::Event => ("event", Colour::series(4), 0.35),
            };
            let (start, end) = (event.start_et_s, event.end_et_s);
            self.panel.draw(Mark::Box([start, y - half], [end, y + half]), colour, Style::Fill);
            self.panel.explain(key, colour, Style::Fill);
            let column = Mark::Box([start, f64::NEG_INFINITY], [end, f64::INFINITY]);
            self.panel.draw(column, Colour::GREY, Style::Shade);
        }
        self.panel.layers.sort_by_key(|layer| layer.style != Style::Shade);
    }

    fn draw_passes(&mut self, mut passes: Vec<Dated>) {
        let is_control = |dated: &Dated| dated.pass.role == Role::Control;
        let has_own_row = passes.iter().filter(|dated| !is_control(dated)).count() <= MOST_ROWS;
        passes.sort_by_key(is_control);
        let [first, last] = self.range;
        for Dated { et_s, pass } in passes {
            let y = self.row(match pass.role {
                Role::Control => "Controls",
                _ if has_own_row => &pass.label,
                _ => "Passes",
            });
            if (first..=last).contains(&et_s) {
                self.panel.draw(Mark::Points(vec![[et_s, y]]), pass.colour, Style::Dot);
            } else {
                self.panel.explain(
                    "some controls lie outside these dates",
                    Colour::INK,
                    Style::Note,
                );
            }
        }
    }

    fn finish(self) -> Panel {
        let Self { mut panel, rows, range } = self;
        panel.strip_lines = Some(rows.len());
        panel.y.range = Some([0.5 - rows.len() as f64, 0.5]);
        panel.y.scale = Scale::Marked((0..).map(|index| -f64::from(index)).zip(rows).collect());
        panel.x = Axis { range: Some(range), ..Axis::new("Date", "UTC").with_scale(dates(range)) };
        panel
    }
}

/// `None` if the tag names no event.
fn tagged_event(tag: &header::Event) -> std::result::Result<Option<Event>, TimeError> {
    let (Some(start), Some(end)) = (&tag.start_utc, &tag.end_utc) else { return Ok(None) };
    let kind = match tag.kind.as_ref().and_then(Word::known) {
        Some(EventKind::Total) => Kind::Total,
        Some(EventKind::Partial) => Kind::Partial,
        _ => Kind::Event,
    };
    let radar = match tag.radar.as_ref().and_then(Word::known) {
        Some(Sounder::Marsis) => Some(Radar::Marsis),
        Some(Sounder::Sharad) => Some(Radar::Sharad),
        _ => None,
    };
    let clock = Clock::default();
    let (start_et_s, end_et_s) = (clock.parse(start)?, clock.parse(end)?);
    Ok(Some(Event { start_et_s, end_et_s, name: None, kind, radar }))
}

/// The passes with the events around them. Controls from other years are left out.
fn range(passes: &[Dated], events: &[Event]) -> [f64; 2] {
    let times =
        || passes.iter().filter(|dated| dated.pass.role != Role::Control).map(|dated| dated.et_s);
    let first = times().next().unwrap_or(passes[0].et_s);
    let last = times().next_back().unwrap_or(first);
    let near = first - REACH_S..=last + REACH_S;
    let edges = events.iter().flat_map(|event| [event.start_et_s, event.end_et_s]);
    let edges =
        edges.chain(passes.iter().map(|dated| dated.et_s)).filter(|time| near.contains(time));
    let [low, high] =
        edges.fold([first, last], |[low, high], time| [low.min(time), high.max(time)]);
    let margin = (0.04 * (high - low)).max(DAY_S);
    [low - margin, high + margin]
}

/// Ticks at the starts of days, months or years, as the span suggests.
fn dates([low, high]: [f64; 2]) -> Scale {
    let clock = Clock::default();
    let days = (high - low) / DAY_S;
    let tick = |day: i64| {
        let midnight = Utc { day, second: 0.0 };
        let text = match midnight.date() {
            (year, month, day) if days < DAILY_TICKS_DAYS => format!("{year}-{month:02}-{day:02}"),
            (year, month, 1) if days < MONTHLY_TICKS_DAYS => format!("{year}-{month:02}"),
            (year, 1, 1) => year.to_string(),
            _ => return None,
        };
        Some((clock.et(midnight), text))
    };
    let stride = if days < DAILY_TICKS_DAYS { (days / 8.0).ceil() as usize } else { 1 };
    let midnights = (clock.utc(low).day + 1..=clock.utc(high).day).step_by(stride.max(1));
    Scale::Marked(midnights.filter_map(tick).collect())
}
