//! What the correction for the ionosphere's dependence on the Sun may miss.

use crate::propagation::response::Cause;
use crate::uncert::context::Context;
use crate::uncert::source::Effect;

pub fn effects(_: &Context) -> Vec<Effect> {
    vec![Effect::Measured(Cause::Sun)]
}
