//! The passes and events on one page: their names, colours and legend.

use crate::pass::{PassView, Role};
use anyhow::{Context, Result};
use occ_figures::{Colour, Key, Page, Panel, Style};
use occ_formats::events::{self, Event};
use occ_record::header::{Grade, Identity, Phase, Vertical, Word};
use serde_json::Value;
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
    let trials = if is_crowd { vec![None; passes.len()] } else { trial_names(passes) };
    for (pass, trial) in passes.iter_mut().zip(trials) {
        let name = Some(short_name(pass))
            .filter(|name| uses[name] == 1)
            .or(trial)
            .unwrap_or(pass.id.clone());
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

/// For each record that is one of several trials of a pass: the settings that tell it from the others.
fn trial_names(passes: &[PassView]) -> Vec<Option<String>> {
    let trials = || passes.iter().filter(|pass| pass.role != Role::Control);
    let is_one_pass = trials().all(|pass| pass.id == passes[0].id);
    let name = |pass: &PassView| {
        (pass.role != Role::Control).then_some(())?;
        let others: Vec<Vec<String>> =
            trials().filter(|other| other.id == pass.id).map(flags).collect();
        others.iter().any(|other| *other != others[0]).then_some(())?;
        let mut own = flags(pass);
        own.retain(|flag| others.iter().any(|other| !other.contains(flag)));
        let words = if own.is_empty() { "defaults".to_owned() } else { own.join(" ") };
        Some(if is_one_pass { words } else { format!("{}: {words}", pass.id) })
    };
    passes.iter().map(name).collect()
}

/// The settings in a pass's history that are on, spelt as flags.
fn flags(pass: &PassView) -> Vec<String> {
    let settings = pass.history.iter().filter_map(|step| step.settings.as_object()).flatten();
    let flag = |(name, value): (&String, &Value)| {
        let name = name.replace('_', "-");
        match value {
            Value::Null | Value::Bool(false) | Value::Object(_) => None,
            Value::Array(items) if items.is_empty() => None,
            Value::Bool(true) => Some(format!("--{name}")),
            other => Some(format!("--{name} {}", other.to_string().replace(['"', '[', ']'], ""))),
        }
    };
    settings.filter_map(flag).collect()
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
            let grade = pass
                .results
                .quality
                .as_ref()
                .filter(|own| name == pass.label && own.known_grade() != Some(Grade::Good));
            let grade = grade
                .and_then(|own| Some(format!(" ({})", own.grade.as_ref()?)))
                .unwrap_or_default();
            let label = format!("{name}{mark}{grade}");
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
            [first, ..] if self.passes.iter().all(|pass| pass.id == first.id) => {
                format!("{}: {} trials", first.id, self.passes.len())
            }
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
            pass.results
                .quality
                .as_ref()
                .and_then(|own| Some(format!("graded {}", own.grade.as_ref()?))),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}
