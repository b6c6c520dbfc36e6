//! The six stages of the main job, and the readings of a record that they share.

#![allow(deprecated, reason = "the stages still write the header structs of release 0.1")]

pub mod abel;
pub mod baseline;
pub mod bend;
mod doppler;
pub mod residuals;
pub mod thermo;
pub mod uncert;

mod channels;

mod parts;

pub use crate::filter::{Filter, Shared};

use crate::filter::run;
use occ_record::sorted_rows;
use occ_stream::Record;

/// The settings with which a stage made this record, if ours did.
fn recorded<F: Filter + serde::de::DeserializeOwned>(record: &Record) -> Option<F> {
    serde_json::from_value(record.step(F::TOOL)?.settings).ok()
}
