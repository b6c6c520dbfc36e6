//! The tools: each turns its flags and a record into calls on the physics, and
//! the results back into the record. The files in `bin` only start them.

pub mod catalog;
pub mod compare;
pub mod export;
pub mod import;
pub mod pass;
pub mod radar;
pub mod select;
pub mod simulate;
pub mod stages;

mod flags;
mod matching;
