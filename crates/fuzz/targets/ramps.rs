//! A text table of uplink ramps.
#![no_main]

use occ_formats::{dsn::ramp_table, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for ramp in ramp_table::parse(&text::decode(bytes.to_vec())).into_iter().flatten() {
        assert!(ramp.frequency_hz > 0.0 && ramp.rate_hz_s.is_finite());
    }
});
