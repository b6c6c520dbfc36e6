//! Bending and refractivity, which air and electrons give opposite signs.

use crate::plot::Subject;
use crate::plot::sketch::{IMPACT, Result, Sketch};
use occ_figures::{Axis, Panel, Scale, Style};
use occ_record::sample;

/// Where neither air nor electrons prevail, and a particle event shows.
const ZOOM_KM: [f64; 2] = [60.0, 120.0];

pub fn bending(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Bending angle", "rad").with_scale(Scale::SignedLog).with_zero();
    let sketch = Sketch::new(subject, "Bending", sample::BENDING_RAD, axis, IMPACT)?;
    let sketch =
        sketch.lines().detail(sample::BENDING_PLASMA_RAD, Style::Dotted, "electrons' part");
    Ok(sketch.truth(sample::TRUE_BENDING_RAD).below_space().panel)
}

fn refractivity_on<'a>(subject: &'a Subject, title: &str, scale: Scale) -> Result<Sketch<'a>> {
    let axis = Axis::new("n − 1", "").with_scale(scale).with_zero();
    let sketch =
        Sketch::new(subject, title, sample::REFRACTIVITY, axis, subject.heights())?.lines();
    Ok(sketch.errors(sample::REFRACTIVITY_SIGMA).detail(
        sample::REFRACTIVITY_PLASMA,
        Style::Dotted,
        "electrons' part",
    ))
}

pub fn refractivity(subject: &Subject) -> Result<Panel> {
    Ok(refractivity_on(subject, "Refractivity", Scale::SignedLog)?.below_space().panel)
}

pub fn refractivity_zoom(subject: &Subject) -> Result<Panel> {
    refractivity_on(subject, "Refractivity, zoom", Scale::Linear)?.zoom(ZOOM_KM)
}
