//! What is asked of the regressions: means, differences and layers.

use super::fits::Number;
use std::collections::BTreeMap;

/// One quantity at one level.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub mean: Number,
    /// The part of the mean that is in doubt alike in all passes, beside the number's error.
    pub scaling: f64,
    /// The mean less that of the controls in the same conditions.
    pub difference: Option<Number>,
}

/// What describes a level of the air.
#[derive(Clone, Copy)]
pub struct Level {
    /// In the stack's kind of height, which on levels of pressure is that above the areoid.
    pub height_km: f64,
    pub passes: f64,
    pub prior_share: f64,
}

/// The size of a Gaussian layer in the difference.
#[derive(Clone, Copy)]
pub struct Layer {
    pub centre_km: f64,
    pub size: Number,
}

impl Layer {
    /// A level's weight in a layer, from the part of the layer that it shows and its variance.
    ///
    /// Errors grow steeply with height. Least squares would judge a high layer by its lowest
    /// flank alone; these weights keep its size close to the difference at its own height.
    pub fn weight(shown: f64, variance: f64) -> f64 {
        shown * shown / variance.sqrt()
    }
}

#[derive(Default)]
pub struct Estimates {
    pub levels: BTreeMap<i32, Level>,
    /// By quantity, then by level.
    pub values: [BTreeMap<i32, Estimate>; 4],
    pub warmth: Vec<Layer>,
    pub electrons: Vec<Layer>,
}
