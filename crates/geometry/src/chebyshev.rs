//! Chebyshev interpolation of many values at once.
//!
//! # References
//! Trefethen (2013), Approximation Theory and Approximation Practice, chapters 3, 4 and 8.

use std::f64::consts::PI;

/// Evaluations for each panel.
const POINTS: usize = 14;

pub(crate) struct Panel<const N: usize> {
    pub start: f64,
    pub end: f64,
    coefficients: Vec<[f64; N]>,
}

impl<const N: usize> Panel<N> {
    pub fn fit<E>(
        (start, end): (f64, f64),
        function: &impl Fn(f64) -> Result<[f64; N], E>,
    ) -> Result<Self, E> {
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
        Ok(Self { start, end, coefficients })
    }

    /// The size of the last two coefficients, which bounds the error for a smooth function.
    pub fn tail(&self) -> [f64; N] {
        let last_two = &self.coefficients[POINTS - 2..];
        std::array::from_fn(|i| last_two.iter().map(|coefficient| coefficient[i].abs()).sum())
    }

    /// The first `M` values at a time.
    pub fn at<const M: usize>(&self, time: f64) -> [f64; M] {
        self.after(time, 0.0)
    }

    /// The mean of the first `M` values between two offsets from a time. Gauss's three
    /// points average a polynomial of fifth degree exactly.
    pub fn mean<const M: usize>(&self, time: f64, offsets: std::ops::Range<f64>) -> [f64; M] {
        let centre = offsets.start.midpoint(offsets.end);
        let reach = (offsets.end - centre) * 0.6f64.sqrt();
        let [early, middle, late]: [[f64; M]; 3] =
            [-reach, 0.0, reach].map(|offset| self.after(time, centre + offset));
        std::array::from_fn(|i| middle[i] + 5.0 / 18.0 * (early[i] + late[i] - 2.0 * middle[i]))
    }

    fn after<const M: usize>(&self, time: f64, offset: f64) -> [f64; M] {
        let x = ((time - self.start) - (self.end - time) + 2.0 * offset) / (self.end - self.start);
        let mut values = [0.0; M];
        let (mut before, mut now) = (1.0, x);
        for coefficient in &self.coefficients[1..] {
            (0..M).for_each(|i| values[i] += now * coefficient[i]);
            (before, now) = (now, 2.0 * x * now - before);
        }
        std::array::from_fn(|i| values[i] + self.coefficients[0][i])
    }
}
