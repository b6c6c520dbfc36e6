//! The mean molecular mass.

use crate::uncert::context::Context;
use crate::uncert::source::{Change, Effect};

/// It scales the weight of the air.
pub fn effects(context: &Context) -> Vec<Effect> {
    let pressure =
        context.weighed_share().iter().map(|share| context.settings.mass_error * share).collect();
    vec![Effect::Shift(Change { pressure, ..Change::default() })]
}
