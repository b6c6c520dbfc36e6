//! Passes against their reference.

use super::air;
use crate::plot::sketch::{HEIGHT, Sketch};
use crate::plot::{Pass, Role, Subject};
use anyhow::{Result, ensure};
use occ_figures::{Axis, Panel, Style};

/// A difference from a simulated reference is no measurement either.
fn finish(mut sketch: Sketch) -> Panel {
    if sketch.passes.iter().any(|pass| pass.header["comparison"]["reference"]["simulated"] == true)
    {
        sketch.panel.stamp = Some("SIMULATED".to_owned());
    }
    sketch.panel
}

pub fn model(subject: &Subject) -> Result<Panel> {
    let sketch = air::plain_temperature(subject, "Against the reference")?;
    let has_reference = |pass: &&Pass| pass.has("reference_temperature_k");
    let models = sketch.passes.iter().filter(|pass| pass.role == Role::Model).count();
    ensure!(
        (1..sketch.passes.len()).contains(&models) || sketch.passes.iter().any(has_reference),
        "no record has `reference_temperature_k`; put occ-compare earlier in the pipe, \
         or give both a pass and a model's record from occ-import"
    );
    Ok(finish(sketch.beside("reference_temperature_k", Style::DashDot, "reference")))
}

pub fn temperature(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Less the reference", "K").with_zero();
    let sketch =
        Sketch::new(subject, "Temperature change", "temperature_difference_k", axis, HEIGHT)?;
    Ok(finish(sketch.lines().errors("temperature_difference_sigma_k").priors().where_measured()))
}

pub fn electrons(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Less the reference", "m⁻³").with_zero();
    let sketch =
        Sketch::new(subject, "Electron change", "electron_density_difference_m3", axis, HEIGHT)?;
    Ok(finish(sketch.lines().errors("electron_density_difference_sigma_m3").below_space()))
}

pub fn mimic(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Electron density", "m⁻³").with_zero();
    let sketch =
        Sketch::new(subject, "Mimicking electrons", "mimic_electron_density_m3", axis, HEIGHT)?;
    Ok(finish(sketch.lines().priors().where_measured()))
}

pub fn density(subject: &Subject) -> Result<Panel> {
    let fields = [
        "number_density_difference_m3",
        "number_density_difference_sigma_m3",
        "reference_number_density_m3",
    ];
    relative(subject, "Density change", fields)
}

pub fn pressure(subject: &Subject) -> Result<Panel> {
    let fields =
        ["pressure_difference_pa", "pressure_difference_sigma_pa", "reference_pressure_pa"];
    relative(subject, "Pressure change", fields)
}

fn relative(subject: &Subject, title: &str, [field, sigma, reference]: [&str; 3]) -> Result<Panel> {
    let axis = Axis::new("Less the reference", "%").with_zero();
    let mut sketch = Sketch::new(subject, title, field, axis, HEIGHT)?.where_measured();
    let per_cent =
        |pass: &Pass, field| pass.combine(field, reference, |part, whole| 100.0 * part / whole);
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
