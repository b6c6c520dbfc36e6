//! Writing CSV in which no text can become a spreadsheet formula.

/// Whether a spreadsheet could take the text for a formula, or it already
/// looks guarded.
fn needs_guard(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start_matches('\'').trim_start().starts_with(['=', '+', '-', '@', '#'])
}

/// Text as it was before [`Writer::text`] guarded it.
pub fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| needs_guard(text)).unwrap_or(cell)
}

/// CSV in memory, cell by cell.
pub struct Writer(csv::Writer<Vec<u8>>);

const IN_MEMORY: &str = "rows of any length can be written to memory";

impl Default for Writer {
    fn default() -> Self {
        Self(csv::WriterBuilder::new().flexible(true).from_writer(Vec::new()))
    }
}

impl Writer {
    /// Text, behind an apostrophe if it begins as a formula or a comment does.
    pub fn text(&mut self, text: &str) {
        let guard = if needs_guard(text) { "'" } else { "" };
        self.0.write_field(format!("{guard}{text}")).expect(IN_MEMORY);
    }

    /// The shortest digits that give the number back; nothing for NaN.
    pub fn number(&mut self, value: f64) {
        let mut digits = zmij::Buffer::new();
        let cell = if value.is_finite() { digits.format_finite(value) } else { "" };
        self.0.write_field(cell).expect(IN_MEMORY);
    }

    /// Text that is known to be a number, as it is.
    pub fn digits(&mut self, digits: &str) {
        self.0.write_field(digits).expect(IN_MEMORY);
    }

    pub fn end_row(&mut self) {
        self.0.write_record(None::<&[u8]>).expect(IN_MEMORY);
    }

    pub fn finish(self) -> Vec<u8> {
        self.0.into_inner().expect(IN_MEMORY)
    }
}
