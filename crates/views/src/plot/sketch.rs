//! A panel in the making: fields of several passes along one coordinate.

use super::subject::Subject;
use crate::pass::{PassView, Role, coordinate};
use occ_figures::{Axis, Colour, Mark, Panel, Point, Scale, Style};
use occ_record::header::Vertical;
use occ_record::sample;
use occ_stream::UpstreamHint;

/// Above this `prior_share`, a level says more of the prior than of the pass.
const MOSTLY_PRIOR: f64 = 0.5;
/// A step this many times longer than both its neighbours is a gap.
const GAP: f64 = 2.5;
/// A gap of less than this share of its line is under a pixel long.
const VISIBLE_GAP: f64 = 1e-3;
/// With more passes than this, secondary lines would hide the main ones.
pub const FEW: usize = 2;
/// Rays are shown up to here, or to twice the height of the electrons' peak.
const CEILING_KM: f64 = 250.0;

/// Why a figure cannot be drawn. It names what the records lack, and its stage.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct NoData(pub String);

pub type Result<T> = std::result::Result<T, NoData>;

/// The coordinate along which lines run.
#[derive(Clone, Copy, PartialEq)]
pub struct Along {
    field: &'static str,
    /// The field that it is made from, which users know.
    source: &'static str,
    /// The same coordinate of a simulation's truth.
    truth: &'static str,
    label: &'static str,
}

const fn along(field: &'static str, truth: &'static str, label: &'static str) -> Along {
    Along { field, source: field, truth, label }
}

pub const TIME: &[Along] = &[Along {
    source: sample::ET_S,
    ..along(coordinate::ELAPSED_S, coordinate::ELAPSED_S, "Time from the lowest ray")
}];
pub const STRAIGHT: &[Along] =
    &[along(sample::STRAIGHT_ALTITUDE_KM, sample::STRAIGHT_ALTITUDE_KM, "Straight-line altitude")];
pub const IMPACT: &[Along] = &[
    Along {
        source: sample::IMPACT_KM,
        ..along(coordinate::IMPACT_HEIGHT_KM, coordinate::TRUE_IMPACT_HEIGHT_KM, "Impact height")
    },
    along(sample::IMPACT_KM, sample::TRUE_IMPACT_KM, "Impact parameter"),
];
const ALTITUDE: &[Along] = &[
    along(sample::ALTITUDE_KM, coordinate::TRUE_ALTITUDE_KM, "Altitude"),
    along(sample::RADIUS_KM, sample::TRUE_RADIUS_KM, "Radius"),
];

const HEIGHT: &[Along] = &[Along {
    source: sample::ALTITUDE_KM,
    ..along(sample::AREOID_ALTITUDE_KM, coordinate::TRUE_HEIGHT_KM, "Height above the areoid")
}];
const PRESSURE: &[Along] = &[Along {
    source: sample::PRESSURE_PA,
    ..along(coordinate::LOG_PRESSURE, coordinate::TRUE_LOG_PRESSURE, "Pressure")
}];

impl Subject<'_> {
    /// The vertical of profiles that reach above any measured pressure.
    pub fn heights(&self) -> &'static [Along] {
        if self.vertical == Vertical::Altitude { ALTITUDE } else { HEIGHT }
    }

    /// That of the neutral air.
    pub fn levels(&self) -> &'static [Along] {
        if self.vertical == Vertical::Pressure { PRESSURE } else { self.heights() }
    }
}

/// Pressures that fall upwards, with a tick at each power of ten.
fn pressure_axis() -> Axis {
    let label = |power: i32| match power {
        -3..=3 => format!("{}", 10f64.powi(power)),
        _ => format!("1e{power}").replace('-', "−"),
    };
    let ticks = (-9..=8).rev().map(|power| (-f64::from(power), label(power))).collect();
    Axis::new("Pressure", "Pa").with_scale(Scale::Marked(ticks))
}

pub struct Sketch<'a> {
    pub panel: Panel,
    /// The passes that have the main field, with controls first, so behind.
    pub passes: Vec<&'a PassView>,
    subject: &'a Subject<'a>,
    field: &'a str,
    along: Along,
}

impl<'a> Sketch<'a> {
    /// A panel of `field`, along the first of `choices` that a pass has.
    pub fn new(
        subject: &'a Subject,
        title: &str,
        field: &'a str,
        axis: Axis,
        choices: &[Along],
    ) -> Result<Self> {
        let mut passes: Vec<_> =
            subject.passes.iter().copied().filter(|pass| pass.has(field)).collect();
        let along = choices.iter().find(|along| passes.iter().any(|pass| pass.has(along.field)));
        let Some(&along) = along else {
            let missing = if passes.is_empty() { field } else { choices[0].source };
            return Err(NoData(format!("no record has `{missing}`{}", UpstreamHint(missing))));
        };
        passes.retain(|pass| pass.has(along.field));
        passes.sort_by_key(|pass| pass.role != Role::Control);
        let is_upright = along != TIME[0];
        let (x, y) = if along == PRESSURE[0] {
            (axis, pressure_axis())
        } else if is_upright {
            (axis, Axis { range: subject.heights_km, ..Axis::new(along.label, "km") })
        } else {
            (Axis::new(along.label, "s"), axis)
        };
        let (title, stamp) = (title.to_owned(), subject.stamp());
        let mut panel = Panel { title, stamp, x, y, is_upright, ..Panel::default() };
        let is_pass = |pass: &&&PassView| pass.role == Role::Pass;
        let all = subject.passes.iter().filter(is_pass).count();
        let lacking = all - passes.iter().filter(is_pass).count();
        if lacking > 0 {
            panel.explain(
                &format!("{lacking} of {all} records lack these data"),
                Colour::INK,
                Style::Note,
            );
        }
        Ok(Self { panel, passes, subject, field, along })
    }

    /// The passes that earn error bands and truths.
    pub fn detailed(&self) -> Vec<&'a PassView> {
        let is_crowd = self.subject.is_crowd();
        self.passes.iter().copied().filter(|pass| !is_crowd && pass.role != Role::Control).collect()
    }

    /// The colour of a key that speaks for all passes.
    pub fn key_colour(&self) -> Colour {
        self.detailed().first().map_or(Colour::GREY, |pass| pass.colour)
    }

    /// The colour of a line that accompanies a pass: ink, if there is no doubt whose it is.
    pub fn companion_colour(&self, pass: &PassView) -> Colour {
        if self.detailed().len() == 1 { Colour::INK } else { pass.colour }
    }

    /// Points in order along `coordinate`, broken at gaps.
    fn points(&self, pass: &PassView, coordinate: &str, values: &[f64]) -> Vec<Point> {
        let places = pass.get(coordinate).unwrap_or_default();
        let mut pairs: Vec<_> =
            places.iter().zip(values).map(|(&at, &value)| [at, value]).collect();
        pairs.retain(|pair| pair.iter().all(|number| number.is_finite()));
        pairs.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let step = |index: usize| Some(pairs.get(index)?[0] - pairs.get(index.checked_sub(1)?)?[0]);
        let span = pairs.last().zip(pairs.first()).map_or(0.0, |(last, first)| last[0] - first[0]);
        let is_gap = |index: usize| {
            let (length, around) = (step(index)?, step(index - 1)?.max(step(index + 1)?));
            Some(length > GAP * around && length > VISIBLE_GAP * span)
        };
        let mut points = Vec::with_capacity(pairs.len());
        for (index, &[at, value]) in pairs.iter().enumerate() {
            points.extend((is_gap(index) == Some(true)).then_some([f64::NAN; 2]));
            points.push(if self.panel.is_upright { [value, at] } else { [at, value] });
        }
        points
    }

    pub fn line(&mut self, pass: &PassView, values: &[f64], colour: Colour, style: Style) {
        self.panel.draw(Mark::Points(self.points(pass, self.along.field, values)), colour, style);
    }

    /// A pass's main line.
    pub fn main(&mut self, pass: &PassView, values: &[f64]) {
        self.line(pass, values, pass.colour, self.subject.style(pass));
    }

    /// Shades `widths` on both sides of `centres`.
    pub fn band(&mut self, pass: &PassView, centres: &[f64], widths: &[f64], colour: Colour) {
        let [low, high] = [-1.0, 1.0].map(|sign: f64| {
            let edge: Vec<_> =
                centres.iter().zip(widths).map(|(c, w)| c + sign * w.abs()).collect();
            self.points(pass, self.along.field, &edge)
        });
        self.panel.draw(Mark::Band { low, high }, colour, Style::Shade);
    }

    /// The band of one standard error.
    pub fn error(&mut self, pass: &PassView, values: &[f64], sigmas: &[f64]) {
        self.band(pass, values, sigmas, pass.colour);
        self.panel.explain("±1σ", self.key_colour(), Style::Shade);
    }

    /// Rings the samples at which `field` exceeds `limit`.
    pub fn rings(&mut self, pass: &PassView, values: &[f64], field: &str, limit: f64, key: &str) {
        let flags = values.iter().zip(pass.get(field).unwrap_or_default());
        let ringed: Vec<_> =
            flags.map(|(&value, &flag)| if flag > limit { value } else { f64::NAN }).collect();
        if ringed.iter().any(|value| value.is_finite()) {
            self.line(pass, &ringed, pass.colour, Style::Ring);
            self.panel.explain(key, self.key_colour(), Style::Ring);
        }
    }

    /// Rings the levels that come mostly from the prior.
    pub fn prior(&mut self, pass: &PassView, values: &[f64]) {
        self.rings(pass, values, sample::PRIOR_SHARE, MOSTLY_PRIOR, "mostly prior");
    }

    /// Dots the levels that a pass's grade says cannot be used.
    pub fn unusable(mut self, is_electrons: bool) -> Self {
        for pass in self.passes.clone() {
            let (Some(flags), Some(values)) = (pass.unusable(is_electrons), pass.get(self.field))
            else {
                continue;
            };
            let marked: Vec<f64> = values
                .iter()
                .zip(flags)
                .map(|(&own, flag)| if flag > 0.0 { own } else { f64::NAN })
                .collect();
            if marked.iter().any(|own| own.is_finite()) {
                self.line(pass, &marked, Colour::GREY, Style::Dot);
                self.panel.explain("cannot be used", Colour::GREY, Style::Dot);
            }
        }
        self
    }

    /// Every pass's main line.
    pub fn lines(mut self) -> Self {
        for pass in self.passes.clone() {
            self.main(pass, pass.get(self.field).unwrap_or_default());
        }
        self
    }

    pub fn errors(mut self, sigma: &str) -> Self {
        for pass in self.detailed() {
            if let (Some(values), Some(sigmas)) = (pass.get(self.field), pass.get(sigma)) {
                self.error(pass, values, sigmas);
            }
        }
        self
    }

    pub fn priors(mut self) -> Self {
        for pass in self.passes.clone() {
            self.prior(pass, pass.get(self.field).unwrap_or_default());
        }
        self
    }

    /// Another field of each pass.
    pub fn beside(mut self, field: &str, style: Style, key: &str) -> Self {
        for pass in self.detailed() {
            if let Some(values) = pass.get(field) {
                let colour = self.companion_colour(pass);
                self.line(pass, values, colour, style);
                let is_alone = colour == Colour::INK;
                self.panel.explain(key, if is_alone { colour } else { Colour::GREY }, style);
            }
        }
        self
    }

    /// Like [`Self::beside`], but only while the panel has room.
    pub fn detail(self, field: &str, style: Style, key: &str) -> Self {
        if self.detailed().len() <= FEW { self.beside(field, style, key) } else { self }
    }

    /// What a simulation put in, over the stretch in which it was retrieved.
    pub fn truth(mut self, field: &str) -> Self {
        let axis = usize::from(self.panel.is_upright);
        for pass in self.detailed() {
            let (Some(values), Some([low, high])) = (pass.get(field), self.extent(&[pass])) else {
                continue;
            };
            let mut points = self.points(pass, self.along.truth, values);
            points.retain(|point| point[axis].is_nan() || (low..=high).contains(&point[axis]));
            if !points.is_empty() {
                self.panel.draw(Mark::Points(points), self.companion_colour(pass), Style::Dashed);
                let is_alone = self.detailed().len() == 1;
                self.panel.explain(
                    "truth",
                    if is_alone { Colour::INK } else { Colour::GREY },
                    Style::Dashed,
                );
            }
        }
        self
    }

    /// The ends of the stretch in which `passes` have the main field.
    fn extent(&self, passes: &[&PassView]) -> Option<[f64; 2]> {
        let places =
            |pass: &&PassView| {
                pass.combine(self.along.field, self.field, |at, value| {
                    if value.is_nan() { f64::NAN } else { at }
                })
            };
        let known = passes.iter().filter_map(places).flatten().filter(|at| at.is_finite());
        known.map(|at| [at; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    /// Shows only these heights, unless the user chose others.
    pub fn between(mut self, heights_km: [f64; 2]) -> Self {
        self.panel.y.range.get_or_insert(heights_km);
        self
    }

    /// The panel at these altitudes, if it has anything there.
    pub fn zoom(self, [low, high]: [f64; 2]) -> Result<Panel> {
        let is_seen = self.extent(&self.passes).is_some_and(|[from, to]| from < high && to > low);
        if !is_seen && self.panel.y.range.is_none() {
            return Err(NoData(format!(
                "no record has `{}` at {low}-{high} km; choose other heights with --heights-km",
                self.field
            )));
        }
        Ok(self.between([low, high]).panel)
    }

    /// Leaves out the empty space far above the ionosphere.
    pub fn below_space(self) -> Self {
        let peak = |pass: &&PassView| pass.results.electrons.peak_altitude_km;
        let ceiling = self.passes.iter().filter_map(peak).fold(CEILING_KM, |a, b| a.max(2.0 * b));
        match self.extent(&self.passes) {
            // A radius has no fixed origin, so its ceiling counts from the lowest ray.
            Some([low, high]) if low > ceiling => self.between([low, high.min(low + ceiling)]),
            Some([low, high]) if high > ceiling => self.between([low, ceiling]),
            _ => self,
        }
    }

    /// Leaves out the heights at which there is only a model.
    pub fn where_measured(self) -> Self {
        let measured: Vec<_> =
            self.passes.iter().copied().filter(|pass| pass.role != Role::Model).collect();
        match self.extent(&measured) {
            Some([low, high]) => {
                self.between([low - 0.02 * (high - low), high + 0.04 * (high - low)])
            }
            None => self,
        }
    }
}
