//! Stacks as profiles: their means, and their differences from the controls.

use super::{air, differences, electrons};
use crate::pass::Role;
use crate::plot::Subject;
use crate::plot::sketch::{NoData, Result, Sketch};
use occ_figures::{Axis, Panel};
use occ_record::sample;

pub const NO_STACK: &str = "no record is a stack; put occ-stack earlier in the pipe";

/// The air and then the electrons, as far as the stacks have them.
pub fn panels(subject: &Subject) -> Result<Vec<Panel>> {
    if subject.count(Role::Stack) == 0 {
        return Err(NoData(NO_STACK.to_owned()));
    }
    let all = [
        air::temperature,
        differences::temperature,
        differences::density,
        electrons::whole,
        differences::electrons,
        differences::low_electrons,
    ];
    let mut panels: Vec<_> = all.into_iter().flat_map(|draw| draw(subject)).collect();
    if !subject.passes.iter().any(|pass| pass.results.comparison.is_some()) {
        panels.extend(electrons::zoom(subject).into_iter().chain(cover(subject)));
    }
    Ok(panels)
}

fn cover(subject: &Subject) -> Result<Panel> {
    let axis = Axis::new("Passes at this level", "").with_zero();
    Ok(Sketch::new(subject, "Cover", sample::PASSES, axis, subject.heights())?
        .lines()
        .below_space()
        .panel)
}
