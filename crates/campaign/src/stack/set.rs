//! The passes of one group, or the controls, and the plain sums over them.

use super::pass::{Pass, Track};
use super::place::Place;
use super::spool::{List, Spool};
use crate::compare::Quantity;
use anyhow::Result;
use std::collections::BTreeMap;

/// Sums over the passes that reach one level.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    pub count: f64,
    pub mean: f64,
    /// Of the departures from the mean, and of the passes' own errors.
    pub squares: f64,
    pub noise: f64,
}

impl Moments {
    /// Welford's update.
    fn add(&mut self, value: f64, sigma: f64) {
        self.count += 1.0;
        let departure = value - self.mean;
        self.mean += departure / self.count;
        self.squares += departure * (value - self.mean);
        self.noise += sigma * sigma;
    }

    /// NaN for one pass.
    pub fn spread(&self) -> f64 {
        (self.squares / (self.count - 1.0)).sqrt()
    }
}

/// Sums over the passes that have their measured densities.
#[derive(Clone, Default)]
pub struct Soundings {
    pub count: usize,
    /// The number that reach each level.
    pub reach: BTreeMap<i32, f64>,
    /// Sums of the bottom's place in the coordinate, its height, and ln of its density.
    pub bottom: [f64; 3],
    pub gravity_m_s2: f64,
    pub scaling: [f64; 3],
}

#[derive(Clone, Default)]
pub struct Set {
    pub list: List,
    pub count: usize,
    pub left_out: BTreeMap<String, usize>,
    pub is_simulated: bool,
    /// The number of passes with air, and of those, with no electrons measured in it.
    pub with_air: usize,
    pub without_electrons: usize,
    /// The number whose one band proves electrons, and the sums of their heights, densities and errors.
    pub proven: (usize, [f64; 3]),
    /// The number that lack each condition.
    pub unplaced: [usize; 4],
    pub areoid_km: f64,
    pub place: Place,
    pub soundings: Soundings,
    tracks: [BTreeMap<i32, Moments>; Track::COUNT],
}

impl Set {
    pub fn leave_out(&mut self, cause: &str) {
        *self.left_out.entry(cause.to_owned()).or_default() += 1;
    }

    /// The number left out for each cause, in words.
    pub fn why_left_out(&self) -> String {
        let causes = self.left_out.iter().map(|(cause, count)| format!("{cause}: {count}"));
        let causes: Vec<String> = causes.collect();
        if causes.is_empty() { "none could be read".to_owned() } else { causes.join(", ") }
    }

    /// `air_km` is a height in the middle atmosphere.
    pub fn add(&mut self, spool: &Spool, pass: &Pass, step_km: f64, air_km: f64) -> Result<()> {
        spool.push(&mut self.list, pass)?;
        self.count += 1;
        self.areoid_km += (pass.areoid_km - self.areoid_km) / self.count as f64;
        self.place.add(pass.conditions);
        let conditions = self.unplaced.iter_mut().zip(pass.conditions);
        conditions.for_each(|(count, own)| *count += usize::from(own.is_none()));
        for (levels, samples) in self.tracks.iter_mut().zip(&pass.tracks) {
            samples
                .iter()
                .for_each(|own| levels.entry(own.level).or_default().add(own.value, own.sigma));
        }
        if !pass.track(Track::Of(Quantity::Temperature)).is_empty() {
            self.with_air += 1;
            let level = (air_km / step_km).round() as i32;
            self.without_electrons += usize::from(pass.at(Quantity::Electrons, level).is_none());
        }
        let add = |sums: &mut [f64; 3], own: [f64; 3]| {
            sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += own)
        };
        if let Some(own) = pass.proven {
            self.proven.0 += 1;
            add(&mut self.proven.1, own);
        }
        if let Some(measured) = &pass.measured {
            let (sums, [low_km, high_km]) = (&mut self.soundings, measured.span_km);
            let [height_km, log_density] = measured.bottom();
            sums.count += 1;
            sums.gravity_m_s2 += measured.gravity_m_s2;
            add(&mut sums.bottom, [low_km, height_km, log_density]);
            add(&mut sums.scaling, measured.scaling);
            for level in (low_km / step_km).ceil() as i32..=(high_km / step_km).floor() as i32 {
                *sums.reach.entry(level).or_default() += 1.0;
            }
        }
        Ok(())
    }

    pub fn track(&self, track: Track) -> &BTreeMap<i32, Moments> {
        &self.tracks[track.index()]
    }

    pub fn at(&self, track: Track, level: i32) -> Option<Moments> {
        self.track(track).get(&level).copied()
    }

    /// Whether most of its air has the densities from before the prior.
    pub fn is_measured(&self) -> bool {
        2 * self.soundings.count > self.with_air
    }
}
