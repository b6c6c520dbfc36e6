//! A link over a whole pass, from a few exact solutions.

use crate::chebyshev::Panel;
use crate::ephemeris::{Ephemeris, Role, SUN, State, Vector};
use crate::error::GeometryError;
use crate::sight::{Ends, FarEnd, Sight, VALUES};

/// The longest stretch that one panel is asked to cover.
const LONGEST_S: f64 = 2400.0;
/// Times further apart than this do not need the kernels to cover what is between.
const BREAK_S: f64 = 300.0;
/// If both halves of a panel this short are poor, the ephemeris is rough throughout it.
const SHORT_S: f64 = 4.0;
/// A join that the ephemeris did not tell of is narrowed down to this.
const SHORTEST_S: f64 = 0.01;
/// Joins this close count as one. Kernels whose times were rounded leave holes of a millisecond.
const JOINED_S: f64 = 2.5e-3;
/// Where between two joins a panel is checked. At the middle, a symmetrical error has no slope.
const CHECKED_AT: f64 = 0.3;

/// What a [`Track`] must be good enough for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// The spacecraft to 5 cm and 2 mm/s.
    Rays,
    /// Also the frequency to 1e-14, which is 0.08 mHz at X band.
    Frequency,
}

/// [`Sight`]s interpolated in time, with their error bounded.
///
/// Each panel is checked against an exact solution in every piece of the ephemeris that it
/// spans, and is parted where those pieces join. So no manoeuvre, change of kernel or
/// hole lies unseen between its nodes.
pub struct Track {
    panels: Vec<Panel<VALUES>>,
}

impl Track {
    /// Covers each of the rising `times`, and `margin_s` on both sides.
    pub fn new(
        ephemeris: &dyn Ephemeris,
        ends: &Ends,
        times: &[f64],
        margin_s: f64,
        precision: Precision,
    ) -> Result<Self, GeometryError> {
        let tolerance = tolerance(ends, precision).to_values();
        let margin_s = margin_s.max(0.01);
        let mut builder = Builder { ephemeris, ends, tolerance, margin_s, panels: Vec::new() };
        for run in times.chunk_by(|earlier, later| later - earlier < BREAK_S + 2.0 * margin_s) {
            builder.cover_times(run)?;
        }
        Ok(Self { panels: builder.panels })
    }

    /// The link at a time that the track covers.
    pub fn at(&self, et: f64) -> Sight {
        Sight::from_values(&self.panels[self.panel_at(et)].at(et))
    }

    /// The nearest, since rounding may put a time just outside its panel.
    fn panel_at(&self, et: f64) -> usize {
        let index = self.panels.partition_point(|panel| panel.start <= et).saturating_sub(1);
        let is_nearer = |next: &Panel<VALUES>| next.start - et < et - self.panels[index].end;
        index + usize::from(self.panels.get(index + 1).is_some_and(is_nearer))
    }

    /// The mean of [`Sight::shifts`] over `count_s` about `et`, panel by panel, since they
    /// may jump from one to the next. They are the first of a sight's values.
    pub(crate) fn mean_shifts(&self, et: f64, count_s: f64) -> [f64; 3] {
        let (mut index, half_s) = (self.panel_at(et - count_s / 2.0), count_s / 2.0);
        if count_s <= 0.0 {
            return self.panels[index].at(et);
        }
        let (mut mean, mut from_s) = ([0.0; 3], -half_s);
        while from_s < half_s {
            let next = self.panels.get(index + 1);
            let to_s = next.map_or(half_s, |next| half_s.min(next.start - et));
            let own: [f64; 3] = self.panels[index].mean(et, from_s..to_s);
            (0..3).for_each(|part| mean[part] += own[part] * ((to_s - from_s) / count_s));
            (index, from_s) = (index + 1, to_s);
        }
        mean
    }
}

struct Builder<'a> {
    ephemeris: &'a dyn Ephemeris,
    ends: &'a Ends,
    tolerance: [f64; VALUES],
    margin_s: f64,
    panels: Vec<Panel<VALUES>>,
}

impl Builder<'_> {
    fn exact(&self, et: f64) -> Result<[f64; VALUES], GeometryError> {
        Sight::solve(self.ephemeris, self.ends, et).map(Sight::to_values)
    }

    fn fit(&self, start: f64, end: f64) -> Result<Panel<VALUES>, GeometryError> {
        Panel::fit((start, end), &|et| self.exact(et))
    }

    /// Covers the times in one stretch. Failing that, it covers each half of them, as
    /// the ephemeris may have a hole only where no time needs it.
    fn cover_times(&mut self, times: &[f64]) -> Result<(), GeometryError> {
        let (kept, margin_s) = (self.panels.len(), self.margin_s);
        let Err(error) = self.cover(times[0] - margin_s, times[times.len() - 1] + margin_s) else {
            return Ok(());
        };
        self.panels.truncate(kept);
        let is_gap = |&row: &usize| times[row] - times[row - 1] > 2.0 * margin_s + JOINED_S;
        let gaps = (1..times.len()).filter(is_gap);
        let (early, late) =
            times.split_at(gaps.min_by_key(|row| row.abs_diff(times.len() / 2)).ok_or(error)?);
        self.cover_times(early)?;
        self.cover_times(late)
    }

    fn cover(&mut self, start: f64, end: f64) -> Result<(), GeometryError> {
        let pieces = ((end - start) / LONGEST_S).ceil();
        let edge = |piece: usize| start + (end - start) * piece as f64 / pieces;
        for piece in 0..pieces as usize {
            let panel = self.fit(edge(piece), edge(piece + 1))?;
            let joins = self.joins(&panel)?;
            self.refine(panel, &joins)?;
        }
        Ok(())
    }

    /// The rising times of reception at which some object on the link passes a join.
    fn joins(&self, panel: &Panel<VALUES>) -> Result<Vec<f64>, GeometryError> {
        let mut joins = Vec::new();
        let mut add = |id: i32, delay_s: fn(Sight) -> f64| {
            let delay_s = |et: f64| delay_s(Sight::from_values(&panel.at(et)));
            let own = panel.start - delay_s(panel.start)..panel.end - delay_s(panel.end);
            // A light time changes by 1e-4 of the time that passes, so each round gains four digits.
            let received = |own_et| (0..3).fold(panel.start, |et, _| own_et + delay_s(et));
            self.ephemeris.joins(id, own).map(|own| joins.extend(own.into_iter().map(received)))
        };
        let Ends { planet, craft, receiver, transmitter, .. } = *self.ends;
        add(receiver, |_| 0.0)?;
        [craft, planet, SUN].into_iter().try_for_each(|id| add(id, |sight| sight.down_light_s))?;
        transmitter.map(|id| add(id, |sight| sight.light_s)).transpose()?;
        joins.retain(|et| (panel.start + JOINED_S..panel.end - JOINED_S).contains(et));
        joins.sort_by(f64::total_cmp);
        joins.dedup_by(|later, earlier| *later - *earlier < JOINED_S);
        Ok(joins)
    }

    /// Keeps a panel that is good enough, and parts any other at its middle join, or in half.
    fn refine(&mut self, panel: Panel<VALUES>, joins: &[f64]) -> Result<(), GeometryError> {
        let Panel { start, end, .. } = panel;
        if self.is_good(&panel, joins)? {
            self.panels.push(panel);
            return Ok(());
        }
        if joins.is_empty() && end - start <= SHORT_S {
            return self.narrow(panel);
        }
        let (early, late) = joins.split_at(joins.len() / 2);
        let (cut, late) =
            late.split_first().map_or((start.midpoint(end), late), |(cut, late)| (*cut, late));
        self.refine(self.fit(start, cut)?, early)?;
        self.refine(self.fit(cut, end)?, late)
    }

    /// Halves a short, poor panel for as long as the fault lies in only one half.
    fn narrow(&mut self, panel: Panel<VALUES>) -> Result<(), GeometryError> {
        let (start, middle, end) = (panel.start, panel.start.midpoint(panel.end), panel.end);
        let halves = [self.fit(start, middle)?, self.fit(middle, end)?];
        let are_good = [self.is_good(&halves[0], &[])?, self.is_good(&halves[1], &[])?];
        let is_last = are_good == [false; 2] || middle - start <= SHORTEST_S;
        for (half, is_good) in halves.into_iter().zip(are_good) {
            match is_good || is_last {
                true => self.panels.push(half),
                false => self.narrow(half)?,
            }
        }
        Ok(())
    }

    fn is_good(&self, panel: &Panel<VALUES>, joins: &[f64]) -> Result<bool, GeometryError> {
        // A value that does not exist, such as the direction to a body's own centre, is no error.
        let is_poor = |errors: [f64; VALUES]| {
            errors.iter().zip(&self.tolerance).any(|(error, most)| error.abs() > *most)
        };
        if is_poor(panel.tail()) {
            return Ok(false);
        }
        let starts = std::iter::once(&panel.start).chain(joins);
        for (start, end) in starts.zip(joins.iter().chain([&panel.end])) {
            let et = start + CHECKED_AT * (end - start);
            let (exact, ours): (_, [f64; VALUES]) = (self.exact(et)?, panel.at(et));
            if is_poor(std::array::from_fn(|index| ours[index] - exact[index])) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn tolerance(ends: &Ends, precision: Precision) -> Sight {
    let state = |km: f64, km_s: f64| State { km: Vector::repeat(km), km_s: Vector::repeat(km_s) };
    let near = state(5e-5, 2e-6);
    // A station's error shrinks by the ratio of the distances on its way to the limb.
    let far = if Role::of(ends.receiver) == Role::Station { state(0.1, 1e-3) } else { near };
    let far = FarEnd { state: far, site_km: Vector::repeat(0.1), look: Vector::repeat(1e-7) };
    Sight {
        shifts: [if precision == Precision::Frequency { 1e-14 } else { 1.0 }; 3],
        down_light_s: 1e-6,
        light_s: 1e-6,
        craft: near,
        down: far,
        up: far,
        fixed_craft_km: Vector::repeat(0.01),
        fixed_look: Vector::repeat(1e-6),
    }
}
