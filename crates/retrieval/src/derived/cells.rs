//! Neighbouring levels, taken together so that a covariance matrix stays small.

use crate::uncert::sums::Sum;
use occ_physics::derived::Uncertain;

/// The thinnest cell of air: about the Fresnel zone, below which no structure is real.
pub const AIR_CELL_KM: f64 = 0.5;
/// Cells are thicker where there would be more than this, and use about so many levels at most.
const MOST_CELLS: f64 = 200.0;
const MOST_MEMBERS: usize = 12;

/// The samples of each cell, from the bottom up.
pub struct Cells(pub Vec<Vec<usize>>);

impl Cells {
    /// `rows` rise in the column `km`. A level that is `thinnest_km` from the next is a cell alone.
    pub fn new(km: &[f64], rows: &[usize], thinnest_km: f64) -> Self {
        let depth_km =
            rows.first().zip(rows.last()).map_or(0.0, |(&low, &high)| km[high] - km[low]);
        let (thickness_km, mut rest) = (thinnest_km.max(depth_km / MOST_CELLS), rows);
        let mut cells = Vec::new();
        while let Some(&first) = rest.first() {
            let count = rest.partition_point(|&row| km[row] - km[first] < thickness_km).max(1);
            cells.push(
                rest[..count].iter().copied().step_by(count.div_ceil(MOST_MEMBERS)).collect(),
            );
            rest = &rest[count..];
        }
        Self(cells)
    }

    /// Each cell's mean, as weights on its samples.
    pub fn sums(&self) -> Vec<Sum> {
        let sum =
            |rows: &Vec<usize>| rows.iter().map(|&row| (row, 1.0 / rows.len() as f64)).collect();
        self.0.iter().map(sum).collect()
    }

    pub fn means(&self, column: &[f64]) -> Vec<f64> {
        let mean = |rows: &Vec<usize>| {
            rows.iter().map(|&row| column[row]).sum::<f64>() / rows.len() as f64
        };
        self.0.iter().map(mean).collect()
    }
}

/// A column of `len` samples, with values at some.
pub fn column(len: usize, rows: &[usize], at: impl Fn(usize) -> Uncertain) -> Vec<Uncertain> {
    let mut column = vec![Uncertain::UNKNOWN; len];
    rows.iter().for_each(|&row| column[row] = at(row));
    column
}
