//! Piecewise Chebyshev interpolation of many values at once.
//!
//! # References
//! Trefethen (2013), Approximation Theory and Approximation Practice, chapters 3, 4 and 8.

use std::f64::consts::PI;

/// Evaluations for each panel.
const POINTS: usize = 14;
/// A panel this short is accepted: it holds a jump in the function itself.
const SHORTEST_S: f64 = 4.0;

pub(crate) struct Panel<const N: usize> {
    pub start: f64,
    pub end: f64,
    coefficients: Vec<[f64; N]>,
}

impl<const N: usize> Panel<N> {
    /// Covers `start` to `end` with panels, halving each until its last two
    /// coefficients, which bound its error, are within `tolerance`.
    pub fn cover<E>(
        (start, end): (f64, f64),
        tolerance: &[f64; N],
        function: &impl Fn(f64) -> Result<[f64; N], E>,
        panels: &mut Vec<Self>,
    ) -> Result<(), E> {
        let (centre, radius) = ((start + end) / 2.0, (end - start) / 2.0);
        let angle = |j: usize| PI * (j as f64 + 0.5) / POINTS as f64;
        let values = (0..POINTS)
            .map(|j| function(centre + radius * angle(j).cos()))
            .collect::<Result<Vec<_>, E>>()?;
        let mut coefficients = vec![[0.0; N]; POINTS];
        for (k, coefficient) in coefficients.iter_mut().enumerate() {
            for (j, value) in values.iter().enumerate() {
                let weight =
                    (k as f64 * angle(j)).cos() * if k == 0 { 1.0 } else { 2.0 } / POINTS as f64;
                // Leaving the first value out keeps the rounding of large ones small.
                (0..N).for_each(|i| coefficient[i] += weight * (value[i] - values[0][i]));
            }
        }
        (0..N).for_each(|i| coefficients[0][i] += values[0][i]);
        let is_rough = |i: usize| {
            coefficients[POINTS - 2..].iter().map(|tail| tail[i].abs()).sum::<f64>() > tolerance[i]
        };
        if end - start > SHORTEST_S && (0..N).any(is_rough) {
            Self::cover((start, centre), tolerance, function, panels)?;
            return Self::cover((centre, end), tolerance, function, panels);
        }
        panels.push(Self { start, end, coefficients });
        Ok(())
    }

    pub fn at(&self, time: f64) -> [f64; N] {
        let x = ((time - self.start) - (self.end - time)) / (self.end - self.start);
        let mut values = [0.0; N];
        let (mut before, mut now) = (1.0, x);
        for coefficient in &self.coefficients[1..] {
            (0..N).for_each(|i| values[i] += now * coefficient[i]);
            (before, now) = (now, 2.0 * x * now - before);
        }
        std::array::from_fn(|i| values[i] + self.coefficients[0][i])
    }
}
