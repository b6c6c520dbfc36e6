//! What a file says of where its records came from.

use anyhow::Result;
use occ_stream::Record;
use serde_json::{Map, Value};

pub const TOOL: &str = "occ-export";

/// All of a record's own fields as JSON, from which occ-import restores them.
pub fn json(record: &Record) -> Result<String> {
    json_within(record, usize::MAX)
}

/// The same, without as many of the largest fields as make it too long.
pub fn json_within(record: &Record, bytes: usize) -> Result<String> {
    // Two quotes, a colon and a comma.
    const PUNCTUATION_BYTES: usize = 4;
    let (mut fields, mut by_size) = (Map::new(), Vec::new());
    for key in record.keys() {
        let value: Value = record.get(key)?.unwrap_or_default();
        by_size.push((key.len() + value.to_string().len() + PUNCTUATION_BYTES, key));
        fields.insert(key.to_owned(), value);
    }
    by_size.sort();
    let mut total: usize = by_size.iter().map(|(size, _)| size).sum();
    while let Some((size, key)) = by_size.pop().filter(|_| total > bytes) {
        fields.shift_remove(key);
        total -= size;
    }
    Ok(Value::Object(fields).to_string())
}

/// The title of a file of profiles.
pub fn title(records: &[Record]) -> &'static str {
    match records.iter().filter(|record| record.is_simulated()).count() {
        0 => "Radio-occultation profiles",
        count if count == records.len() => {
            "SIMULATED radio-occultation profiles; these are not measurements"
        }
        _ => "Radio-occultation profiles, some of them SIMULATED",
    }
}

/// The sentence that names the tools, with their versions.
pub fn made_by(records: &[Record]) -> String {
    let steps = records.iter().flat_map(Record::history);
    let logged = steps.map(|step| format!("{} {}", step.tool, step.version));
    let mut tools: Vec<String> = Vec::new();
    for tool in logged.chain([format!("{TOOL} {}", env!("CARGO_PKG_VERSION"))]) {
        if !tools.contains(&tool) {
            tools.push(tool);
        }
    }
    format!("Made by {}", tools.join(", "))
}
