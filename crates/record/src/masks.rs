//! The samples that a scientist has set aside.

use crate::sample;
use anyhow::{Result, bail};
use occ_stream::Record;

/// Whether each sample has a flag. It may be a boolean, or as a spreadsheet saves one.
pub fn flagged(record: &Record, field: &str) -> Result<Vec<bool>> {
    let Some(marks) = record.texts(field) else { return Ok(vec![false; record.len()]) };
    let is_set = |(row, mark): (usize, Option<String>)| match mark
        .unwrap_or_default()
        .to_lowercase()
        .as_str()
    {
        "true" | "1" | "1.0" => Ok(true),
        "false" | "0" | "0.0" | "null" | "" => Ok(false),
        other => bail!("sample {}: `{field}` is {other:.20}; it must be true or false", row + 1),
    };
    marks.into_iter().enumerate().map(is_set).collect()
}

/// Takes the masked samples' values out of a column. An empty column stays so.
pub fn apply_mask(record: &Record, column: &mut [f64]) -> Result<()> {
    if record.has(sample::MASKED) {
        let masked = column.iter_mut().zip(flagged(record, sample::MASKED)?);
        masked.filter(|(_, is_masked)| *is_masked).for_each(|(value, _)| *value = f64::NAN);
    }
    Ok(())
}

/// Masks more samples, and returns how many of them there are.
pub fn add_mask(record: &mut Record, is_masked: impl Fn(usize) -> bool) -> Result<usize> {
    let (before, count) =
        (flagged(record, sample::MASKED)?, (0..record.len()).filter(|&row| is_masked(row)).count());
    if count > 0 {
        record.set_values(
            sample::MASKED,
            (0..before.len()).map(|row| (before[row] || is_masked(row)).then_some(true)),
        );
    }
    Ok(count)
}
