//! The neutral atmosphere.

use crate::plot::Subject;
use crate::plot::sketch::{HEIGHT, Sketch};
use anyhow::Result;
use occ_figures::{Axis, Colour, Panel, Scale, Style};
use occ_stream::fields;

const BOUNDARIES: &str = "low and high boundary";

fn profile<'a>(
    subject: &'a Subject,
    title: &str,
    field: &'a str,
    axis: Axis,
) -> Result<Sketch<'a>> {
    Ok(Sketch::new(subject, title, field, axis, HEIGHT)?.lines().priors().where_measured())
}

pub fn density(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Number density", "m⁻³").with_scale(Scale::Log);
    let sketch = profile(subject, "Neutral density", "number_density_m3", axis)?;
    Ok(sketch.errors("number_density_sigma_m3").truth("true_number_density_m3").panel)
}

pub fn mass_density(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Mass density", "kg m⁻³").with_scale(Scale::Log);
    let mut sketch = profile(subject, "Mass density", "mass_density_kg_m3", axis)?;
    for pass in sketch.detailed() {
        let shares =
            pass.combine("number_density_sigma_m3", "number_density_m3", |sigma, n| sigma / n);
        if let (Some(values), Some(shares)) = (pass.get("mass_density_kg_m3"), shares) {
            let sigmas: Vec<_> =
                values.iter().zip(shares).map(|(value, share)| value * share).collect();
            sketch.error(pass, values, &sigmas);
        }
    }
    Ok(sketch.panel)
}

pub fn pressure(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Pressure", "Pa").with_scale(Scale::Log);
    let sketch = profile(subject, "Pressure", "pressure_pa", axis)?
        .errors("pressure_sigma_pa")
        .detail("pressure_low_pa", Style::Dotted, BOUNDARIES)
        .detail("pressure_high_pa", Style::Dotted, BOUNDARIES);
    Ok(sketch.truth("true_pressure_pa").panel)
}

/// Temperature with its error, under any title.
pub fn plain_temperature<'a>(subject: &'a Subject, title: &str) -> Result<Sketch<'a>> {
    let axis = Axis::new("Temperature", "K");
    Ok(profile(subject, title, "temperature_k", axis)?.errors("temperature_sigma_k"))
}

pub fn temperature(subject: &Subject) -> Result<Panel> {
    let sketch = plain_temperature(subject, "Temperature")?
        .detail("temperature_low_k", Style::Dotted, BOUNDARIES)
        .detail("temperature_high_k", Style::Dotted, BOUNDARIES);
    Ok(sketch.truth("true_temperature_k").panel)
}

pub fn scale_height(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Density scale height", "km");
    let sketch = profile(subject, "Scale height", "density_scale_height_km", axis)?;
    let mut panel =
        sketch.detail("pressure_scale_height_km", Style::Dotted, "pressure scale height").panel;
    // Where the density hardly falls, its scale height has no bound.
    let sizes = subject.passes.iter().filter_map(|pass| pass.get("pressure_scale_height_km"));
    let limit = sizes.flatten().copied().fold(f64::NAN, f64::max) * 3.0;
    let mut values =
        subject.passes.iter().filter_map(|pass| pass.get("density_scale_height_km")).flatten();
    if values.any(|&value| value > limit || value < 0.0) && limit > 0.0 {
        panel.x.range = Some([0.0, limit]);
    }
    Ok(panel)
}

pub fn error_budget(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Standard error", "K").with_scale(Scale::Log);
    let sketch = Sketch::new(subject, "Temperature error", "temperature_sigma_k", axis, HEIGHT)?;
    let mut sketch = sketch.where_measured();
    let pass = sketch.detailed().first().copied().unwrap_or(sketch.passes[0]);
    if subject.passes.len() > 1 {
        sketch.panel.explain(&format!("{}:", pass.label), Colour::INK, Style::Note);
    }
    let total = pass.get("temperature_sigma_k").unwrap_or_default();
    sketch.line(pass, total, Colour::INK, Style::Solid);
    sketch.panel.explain("total", Colour::INK, Style::Solid);
    let shares = fields::sample_fields()
        .iter()
        .filter_map(|field| Some((field.name, field.name.strip_prefix("temperature_share_")?)));
    for (index, (field, source)) in shares.enumerate() {
        // Shares are rounded to a thousandth, which makes the smallest ragged.
        let part =
            |share: f64, sigma: f64| if share >= 0.005 { share.sqrt() * sigma } else { f64::NAN };
        let sigmas = pass.combine(field, "temperature_sigma_k", part).unwrap_or_default();
        if sigmas.iter().any(|sigma| sigma.is_finite()) {
            sketch.line(pass, &sigmas, Colour::series(index), Style::Solid);
            sketch.panel.explain(source, Colour::series(index), Style::Solid);
        }
    }
    Ok(sketch.panel)
}
