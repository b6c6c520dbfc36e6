//! A processed record, and the noise model of how it was made.

use super::NEUTRAL;
use crate::catalog::{Body, Catalog};
use crate::stages::channels::{self, Model, Part};
use crate::stages::thermo::{self, AtmosphereInfo, Gravity, Levels, Prior};
use crate::stages::{recorded, sorted_rows};
use anyhow::{Result, ensure};
use occ_physics::BOLTZMANN_J_K;
use occ_physics::estimation::Estimate;
use occ_physics::numerics::{gather, scatter};
use occ_stream::{Record, StreamError};

pub struct Retrieved {
    pub body: Body,
    pub levels: Levels,
    /// Density, pressure and temperature as the record has them, up to the top.
    pub neutral: [Vec<f64>; 3],
    /// At every level; NaN where there is none.
    pub electrons: Vec<f64>,
    pub electrons_per_refractivity: f64,
    pub main: Option<Model>,
    pub plasma: Option<Model>,
    /// Whether the noise had to be judged from the scatter of the bending.
    pub is_noise_guessed: bool,
    pub atmosphere: Option<AtmosphereInfo>,
    pub estimate: Option<Estimate>,
}

impl Retrieved {
    pub fn read(record: &Record, catalog: &Catalog) -> Result<Self> {
        let is_processed = ["temperature_k", "number_density_m3", "electron_density_m3"]
            .iter()
            .any(|field| record.has(field));
        ensure!(is_processed, StreamError::MissingField("temperature_k".to_owned()));
        let body = catalog.body_of(record)?;
        let args = recorded::<thermo::Args>(record);
        let mut record = std::borrow::Cow::Borrowed(record);
        if let (Some(pressure), Some(temperature), false) = (
            record.numbers("pressure_pa")?,
            record.numbers("temperature_k")?,
            record.has("number_density_m3"),
        ) {
            record.to_mut().set_numbers(
                "number_density_m3",
                pressure.iter().zip(temperature).map(|(p, t)| p / (BOLTZMANN_J_K * t)).collect(),
            );
        }
        let is_noise_guessed = !record.has(Part::Main.sigma_field())
            && record.has("bending_rad")
            && record.has("refractivity");
        if is_noise_guessed {
            guess_noise(record.to_mut())?;
        }
        let levels = Levels::read(
            &record,
            &body,
            args.as_ref().map_or(Gravity::Spherical, |args| args.gravity),
        )?;
        let column = |field: &str| {
            anyhow::Ok(record.numbers(field)?.map_or_else(
                || vec![f64::NAN; levels.rows.len()],
                |values| gather(&values, &levels.rows),
            ))
        };
        let mut neutral = [column(NEUTRAL[0][0])?, column(NEUTRAL[1][0])?, column(NEUTRAL[2][0])?];
        for level in 0..levels.rows.len() {
            let [density, pressure, temperature] = &mut neutral;
            if pressure[level].is_nan() {
                pressure[level] = density[level] * BOLTZMANN_J_K * temperature[level];
            }
        }
        let top = [&neutral[1], &neutral[0]]
            .into_iter()
            .find_map(|values| values.iter().rposition(|&value| value > 0.0));
        neutral.iter_mut().for_each(|values| values.truncate(top.map_or(0, |top| top + 1)));

        let model = |part: Part| {
            if levels.is_from_refractivity {
                channels::model(&record, &levels.rows, part)
            } else {
                Ok(None)
            }
        };
        let (main, plasma) = (model(Part::Main)?, model(Part::Plasma)?);
        let atmosphere = record.get::<AtmosphereInfo>("atmosphere").ok().flatten();
        let had_prior = atmosphere.as_ref().is_some_and(|info| info.prior != Prior::None);
        let estimate = args
            .as_ref()
            .zip(main.as_ref())
            .filter(|_| had_prior)
            .and_then(|(args, model)| thermo::estimate(args, &body, &levels, model).ok());
        Ok(Self {
            estimate: estimate.filter(|estimate| estimate.density_m3.len() >= neutral[0].len()),
            electrons: column("electron_density_m3")?,
            electrons_per_refractivity: thermo::density_per_refractivity(
                &record,
                args.and_then(|args| args.frequency_hz),
            )?,
            body,
            levels,
            neutral,
            main,
            plasma,
            is_noise_guessed,
            atmosphere,
        })
    }

    pub fn altitude_km(&self, level: usize) -> f64 {
        self.levels.radius_km[level] - self.body.radius_km
    }

    /// The series that the electrons come from.
    pub fn electron_model(&self) -> Option<&Model> {
        if self.levels.plasma.is_some() { self.plasma.as_ref() } else { self.main.as_ref() }
    }
}

/// Gives each ray the noise that the upper half of the rays shows.
fn guess_noise(record: &mut Record) -> Result<()> {
    let Some(impact) = record.numbers("impact_km")? else { return Ok(()) };
    for part in [Part::Main, Part::Plasma] {
        let Some(bending) = record.numbers(part.bending_field(record))? else { continue };
        let mut rows = sorted_rows(&[&impact, &bending]);
        rows.retain(|&row| bending[row] != 0.0);
        let sigma = scatter(&gather(&bending, &rows[rows.len() / 2..]));
        record.set_numbers(
            part.sigma_field(),
            bending.iter().map(|&angle| if angle == 0.0 { 0.0 } else { sigma }).collect(),
        );
    }
    Ok(())
}
