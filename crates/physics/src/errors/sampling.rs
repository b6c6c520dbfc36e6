//! Evaluating a costly, mostly smooth function of the level at few levels.

/// The most evaluations beyond the seeds, which keeps the cost linear.
const MOST_REFINEMENTS: usize = 200;

/// `evaluate` at each of `len` levels: exactly at the `seeds`, at the ends and
/// wherever interpolation would miss by more than `tolerance`, and
/// interpolated elsewhere. A tolerance of zero evaluates every level.
///
/// Values come in groups of variances; the miss is that of each group's sum,
/// relative to it.
pub fn sample_adaptively<const GROUPS: usize, const N: usize>(
    len: usize,
    seeds: impl IntoIterator<Item = usize>,
    tolerance: f64,
    mut evaluate: impl FnMut(usize) -> [[f64; N]; GROUPS],
) -> Vec<[[f64; N]; GROUPS]> {
    if len == 0 || tolerance == 0.0 {
        return (0..len).map(evaluate).collect();
    }
    let mut known: Vec<usize> =
        seeds.into_iter().filter(|&seed| seed < len).chain([0, len - 1]).collect();
    known.sort_unstable();
    known.dedup();
    let mut values = vec![[[0.0; N]; GROUPS]; len];
    known.iter().for_each(|&level| values[level] = evaluate(level));
    let blend = |values: &[[[f64; N]; GROUPS]], (low, high): (usize, usize), level: usize| {
        let along = (level - low) as f64 / (high - low) as f64;
        let part = |group: usize, k: usize| {
            values[low][group][k] + along * (values[high][group][k] - values[low][group][k])
        };
        std::array::from_fn::<[f64; N], GROUPS, _>(|group| std::array::from_fn(|k| part(group, k)))
    };
    let mut open: std::collections::VecDeque<_> =
        known.windows(2).map(|pair| (pair[0], pair[1])).collect();
    let mut budget = MOST_REFINEMENTS + open.len();
    while let Some((low, high)) = open.pop_front() {
        let middle = (low + high) / 2;
        if middle == low {
            continue;
        }
        let guess = blend(&values, (low, high), middle);
        values[middle] = if budget > 0 { evaluate(middle) } else { guess };
        budget = budget.saturating_sub(1);
        let is_close = guess.iter().zip(&values[middle]).all(|(guess, exact)| {
            let (guess, exact): (f64, f64) = (guess.iter().sum(), exact.iter().sum());
            (guess - exact).abs() <= tolerance * exact.abs()
        });
        for half in [(low, middle), (middle, high)] {
            if is_close || budget == 0 {
                (half.0 + 1..half.1).for_each(|level| values[level] = blend(&values, half, level));
            } else {
                open.push_back(half);
            }
        }
    }
    values
}
