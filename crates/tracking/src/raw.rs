//! What every reader of files gives.

use occ_stream::{Input, Record};

/// A pass as it was read, before its geometry is known.
pub struct Raw {
    pub record: Record,
    pub inputs: Vec<Input>,
    /// A level-2 table's distances, which are usually the straight ray's.
    pub distance_km: Option<Vec<f64>>,
}
