//! Numbers that are written with few digits.

/// Six digits, which is more than is known of any error. Zero if it is not finite.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().into_iter().find(|own: &f64| own.is_finite()).unwrap_or(0.0)
}
