//! What can be wrong with a file. Callers add the file's name.

#[derive(Debug, thiserror::Error)]
pub enum FormatError {
    #[error("cannot read it: {0}; check the path, and that the file is whole")]
    Io(std::io::Error),
    #[error("it is past the limit of {limit} {what}; split it")]
    Limit { what: &'static str, limit: usize },
    #[error("it is truncated: {0}; fetch it again")]
    Truncated(String),
    #[error("line {line}: {cause}")]
    Line { line: usize, cause: String },
    #[error("it holds no rows of data")]
    Empty,
}
