//! A quantity and its neutral and plasma parts, after a user may have edited
//! either.

use anyhow::Result;
use occ_stream::Record;

pub const BENDING: [&str; 3] = ["bending_rad", "bending_neutral_rad", "bending_plasma_rad"];
pub const REFRACTIVITY: [&str; 3] = ["refractivity", "refractivity_neutral", "refractivity_plasma"];

pub struct Parts {
    /// The neutral part, or without parts the whole.
    pub main: Vec<f64>,
    pub plasma: Option<Vec<f64>>,
}

/// Reads `[whole, neutral, plasma]`, which `maker` wrote.
///
/// If the whole is as it was left, the parts rule. If it was scaled, so are the
/// parts. Any other change goes to the neutral part where `is_neutral` holds
/// for the row, and to the plasma elsewhere.
pub fn read(
    record: &Record,
    names: [&str; 3],
    maker: &str,
    is_neutral: impl Fn(usize) -> bool,
) -> Result<Parts> {
    let (Some(mut main), Some(mut plasma)) = (record.numbers(names[1])?, record.numbers(names[2])?)
    else {
        return Ok(Parts { main: record.require(names[0])?, plasma: None });
    };
    let whole = record.require(names[0])?;
    let rows = || (0..whole.len()).filter(|&row| !(whole[row] + main[row] + plasma[row]).is_nan());
    let is_scaled_by = |factor: f64| {
        rows().all(|row| {
            (whole[row] - factor * (main[row] + plasma[row])).abs()
                <= 1e-9 * (main[row].abs() + plasma[row].abs())
        })
    };
    if !is_scaled_by(1.0)
        && record.step(maker).and_then(|step| record.is_edited(&step, names[0])) != Some(false)
    {
        let largest =
            rows().max_by(|&a, &b| whole[a].abs().total_cmp(&whole[b].abs())).unwrap_or(0);
        let factor = Some(whole[largest] / (main[largest] + plasma[largest]))
            .filter(|&factor| is_scaled_by(factor));
        for row in 0..whole.len() {
            match factor {
                Some(factor) => {
                    (main[row], plasma[row]) = (main[row] * factor, plasma[row] * factor)
                }
                None if is_neutral(row) => main[row] = whole[row] - plasma[row],
                None => plasma[row] = whole[row] - main[row],
            }
        }
    }
    (0..whole.len())
        .filter(|&row| (whole[row] + plasma[row]).is_nan())
        .for_each(|row| main[row] = f64::NAN);
    Ok(Parts { main, plasma: Some(plasma) })
}
