//! Finding where a value ends, even if its closing quote is missing or mistyped.

use super::lines::{Statement, later_lines, skip_space, split_line};

/// The marks that people, and their editors, type for a quote.
pub(super) const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];
/// A text may hold this many quotes of its own.
const INNER_QUOTES: usize = 1000;

/// The value that follows an `=`, and the text after it. `None` if its end cannot be told.
pub(super) fn split(text: &str) -> Option<(&str, &str)> {
    let start = skip_space(text);
    let is_on_later_line = text[..text.len() - start.len()].contains(['\n', '\r']);
    if is_on_later_line && Statement::at(start).is_some() {
        return Some(("", start));
    }
    if let Some(quoted) = start.strip_prefix('"') {
        return split_quoted(quoted);
    }
    if start.starts_with(['(', '{']) {
        return split_set(start);
    }
    let (line, after) = split_line(start);
    Some((line.split("/*").next()?.trim().trim_matches(QUOTES), after))
}

/// What follows a quote, without a unit or a stray stop, if a statement comes next.
fn after_closing(after: &str) -> Option<&str> {
    let beside = after.trim_start_matches([' ', '\t', '.', ',', ';']);
    let rest = if beside.starts_with('<') { split_line(beside).1 } else { beside };
    let next = skip_space(rest);
    (next.is_empty() || Statement::at(next).is_some()).then_some(rest)
}

/// Text often has quotes of its own: its last is the one before a statement. If another
/// keyword's quote opens before that, the text's own closing quote was flawed.
fn split_quoted(quoted: &str) -> Option<(&str, &str)> {
    let mut from = 0;
    for (count, (end, _)) in quoted.match_indices('"').take(INNER_QUOTES).enumerate() {
        let closing = after_closing(&quoted[end + 1..]);
        // A text with no quote of its own may say anything, even END_OBJECT.
        let is_plain = count == 0 && closing.is_some();
        let is_foreign = |line: &usize| {
            Statement::at(&quoted[*line..]).is_some_and(|statement| {
                statement.opens_quote() || (!is_plain && statement.is_structure())
            })
        };
        if let Some(line) = later_lines(&quoted[from..end]).map(|at| from + at).find(is_foreign) {
            return mend(quoted, line);
        }
        if let Some(after) = closing {
            return Some((quoted[..end].trim(), after));
        }
        from = end;
    }
    let is_structure =
        |line: &usize| Statement::at(&quoted[*line..]).is_some_and(|s| s.is_structure());
    mend(quoted, later_lines(quoted).find(is_structure)?)
}

/// Ends a text before the statements that it ran into, which reach to the one at `last`.
/// `None` if prose lies among them, as some may then belong to the text.
fn mend(quoted: &str, last: usize) -> Option<(&str, &str)> {
    let is_statement = |line: usize| Statement::at(&quoted[line..]).is_some();
    let mut lines = later_lines(&quoted[..last]).skip_while(|&line| !is_statement(line)).peekable();
    let first = lines.peek().copied().unwrap_or(last);
    if !lines.all(|line| is_statement(line) || quoted[line..].starts_with("/*")) {
        return None;
    }
    let text = quoted[..first].trim();
    let text = match text.split_once('"') {
        // Words after a closing quote are dropped, unless they could be a statement.
        Some((_, stray)) if stray.contains('=') => return None,
        Some((own, stray)) if !stray.contains('"') => own,
        _ => text.split("/*").next()?.trim_end().trim_end_matches(QUOTES),
    };
    Some((text.trim(), &quoted[first..]))
}

/// A set in brackets, which must close before the next statement.
fn split_set(start: &str) -> Option<(&str, &str)> {
    let (mut depth, mut is_quoted) = (0, false);
    let closes = |c: char| {
        is_quoted ^= c == '"';
        depth +=
            i32::from(!is_quoted) * (i32::from("({".contains(c)) - i32::from(")}".contains(c)));
        depth == 0
    };
    let end = start.find(closes)? + 1;
    let set = &start[..end];
    let is_foreign = |line: usize| {
        Statement::at(&set[line..]).is_some_and(|own| own.opens_quote() || own.is_structure())
    };
    let mut unquoted = set.split('"').step_by(2);
    let is_sound = !later_lines(set).any(is_foreign) && !unquoted.any(|part| part.contains('='));
    is_sound.then(|| (set, split_line(&start[end..]).1))
}
