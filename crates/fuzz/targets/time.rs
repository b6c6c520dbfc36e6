//! A date and time. One that is read must be written as the same instant.
#![no_main]

use occ_time::{Clock, Utc};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(utc) = text.parse::<Utc>() else { return };
    let clock = Clock::default();
    let et = clock.et(utc);
    if (1000..9999).contains(&utc.date().0) {
        assert!((clock.parse(&clock.format(et)).unwrap() - et).abs() < 1e-3, "{text}");
    }
});
