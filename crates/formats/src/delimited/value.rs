//! Telling a cell of data from a name.

use crate::number;
use occ_time::{TimeError, Utc};

/// A date has at least as many digits as 1/1/2011.
const DATE_DIGITS: usize = 6;

/// A date that is wrong still counts, so that its row is reported and not skipped.
pub(super) fn is_value(cell: &str) -> bool {
    let is_date = cell.starts_with(|c: char| c.is_ascii_digit())
        && cell.bytes().filter(u8::is_ascii_digit).count() >= DATE_DIGITS
        && cell.bytes().all(|c| c.is_ascii_digit() || b"-/.:TZ ".contains(&c))
        && cell.contains(['-', '/', ':']);
    is_date
        || number::is_number(cell)
        || cell.eq_ignore_ascii_case("nan")
        || !matches!(cell.parse::<Utc>(), Err(TimeError::Unreadable(_)))
}

/// Whether a word is a whole value, rather than values with commas between.
pub(super) fn is_spaced_value(word: &str) -> bool {
    !word.ends_with(',') && !word.starts_with(',') && is_value(word)
}
