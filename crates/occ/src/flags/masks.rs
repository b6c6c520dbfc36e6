//! The flags that mask samples.

use super::finite;
use anyhow::{Context, Result};
use occ_record::{add_mask, sample};
use occ_stream::Record;
use occ_time::Clock;
use serde::{Deserialize, Serialize};

#[derive(clap::Args, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct MaskArgs {
    /// Set aside the samples whose straight ray is between these altitudes; repeat it for more
    #[arg(long, value_name = "LOW:HIGH", value_parser = heights, allow_hyphen_values = true)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    mask_km: Vec<[f64; 2]>,
    /// Set aside the samples that were received between these times; repeat it for more
    #[arg(long, value_name = "START/END", value_parser = times)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    mask_utc: Vec<[String; 2]>,
}

fn heights(text: &str) -> Result<[f64; 2], String> {
    let (low, high) = text.split_once([':', ',']).ok_or("expected LOW:HIGH")?;
    let (low, high) = (finite(low.trim())?, finite(high.trim())?);
    Ok([low.min(high), low.max(high)])
}

fn times(text: &str) -> Result<[String; 2], String> {
    // A date may hold slashes too, and then each time has as many.
    let slashes: Vec<usize> = text.match_indices('/').map(|(place, _)| place).collect();
    let middle = *slashes.get(slashes.len() / 2).ok_or("expected START/END")?;
    let ends = [text[..middle].trim().to_owned(), text[middle + 1..].trim().to_owned()];
    let [start, end] =
        ends.each_ref().map(|own| Clock::default().parse(own).map_err(|error| error.to_string()));
    if start? <= end? { Ok(ends) } else { Err("expected the earlier time first".to_owned()) }
}

impl MaskArgs {
    /// Sets `masked` on the samples that the flags name.
    pub fn apply(&self, record: &mut Record) -> Result<()> {
        /// Times are printed to a millisecond.
        const ROUNDING_S: f64 = 1e-3;
        for [low, high] in &self.mask_km {
            let km = record.require(sample::STRAIGHT_ALTITUDE_KM).context("--mask-km")?;
            add_mask(record, |row| (low..=high).contains(&&km[row]))?;
        }
        let clock = Clock::default();
        for [start, end] in &self.mask_utc {
            let span = clock.parse(start)? - ROUNDING_S..=clock.parse(end)? + ROUNDING_S;
            let times = occ_record::times(record, &clock)?;
            add_mask(record, |row| span.contains(&times[row]))?;
        }
        Ok(())
    }
}
