//! What an atmosphere does to the signal, by tracing rays through it.

use anyhow::Result;
use occ_geometry::{Line, Sight};
use occ_physics::LIGHT_KM_S;
use occ_physics::forward::{Atmosphere, Medium, Ray, intensity};
use occ_physics::numerics::{Curve, gather};
use occ_physics::rays::{Leg, Moving};
use occ_record::header::Link;
use occ_record::sample;
use occ_stream::Record;

/// A frequency with no count interval is the mean over this time.
const INSTANT_S: f64 = 1e-3;
/// The true neutral profile ends at this density, which Mars has above its ionosphere's peak.
const LEAST_DENSITY_M3: f64 = 1e15;

/// A leg, if the limb lies between its ends.
pub fn leg(sight: &Sight, line: Line) -> Option<Leg> {
    let moving = |(km, km_s): (f64, f64)| Moving { km, km_s };
    Leg::new(moving(line.impact), moving(sight.craft.range()), moving(line.range))
        .filter(|_| line.is_behind_limb)
}

/// One leg at the start, middle and end of a count interval.
#[derive(Clone, Copy)]
struct Sweep {
    start: Option<Leg>,
    middle: Option<Leg>,
    end: Option<Leg>,
}

/// What a medium does to a leg over one count interval.
struct Change {
    /// How much the optical path gains on the straight one.
    gain_km: f64,
    /// The power, over that in a vacuum.
    intensity: f64,
}

impl Sweep {
    /// NaN if either end has no ray.
    fn change(&self, medium: &Medium) -> Change {
        let ray = |leg: Option<Leg>| medium.trace(&leg?);
        match (ray(self.start), self.middle, ray(self.end)) {
            (Some(start), Some(leg), Some(end)) => Change {
                gain_km: end.excess_km - start.excess_km,
                intensity: intensity(&leg, &start, &end),
            },
            _ => Change { gain_km: f64::NAN, intensity: f64::NAN },
        }
    }
}

/// The legs of one sample.
#[derive(Clone, Copy)]
pub struct Interval {
    down: Sweep,
    up: Option<Sweep>,
}

impl Interval {
    /// The interval around the time of reception `et`.
    pub fn new(sight_at: impl Fn(f64) -> Sight, link: &Link, et: f64) -> Self {
        let [start, middle, end] = [-0.5, 0.0, 0.5].map(|side| sight_at(et + side * count_s(link)));
        let sweep = |line: fn(&Sight) -> Line| Sweep {
            start: leg(&start, line(&start)),
            middle: leg(&middle, line(&middle)),
            end: leg(&end, line(&end)),
        };
        Self { down: sweep(Sight::downlink), up: link.turnaround.map(|_| sweep(Sight::uplink)) }
    }
}

fn count_s(link: &Link) -> f64 {
    link.count_s.unwrap_or(0.0).max(INSTANT_S)
}

pub fn medium(atmosphere: &Atmosphere, kappa_m3: f64, frequency_hz: f64) -> Result<Medium> {
    Ok(Medium::new(&atmosphere.radius_km, &atmosphere.refractivity(kappa_m3, frequency_hz))?)
}

/// One band at each sample. NaN where no ray gets through.
#[derive(Clone)]
pub struct Downlink {
    pub residual_hz: Vec<f64>,
    /// The power that defocusing leaves, over that in a vacuum.
    pub intensity: Vec<f64>,
}

/// An atmosphere, and what it does to each sample.
#[derive(Clone)]
pub struct Traced {
    pub atmosphere: Atmosphere,
    pub downlinks: Vec<Downlink>,
    /// The part of the first band's residual that the uplink gives.
    pub uplink_hz: Vec<f64>,
    /// The first downlink's.
    rays: Vec<Option<Ray>>,
}

impl Traced {
    /// The Doppler of each count interval is the change in optical path across it.
    pub fn new(
        atmosphere: Atmosphere,
        kappa_m3: f64,
        link: &Link,
        intervals: &[Interval],
    ) -> Result<Self> {
        let frequency_hz = link.frequency_hz.unwrap_or_default();
        let medium = |hz: f64| medium(&atmosphere, kappa_m3, hz);
        let up = link.turnaround.map(|ratio| medium(frequency_hz / ratio)).transpose()?;
        let up_gain_km = |interval: &Interval| match (&interval.up, &up) {
            (Some(sweep), Some(up)) => sweep.change(up).gain_km,
            _ => 0.0,
        };
        let up_km: Vec<f64> = intervals.iter().map(up_gain_km).collect();
        let hz_per_km = |hz: f64| -hz / (LIGHT_KM_S * count_s(link));
        let downlink = |down: &Medium, hz: f64| {
            let sample = |(interval, up_km): (&Interval, &f64)| {
                let change = interval.down.change(down);
                let gain_km = up_km + change.gain_km;
                // The product would be written as −0.
                (if gain_km == 0.0 { 0.0 } else { hz_per_km(hz) * gain_km }, change.intensity)
            };
            let (residual_hz, intensity) = intervals.iter().zip(&up_km).map(sample).unzip();
            Downlink { residual_hz, intensity }
        };
        let down = medium(frequency_hz)?;
        let mut downlinks = vec![downlink(&down, frequency_hz)];
        if let Some(hz) = link.second_ratio.map(|ratio| frequency_hz * ratio) {
            downlinks.push(downlink(&medium(hz)?, hz));
        }
        Ok(Self {
            downlinks,
            uplink_hz: up_km.iter().map(|km| hz_per_km(frequency_hz) * km).collect(),
            rays: intervals.iter().map(|interval| down.trace(&interval.down.middle?)).collect(),
            atmosphere,
        })
    }

    /// The first band's residual.
    pub fn first_hz(&self) -> &[f64] {
        &self.downlinks[0].residual_hz
    }

    /// A value of each sample's ray, or NaN.
    pub fn of_rays(&self, value: impl Fn(Ray) -> f64) -> Vec<f64> {
        self.rays.iter().map(|ray| ray.map_or(f64::NAN, &value)).collect()
    }

    /// The samples whose rays get through, and clear the ground.
    pub fn heard_rows(&self, surface_radius_km: f64) -> Vec<usize> {
        let is_heard = |&row: &usize| {
            self.rays[row].is_some_and(|ray| ray.radius_km >= surface_radius_km)
                && !self.first_hz()[row].is_nan()
        };
        (0..self.rays.len()).filter(is_heard).collect()
    }

    pub fn select(self, rows: &[usize]) -> Self {
        let select = |downlink: &Downlink| Downlink {
            residual_hz: gather(&downlink.residual_hz, rows),
            intensity: gather(&downlink.intensity, rows),
        };
        Self {
            downlinks: self.downlinks.iter().map(select).collect(),
            uplink_hz: gather(&self.uplink_hz, rows),
            rays: gather(&self.rays, rows),
            atmosphere: self.atmosphere,
        }
    }

    /// Writes the `true_` fields.
    pub fn write(&self, record: &mut Record) {
        let (air, radius_km) = (&self.atmosphere, self.of_rays(|ray| ray.radius_km));
        let at_rays = |values: &[f64], top_km: f64| -> Vec<f64> {
            let mut curve = Curve::new(&air.radius_km, values);
            let value = |&km: &f64| if km < top_km { curve.at(km) } else { f64::NAN };
            radius_km.iter().map(value).collect()
        };
        let dense = air.density_m3.partition_point(|&density| density > LEAST_DENSITY_M3);
        let top_km = air.radius_km[dense.min(air.radius_km.len() - 1)];
        record.set_numbers(sample::TRUE_RESIDUAL_HZ, self.first_hz().to_vec());
        record.set_numbers(sample::TRUE_IMPACT_KM, self.of_rays(|ray| ray.impact_km));
        record.set_numbers(sample::TRUE_BENDING_RAD, self.of_rays(|ray| ray.bending_rad));
        record.set_numbers(sample::TRUE_TEMPERATURE_K, at_rays(&air.temperature_k, top_km));
        record.set_numbers(sample::TRUE_PRESSURE_PA, at_rays(&air.pressure_pa(), top_km));
        record.set_numbers(sample::TRUE_NUMBER_DENSITY_M3, at_rays(&air.density_m3, top_km));
        let electrons_m3 = at_rays(&air.electrons_m3, f64::INFINITY);
        record.set_numbers(sample::TRUE_ELECTRON_DENSITY_M3, electrons_m3);
        record.set_numbers(sample::TRUE_RADIUS_KM, radius_km);
    }
}
