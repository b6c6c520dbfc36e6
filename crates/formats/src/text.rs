//! Reading a file whole, however it was saved.

use crate::FormatError;
use crate::limits::FILE_BYTES;
use std::io::Read;
use std::path::Path;

const TOO_LARGE: FormatError = FormatError::Limit { what: "bytes", limit: FILE_BYTES };

fn read_limited(input: impl Read, expected: usize) -> Result<Vec<u8>, FormatError> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected + 1).map_err(|_| FormatError::Memory)?;
    input.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|error| {
        match error.kind() {
            std::io::ErrorKind::OutOfMemory => FormatError::Memory,
            _ => FormatError::Io(error),
        }
    })?;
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

/// A file's text, unzipped and decoded.
pub fn read(path: &Path) -> Result<String, FormatError> {
    read_bytes(path).map(decode)
}

/// Enough of a file's beginning, unzipped, to tell what kind of file it is.
pub fn read_head(path: &Path) -> Result<Vec<u8>, FormatError> {
    const HEAD_BYTES: usize = 8 << 10;
    let head = |input: &mut dyn Read| read_limited(input.take(HEAD_BYTES as u64), HEAD_BYTES);
    let mut file = std::fs::File::open(path).map_err(FormatError::Io)?;
    let bytes = head(&mut file)?;
    if bytes.starts_with(b"\x1f\x8b") {
        head(&mut flate2::read::MultiGzDecoder::new(bytes.as_slice().chain(file)))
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

/// Every line without its end, which may be LF, CRLF or CR.
pub(crate) fn raw_lines(text: &str) -> impl Iterator<Item = &str> {
    let end = if text.contains('\n') { '\n' } else { '\r' };
    text.split(end).map(|line| line.trim_end_matches(['\r', '\x1a']))
}

/// The lines that are not blank, trimmed, each with its number.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(raw_lines(text).map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// A name in lower case, with one underscore between its words.
pub fn snake_case(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}
