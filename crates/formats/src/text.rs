//! Reading a file whole, however it was saved.

use crate::FormatError;
use std::io::Read;
use std::path::Path;

/// The largest file that is read whole, after unzipping.
pub const FILE_BYTES: usize = 512 << 20;

const TOO_LARGE: FormatError = FormatError::Limit { what: "bytes", limit: FILE_BYTES };

fn read_limited(input: impl Read, expected: usize) -> Result<Vec<u8>, FormatError> {
    let mut bytes = Vec::with_capacity(expected + 1);
    input.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(FormatError::Io)?;
    if bytes.len() > FILE_BYTES { Err(TOO_LARGE) } else { Ok(bytes) }
}

/// A file's bytes, unzipped if it is gzipped.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, FormatError> {
    let file = std::fs::File::open(path).map_err(FormatError::Io)?;
    let length = file.metadata().map_err(FormatError::Io)?.len();
    if length > FILE_BYTES as u64 {
        return Err(TOO_LARGE);
    }
    let bytes = read_limited(file, length as usize)?;
    if bytes.starts_with(b"\x1f\x8b") {
        read_limited(flate2::read::MultiGzDecoder::new(&bytes[..]), 0)
    } else {
        Ok(bytes)
    }
}

/// Text from UTF-8, from UTF-16 with a byte-order mark, or else from Windows-1252.
pub fn decode(bytes: Vec<u8>) -> String {
    if let Some((encoding, mark)) = encoding_rs::Encoding::for_bom(&bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned();
    }
    String::from_utf8(bytes)
        .unwrap_or_else(|error| encoding_rs::WINDOWS_1252.decode(error.as_bytes()).0.into_owned())
}

/// The lines that are not blank, trimmed, each with its number. They may end
/// in LF, CRLF or CR.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let end = if text.contains('\n') { '\n' } else { '\r' };
    let trimmed =
        text.split(end).map(|line| line.trim_matches(|c: char| c.is_whitespace() || c == '\x1a'));
    (1..).zip(trimmed).filter(|(_, line)| !line.is_empty())
}
