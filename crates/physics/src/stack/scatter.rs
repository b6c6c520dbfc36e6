//! The error of a result, from the passes' stated errors and from how they really scatter.

use super::observation::Influence;

/// The stated errors count as this many passes, and fade once there are more than the second number.
const STATED_PASSES: f64 = 4.0;
const FADING_PASSES: f64 = 10.0;
/// The scatter of both sides together counts, for either side, as this many of its own passes.
const POOLED_PASSES: f64 = 8.0;
/// However well passes agree, this part of the variance of their stated noise is counted.
const LEAST_NOISE: f64 = 0.4;

/// The factor on a stated variance, given the sum of the squared departures in units of it,
/// and their degrees of freedom.
pub fn variance_scale(squares: f64, freedom: f64) -> f64 {
    let stated_passes = STATED_PASSES / (1.0 + freedom / FADING_PASSES);
    (squares + stated_passes) / (freedom + stated_passes)
}

/// Sums over the influences on one result, for the passes and for the controls.
#[derive(Clone, Default)]
pub struct Scatter {
    sides: [Side; 2],
    noise: f64,
    shared: f64,
}

#[derive(Clone, Copy, Default)]
struct Side {
    stated: f64,
    /// The sum of the squares of the actual influences, and what the stated errors make it.
    seen: f64,
    expected: f64,
    /// Σ expected × stated, which tells how many passes carry the weight.
    concentration: f64,
}

impl Side {
    /// The degrees of freedom: for n equal passes, n − 1 (Satterthwaite 1946).
    fn freedom(&self) -> f64 {
        if self.concentration > 0.0 { self.expected.powi(2) / self.concentration } else { 0.0 }
    }

    /// Those, times the ratio of the variance that is seen to the stated one.
    fn evidence(&self) -> f64 {
        if self.expected > 0.0 { self.freedom() * self.seen / self.expected } else { 0.0 }
    }
}

impl Scatter {
    pub fn add(&mut self, is_control: bool, own: &Influence) {
        let (side, stated) = (&mut self.sides[usize::from(is_control)], own.deviation.powi(2));
        side.stated += stated;
        side.seen += own.actual.powi(2);
        side.expected += stated * own.left_share;
        side.concentration += stated * stated * own.left_share;
        self.noise += stated * own.noise_share;
        self.shared += own.shared;
    }

    /// The variance from errors that differ between passes, and from those that they share.
    pub fn variance(&self) -> f64 {
        let freedom: f64 = self.sides.iter().map(Side::freedom).sum();
        let pooled = variance_scale(self.sides.iter().map(Side::evidence).sum(), freedom);
        let scaled = |side: &Side| {
            side.stated * (side.evidence() + POOLED_PASSES * pooled)
                / (side.freedom() + POOLED_PASSES)
        };
        self.sides.iter().map(scaled).sum::<f64>().max(LEAST_NOISE * self.noise)
            + self.shared.powi(2)
    }
}
