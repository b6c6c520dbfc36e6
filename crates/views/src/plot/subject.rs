//! The passes and events on one page: their names, colours and legend.

use super::{Pass, Role};
use anyhow::{Context, Result};
use occ_figures::{Colour, Key, Page, Panel, Style};
use occ_formats::events::{self, Event};
use std::collections::HashMap;
use std::path::PathBuf;

/// The phases by which a crowd is coloured, and their place in the palette.
const PHASES: [(&str, &str, usize); 3] = [
    ("during", "during an event", 1),
    ("near", "near an event", 4),
    ("outside", "outside events", 0),
];

pub struct Subject<'a> {
    pub passes: Vec<&'a Pass>,
    pub events: &'a [Event],
    /// The user's choice of heights.
    pub heights_km: Option<[f64; 2]>,
}

pub fn read_events(files: &[PathBuf]) -> Result<Vec<Event>> {
    let read = |file: &PathBuf| events::read(file).with_context(|| file.display().to_string());
    Ok(files.iter().map(read).collect::<Result<Vec<_>>>()?.concat())
}

/// Gives each pass a label of its own, and a colour. With more passes than
/// colours, the colour shows the phase of the event.
pub fn dress(passes: &mut [Pass]) {
    let short_name = |pass: &Pass| {
        pass.header["model"]
            .as_str()
            .or(pass.header["volume"].as_str())
            .unwrap_or(&pass.id)
            .to_owned()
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
            _ if is_crowd => Colour::series(phase(pass).map_or(2, |(_, _, index)| index)),
            _ => Colour::series(coloured),
        };
        coloured += usize::from(pass.role != Role::Control);
    }
}

fn is_crowd<'a>(passes: impl Iterator<Item = &'a Pass>) -> bool {
    passes.filter(|pass| pass.role != Role::Control).count() > Colour::SERIES.len()
}

fn phase(pass: &Pass) -> Option<(&'static str, &'static str, usize)> {
    PHASES.into_iter().find(|(name, ..)| pass.header["event"]["phase"] == *name)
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
    pub fn style(&self, pass: &Pass) -> Style {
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
                _ if is_crowd => phase(pass).map_or("passes", |(_, words, _)| words),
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
        let location = &pass.header["location"];
        let number = |key: &str, before: &str, after: &str| {
            Some(format!("{before}{:.1}{after}", location[key].as_f64()?).replace('-', "−"))
        };
        let parts = [
            location["utc"]
                .as_str()
                .map(|utc| format!("{} UTC", utc.get(..16).unwrap_or(utc).replace('T', " "))),
            number("lat_deg", "latitude ", "°"),
            number("lon_deg", "longitude ", "° E"),
            number("ls_deg", "Ls ", "°"),
            number("local_time_h", "local time ", " h"),
            number("sza_deg", "SZA ", "°"),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}
