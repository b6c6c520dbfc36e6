//! Undoing a slight smoothing by subtracting curvature.

/// The least distance between a sharpener's taps, in units of √spread. At this
/// distance the four taps weigh 0.115 each, and the variance of white noise grows by 5 %.
pub(crate) const TAP_DISTANCE: f64 = 1.7;
/// The next term of the filter is this times spread² y⁗. It is 0.7 for a running mean,
/// 0.6 for straight segments, and 0.83 for the mean of two points.
const NEXT_ORDER: f64 = 0.65;
/// Rays further apart than the first distance see the air change too much for the
/// second order alone. Beyond the second, they say too little of what lies between them.
const COARSE_KM: std::ops::Range<f64> = 3.0..25.0;

/// The linear filter y − spread · y″.
///
/// A smoothing of variance v adds v / 2 · y″ to a curve, so `spread` is v / 2.
/// y″ is that of the cubic through two neighbours on each side, at least
/// 1.7 √spread apart. The sample itself is left out, so white noise grows by
/// under 3 %. Only the two samples at each end use their own value.
pub struct Sharpener {
    taps: Vec<Tap>,
}

/// The samples and weights of one sample's correction.
#[derive(Clone, Copy, Default)]
struct Tap {
    samples: [u32; 5],
    weights: [f64; 5],
}

/// Whether the rays about one are evenly spaced, and so far apart that a sharpener
/// needs its next order there. `km` rises.
pub fn is_coarse(km: &[f64], ray: usize) -> bool {
    let Some(last) = km.len().checked_sub(5) else { return false };
    let near = &km[ray.saturating_sub(2).min(last)..][..5];
    let mean_km = (near[4] - near[0]) / 4.0;
    COARSE_KM.contains(&mean_km)
        && near.windows(2).all(|pair| (0.6..1.6).contains(&((pair[1] - pair[0]) / mean_km)))
}

impl Sharpener {
    /// `x` rises, and `spread` gives the value for an index, in units of x².
    pub fn new(x: &[f64], spread: impl Fn(usize) -> f64) -> Self {
        Self::with_next_order(x, spread, |_| false)
    }

    /// The same, but where `is_coarse` holds the filter goes to the fourth order, through
    /// the five nearest samples. That passes more noise, and leaves a tenth of the bias.
    pub fn with_next_order(
        x: &[f64],
        spread: impl Fn(usize) -> f64,
        is_coarse: impl Fn(usize) -> bool,
    ) -> Self {
        let spreads: Vec<f64> = (0..x.len()).map(spread).collect();
        let (below, above) = neighbours(x, &spreads);
        let tap = |i: usize| {
            if x.len() >= 5 && is_coarse(i) {
                return fourth_order(x, i, spreads[i]);
            }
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
            let [Some(a), Some(b), Some(c), Some(d)] = nodes else { return Tap::default() };
            let [p, q, r, s] = second_derivative([a, b, c, d].map(|j| x[j] - x[i]))
                .map(|weight| weight * spreads[i]);
            Tap { samples: [a, b, c, d, i].map(|j| j as u32), weights: [p, q, r, s, 0.0] }
        };
        Self { taps: (0..x.len()).map(tap).collect() }
    }

    /// spread · y″ at each sample.
    pub fn correction<'a>(&'a self, y: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.taps
            .iter()
            .map(|tap| (0..5).map(|k| tap.weights[k] * y[tap.samples[k] as usize]).sum())
    }

    pub fn apply(&self, y: &[f64]) -> Vec<f64> {
        y.iter().zip(self.correction(y)).map(|(y, correction)| y - correction).collect()
    }

    /// The transposed filter, which carries sensitivities backwards.
    pub fn transposed(&self, weights: &[f64]) -> Vec<f64> {
        let mut out = weights.to_vec();
        for (tap, &weight) in self.taps.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
            (0..5).for_each(|k| out[tap.samples[k] as usize] -= tap.weights[k] * weight);
        }
        out
    }
}

/// spread · y″ less the next order, from the quartic through the five nearest samples.
fn fourth_order(x: &[f64], i: usize, spread: f64) -> Tap {
    let first = i.saturating_sub(2).min(x.len() - 5);
    let offsets: [f64; 5] = std::array::from_fn(|k| x[first + k] - x[i]);
    // Lagrange's polynomial for one sample has its roots at the four others.
    let weight = |own: usize| {
        let [p, q, r, s] = [1, 2, 3, 4].map(|step| offsets[(own + step) % 5]);
        let scale: f64 = [p, q, r, s].iter().map(|root| offsets[own] - root).product();
        let second = 2.0 * (p * (q + r + s) + q * (r + s) + r * s);
        (spread * second - NEXT_ORDER * spread * spread * 24.0) / scale
    };
    Tap {
        samples: std::array::from_fn(|k| (first + k) as u32),
        weights: std::array::from_fn(weight),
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
