//! A link over a whole pass, from a few exact solutions.

use crate::chebyshev::Panel;
use crate::ephemeris::{Ephemeris, State, Vector};
use crate::error::GeometryError;
use crate::sight::{Ends, FarEnd, Sight, VALUES};

/// The longest stretch that one panel is asked to cover.
const LONGEST_S: f64 = 2400.0;
/// Times further apart than this do not need the kernels to cover what is between.
const BREAK_S: f64 = 300.0;

/// What a [`Track`] must be good enough for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// The spacecraft to 5 cm and 2 mm/s.
    Rays,
    /// Also the frequency to 1e-14, which is 0.08 mHz at X band.
    Frequency,
}

/// [`Sight`]s interpolated in time, with their error bounded.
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
        let exact = |et: f64| Sight::solve(ephemeris, ends, et).map(Sight::to_values);
        let (mut panels, margin_s) = (Vec::new(), margin_s.max(0.01));
        for run in times.chunk_by(|earlier, later| later - earlier < BREAK_S + 2.0 * margin_s) {
            let (start, end) = (run[0] - margin_s, run[run.len() - 1] + margin_s);
            let pieces = ((end - start) / LONGEST_S).ceil();
            let edge = |piece: usize| start + (end - start) * piece as f64 / pieces;
            for piece in 0..pieces as usize {
                Panel::cover((edge(piece), edge(piece + 1)), &tolerance, &exact, &mut panels)?;
            }
        }
        Ok(Self { panels })
    }

    /// The link at a time that the track covers.
    pub fn at(&self, et: f64) -> Sight {
        let next = self.panels.partition_point(|panel| panel.start <= et + 1e-3);
        Sight::from_values(&self.panels[next.saturating_sub(1)].at(et))
    }
}

fn tolerance(ends: &Ends, precision: Precision) -> Sight {
    let state = |km: f64, km_s: f64| State { km: Vector::repeat(km), km_s: Vector::repeat(km_s) };
    let near = state(5e-5, 2e-6);
    // A station's error shrinks by the ratio of the distances on its way to the limb.
    let far = if ends.receiver < 0 { near } else { state(0.1, 1e-3) };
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
