//! The tools: each turns its flags and a record into calls on the physics, and
//! the results back into the record. The files in `bin` only start them.

pub mod catalog;
pub mod compare;
pub mod export;
pub mod import;
pub mod pass;
pub mod plot;
pub mod radar;
pub mod report;
pub mod select;
pub mod simulate;
pub mod stages;

mod flags;
mod matching;

/// Much of one pass's time would go to faulting in small pages, above all for
/// SPICE's fixed tables. This allocator asks the kernel for large ones.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
