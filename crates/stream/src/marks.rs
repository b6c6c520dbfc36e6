//! The bytes with which our own records begin. After damage, reading goes on from the next of them.

use crate::binary;
use memchr::memmem;

/// How the lines that stages write begin.
pub(crate) const OWN_LINE: &[u8] = b"{\"format\":\"occ/1\",";
/// The length of the longest mark.
pub(crate) const BYTES: usize = OWN_LINE.len();

/// Where the first record of either encoding begins.
pub(crate) fn find(bytes: &[u8]) -> Option<usize> {
    let frame = memmem::find(bytes, binary::MARK);
    memmem::find(&bytes[..frame.unwrap_or(bytes.len())], OWN_LINE).or(frame)
}

/// Where a line ends, or a binary record begins within it.
pub(crate) fn end_of_line(bytes: &[u8]) -> Option<usize> {
    let end = memchr::memchr(b'\n', bytes);
    memmem::find(&bytes[..end.unwrap_or(bytes.len())], binary::MARK).or(end)
}
