//! The typed view of a record: the names of its fields, its header fields as
//! structs, and the catalogue of bodies, missions and stations.
//!
//! ```
//! use occ_record::header::{Bending, Header};
//! use occ_record::{fill, sample};
//!
//! let mut record = occ_stream::Record::new("pass", 2);
//! record.set_numbers(sample::IMPACT_KM, vec![3400.0, 3401.0]);
//! fill!(Bending { bands: 2 }).write(&mut record);
//!
//! assert_eq!(record.require(sample::IMPACT_KM)?.len(), 2);
//! assert_eq!(Bending::read(&record)?.map(|bending| bending.bands), Some(2));
//! # anyhow::Ok(())
//! ```

mod areoid;
mod bands;
pub mod catalog;
pub mod header;
mod masks;
mod radio;
mod readings;
mod shares;
pub mod slim;
mod vertical;

pub use areoid::{areoid_km, areoid_radii_km};
pub use bands::BandFields;
pub use catalog::{Body, Catalog};
pub use masks::{add_mask, apply_mask, flagged};
pub use occ_stream::fields::sample;
pub use occ_stream::stage;
pub use radio::Radio;
pub use readings::{apart, sorted_rows, step_s, times, typical};
pub use shares::common_share;
pub use vertical::at_levels;

/// A struct literal whose other fields take their defaults. Rust has no such
/// literal for another crate's `#[non_exhaustive]` struct.
#[macro_export]
macro_rules! fill {
    ($($name:ident)::+ { $($field:ident $(: $value:expr)?),* $(,)? }) => {{
        let mut filled = <$($name)::+>::default();
        $($crate::fill!(@set filled, $field $(, $value)?);)*
        filled
    }};
    (@set $filled:ident, $field:ident) => { $filled.$field = $field };
    (@set $filled:ident, $field:ident, $value:expr) => { $filled.$field = $value };
}
