//! A pass without noise, and draws of it with noise.

use crate::air::Air;
use crate::course::{Course, Plan};
use crate::link;
use crate::noise::Noise;
use crate::orbit::{Origin, Sky};
use crate::rays::Traced;
use crate::settings::Settings;
use anyhow::{Context, Result};
use occ_physics::random::Random;
use occ_record::catalog::body_name;
use occ_record::header::{self, Header, Truth};
use occ_record::{BandFields, Catalog, fill, sample};
use occ_stream::{Input, Record, Step};
use occ_time::Clock;
use std::borrow::Cow;

/// Everything about a pass that its draws share.
pub struct Template<'a> {
    settings: &'a Settings,
    air: Air<'a>,
    course: Course,
    step: Step,
    pub(crate) origin: Origin,
}

impl<'a> Template<'a> {
    /// `step` goes into each draw's history, with the files that were read.
    pub fn new(settings: &'a Settings, catalog: &Catalog, mut step: Step) -> Result<Self> {
        let (clock, geometry) = (Clock::default(), &settings.geometry);
        let date_et = clock.parse(&geometry.date).context("--date")?;
        let (header, mut link) = link::describe(settings, catalog, date_et)?;
        let air =
            Air::new(&settings.air, catalog.body_of(&header)?, &body_name(&header)?, catalog)?;
        let (sky, planet_et) = if geometry.kernels.is_empty() {
            let name: String = header.get(header::MISSION)?.context("no mission")?;
            let (_, mission) = catalog.mission(&name)?;
            Sky::invent(geometry, catalog, mission, &air, &mut link, date_et)?
        } else {
            (Sky::load(&geometry.kernels, &mut link)?, date_et)
        };
        let plan = Plan {
            settings,
            air: &air,
            ephemeris: sky.ephemeris(),
            ends: occ_tracking::internal::ends(&header, &link, catalog)?,
            clock: &clock,
            header: &header,
        };
        let course = plan.course(link, planet_et)?;
        step.inputs.extend(settings.air.profile.as_deref().map(Input::of).transpose()?);
        step.kernels = sky.inputs();
        Ok(Self { settings, air, course, step, origin: sky.into_origin() })
    }

    /// One pass. Draws are counted from zero, and each depends only on its number and the seed.
    pub fn draw(&self, number: u64) -> Result<Record> {
        Ok(self.draw_with_rays(number)?.0)
    }

    pub(crate) fn draw_with_rays(&self, number: u64) -> Result<(Record, Cow<'_, Traced>)> {
        let Course { record, link, intervals, nominal } = &self.course;
        let mut random = Random::new(self.settings.seed, number);
        let traced = match self.air.draw(&mut random)? {
            Some(own) => Cow::Owned(Traced::new(own, self.air.body.kappa_m3, link, intervals)?),
            None => Cow::Borrowed(nominal),
        };
        let mut record = record.clone();
        if self.settings.count > 1 {
            let width = self.settings.count.to_string().len();
            record.set(header::ID, &format!("{}-{:0width$}", self.settings.id, number + 1));
        }
        self.observe(&mut record, &traced, &mut random)?;
        traced.write(&mut record);
        fill!(Truth { draw: number + 1, surface_radius_km: self.air.surface_radius_km })
            .write(&mut record);
        record.log(self.step.clone(), &[]);
        Ok((record, traced))
    }

    /// Writes each band's residual and observed frequency, with noise.
    fn observe(&self, record: &mut Record, traced: &Traced, random: &mut Random) -> Result<()> {
        let (link, times) = (&self.course.link, record.require(sample::ET_S)?);
        let count_s = link.count_s.filter(|&count| count > 0.0).unwrap_or(times[1] - times[0]);
        let noise = Noise::draw(&self.settings.noise, &times, count_s, random);
        write_band(record, BandFields::FIRST, noise.add_to(&traced.first_hz, 1.0, random))?;
        if let (Some(true_hz), Some(ratio)) = (&traced.second_hz, link.second_ratio) {
            write_band(record, BandFields::SECOND, noise.add_to(true_hz, ratio, random))?;
        }
        Ok(())
    }
}

fn write_band(record: &mut Record, fields: BandFields, residual_hz: Vec<f64>) -> Result<()> {
    let predicted_hz = record.require(fields.predicted)?;
    let observed_hz = predicted_hz.iter().zip(&residual_hz).map(|(sky, residual)| sky + residual);
    record.set_numbers(fields.observed, observed_hz.collect());
    record.set_numbers(fields.residual, residual_hz);
    Ok(())
}
