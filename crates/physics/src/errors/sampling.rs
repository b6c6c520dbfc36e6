//! Evaluating a costly, mostly smooth function of the level at few levels.

use std::collections::VecDeque;

/// The most evaluations beyond the seeds and the levels midway between them,
/// which keeps the cost linear.
const MOST_REFINEMENTS: usize = 200;

/// `evaluate` at each of `len` levels: exactly at the `seeds`, at the ends and
/// wherever interpolation would miss by more than `tolerance`, and
/// interpolated elsewhere. A tolerance of zero evaluates every level.
///
/// A level's values are groups of `group` variances each. The miss is that of
/// each group's sum, relative to it.
pub fn interpolate_adaptively(
    len: usize,
    seeds: impl IntoIterator<Item = usize>,
    (group, tolerance): (usize, f64),
    mut evaluate: impl FnMut(usize) -> Vec<f64>,
) -> Vec<Vec<f64>> {
    if len == 0 || tolerance == 0.0 {
        return (0..len).map(evaluate).collect();
    }
    let mut known: Vec<usize> =
        seeds.into_iter().filter(|&seed| seed < len).chain([0, len - 1]).collect();
    known.sort_unstable();
    known.dedup();
    let mut values = vec![Vec::new(); len];
    known.iter().for_each(|&level| values[level] = evaluate(level));
    let blend = |values: &[Vec<f64>], (low, high): (usize, usize), level: usize| -> Vec<f64> {
        let along = (level - low) as f64 / (high - low) as f64;
        values[low]
            .iter()
            .zip(&values[high])
            .map(|(low, high)| low + along * (high - low))
            .collect()
    };
    let mut open: VecDeque<_> = known.windows(2).map(|pair| (pair[0], pair[1])).collect();
    let mut budget = MOST_REFINEMENTS + open.len();
    while let Some((low, high)) = open.pop_front() {
        let middle = (low + high) / 2;
        if middle == low {
            continue;
        }
        let guess = blend(&values, (low, high), middle);
        values[middle] = if budget > 0 { evaluate(middle) } else { guess.clone() };
        budget = budget.saturating_sub(1);
        let mut groups = guess.chunks(group.max(1)).zip(values[middle].chunks(group.max(1)));
        let is_close = groups.all(|(guess, exact)| {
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

/// [`interpolate_adaptively`], for groups in arrays.
pub fn sample_adaptively<const GROUPS: usize, const N: usize>(
    len: usize,
    seeds: impl IntoIterator<Item = usize>,
    tolerance: f64,
    mut evaluate: impl FnMut(usize) -> [[f64; N]; GROUPS],
) -> Vec<[[f64; N]; GROUPS]> {
    let flat = |level: usize| evaluate(level).as_flattened().to_vec();
    let grouped = |values: Vec<f64>| {
        std::array::from_fn(|group| std::array::from_fn(|k| values[group * N + k]))
    };
    interpolate_adaptively(len, seeds, (N, tolerance), flat).into_iter().map(grouped).collect()
}
