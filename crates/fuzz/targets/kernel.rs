//! The check that stands between a binary kernel and SPICE. It is included by
//! path, so that SPICE itself need not be built.
#![no_main]

#[path = "../../geometry/src/spice/daf.rs"]
mod daf;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = daf::check(&mut std::io::Cursor::new(bytes));
});
