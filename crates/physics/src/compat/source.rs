//! The nine sources of error.

/// Where an error comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[deprecated = "use the occ-retrieval crate"]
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
#[deprecated = "use the occ-retrieval crate"]
pub type BySource = [f64; 9];
