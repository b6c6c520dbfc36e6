//! Passes against their reference.

use super::air;
use crate::pass::{PassView, Role};
use crate::plot::Subject;
use crate::plot::sketch::{NoData, Result, Sketch};
use occ_figures::{Axis, Panel, Style};
use occ_record::sample;

fn finish(mut sketch: Sketch) -> Panel {
    if sketch.passes.iter().any(|pass| pass.results.has_simulated_reference()) {
        sketch.panel.stamp = Some("SIMULATED".to_owned());
    }
    sketch.panel
}

pub fn model(subject: &Subject) -> Result<Panel> {
    let sketch = air::plain_temperature(subject, "Against the reference")?;
    let has_reference = |pass: &&PassView| pass.has(sample::REFERENCE_TEMPERATURE_K);
    let models = sketch.passes.iter().filter(|pass| pass.role == Role::Model).count();
    let has_both = (1..sketch.passes.len()).contains(&models);
    if !has_both && !sketch.passes.iter().any(has_reference) {
        let cause = "no record has `reference_temperature_k`; put occ-compare earlier in the pipe, \
             or give both a pass and a model's record from occ-import";
        return Err(NoData(cause.to_owned()));
    }
    Ok(finish(sketch.beside(sample::REFERENCE_TEMPERATURE_K, Style::DashDot, "reference")))
}

pub fn temperature(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Less the reference", "K").with_zero();
    let sketch = Sketch::new(
        subject,
        "Temperature change",
        sample::TEMPERATURE_DIFFERENCE_K,
        axis,
        subject.levels(),
    )?;
    Ok(finish(
        sketch.lines().errors(sample::TEMPERATURE_DIFFERENCE_SIGMA_K).priors().where_measured(),
    ))
}

pub fn electrons(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Less the reference", "m⁻³").with_zero();
    let sketch = Sketch::new(
        subject,
        "Electron change",
        sample::ELECTRON_DENSITY_DIFFERENCE_M3,
        axis,
        subject.heights(),
    )?;
    Ok(finish(sketch.lines().errors(sample::ELECTRON_DENSITY_DIFFERENCE_SIGMA_M3).below_space()))
}

pub fn mimic(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Electron density", "m⁻³").with_zero();
    let sketch = Sketch::new(
        subject,
        "Mimicking electrons",
        sample::MIMIC_ELECTRON_DENSITY_M3,
        axis,
        subject.levels(),
    )?;
    Ok(finish(sketch.lines().priors().where_measured()))
}

pub fn density(subject: &Subject) -> Result<Panel> {
    let fields = Relative {
        field: sample::NUMBER_DENSITY_DIFFERENCE_M3,
        sigma: sample::NUMBER_DENSITY_DIFFERENCE_SIGMA_M3,
        reference: sample::REFERENCE_NUMBER_DENSITY_M3,
    };
    relative(subject, "Density change", fields)
}

pub fn pressure(subject: &Subject) -> Result<Panel> {
    let fields = Relative {
        field: sample::PRESSURE_DIFFERENCE_PA,
        sigma: sample::PRESSURE_DIFFERENCE_SIGMA_PA,
        reference: sample::REFERENCE_PRESSURE_PA,
    };
    relative(subject, "Pressure change", fields)
}

/// A difference and its error, to be shown as shares of the reference.
struct Relative {
    field: &'static str,
    sigma: &'static str,
    reference: &'static str,
}

fn relative(subject: &Subject, title: &str, fields: Relative) -> Result<Panel> {
    let Relative { field, sigma, reference } = fields;
    let axis = Axis::new("Less the reference", "%").with_zero();
    let mut sketch = Sketch::new(subject, title, field, axis, subject.levels())?.where_measured();
    let per_cent =
        |pass: &PassView, field| pass.combine(field, reference, |part, whole| 100.0 * part / whole);
    for pass in sketch.passes.clone() {
        let values = per_cent(pass, field).unwrap_or_default();
        sketch.main(pass, &values);
        sketch.prior(pass, &values);
    }
    for pass in sketch.detailed() {
        if let (Some(values), Some(sigmas)) = (per_cent(pass, field), per_cent(pass, sigma)) {
            sketch.error(pass, &values, &sigmas);
        }
    }
    Ok(finish(sketch))
}
