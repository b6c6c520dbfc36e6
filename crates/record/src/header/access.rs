//! The one way to read and write a header field.

use occ_stream::{Record, StreamError, fields};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// A header field that is there, but cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HeaderError {
    #[error("the record's `{path}` cannot be used: {cause}; {remedy}")]
    Malformed { path: String, cause: serde_json::Error, remedy: String },
    #[error(transparent)]
    Stream(#[from] StreamError),
}

/// The type of one of a record's own fields.
pub trait Header: Serialize + DeserializeOwned {
    const NAME: &'static str;

    /// The field, or `None` if the record has none.
    ///
    /// # Errors
    /// The field is malformed. The error names the member at fault, and the remedy.
    fn read(record: &Record) -> Result<Option<Self>, HeaderError> {
        let Some(value) = record.get::<Value>(Self::NAME)? else { return Ok(None) };
        serde_path_to_error::deserialize(value).map_err(|error| malformed(Self::NAME, error))
    }

    /// Replaces the field.
    fn write(&self, record: &mut Record) {
        record.set(Self::NAME, self);
    }

    /// Sets the members that have values, and keeps any others that the field has.
    fn amend(&self, record: &mut Record) {
        record.merge(Self::NAME, self);
    }
}

fn malformed(name: &str, error: serde_path_to_error::Error<serde_json::Error>) -> HeaderError {
    let is_whole = error.path().iter().next().is_none();
    let path = if is_whole { name.to_owned() } else { format!("{name}.{}", error.path()) };
    let remedy = match fields::record_owner(name).and_then(|owner| owner.tool()) {
        Some(tool) => format!("correct it, or run {tool} again"),
        None => "correct or delete it".to_owned(),
    };
    HeaderError::Malformed { path, cause: error.into_inner(), remedy }
}
