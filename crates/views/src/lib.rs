//! Records in, plots and the report out.

mod pass;
pub mod plot;
pub mod report;

pub use pass::PassView;
