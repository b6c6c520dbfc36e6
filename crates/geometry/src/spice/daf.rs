//! A check of a binary kernel's directory, which SPICE trusts blindly: a wrong
//! link in it would make SPICE loop for ever.

use std::io::{Read, Seek, SeekFrom};

const RECORD_BYTES: u64 = 1024;

/// Checks that the chain of summary records ends, and that every segment lies
/// within the file. Says whether it holds orbits, rather than orientations.
pub(super) fn check(file: &mut (impl Read + Seek)) -> Result<bool, String> {
    let length = file.seek(SeekFrom::End(0)).map_err(|error| error.to_string())?;
    let mut read = |number: u64| {
        let mut record = [0; RECORD_BYTES as usize];
        let done = file
            .seek(SeekFrom::Start((number - 1) * RECORD_BYTES))
            .and_then(|_| file.read_exact(&mut record));
        done.map(|()| record).map_err(|_| "it is truncated".to_owned())
    };
    let header = read(1)?;
    // The count of doubles in a summary is small, which gives the byte order away.
    let is_big = header[8] == 0;
    let integer = |bytes: &[u8], at: usize| {
        let bytes = bytes[at..].as_chunks().0[0];
        u64::from(if is_big { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    };
    let real = |bytes: &[u8], index: usize| {
        let bytes = bytes.as_chunks().0[index];
        if is_big { f64::from_be_bytes(bytes) } else { f64::from_le_bytes(bytes) }
    };
    let broken = || Err("its directory is corrupt".to_owned());
    let integers = integer(&header, 12) as usize;
    if integer(&header, 8) != 2 || !(5..=6).contains(&integers) {
        return broken();
    }
    let (mut previous, mut number) = (0, integer(&header, 76));
    while number != 0 {
        let record = read(number)?;
        let (next, count) = (real(&record, 0), real(&record, 2));
        let is_forward = next == 0.0 || (next > number as f64 && next < 1e9);
        if !is_forward || real(&record, 1) != previous as f64 || !(0.0..=25.0).contains(&count) {
            return broken();
        }
        for summary in record[24..].chunks_exact(40).take(count as usize) {
            let [first, last] =
                [integers - 2, integers - 1].map(|index| integer(summary, 16 + 4 * index));
            if first == 0 || first > last {
                return broken();
            }
            if 8 * last > length {
                return Err("it is truncated".to_owned());
            }
        }
        (previous, number) = (number, next as u64);
    }
    if previous == integer(&header, 80) { Ok(integers == 6) } else { broken() }
}
