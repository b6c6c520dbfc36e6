//! Smoothing to a stated resolution.

use super::{Values, bracket, vectorised};

/// The filter's width at half maximum, in widths of its running mean.
const WIDTH_RATIO: f64 = 0.8;

/// A low-pass filter that leaves cubics unchanged, so that it hardly biases
/// an exponential atmosphere.
///
/// With S a running mean applied twice, it is 2S − S². Windows shrink towards
/// the ends, so that they stay centred.
pub struct Smoother {
    x: Vec<f64>,
    windows: Vec<Window>,
}

/// A running mean's ends, as from [`bracket`], and its width.
type Window = ([(usize, f64); 2], f64);

impl Smoother {
    /// `x` rises and has two values or more. `resolution` is the full width at
    /// half maximum of the response to a thin layer.
    pub fn new(x: &[f64], resolution: f64) -> Self {
        let window = |&here: &f64| {
            let half = (resolution / WIDTH_RATIO / 2.0).min(here - x[0]).min(x[x.len() - 1] - here);
            ([bracket(x, here - half), bracket(x, here + half)], 2.0 * half)
        };
        Self { x: x.to_vec(), windows: x.iter().map(window).collect() }
    }

    pub fn apply(&self, y: &[f64]) -> Vec<f64> {
        twice(y, |y| self.mean(y))
    }

    /// The transposed filter, which carries sensitivities backwards.
    pub fn transposed(&self, weights: &[f64]) -> Vec<f64> {
        self.transposed_each(weights)
    }

    /// The same, for one series or several.
    pub(crate) fn transposed_each<T: Values>(&self, weights: &[T]) -> Vec<T> {
        twice(weights, |weights| self.mean_transposed(weights))
    }

    /// The weights of an interval's ends in the integral from `along` to its top.
    #[inline(always)]
    fn upper_part(&self, (low, along): (usize, f64)) -> [f64; 2] {
        let half_step = (self.x[low + 1] - self.x[low]) / 2.0;
        [half_step * (1.0 - along).powi(2), half_step * (1.0 - along * along)]
    }

    fn mean(&self, y: &[f64]) -> Vec<f64> {
        // Integrating from the top keeps the small values there precise.
        let mut above = vec![0.0; y.len()];
        let from = |above: &[f64], end: (usize, f64)| {
            let [lower, upper] = self.upper_part(end);
            above[end.0 + 1] + lower * y[end.0] + upper * y[end.0 + 1]
        };
        for low in (0..y.len() - 1).rev() {
            above[low] = from(&above, (low, 0.0));
        }
        let mean = |(&([start, end], width), &own): (&Window, &f64)| {
            if width > 1e-6 { (from(&above, start) - from(&above, end)) / width } else { own }
        };
        self.windows.iter().zip(y).map(mean).collect()
    }

    fn mean_transposed<T: Values>(&self, weights: &[T]) -> Vec<T> {
        let (mut out, mut above) = (vec![T::ZERO; weights.len()], vec![T::ZERO; weights.len()]);
        vectorised(
            #[inline(always)]
            || {
                for (i, (&([start, end], width), &weight)) in
                    self.windows.iter().zip(weights).enumerate()
                {
                    if width > 1e-6 {
                        self.spread(&mut out, &mut above, start, weight * width.recip());
                        self.spread(&mut out, &mut above, end, weight * -width.recip());
                    } else {
                        out[i] += weight;
                    }
                }
                for low in 0..weights.len() - 1 {
                    let weight = above[low];
                    self.spread(&mut out, &mut above, (low, 0.0), weight);
                }
            },
        );
        out
    }

    /// Hands the weight of an integral from `end` upwards to the samples beside that, and to the
    /// integral from the upper one.
    #[inline(always)]
    fn spread<T: Values>(&self, out: &mut [T], above: &mut [T], end: (usize, f64), weight: T) {
        let [lower, upper] = self.upper_part(end);
        above[end.0 + 1] += weight;
        out[end.0] += weight * lower;
        out[end.0 + 1] += weight * upper;
    }
}

fn twice<T: Values>(y: &[T], mean: impl Fn(&[T]) -> Vec<T>) -> Vec<T> {
    let mut once = mean(&mean(y));
    let again = mean(&mean(&once));
    once.iter_mut().zip(again).for_each(|(own, again)| *own = *own * 2.0 - again);
    once
}
