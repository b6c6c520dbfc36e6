//! The passes and events on one page: their names, colours and legend.

use crate::pass::{PassView, Role};
use anyhow::{Context, Result};
use occ_figures::{Colour, Key, Page, Panel, Style};
use occ_formats::events::{self, Event};
use occ_record::header::{Identity, Phase, Vertical, Word};
use std::collections::HashMap;
use std::path::PathBuf;

/// The part of a crowd that a pass belongs to.
struct Party {
    words: &'static str,
    colour: Colour,
}

impl Party {
    fn of(pass: &PassView) -> Self {
        let [blue, vermilion, green, _, orange, ..] = Colour::SERIES;
        let (words, colour) = match pass.results.phase().and_then(Word::known) {
            Some(Phase::During) => ("during an event", vermilion),
            Some(Phase::Near) => ("near an event", orange),
            Some(Phase::Outside) => ("outside events", blue),
            _ => ("passes", green),
        };
        Self { words, colour }
    }
}

pub struct Subject<'a> {
    pub passes: Vec<&'a PassView>,
    pub events: &'a [Event],
    /// The user's choice of heights.
    pub heights_km: Option<[f64; 2]>,
    pub vertical: Vertical,
}

pub fn read_events(files: &[PathBuf]) -> Result<Vec<Event>> {
    let read = |file: &PathBuf| events::read(file).with_context(|| file.display().to_string());
    Ok(files.iter().map(read).collect::<Result<Vec<_>>>()?.concat())
}

/// Gives each pass a label of its own, and a colour. With more passes than
/// colours, the colour shows the phase of the event.
pub fn dress(passes: &mut [PassView]) {
    let short_name = |pass: &PassView| {
        let Identity { model, volume, .. } = &pass.identity;
        model.as_ref().or(volume.as_ref()).unwrap_or(&pass.id).clone()
    };
    let mut uses = HashMap::<String, usize>::new();
    passes.iter().for_each(|pass| *uses.entry(short_name(pass)).or_default() += 1);
    let mut repeats = HashMap::<String, usize>::new();
    let is_crowd = is_crowd(passes.iter());
    let mut coloured = 0;
    for pass in passes {
        let name = Some(short_name(pass)).filter(|name| uses[name] == 1).unwrap_or(pass.id.clone());
        let count = repeats.entry(name.clone()).or_default();
        *count += 1;
        pass.label = if *count == 1 { name } else { format!("{name} ({count})") };
        pass.colour = match pass.role {
            Role::Control => Colour::GREY,
            Role::Model if is_crowd => Colour::INK,
            _ if is_crowd => Party::of(pass).colour,
            _ => Colour::series(coloured),
        };
        coloured += usize::from(pass.role != Role::Control);
    }
}

fn is_crowd<'a>(passes: impl Iterator<Item = &'a PassView>) -> bool {
    passes.filter(|pass| pass.role != Role::Control).count() > Colour::SERIES.len()
}

impl Subject<'_> {
    pub fn is_crowd(&self) -> bool {
        is_crowd(self.passes.iter().copied())
    }

    /// The word that every panel of simulated data carries.
    pub fn stamp(&self) -> Option<String> {
        self.passes.iter().any(|pass| pass.is_simulated).then(|| "SIMULATED".to_owned())
    }

    /// The style of a pass's main line.
    pub fn style(&self, pass: &PassView) -> Style {
        match pass.role {
            Role::Model => Style::DashDot,
            Role::Pass if !self.is_crowd() => Style::Solid,
            _ => Style::Thin,
        }
    }

    pub fn page(&self, panels: Vec<Panel>) -> Page {
        let columns = match panels.iter().filter(|panel| panel.strip_lines.is_none()).count() {
            count @ 0..=3 => count,
            4 => 2,
            5 | 6 | 9 => 3,
            _ => 4,
        };
        Page { legend: self.legend(), panels, columns, ..Page::default() }
    }

    fn legend(&self) -> Vec<Key> {
        if self.passes.len() == 1 {
            return Vec::new();
        }
        let is_mixed = self.stamp().is_some() && self.passes.iter().any(|pass| !pass.is_simulated);
        let is_crowd = self.is_crowd();
        let mut keys = Vec::<Key>::new();
        for &pass in &self.passes {
            let name = match pass.role {
                Role::Control => "quiet controls",
                Role::Model if is_crowd => "models",
                _ if is_crowd => Party::of(pass).words,
                _ => &pass.label,
            };
            let mark = if is_mixed && pass.is_simulated { " (simulated)" } else { "" };
            let label = format!("{name}{mark}");
            if keys.iter().all(|key| key.label != label) {
                keys.push(Key { label, colour: pass.colour, style: self.style(pass) });
            }
        }
        keys
    }

    pub fn title(&self) -> String {
        match self.passes[..] {
            [pass] if pass.label == pass.id => pass.id.clone(),
            [pass] => format!("{}: {}", pass.label, pass.id),
            _ => format!("{} profiles", self.passes.len()),
        }
    }

    /// The time and place of a lone pass.
    pub fn subtitle(&self) -> String {
        let [pass] = self.passes[..] else { return String::new() };
        let location = &pass.identity.location;
        let number = |value: Option<f64>, before: &str, after: &str| {
            Some(format!("{before}{:.1}{after}", value?).replace('-', "−"))
        };
        let to_the_minute = |utc: &str| format!("{utc:.16} UTC", utc = utc.replace('T', " "));
        let parts = [
            location.utc.as_deref().map(to_the_minute),
            number(location.lat_deg, "latitude ", "°"),
            number(location.lon_deg, "longitude ", "° E"),
            number(location.ls_deg, "Ls ", "°"),
            number(location.local_time_h, "local time ", " h"),
            number(location.sza_deg, "SZA ", "°"),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}
