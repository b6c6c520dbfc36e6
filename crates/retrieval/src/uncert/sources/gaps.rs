//! The unknown bending within gaps, and above the highest ray.

use crate::propagation::response::Cause;
use crate::uncert::context::Context;
use crate::uncert::source::Effect;

pub fn effects(_: &Context) -> Vec<Effect> {
    vec![Effect::Measured(Cause::Gaps)]
}
