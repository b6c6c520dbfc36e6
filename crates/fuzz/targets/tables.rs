//! Every kind of text table that has no label.
#![no_main]

use occ_formats::delimited::{self, ShortRows};
use occ_formats::{events, level4, mcd, text, tps, units};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = text::decode(bytes.to_vec());
    if let Ok(sheet) = delimited::parse(&text, ShortRows::Refuse) {
        let _ = level4::recognise(&sheet);
        for (column, heading) in sheet.table.headings.iter().enumerate() {
            let _ = units::is_known(units::split_header(&heading.name).1);
            let _ = sheet.table.numbers(column);
        }
    }
    for event in events::parse(&text, "list").unwrap_or_default() {
        assert!(event.start_et_s <= event.end_et_s);
    }
    let _ = (mcd::parse(&text), tps::parse(&text), level4::notes(&text));
});
