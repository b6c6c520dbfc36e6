//! The Object Description Language of PDS3 labels, as archives really write it.

use crate::{FormatError, limits};

/// Keywords are searched for in turn, which must stay quick.
const KEYWORDS: usize = 5000;

/// An `OBJECT` or `GROUP`, or the whole label. Keywords are in capitals.
#[derive(Clone, Debug, Default)]
pub(super) struct Object {
    pub name: String,
    /// Each value without its quotes.
    pub values: Vec<(String, String)>,
    pub children: Vec<Object>,
    /// For each of `values`, how many children come before it.
    pub places: Vec<usize>,
}

impl Object {
    pub fn raw(&self, keyword: &str) -> Option<&str> {
        self.values.iter().find(|(own, _)| own == keyword).map(|(_, value)| value.as_str())
    }

    /// A value without its `<unit>`; the first, if it is a set.
    pub fn get(&self, keyword: &str) -> Option<&str> {
        let value = self.raw(keyword)?;
        let first = match value.strip_prefix(['(', '{']) {
            Some(members) => members.split([',', ')', '}']).next()?,
            None => value,
        };
        Some(first.split('<').next()?.trim().trim_matches(['"', '\'']).trim())
    }

    /// A value of this object, or else of the first one inside it that has one.
    pub fn search(&self, keyword: &str) -> Option<&str> {
        self.get(keyword).or_else(|| self.children.iter().find_map(|child| child.search(keyword)))
    }
}

/// Reads up to `END`, or to the end of text that has none.
pub(super) fn parse(label: &str) -> Result<Object, FormatError> {
    let fault = |rest: &str, cause: &str| {
        let line = 1 + label[..label.len() - rest.len()].matches('\n').count();
        FormatError::Label(format!("line {line}: {cause}"))
    };
    let (mut current, mut outer) = (Object::default(), Vec::new());
    let mut rest = skip_space(label);
    while !rest.is_empty() {
        limits::check("bytes in a label", label.len() - rest.len(), limits::LABEL_BYTES)?;
        let length = rest.find(|c: char| c.is_whitespace() || c == '=').unwrap_or(rest.len());
        let keyword = rest[..length].to_ascii_uppercase();
        if keyword == "END" {
            break;
        }
        let is_end = matches!(keyword.as_str(), "END_OBJECT" | "END_GROUP");
        let (value, after) = match skip_space(&rest[length..]).strip_prefix('=') {
            Some(after) => split_value(after)
                .ok_or_else(|| fault(rest, "a quote or bracket is never closed"))?,
            None if is_end || keyword.starts_with("CCSD") => ("", &rest[length..]),
            None => return Err(fault(rest, &format!("{keyword:.40} has no = and value"))),
        };
        if is_end {
            let parent = outer.pop().ok_or_else(|| fault(rest, "END_OBJECT has no OBJECT"))?;
            let child = std::mem::replace(&mut current, parent);
            current.children.push(child);
        } else if matches!(keyword.as_str(), "OBJECT" | "GROUP") {
            let child = Object { name: value.to_ascii_uppercase(), ..Object::default() };
            outer.push(std::mem::replace(&mut current, child));
            limits::check("levels of objects in a label", outer.len(), limits::NESTING)?;
        } else {
            limits::check("keywords in an object", current.values.len() + 1, KEYWORDS)?;
            current.places.push(current.children.len());
            current.values.push((keyword, value.to_owned()));
        }
        rest = skip_space(after);
    }
    if outer.is_empty() {
        Ok(current)
    } else {
        Err(fault(rest, &format!("OBJECT = {:.40} has no END_OBJECT", current.name)))
    }
}

fn split_line(text: &str) -> (&str, &str) {
    text.split_at(text.find(['\n', '\r']).unwrap_or(text.len()))
}

/// Skips white space and comments. A comment left open ends with its line.
fn skip_space(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\x1a' || c == '\0');
        text = if let Some(comment) = text.strip_prefix("/*") {
            let reach = comment.find("/*").unwrap_or(comment.len());
            comment[..reach].find("*/").map_or(split_line(comment).1, |end| &comment[end + 2..])
        } else if text.starts_with('#') {
            split_line(text).1
        } else {
            return text;
        };
    }
}

/// Whether a line begins with a keyword and `=`, or with `END`.
fn is_statement(text: &str) -> bool {
    let length = text.find(|c: char| !c.is_ascii_alphanumeric() && !"_^:".contains(c));
    let (keyword, rest) = text.split_at(length.unwrap_or(text.len()));
    let is_end =
        ["END", "END_OBJECT", "END_GROUP"].iter().any(|end| end.eq_ignore_ascii_case(keyword));
    is_end || (!keyword.is_empty() && rest.trim_start_matches([' ', '\t']).starts_with('='))
}

/// The value that follows an `=`, and the text after it.
fn split_value(text: &str) -> Option<(&str, &str)> {
    let start = skip_space(text);
    let is_on_later_line = text[..text.len() - start.len()].contains(['\n', '\r']);
    if is_on_later_line && is_statement(start) {
        return Some(("", start));
    }
    if let Some(quoted) = start.strip_prefix('"') {
        // Text often has quotes of its own: the last is the one before a statement.
        let ends = |&(index, _): &(usize, &str)| {
            let after = &quoted[index + 1..];
            let beside = after.trim_start_matches([' ', '\t']);
            let next = if beside.starts_with('<') { split_line(beside).1 } else { beside };
            let next = skip_space(next);
            next.is_empty() || is_statement(next)
        };
        let (end, _) = quoted.match_indices('"').take(1000).find(ends)?;
        let after = quoted[end + 1..].trim_start_matches([' ', '\t']);
        return Some((
            quoted[..end].trim(),
            if after.starts_with('<') { split_line(after).1 } else { after },
        ));
    }
    if start.starts_with(['(', '{']) {
        let (mut depth, mut is_quoted) = (0, false);
        let closes = |c: char| {
            is_quoted ^= c == '"';
            depth +=
                i32::from(!is_quoted) * (i32::from("({".contains(c)) - i32::from(")}".contains(c)));
            depth == 0
        };
        let end = start.find(closes)? + 1;
        return Some((&start[..end], split_line(&start[end..]).1));
    }
    let (line, after) = split_line(start);
    Some((line.split("/*").next()?.trim().trim_matches(['\'', '"']), after))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sloppy_labels_are_read() {
        let label = parse(
            "/* two\n lines */ a = 12 <BYTES> /* open\nB = two words\nC =\nD = \"a \"b\" c\n = d\"\n\
             Object = T\n E = {'x',\n \"y)\"}\nEnd_Object\nEND\n\u{1}junk",
        )
        .unwrap();
        let values = ["A", "B", "C", "D", "E"].map(|keyword| label.search(keyword).unwrap());
        assert_eq!(values, ["12", "two words", "", "a \"b\" c\n = d", "x"]);
    }

    #[test]
    fn faults_name_their_line() {
        let error = |label: &str| parse(label).unwrap_err().to_string();
        assert!(error("A = 1\nB = \"open\n").contains("line 2: a quote"));
        assert!(error("OBJECT = T\nA = 1\n").contains("no END_OBJECT"));
        assert!(error(&"OBJECT = T\n".repeat(100)).contains("limit of 32"));
    }
}
