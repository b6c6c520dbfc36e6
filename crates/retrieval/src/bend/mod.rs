//! The second stage: from residuals to bending angles.

mod carried;
pub mod combination;
mod dense;
pub mod stage;
