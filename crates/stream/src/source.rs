//! Buffered bytes with look-ahead, unzipped and in UTF-8.

use std::io::{self, Cursor, Read};

const BUFFER_BYTES: usize = 256 << 10;

pub(crate) struct Source {
    input: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl Source {
    pub fn new(input: Box<dyn Read + Send>) -> Self {
        Self { input, buffer: vec![0; BUFFER_BYTES], start: 0, end: 0 }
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
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Consumes up to the next line feed, or the end.
    pub fn skip_line(&mut self) -> io::Result<()> {
        loop {
            let unread = self.peek(1)?;
            let count = memchr::memchr(b'\n', unread).unwrap_or(unread.len());
            if count == 0 {
                return Ok(());
            }
            self.consume(count);
        }
    }
}
