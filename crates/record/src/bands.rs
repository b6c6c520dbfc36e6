//! The sample fields that each of the two downlinks has.

use occ_stream::fields::sample;

/// The names of one band's fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BandFields {
    pub observed: &'static str,
    pub predicted: &'static str,
    pub residual: &'static str,
    pub raw_residual: &'static str,
    pub signal: &'static str,
}

impl BandFields {
    /// The higher band, or the only one.
    pub const FIRST: Self = Self {
        observed: sample::OBSERVED_HZ,
        predicted: sample::PREDICTED_HZ,
        residual: sample::RESIDUAL_HZ,
        raw_residual: sample::RAW_RESIDUAL_HZ,
        signal: sample::SIGNAL_DB,
    };

    pub const SECOND: Self = Self {
        observed: sample::SECOND_OBSERVED_HZ,
        predicted: sample::SECOND_PREDICTED_HZ,
        residual: sample::SECOND_RESIDUAL_HZ,
        raw_residual: sample::SECOND_RAW_RESIDUAL_HZ,
        signal: sample::SECOND_SIGNAL_DB,
    };

    pub const BOTH: [Self; 2] = [Self::FIRST, Self::SECOND];
}
