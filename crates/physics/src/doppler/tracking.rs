//! Telling a tracked signal from the junk that a receiver gives without one.

use crate::numerics::median;
use std::ops::Range;

/// Samples on each side whose roughness decides for a sample.
const NEIGHBOURS: usize = 5;
/// No tracked signal is called junk for less roughness than this.
const SMOOTH_HZ: f64 = 0.25;
/// A fall in level this large, within a few samples, is a loss of signal.
const SUDDEN_FADE_DB: f64 = 12.0;

/// Which samples carry a signal. `time_s` rises; `level_db` may be all NaN.
///
/// Junk is a stretch that stays far rougher than the pass's quiet part, or
/// whose level lies below a sudden fade. A lone spike is not junk, and neither
/// is the slow fade of a defocused ray.
pub fn tracked(time_s: &[f64], residual_hz: &[f64], level_db: &[f64]) -> Vec<bool> {
    let len = time_s.len();
    let mut is_tracked = vec![true; len];
    if len < 4 * NEIGHBOURS {
        return is_tracked;
    }
    let series = Series { time_s, residual_hz };
    let roughness: Vec<f64> = (0..len)
        .map(|i| {
            let first = i.saturating_sub(2).min(len - 4);
            series.miss([first, first + 1, first + 3], first + 2).abs()
        })
        .collect();
    let mut ranked = roughness.clone();
    let quiet = *ranked.select_nth_unstable_by(len / 10, f64::total_cmp).1;
    // A tenth of normal values lie within an eighth of a standard deviation.
    let limit = SMOOTH_HZ.max(40.0 * quiet);
    if quiet > 100.0 * SMOOTH_HZ {
        return vec![false; len];
    }
    let is_rough: Vec<bool> =
        (0..len).map(|i| roughness[i] > limit + 0.25 * series.steady_change(i)).collect();
    for (i, is_tracked) in is_tracked.iter_mut().enumerate() {
        let around = &is_rough[i.saturating_sub(NEIGHBOURS)..(i + NEIGHBOURS + 1).min(len)];
        *is_tracked = 2 * around.iter().filter(|&&rough| rough).count() < around.len();
    }
    let runs = runs(&is_tracked);
    is_tracked.fill(false);
    for run in runs.into_iter().filter(|run| run.len() >= 4 * NEIGHBOURS) {
        // Each run's core is safe. Its edges are found by following it outwards.
        let middle = run.start + run.len() / 2;
        let end = series.follow(run.end - 2 * NEIGHBOURS, 1, limit, run.end + 2 * NEIGHBOURS);
        let start = series.follow(
            run.start + 2 * NEIGHBOURS - 1,
            -1,
            limit,
            run.start.wrapping_sub(2 * NEIGHBOURS),
        );
        let end = before_fade(level_db, (middle..=end).collect());
        let start = before_fade(level_db, (start..=middle).rev().collect());
        is_tracked[start..=end].fill(true);
    }
    is_tracked
}

fn runs(flags: &[bool]) -> Vec<Range<usize>> {
    let mut start = 0;
    let ranges = flags.chunk_by(|a, b| a == b).map(|run| {
        start += run.len();
        start - run.len()..start
    });
    ranges.filter(|run| flags[run.start]).collect()
}

/// The last of `rows` before a sudden fade from which the level never recovers.
fn before_fade(level_db: &[f64], rows: Vec<usize>) -> usize {
    let mut highest_after = f64::NEG_INFINITY;
    let mut last = rows.len() - 1;
    for k in (1..rows.len()).rev().filter(|&k| !level_db[rows[k]].is_nan()) {
        highest_after = highest_after.max(level_db[rows[k]]);
        if level_db[rows[k - 1]] - highest_after > SUDDEN_FADE_DB / 2.0 {
            let before = rows[k.saturating_sub(NEIGHBOURS)..k].iter().map(|&row| level_db[row]);
            if median(before.filter(|level| !level.is_nan())) - highest_after > SUDDEN_FADE_DB {
                last = k - 1;
            }
        }
    }
    rows[last]
}

struct Series<'a> {
    time_s: &'a [f64],
    residual_hz: &'a [f64],
}

impl Series<'_> {
    /// How far a sample lies from the parabola through three others.
    fn miss(&self, [a, b, c]: [usize; 3], i: usize) -> f64 {
        let (t, y) = (self.time_s, self.residual_hz);
        let (first, second) = ((y[b] - y[a]) / (t[b] - t[a]), (y[c] - y[b]) / (t[c] - t[b]));
        y[i] - (y[a] + (t[i] - t[a]) * (first + (t[i] - t[b]) * (second - first) / (t[c] - t[a])))
    }

    /// The least change between samples near `i`, if all are in one direction.
    fn steady_change(&self, i: usize) -> f64 {
        let near = &self.residual_hz[i.saturating_sub(3)..(i + 4).min(self.residual_hz.len())];
        let least = |sign: f64| {
            near.windows(2).map(|pair| sign * (pair[1] - pair[0])).fold(f64::INFINITY, f64::min)
        };
        least(1.0).max(least(-1.0)).max(0.0)
    }

    /// The last sample that continues the curve from `from`, going in
    /// `direction` no further than `stop`. One stray sample is passed over if
    /// the two after it are back on the curve.
    fn follow(&self, from: usize, direction: isize, limit: f64, stop: usize) -> usize {
        let step = |i: usize, count: isize| i.wrapping_add_signed(count * direction);
        let fits = |known: [usize; 3], i: usize| {
            let (t, y) = (self.time_s, self.residual_hz);
            i < t.len() && {
                let reach = (t[i] - t[known[2]]) / (t[known[2]] - t[known[1]]);
                let change = (y[known[2]] - y[known[1]]).abs();
                self.miss(known, i).abs() < reach.max(1.0) * (limit + 0.3 * change)
            }
        };
        // Start from three samples that agree, in case a spike lies here.
        let triple = |last: usize| [step(last, -2), step(last, -1), last];
        let is_clean = |back: &isize| fits(triple(step(from, -back - 1)), step(from, -back));
        let mut known = triple(step(from, -(0..NEIGHBOURS as isize).find(is_clean).unwrap_or(0)));
        while known[2] != stop {
            let [next, second, third] = [1, 2, 3].map(|count| step(known[2], count));
            known = if fits(known, next) {
                [known[1], known[2], next]
            } else if fits(known, second) && fits([known[1], known[2], second], third) {
                [known[2], second, third]
            } else {
                break;
            };
        }
        known[2]
    }
}
