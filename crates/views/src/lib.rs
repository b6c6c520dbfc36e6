//! Records in, plots and the report out.

pub mod plot;
pub mod report;

pub use plot::Pass;
