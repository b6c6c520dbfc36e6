//! A record's own fields, as the formats need them.

use occ_stream::Record;
use serde_json::{Map, Value};

/// The fields, read leniently: one that jq has mangled must not stop an export.
pub(super) struct Header(Map<String, Value>);

impl Header {
    pub fn of(record: &Record) -> Self {
        let field = |key: &str| Some((key.to_owned(), record.get(key).ok()??));
        Self(record.keys().filter_map(field).collect())
    }

    /// The value at a path such as `location.lat_deg`.
    pub fn get(&self, path: &str) -> Option<&Value> {
        let mut keys = path.split('.');
        let field = self.0.get(keys.next()?);
        keys.fold(field, |value, key| value?.get(key)).filter(|value| !value.is_null())
    }

    pub fn number(&self, path: &str) -> Option<f64> {
        self.get(path)?.as_f64()
    }

    /// A string without its quotes, or any other value as JSON.
    pub fn text(&self, path: &str) -> Option<String> {
        self.get(path).map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    }

    pub fn body(&self) -> String {
        self.text("body").unwrap_or_else(|| "mars".to_owned())
    }

    /// All the fields as JSON, from which occ-import restores them.
    pub fn json(&self) -> String {
        self.json_within(usize::MAX)
    }

    /// The same, without as many of the largest fields as make it too long.
    pub fn json_within(&self, bytes: usize) -> String {
        let mut fields = self.0.clone();
        let mut by_size: Vec<(usize, &String)> = self
            .0
            .iter()
            .map(|(key, value)| (key.len() + value.to_string().len() + 4, key))
            .collect();
        by_size.sort();
        let mut total: usize = by_size.iter().map(|(size, _)| size).sum();
        while let Some((size, key)) = by_size.pop().filter(|_| total > bytes) {
            fields.shift_remove(key);
            total -= size;
        }
        Value::Object(fields).to_string()
    }
}

/// The tools that made a record, with their versions.
pub(super) fn tools(record: &Record) -> Vec<String> {
    record.history().iter().map(|step| format!("{} {}", step.tool, step.version)).collect()
}

/// The title of a file of profiles, and the sentence that says how it was made.
pub(super) fn title_and_source(records: &[Record]) -> (&'static str, String) {
    let title = match records.iter().filter(|record| record.is_simulated()).count() {
        0 => "Radio-occultation profiles",
        count if count == records.len() => {
            "SIMULATED radio-occultation profiles; these are not measurements"
        }
        _ => "Radio-occultation profiles, some of them SIMULATED",
    };
    let mut made_by: Vec<String> = Vec::new();
    for tool in records.iter().flat_map(tools).chain([format!(
        "{} {}",
        super::TOOL,
        env!("CARGO_PKG_VERSION")
    )]) {
        if !made_by.contains(&tool) {
            made_by.push(tool);
        }
    }
    (title, format!("Made by {}", made_by.join(", ")))
}
