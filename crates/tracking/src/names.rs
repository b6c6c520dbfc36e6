//! The names of the tool and of its fields.

pub const TOOL: &str = "occ-residuals";

/// The observed, predicted and residual frequency and the level, in each band.
pub const BANDS: [[&str; 4]; 2] = [
    ["observed_hz", "predicted_hz", "residual_hz", "signal_db"],
    ["second_observed_hz", "second_predicted_hz", "second_residual_hz", "second_signal_db"],
];
