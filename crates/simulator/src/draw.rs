//! A pass without noise, and draws of it with noise.

use super::air::Air;
use super::schedule::{Schedule, leg};
use crate::setting;
use crate::settings::Settings;
use anyhow::{Context, Result, ensure};
use occ_geometry::builtin::System;
use occ_geometry::{Ephemeris, Precision};
use occ_physics::LIGHT_KM_S;
use occ_physics::doppler::noise::Noise;
use occ_physics::forward::{Atmosphere, Medium, Ray};
use occ_physics::numerics::{Curve, evaluate};
use occ_physics::random::Random;
use occ_physics::rays::Path;
use occ_record::Catalog;
use occ_record::header::{Direction, Link};
use occ_stream::{Input, Record, Step};
use occ_time::Clock;
use occ_tracking::internal::{self, BANDS, Loaded, Scene, Signal};
use std::borrow::Cow;
use std::path::PathBuf;

/// What an atmosphere does to the signal.
#[derive(Clone)]
pub struct Truth {
    pub atmosphere: Atmosphere,
    /// In each band. NaN where no ray gets through.
    residual_hz: Vec<Vec<f64>>,
    /// The first downlink's.
    rays: Vec<Option<Ray>>,
}

/// Everything about a pass that its draws share.
pub struct Template<'a> {
    args: &'a Settings,
    air: Air<'a>,
    kappa_m3: f64,
    link: Link,
    /// The legs at the start, middle and end of each count interval.
    paths: Vec<[Option<Path>; 3]>,
    record: Record,
    step: Step,
    nominal: Truth,
    /// The invented solar system, or else the kernels that were used.
    pub(crate) geometry: Result<System, Vec<PathBuf>>,
}

impl<'a> Template<'a> {
    pub fn new(args: &'a Settings, catalog: &Catalog, mut step: Step) -> Result<Self> {
        let clock = Clock::default();
        let mut et = clock.parse(&args.geometry.date).context("--date")?;
        let (header, mut link) = setting::link(args, catalog, et)?;
        let body = catalog.body_of(&header)?;
        let options =
            occ_record::fill!(occ_exchange::import::Settings { body: header.get("body")? });
        let air = Air::new(&args.air, &body, &options, catalog)?;
        let loaded = (!args.geometry.kernels.is_empty())
            .then(|| Loaded::get(&args.geometry.kernels))
            .transpose()?;
        let geometry = match &loaded {
            Some(loaded) => Err(loaded.kernels.files().to_vec()),
            None => {
                let (system, found) =
                    setting::invent(args, catalog, &header, &mut link, (air.surface_km, et))?;
                et = found;
                Ok(system)
            }
        };
        if loaded.is_some() && link.receiver.is_none() {
            link.station.get_or_insert_with(|| "32".to_owned());
        }
        let ephemeris = geometry
            .as_ref()
            .ok()
            .map(|system| system as &dyn Ephemeris)
            .or(loaded.as_ref().map(|loaded| &loaded.kernels as _));
        let (ephemeris, ends) =
            (ephemeris.context("no geometry")?, internal::ends(&header, &link, catalog)?);

        let atmosphere = air.atmosphere(None)?;
        let medium = Medium::new(
            &atmosphere.radius_km,
            &atmosphere.refractivity(body.kappa_m3, link.frequency_hz.unwrap_or_default()),
        )?;
        let (surface_km, top_km) = (air.surface_km, body.radius_km + args.geometry.top_km);
        let (times, step_s) = Schedule {
            args: &args.geometry,
            ephemeris,
            ends,
            clock: &clock,
            medium: &medium,
            surface_km,
            top_km,
        }
        .times(et)?;
        let count_s = *link.count_s.get_or_insert(step_s);
        let model = args.prediction.model(&link);
        let scene = Scene::new(
            ephemeris,
            ends,
            &body,
            &times,
            (model.margin_s().max(count_s / 2.0), Precision::Frequency),
        )?;
        let path = |et: f64| {
            let sight = scene.track.at(et);
            Some(Path {
                down: leg(&sight, sight.downlink())?,
                up: if ends.transmitter.is_some() {
                    Some(leg(&sight, sight.uplink())?)
                } else {
                    None
                },
            })
        };
        let mut paths: Vec<_> = times
            .iter()
            .map(|et| [-0.5, 0.0, 0.5].map(|side| path(et + side * count_s.max(1e-3))))
            .collect();

        let mut record = Record::new(&args.id, times.len());
        header.keys().for_each(|key| record.copy_from(&header, key));
        record.set_values("utc", times.iter().map(|&et| clock.format(et)));
        record.set_numbers("et_s", times.clone());
        let signal = Signal::new(&scene, &link, model);
        let sent_hz = signal.sent_hz(&internal::uplink(&link, &clock)?.context("no uplink")?);
        for (band, fields) in
            BANDS.into_iter().enumerate().take(1 + usize::from(link.second_ratio.is_some()))
        {
            record.set_numbers(fields[1], signal.received_hz(&sent_hz, band));
        }
        link.frequency_hz = Some(record.require(BANDS[0][1])?[times.len() / 2]);
        record.set("link", &link);
        let rough = trace(&link, body.kappa_m3, &paths, atmosphere)?;
        let is_heard = |&row: &usize| {
            rough.rays[row].is_some_and(|ray| ray.radius_km >= surface_km)
                && !rough.residual_hz[0][row].is_nan()
        };
        let rows: Vec<usize> = (0..times.len()).filter(is_heard).collect();
        ensure!(
            rows.len() >= 2,
            "at those times the limb is not between the ends of the link, or the planet blocks it; change --start"
        );
        record.set_numbers(BANDS[0][2], rough.residual_hz[0].clone());
        let mut record = record.select(&rows);
        scene.write(&mut record, &rows, &clock)?;
        record.set(
            "direction",
            &if scene.height(rows[0]).1 < 0.0 { Direction::Ingress } else { Direction::Egress },
        );
        paths = occ_physics::numerics::gather(&paths, &rows);
        let nominal = Truth {
            residual_hz: rough
                .residual_hz
                .iter()
                .map(|band| occ_physics::numerics::gather(band, &rows))
                .collect(),
            rays: occ_physics::numerics::gather(&rough.rays, &rows),
            ..rough
        };

        step.inputs =
            args.air.profile.iter().map(|path| Input::of(path)).collect::<Result<_, _>>()?;
        step.kernels = loaded.as_ref().map(|loaded| loaded.inputs.clone()).unwrap_or_default();

        Ok(Self {
            args,
            air,
            kappa_m3: body.kappa_m3,
            link,
            paths,
            record,
            step,
            nominal,
            geometry,
        })
    }

    /// One pass. Draws are counted from zero.
    pub fn draw(&self, number: u64) -> Result<Record> {
        Ok(self.draw_with_truth(number)?.0)
    }

    pub(crate) fn draw_with_truth(&self, number: u64) -> Result<(Record, Cow<'_, Truth>)> {
        let mut random = Random::new(self.args.seed, number);
        let truth = match self.args.air.variability_k > 0.0 {
            true => Cow::Owned(trace(
                &self.link,
                self.kappa_m3,
                &self.paths,
                self.air.atmosphere(Some(&mut random))?,
            )?),
            false => Cow::Borrowed(&self.nominal),
        };
        let mut record = self.record.clone();
        if self.args.count > 1 {
            record.set(
                "id",
                &format!(
                    "{}-{:0width$}",
                    self.args.id,
                    number + 1,
                    width = self.args.count.to_string().len()
                ),
            );
        }
        let (noise, times) = (&self.args.noise, record.require("et_s")?);
        let white = self
            .link
            .count_s
            .filter(|&count| count > 0.0)
            .unwrap_or(times[1] - times[0])
            .sqrt()
            .recip();
        let coloured = Noise { sigma_hz: noise.coloured_hz, share: 1.0, time_s: noise.coloured_s }
            .colour(&times, &random.normals(times.len()));
        let shared = |(et, coloured): (&f64, f64)| {
            evaluate(&noise.baseline_hz, et - times[0])
                + coloured
                + white * noise.noise_hz * random.normal()
        };
        let shared_hz: Vec<f64> = times.iter().zip(coloured).map(shared).collect();
        for ((fields, true_hz), ratio) in BANDS
            .into_iter()
            .zip(&truth.residual_hz)
            .zip([1.0, self.link.second_ratio.unwrap_or(0.0)])
        {
            let residual = |(true_hz, shared): (&f64, &f64)| {
                true_hz + ratio * shared + white * noise.thermal_hz * random.normal()
            };
            let residual: Vec<f64> = true_hz.iter().zip(&shared_hz).map(residual).collect();
            record.set_numbers(
                fields[0],
                record
                    .require(fields[1])?
                    .iter()
                    .zip(&residual)
                    .map(|(predicted, residual)| predicted + residual)
                    .collect(),
            );
            record.set_numbers(fields[2], residual);
        }
        write_truth(&mut record, &truth);
        record.set(
            "truth",
            &serde_json::json!({ "draw": number + 1, "surface_radius_km": self.air.surface_km }),
        );
        record.log(self.step.clone(), &[]);
        Ok((record, truth))
    }
}

/// The Doppler of each count interval is the change in optical path across it.
fn trace(
    link: &Link,
    kappa_m3: f64,
    paths: &[[Option<Path>; 3]],
    atmosphere: Atmosphere,
) -> Result<Truth> {
    let first_hz = link.frequency_hz.unwrap_or_default();
    let medium =
        |hz: f64| Medium::new(&atmosphere.radius_km, &atmosphere.refractivity(kappa_m3, hz));
    let gain_km = |medium: &Medium,
                   [start, _, end]: &[Option<Path>; 3],
                   leg: fn(&Path) -> Option<&occ_physics::rays::Leg>| {
        let excess = |path: &Option<Path>| Some(medium.trace(leg(path.as_ref()?)?)?.excess_km);
        excess(end).zip(excess(start)).map_or(f64::NAN, |(end, start)| end - start)
    };
    let up = link.turnaround.map(|ratio| medium(first_hz / ratio)).transpose()?;
    let up_km: Vec<f64> = paths
        .iter()
        .map(|paths| up.as_ref().map_or(0.0, |up| gain_km(up, paths, |path| path.up.as_ref())))
        .collect();
    let (mut residual_hz, mut rays) = (Vec::new(), Vec::new());
    for hz in
        [Some(first_hz), link.second_ratio.map(|ratio| first_hz * ratio)].into_iter().flatten()
    {
        let (down, per_km) =
            (medium(hz)?, -hz / (LIGHT_KM_S * link.count_s.unwrap_or(0.0).max(1e-3)));
        residual_hz.push(
            paths
                .iter()
                .zip(&up_km)
                .map(|(paths, up)| {
                    per_km * (up + gain_km(&down, paths, |path| Some(&path.down))) + 0.0
                })
                .collect(),
        );
        if rays.is_empty() {
            rays = paths.iter().map(|[_, middle, _]| down.trace(&middle.as_ref()?.down)).collect();
        }
    }
    Ok(Truth { atmosphere, residual_hz, rays })
}

fn write_truth(record: &mut Record, Truth { atmosphere, residual_hz, rays }: &Truth) {
    let of_rays = |value: fn(Ray) -> f64| {
        rays.iter().map(|ray| ray.map_or(f64::NAN, value)).collect::<Vec<_>>()
    };
    let radius_km = of_rays(|ray| ray.radius_km);
    record.set_numbers("true_residual_hz", residual_hz[0].clone());
    record.set_numbers("true_impact_km", of_rays(|ray| ray.impact_km));
    record.set_numbers("true_bending_rad", of_rays(|ray| ray.bending_rad));
    // Above the ionosphere's peak the neutral air is of no interest.
    let dense_km = atmosphere.radius_km[atmosphere
        .density_m3
        .partition_point(|&density| density > 1e15)
        .min(atmosphere.radius_km.len() - 1)];
    for (field, values, top_km) in [
        ("true_temperature_k", &atmosphere.temperature_k, dense_km),
        ("true_pressure_pa", &atmosphere.pressure_pa(), dense_km),
        ("true_number_density_m3", &atmosphere.density_m3, dense_km),
        ("true_electron_density_m3", &atmosphere.electrons_m3, f64::INFINITY),
    ] {
        let mut curve = Curve::new(&atmosphere.radius_km, values);
        record.set_numbers(
            field,
            radius_km
                .iter()
                .map(|&radius| if radius < top_km { curve.at(radius) } else { f64::NAN })
                .collect(),
        );
    }
    record.set_numbers("true_radius_km", radius_km);
}
