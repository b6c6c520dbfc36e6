//! Blackouts, events and passes against date.

use crate::plot::{Pass, Role, Subject};
use anyhow::{Result, ensure};
use occ_figures::{Axis, Colour, Mark, Panel, Scale, Style};
use occ_formats::events::{Event, Kind, Radar};
use occ_time::{Clock, DAY_S, Utc};

/// Events this far beyond the passes still widen the timeline.
const REACH_S: f64 = 7.0 * DAY_S;
/// With more passes than this, they share a row.
const MOST_ROWS: usize = 16;

pub fn timeline(subject: &Subject) -> Result<Panel> {
    let mut passes: Vec<_> =
        subject.passes.iter().filter_map(|&pass| Some((pass.et_s()?, pass))).collect();
    passes.retain(|(time, _)| time.abs() < 1e11);
    ensure!(
        !passes.is_empty(),
        "no record has `location.utc` or `et_s`, which occ-residuals makes"
    );
    passes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let events =
        if subject.events.is_empty() { tagged_events(subject) } else { subject.events.to_vec() };
    let range = range(&passes, &events);

    let mut panel =
        Panel { title: "Timeline".to_owned(), stamp: subject.stamp(), ..Panel::default() };
    let mut rows = Vec::<String>::new();
    let mut row = |name: &str| {
        let index = rows.iter().position(|row| row == name).unwrap_or(rows.len());
        rows.extend((index == rows.len()).then(|| name.to_owned()));
        -(index as f64)
    };
    let mut shown: Vec<_> = events
        .iter()
        .filter(|event| event.end_et_s >= range[0] && event.start_et_s <= range[1])
        .collect();
    shown.sort_by_key(|event| (event.radar, std::cmp::Reverse(event.kind)));
    for event in shown {
        let y = row(match (event.radar, event.kind) {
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
        panel.draw(Mark::Box([start, y - half], [end, y + half]), colour, Style::Fill);
        panel.explain(key, colour, Style::Fill);
        let column = Mark::Box([start, f64::NEG_INFINITY], [end, f64::INFINITY]);
        panel.draw(column, Colour::GREY, Style::Shade);
    }
    panel.layers.sort_by_key(|layer| layer.style != Style::Shade);
    let has_own_row =
        passes.iter().filter(|(_, pass)| pass.role != Role::Control).count() <= MOST_ROWS;
    passes.sort_by_key(|(_, pass)| pass.role == Role::Control);
    for (time, pass) in passes {
        let y = row(match pass.role {
            Role::Control => "Controls",
            _ if has_own_row => &pass.label,
            _ => "Passes",
        });
        if (range[0]..=range[1]).contains(&time) {
            panel.draw(Mark::Points(vec![[time, y]]), pass.colour, Style::Dot);
        } else {
            panel.explain("some controls lie outside these dates", Colour::INK, Style::Note);
        }
    }
    panel.strip_lines = Some(rows.len());
    panel.y.range = Some([0.5 - rows.len() as f64, 0.5]);
    panel.y.scale = Scale::Marked((0..).map(|index| -f64::from(index)).zip(rows).collect());
    panel.x = Axis { range: Some(range), ..Axis::new("Date", "UTC").with_scale(dates(range)) };
    Ok(panel)
}

/// The events that occ-select noted in the records.
fn tagged_events(subject: &Subject) -> Vec<Event> {
    let clock = Clock::default();
    let of = |pass: &&Pass| {
        let event = &pass.header["event"];
        let time = |key: &str| clock.parse(event[key].as_str()?).ok();
        let word = |key: &str| event[key].as_str().unwrap_or("").to_lowercase();
        let kind = match word("kind").as_str() {
            "total" => Kind::Total,
            "partial" => Kind::Partial,
            _ => Kind::Event,
        };
        let radar = match word("radar").as_str() {
            "marsis" => Some(Radar::Marsis),
            "sharad" => Some(Radar::Sharad),
            _ => None,
        };
        Some(Event {
            start_et_s: time("start_utc")?,
            end_et_s: time("end_utc")?,
            name: None,
            kind,
            radar,
        })
    };
    let mut events = Vec::new();
    for event in subject.passes.iter().filter_map(of) {
        events.extend((!events.contains(&event)).then_some(event));
    }
    events
}

/// The passes with the events around them. Controls from other years are left out.
fn range(passes: &[(f64, &Pass)], events: &[Event]) -> [f64; 2] {
    let times =
        || passes.iter().filter(|(_, pass)| pass.role != Role::Control).map(|&(time, _)| time);
    let first = times().next().unwrap_or(passes[0].0);
    let last = times().next_back().unwrap_or(first);
    let near = first - REACH_S..=last + REACH_S;
    let edges = events.iter().flat_map(|event| [event.start_et_s, event.end_et_s]);
    let edges =
        edges.chain(passes.iter().map(|&(time, _)| time)).filter(|time| near.contains(time));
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
            (year, month, day) if days < 90.0 => format!("{year}-{month:02}-{day:02}"),
            (year, month, 1) if days < 1500.0 => format!("{year}-{month:02}"),
            (year, 1, 1) => year.to_string(),
            _ => return None,
        };
        Some((clock.et(midnight), text))
    };
    let stride = if days < 90.0 { (days / 8.0).ceil() as usize } else { 1 };
    let midnights = (clock.utc(low).day + 1..=clock.utc(high).day).step_by(stride.max(1));
    Scale::Marked(midnights.filter_map(tick).collect())
}
