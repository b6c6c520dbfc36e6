//! Level-2 Doppler tables of Mars Express, Venus Express and Rosetta.

mod columns;
mod name;
mod read;
mod write;

pub use name::{Name, find_tables, search};
pub use read::{is_table, parse_labelled, parse_rows, read};
pub use write::{Product, is_simulated_sphere, label_text, oblate_label_text, table_text};

use std::path::PathBuf;

/// One count interval. A value that the table fills is NaN.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub utc: occ_time::Utc,
    pub et_s: f64,
    /// Its meaning varies by observation.
    pub distance_km: f64,
    /// The uplink was `uplink_hz` at this time, and changed by `uplink_hz_s`.
    pub ramp_et_s: f64,
    pub uplink_hz: f64,
    pub uplink_hz_s: f64,
    pub observed_hz: f64,
    pub predicted_hz: f64,
    /// Already inside `predicted_hz`.
    pub earth_atmosphere_hz: f64,
    pub signal_db: f64,
    pub differential_hz: f64,
}

/// One band from one receiver.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The table, then its label if it has one.
    pub files: Vec<PathBuf>,
    /// The file's name without its endings, in capitals if it is an archive name.
    pub id: String,
    /// What the file's name says, where it follows the archive's pattern.
    pub name: Option<Name>,
    /// From the label if it says, or else from the name.
    pub station: Option<u32>,
    /// The label's `INSTRUMENT_HOST_ID`, or else the name's mission letter.
    pub mission: Option<String>,
    /// Whether the label calls the data simulated.
    pub is_simulated: bool,
    /// In the file's order.
    pub rows: Vec<Row>,
}
