//! The second stage: from residuals to bending angles.

pub mod combination;
pub mod stage;
