//! Buffered bytes with look-ahead, unzipped and in UTF-8.

use std::io::{self, Cursor, Read};

const BUFFER_BYTES: usize = 256 << 10;
/// Bytes may be given back until they are this many times those read, after an
/// allowance. So the time stays linear, whatever the damage.
const REREADS: u64 = 8;
const ALLOWANCE_BYTES: u64 = 256 << 20;

pub(crate) struct Source {
    input: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// How many more bytes may be given back.
    credit: u64,
}

impl Source {
    pub fn new(input: Box<dyn Read + Send>) -> Self {
        Self { input, buffer: vec![0; BUFFER_BYTES], start: 0, end: 0, credit: ALLOWANCE_BYTES }
    }

    /// Undoes gzip and UTF-16, and skips a byte-order mark.
    pub fn unwrap_layers(&mut self) -> io::Result<()> {
        if self.peek(2)?.starts_with(b"\x1f\x8b") {
            *self = Self::new(Box::new(flate2::read::MultiGzDecoder::new(self.take_rest())));
        }
        if matches!(self.peek(2)?, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
            *self = Self::new(Box::new(encoding_rs_io::DecodeReaderBytes::new(self.take_rest())));
        }
        Ok(())
    }

    fn take_rest(&mut self) -> impl Read + Send + use<> {
        let unread = self.buffer[self.start..self.end].to_vec();
        Cursor::new(unread).chain(std::mem::replace(&mut self.input, Box::new(io::empty())))
    }

    /// The unread bytes: at least `least` of them, unless the input ends first.
    pub fn peek(&mut self, least: usize) -> io::Result<&[u8]> {
        while self.end - self.start < least {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            match self.input.read(&mut self.buffer[self.end..]) {
                Ok(0) => break,
                Ok(count) => {
                    self.end += count;
                    self.credit += REREADS * count as u64;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Puts bytes back before the unread ones. False if too many have been.
    pub fn give_back(&mut self, bytes: &[u8]) -> bool {
        let Some(credit) = self.credit.checked_sub(bytes.len() as u64) else { return false };
        self.credit = credit;
        if let Some(start) = self.start.checked_sub(bytes.len()) {
            self.buffer[start..self.start].copy_from_slice(bytes);
            self.start = start;
        } else {
            self.buffer = [bytes, &self.buffer[self.start..self.end]].concat();
            (self.start, self.end) = (0, self.buffer.len());
            self.buffer.resize(self.end.max(BUFFER_BYTES), 0);
        }
        true
    }

    /// Consumes up to the place that `find` gives, where there is a mark of at most
    /// `mark_bytes`. False if there is none, or none within `most_bytes`.
    pub fn skip_to(
        &mut self,
        find: fn(&[u8]) -> Option<usize>,
        mark_bytes: usize,
        most_bytes: usize,
    ) -> io::Result<bool> {
        let (mut skipped, mut kept) = (0, 0);
        while skipped <= most_bytes {
            let unread = self.peek(kept + 1)?;
            if let Some(place) = find(unread) {
                self.consume(place);
                return Ok(true);
            }
            if unread.len() == kept {
                break;
            }
            // The last bytes may be the beginning of a mark.
            kept = unread.len().min(mark_bytes - 1);
            let count = unread.len() - kept;
            self.consume(count);
            skipped += count;
        }
        Ok(false)
    }
}
