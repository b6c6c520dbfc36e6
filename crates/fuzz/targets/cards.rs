//! The DSN's troposphere and ionosphere cards.
#![no_main]

use occ_formats::{dsn::cards, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for card in cards::parse(&text::decode(bytes.to_vec())).into_iter().flatten() {
        for (delay_m, rate_m_s) in [card.start, card.end].map(|utc| card.delay(utc)) {
            assert!(delay_m.is_finite() && rate_m_s.is_finite());
        }
    }
});
