//! The NDJSON encoding, read straight into columns without building a tree.

mod quick;

use crate::column::{Cells, Column};
use crate::{Record, StreamError, limits};
use indexmap::IndexMap;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::fmt;

pub(crate) fn decode(bytes: &[u8]) -> Result<Record, StreamError> {
    let text = str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed);
    let builder = Builder::by_short_cut(&text).map_or_else(|| Builder::parse(&text), Ok)?;
    let len = builder.len.unwrap_or(0);
    let used = builder.columns.into_iter().filter(|(_, cells)| !cells.text.is_empty());
    let columns = used.map(|(name, mut cells)| {
        cells.pad(len);
        (name, Column::Json(cells))
    });
    Ok(Record {
        header: builder.header,
        columns: columns.collect(),
        len: builder.len,
        unreported: Vec::new(),
    })
}

#[derive(Default)]
struct Builder {
    header: IndexMap<String, String>,
    columns: IndexMap<String, Cells>,
    len: Option<usize>,
    /// The typed cause of an error that had to pass through serde.
    refusal: Option<StreamError>,
}

impl Builder {
    fn parse(text: &str) -> Result<Self, StreamError> {
        let mut parser = serde_json::Deserializer::from_str(text);
        let mut builder = Self::default();
        let parsed = parser.deserialize_map(Fields(&mut builder)).and_then(|()| parser.end());
        parsed.map_err(|error| builder.refusal.take().unwrap_or(StreamError::Json(error)))?;
        Ok(builder)
    }

    /// For a record that ends with its samples. If what comes before them closes
    /// as an object, they are the record's own and not some field's. `None` leaves
    /// the record, and any error in it, to [`Self::parse`].
    fn by_short_cut(text: &str) -> Option<Self> {
        const OPENING: &str = ",\"samples\":[";
        let at = memchr::memmem::find(text.as_bytes(), OPENING.as_bytes())?;
        let header = Self::parse(&format!("{}}}", &text[..at]))
            .ok()
            .filter(|builder| !builder.header.is_empty())?;
        let (columns, len) = quick::samples(&text[at + OPENING.len()..])?;
        Some(Self { columns, len: Some(len), ..header })
    }

    fn check<T, E: de::Error>(&mut self, result: Result<T, StreamError>) -> Result<T, E> {
        result.map_err(|error| {
            self.refusal = Some(error);
            E::custom("refused")
        })
    }
}

/// An object's key, borrowed unless it has escapes.
#[derive(serde::Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

struct Fields<'b>(&'b mut Builder);

impl<'de> Visitor<'de> for Fields<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a record")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(Key(key)) = map.next_key()? {
            if key == "samples" {
                map.next_value_seed(Samples(self.0))?;
                continue;
            }
            let value = self.0.check(compact(map.next_value::<&RawValue>()?.get()))?;
            if !value.is_empty() {
                self.0.header.insert(key.into_owned(), value.into_owned());
                self.0.check(limits::check(
                    "record fields",
                    self.0.header.len(),
                    limits::FIELDS,
                ))?;
            }
        }
        Ok(())
    }
}

struct Samples<'b>(&'b mut Builder);

impl<'de> DeserializeSeed<'de> for Samples<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Samples<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("`samples` to be an array of objects")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<(), A::Error> {
        self.0.columns.clear();
        let mut row = 0;
        while seq.next_element_seed(Sample(self.0, row))?.is_some() {
            row += 1;
            self.0.check(limits::check_table(row, self.0.columns.len()))?;
        }
        self.0.len = Some(row);
        Ok(())
    }
}

struct Sample<'b>(&'b mut Builder, usize);

impl<'de> DeserializeSeed<'de> for Sample<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for Sample<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("each sample to be an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Self(builder, row) = self;
        // Samples nearly always list their fields in the same order.
        let mut expected = 0;
        while let Some(Key(key)) = map.next_key()? {
            let index = match builder.columns.get_index(expected) {
                Some((name, _)) if *name == key => expected,
                _ => match builder.columns.get_index_of(key.as_ref()) {
                    Some(index) => index,
                    None => {
                        builder.check(limits::check_table(row, builder.columns.len() + 1))?;
                        builder.columns.insert_full(key.into_owned(), Cells::default()).0
                    }
                },
            };
            expected = index + 1;
            let value = builder.check(compact(map.next_value::<&RawValue>()?.get()))?;
            let cells = &mut builder.columns[index];
            if cells.ends.len() > row {
                cells.pop();
            }
            cells.pad(row);
            cells.push(&value);
        }
        Ok(())
    }
}

/// Valid JSON without its white space, and `null` as nothing.
#[inline]
fn compact(value: &str) -> Result<Cow<'_, str>, StreamError> {
    match value.as_bytes().first() {
        Some(b'n') => Ok(Cow::Borrowed("")),
        Some(b'{' | b'[') => compact_nested(value).map(Cow::Owned),
        _ => Ok(Cow::Borrowed(value)),
    }
}

fn compact_nested(value: &str) -> Result<String, StreamError> {
    let mut scanner = Scanner::default();
    let mut out = String::with_capacity(value.len());
    for c in value.chars() {
        if scanner.in_string || !c.is_ascii_whitespace() {
            out.push(c);
        }
        // To the scanner, all characters that JSON gives no meaning are alike.
        scanner.step(u8::try_from(c).unwrap_or(b'x'));
        limits::check("levels of nesting", scanner.depth, limits::NESTING)?;
    }
    Ok(out)
}

/// Follows the brackets and strings of JSON text, a byte at a time.
#[derive(Default)]
pub(crate) struct Scanner {
    pub depth: usize,
    pub in_string: bool,
    escaped: bool,
}

impl Scanner {
    #[inline]
    pub fn step(&mut self, byte: u8) {
        match (self.in_string, byte) {
            (true, _) if self.escaped => self.escaped = false,
            (true, b'\\') => self.escaped = true,
            (_, b'"') => self.in_string = !self.in_string,
            (false, b'{' | b'[') => self.depth += 1,
            (false, b'}' | b']') => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
    }
}

/// `,"name":`
fn member_prefix(name: &str) -> String {
    format!(",{}:", serde_json::Value::from(name))
}

pub(crate) fn encode(record: &Record, out: &mut Vec<u8>) {
    let start = out.len();
    for (key, value) in &record.header {
        out.extend_from_slice(member_prefix(key).as_bytes());
        out.extend_from_slice(value.as_bytes());
    }
    if let Some(len) = record.len {
        out.extend_from_slice(b",\"samples\":[");
        encode_samples(record, len, out);
        out.push(b']');
    }
    close_object(out, start);
    out.push(b'\n');
}

fn encode_samples(record: &Record, len: usize, out: &mut Vec<u8>) {
    let columns: Vec<_> =
        record.columns.iter().map(|(name, column)| (member_prefix(name), column)).collect();
    let mut digits = zmij::Buffer::new();
    // The room needed is guessed from some of the rows, and the length of a typical number.
    const STRIDE: usize = 16;
    const NUMBER_BYTES: usize = 22;
    let size = |(prefix, column): &(String, &Column)| {
        let values = STRIDE * (0..len).step_by(STRIDE).filter(|&row| column.has(row)).count();
        values * (prefix.len() + NUMBER_BYTES)
    };
    out.reserve(columns.iter().map(size).sum());
    for row in 0..len {
        if row > 0 {
            out.push(b',');
        }
        let start = out.len();
        for (prefix, column) in &columns {
            let value = match column {
                Column::Numbers(values) if values[row].is_finite() => {
                    digits.format_finite(values[row])
                }
                Column::Numbers(_) => continue,
                Column::Json(cells) => cells.get(row),
            };
            if !value.is_empty() {
                out.extend_from_slice(prefix.as_bytes());
                out.extend_from_slice(value.as_bytes());
            }
        }
        close_object(out, start);
    }
}

/// Turns the members written from `start`, each after a comma, into an object.
fn close_object(out: &mut Vec<u8>, start: usize) {
    match out.get_mut(start) {
        Some(comma) => *comma = b'{',
        None => out.push(b'{'),
    }
    out.push(b'}');
}
