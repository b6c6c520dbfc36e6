//! Error propagation.
//!
//! Every retrieved value is, to first order, a weighted sum of the Doppler
//! samples. [`Channel`] gives those weights for the refractivity of a level or
//! a layer, and the covariance of any two such sums. [`Budget`] carries them on
//! to density, pressure and temperature. No matrix over all samples is formed.

mod budget;
mod channel;
mod sampling;
mod unresolved;
pub mod withers;

pub use budget::{Budget, Deviation, LevelErrors, Profile, Systematics};
pub use channel::{Channel, ChannelSpec, Removed, Response};
pub use sampling::sample_adaptively;
pub use unresolved::unresolved_shares;

/// Where an error comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The Doppler noise of the samples themselves.
    Noise,
    /// The noise that enters through the fitted baseline.
    Baseline,
    /// Not knowing the bending within gaps.
    Gaps,
    /// The atmosphere's departure from the prior, where the data do not fix it.
    Prior,
    /// The temperature imposed at the top.
    Boundary,
    /// The orbit, which sets the altitude and the ray's speed.
    Orbit,
    Gravity,
    /// The refractive volume of the gas.
    Kappa,
    /// The mean molecular mass.
    Mass,
}

impl Source {
    pub const ALL: [Self; 9] = [
        Self::Noise,
        Self::Baseline,
        Self::Gaps,
        Self::Prior,
        Self::Boundary,
        Self::Orbit,
        Self::Gravity,
        Self::Kappa,
        Self::Mass,
    ];
}

/// A variance or covariance from each [`Source`], indexed by `source as usize`.
pub type BySource = [f64; 9];
