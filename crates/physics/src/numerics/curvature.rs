//! Undoing a slight smoothing by subtracting curvature.

/// The least distance between a sharpener's taps, in units of √spread. At this
/// distance the four taps weigh 0.115 each, and the variance of white noise grows by 5 %.
pub(crate) const TAP_DISTANCE: f64 = 1.7;

/// The linear filter y − spread · y″.
///
/// A smoothing of variance v adds v / 2 · y″ to a curve, so `spread` is v / 2.
/// y″ is that of the cubic through two neighbours on each side, at least
/// 1.7 √spread apart. The sample itself is left out, so white noise grows by
/// under 3 %. Only the two samples at each end use their own value.
pub struct Sharpener {
    taps: Vec<([u32; 4], [f64; 4])>,
}

impl Sharpener {
    /// `x` rises, and `spread` gives the value for an index, in units of x².
    pub fn new(x: &[f64], spread: impl Fn(usize) -> f64) -> Self {
        let spreads: Vec<f64> = (0..x.len()).map(spread).collect();
        let (below, above) = neighbours(x, &spreads);
        let tap = |i: usize| {
            let up = |j: Option<usize>| j.and_then(|j| above[j]);
            let down = |j: Option<usize>| j.and_then(|j| below[j]);
            let (b1, a1, own) = (below[i], above[i], Some(i));
            let (b2, a2) = (down(b1), up(a1));
            let nodes = match (b2, a2) {
                (Some(_), Some(_)) => [b2, b1, a1, a2],
                (None, _) if b1.is_some() => [b1, own, a1, a2],
                (None, _) => [own, a1, a2, up(a2)],
                _ if a1.is_some() => [b2, b1, own, a1],
                _ => [down(b2), b2, b1, own],
            };
            let [Some(a), Some(b), Some(c), Some(d)] = nodes else { return ([0; 4], [0.0; 4]) };
            let offsets = [a, b, c, d].map(|j| x[j] - x[i]);
            (
                [a, b, c, d].map(|j| j as u32),
                second_derivative(offsets).map(|weight| weight * spreads[i]),
            )
        };
        Self { taps: (0..x.len()).map(tap).collect() }
    }

    /// spread · y″ at each sample.
    pub fn correction<'a>(&'a self, y: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.taps
            .iter()
            .map(|(nodes, weights)| (0..4).map(|k| weights[k] * y[nodes[k] as usize]).sum())
    }

    pub fn apply(&self, y: &[f64]) -> Vec<f64> {
        y.iter().zip(self.correction(y)).map(|(y, correction)| y - correction).collect()
    }

    /// The transposed filter, which carries sensitivities backwards.
    pub fn transposed(&self, weights: &[f64]) -> Vec<f64> {
        let mut out = weights.to_vec();
        for ((nodes, taps), &weight) in
            self.taps.iter().zip(weights).filter(|(_, weight)| **weight != 0.0)
        {
            (0..4).for_each(|k| out[nodes[k] as usize] -= taps[k] * weight);
        }
        out
    }
}

/// For each sample, the nearest ones below and above that are far enough off.
fn neighbours(x: &[f64], spreads: &[f64]) -> (Vec<Option<usize>>, Vec<Option<usize>>) {
    // The number of samples for which `is_before` holds, found from a near guess.
    let count_before = |cursor: &mut usize, is_before: &dyn Fn(f64) -> bool| {
        while *cursor < x.len() && is_before(x[*cursor]) {
            *cursor += 1;
        }
        while *cursor > 0 && !is_before(x[*cursor - 1]) {
            *cursor -= 1;
        }
        *cursor
    };
    let (mut low, mut high) = (0, 0);
    let both = x.iter().zip(spreads).map(|(&here, spread)| {
        let reach = TAP_DISTANCE * spread.sqrt();
        let below = count_before(&mut low, &|x| x < here - reach).checked_sub(1);
        let above = count_before(&mut high, &|x| x <= here + reach);
        (below, (above < x.len()).then_some(above))
    });
    both.unzip()
}

/// The weights that give, at zero, the second derivative of the cubic through
/// four distinct places.
fn second_derivative([a, b, c, d]: [f64; 4]) -> [f64; 4] {
    let weight =
        |own: f64, p: f64, q: f64, r: f64| -2.0 * (p + q + r) / ((own - p) * (own - q) * (own - r));
    [weight(a, b, c, d), weight(b, a, c, d), weight(c, a, b, d), weight(d, a, b, c)]
}
