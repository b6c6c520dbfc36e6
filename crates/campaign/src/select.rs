//! Tagging passes by events, and finding quiet controls.

use crate::matching::{Conditions, Tolerances, time_of};
use anyhow::{Context, Result, ensure};
use occ_formats::events::{self, Event, Kind, Radar};
use occ_stream::{Input, Record, Step};
use occ_time::{Clock, DAY_S};
use serde::Serialize;
use std::path::PathBuf;

pub const TOOL: &str = "occ-select";

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// A list of intervals (start, end, name), or of radar blackouts; repeat it for more
    pub events: Vec<PathBuf>,
    /// A blackout list that is MARSIS's
    pub marsis: Vec<PathBuf>,
    /// A blackout list that is SHARAD's
    pub sharad: Vec<PathBuf>,
    /// Count only blackouts of this kind (by default, all events)
    pub blackout: Option<Blackout>,
    /// Count only blackouts of this radar, or of both at once (by default, all events)
    pub radar: Option<Radars>,
    /// A pass this close to an event is near it
    pub near_days: f64,
    /// Keep only the passes in these phases
    pub keep: Vec<Phase>,
    /// Keep only the passes that are outside all events, and match one of this file's
    pub controls_for: Option<PathBuf>,
    pub tolerances: Tolerances,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            events: Vec::new(),
            marsis: Vec::new(),
            sharad: Vec::new(),
            blackout: None,
            radar: None,
            near_days: 2.0,
            keep: Vec::new(),
            controls_for: None,
            tolerances: Tolerances::default(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Blackout {
    Total,
    Partial,
    /// Total or partial
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Radars {
    Marsis,
    Sharad,
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Phase {
    During,
    Near,
    Outside,
}

/// The record field `event`.
#[derive(Serialize)]
struct Tag<'a> {
    phase: Phase,
    name: Option<&'a str>,
    kind: Option<&'static str>,
    radar: Option<&'static str>,
    start_utc: Option<String>,
    end_utc: Option<String>,
    hours_away: Option<f64>,
    control_for: Option<Vec<&'a str>>,
}

pub struct Selector<'a> {
    args: &'a Settings,
    events: Vec<Event>,
    /// The passes that want controls.
    targets: Option<Vec<(String, Conditions)>>,
    step: Step,
    clock: Clock,
}

impl<'a> Selector<'a> {
    /// Reads the lists. `step` goes into each pass's history, with those files.
    pub fn new(args: &'a Settings, mut step: Step) -> Result<Self> {
        let mut events = Vec::new();
        for (paths, radar) in [
            (&args.events, None),
            (&args.marsis, Some(Radar::Marsis)),
            (&args.sharad, Some(Radar::Sharad)),
        ] {
            for path in paths {
                let listed = events::read(path).with_context(|| path.display().to_string())?;
                let is_unnamed = listed
                    .iter()
                    .any(|event| event.kind != Kind::Event && radar.or(event.radar).is_none());
                ensure!(
                    !is_unnamed || args.radar.is_none(),
                    "{} does not say which radar it is about; give it with --marsis or --sharad",
                    path.display()
                );
                events.extend(
                    listed.into_iter().map(|event| Event { radar: radar.or(event.radar), ..event }),
                );
                step.inputs.push(Input::of(path)?);
            }
        }
        events.retain(|event| match args.blackout {
            None => true,
            Some(Blackout::Total) => event.kind == Kind::Total,
            Some(Blackout::Partial) => event.kind == Kind::Partial,
            Some(Blackout::Any) => event.kind != Kind::Event,
        });
        let targets = args.controls_for.as_ref().map(|path| {
            let target = |record: Record| {
                Ok((
                    record.id(),
                    Conditions::of(&record)
                        .with_context(|| format!("{}: {}", path.display(), record.id()))?,
                ))
            };
            occ_stream::read_file(path)?.into_iter().map(target).collect::<Result<_>>()
        });
        Ok(Self { args, events, targets: targets.transpose()?, step, clock: Clock::default() })
    }

    /// The nearest event that counts, and the seconds to it. Of two at once, a total blackout leads.
    fn nearest(&self, et: f64) -> Option<(f64, &Event)> {
        let of = |radar: Option<Radar>| {
            let counted =
                self.events.iter().filter(|event| radar.is_none() || event.radar == radar);
            let away = counted
                .map(|event| ((event.start_et_s - et).max(et - event.end_et_s).max(0.0), event));
            away.min_by(|a, b| a.0.total_cmp(&b.0).then((a.1.kind as u8).cmp(&(b.1.kind as u8))))
        };
        match self.args.radar {
            None => of(None),
            Some(Radars::Marsis) => of(Some(Radar::Marsis)),
            Some(Radars::Sharad) => of(Some(Radar::Sharad)),
            Some(Radars::Both) => [of(Some(Radar::Marsis))?, of(Some(Radar::Sharad))?]
                .into_iter()
                .max_by(|a, b| a.0.total_cmp(&b.0)),
        }
    }

    /// The pass with its `event`, or `None` if it is not wanted.
    pub fn select(&self, mut record: Record) -> Result<Option<Record>> {
        let nearest = if self.events.is_empty() {
            None
        } else {
            self.nearest(time_of(&record, &self.clock)?)
        };
        let phase = match nearest {
            Some((0.0, _)) => Phase::During,
            Some((away_s, _)) if away_s <= self.args.near_days * DAY_S => Phase::Near,
            _ => Phase::Outside,
        };
        let control_for = self.targets.as_ref().map(|targets| {
            let (id, own) = (record.id(), Conditions::of(&record)?);
            let served = targets.iter().filter(|(other, wanted)| {
                *other != id && phase == Phase::Outside && self.args.tolerances.admit(own, *wanted)
            });
            anyhow::Ok(served.map(|(id, _)| id.as_str()).collect::<Vec<_>>())
        });
        let control_for = control_for.transpose()?;
        if control_for.as_ref().is_some_and(Vec::is_empty)
            || !(self.args.keep.is_empty() || self.args.keep.contains(&phase))
        {
            return Ok(None);
        }
        let event = nearest.map(|(_, event)| event);
        let tag = Tag {
            phase,
            name: event.and_then(|event| event.name.as_deref()),
            kind: event.map(|event| ["total", "partial", "event"][event.kind as usize]),
            radar: event
                .and_then(|event| event.radar)
                .map(|radar| ["marsis", "sharad"][radar as usize]),
            start_utc: event.map(|event| self.clock.format(event.start_et_s)),
            end_utc: event.map(|event| self.clock.format(event.end_et_s)),
            hours_away: nearest.map(|(away_s, _)| (away_s / 36.0).round() / 100.0),
            control_for,
        };
        record.set("event", &tag);
        record.forget(|tool| tool == TOOL)?;
        record.log(self.step.clone(), &[]);
        Ok(Some(record))
    }
}
