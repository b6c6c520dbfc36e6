//! Values as words, and rows of words as a table.

use maud::{Markup, html};
use occ_figures::visible;
use serde_json::Value;

/// A cell of more characters than this is prose, and may wrap.
const LONGEST_UNWRAPPED: usize = 32;

/// Any JSON value as words; nothing for `null`.
pub fn words(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(words).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

/// A value's text; nothing if it is absent.
pub fn shown(value: &Option<impl ToString>) -> String {
    value.as_ref().map(ToString::to_string).unwrap_or_default()
}

/// A number with so many decimals, or in powers of ten if it is large.
pub fn number(value: Option<f64>, decimals: usize) -> String {
    match value {
        None => String::new(),
        Some(value) if value.abs() >= 1e5 => format!("{value:.2e}").replace('-', "−"),
        Some(value) => format!("{value:.decimals$}").replace('-', "−"),
    }
}

/// A number, and its standard error if there is one.
pub fn with_error(value: Option<f64>, sigma: Option<f64>, decimals: usize) -> String {
    match (number(value, decimals), number(sigma, decimals)) {
        (value, sigma) if value.is_empty() || sigma.is_empty() => value,
        (value, sigma) => format!("{value} ± {sigma}"),
    }
}

/// `before`, `text` and `after`, or nothing if there is no text.
pub fn around(before: &str, text: String, after: &str) -> String {
    if text.is_empty() { text } else { format!("{before}{text}{after}") }
}

/// The parts that are not empty, joined.
pub fn joined(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

/// A table without its empty columns, or nothing if it has no rows. Each row's
/// first cell names it.
pub fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> Option<Markup> {
    let rows: Vec<_> = rows.into_iter().collect();
    let used: Vec<_> =
        (1..N).filter(|&column| rows.iter().any(|row| !row[column].is_empty())).collect();
    let is_prose = |text: &str| text.chars().count() > LONGEST_UNWRAPPED;
    (!rows.is_empty()).then(|| html! {
        div.scroll { table {
            thead { tr {
                th scope="col" { (headings[0]) }
                @for &column in &used { th scope="col" { (headings[column]) } }
            } }
            tbody { @for row in &rows { tr {
                th.prose[is_prose(&row[0])] scope="row" { (visible(&row[0])) }
                @for &column in &used { td.prose[is_prose(&row[column])] { (visible(&row[column])) } }
            } } }
        } }
    })
}
