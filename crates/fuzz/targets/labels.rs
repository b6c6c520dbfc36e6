//! A PDS3 or PDS4 label, then a NUL and its table; or a table with its label attached.
#![no_main]

use occ_formats::pds::Label;
use occ_formats::text;
use std::path::Path;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = text::decode(bytes.to_vec());
    let (label, data) = text.split_once('\0').unwrap_or((&text, &text));
    // No such folder exists, so no other file is read.
    let Ok(label) = Label::parse(label, Path::new("target/absent/a.lbl")) else { return };
    for layout in &label.tables {
        let _ = occ_formats::level2::parse_labelled(data, layout);
        if let Ok(table) = layout.table(data) {
            assert!(table.rows() >= layout.rows);
            (0..table.headings.len()).for_each(|column| drop(table.numbers(column)));
        }
    }
});
