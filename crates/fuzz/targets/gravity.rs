//! A gravity field in a SHADR table.
#![no_main]

use occ_formats::{shadr, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(field) = shadr::parse(&text::decode(bytes.to_vec())) {
        assert!(field.terms.iter().all(|term| term.1 <= term.0 && term.2.is_finite()));
    }
});
