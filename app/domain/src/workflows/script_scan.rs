//! Finds which variables a script reads, where a simple scan can tell.

use std::ops::Range;

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '_' | '$')
}

/// The place of each `name` in `vars.name` and `vars["name"]`. `None` if the script uses `vars` in
/// any other way, or where only a full parser could tell code from text.
pub(crate) fn variables_read(script: &str) -> Option<Vec<Range<usize>>> {
    let (mut reads, mut offset) = (Vec::new(), 0);
    while let Some(first) = script[offset..].chars().next() {
        let rest = &script[offset..];
        let line = rest.lines().next().unwrap_or_default();
        offset += match first {
            '/' if rest.starts_with("//") => line.len(),
            '/' if rest.starts_with("/*") => rest[2..].find("*/")? + 4,
            // Perhaps a regular expression, inside which quotes and `vars` mean nothing.
            '/' if line[1..]
                .rsplit_once('/')
                .is_some_and(|(inside, _)| inside.contains(['"', '\'', '`']) || inside.contains("vars")) =>
            {
                return None;
            }
            '"' | '\'' => quoted_length(rest, first)?,
            '`' => quoted_length(rest, first)
                .filter(|length| !rest[..*length].contains("vars") && !rest[..*length].ends_with("{`"))?,
            _ if is_word(first) => {
                let length = rest.find(|letter| !is_word(letter)).unwrap_or(rest.len());
                match &rest[..length] {
                    "arguments" | "eval" => return None,
                    "vars" if script[..offset].trim_end().ends_with('.') => return None,
                    "vars" => reads.push(accessed(script, offset + length)?),
                    _ => {}
                }
                length
            }
            other => other.len_utf8(),
        };
    }
    Some(reads)
}

/// The length of the string literal at the start of `text`, including both quotes.
pub(super) fn quoted_length(text: &str, quote: char) -> Option<usize> {
    let mut escaped = false;
    let closes = |letter: char| {
        let closes = letter == quote && !escaped;
        escaped = letter == '\\' && !escaped;
        closes
    };
    Some(text[1..].find(closes)? + 2)
}

fn accessed(script: &str, after_vars: usize) -> Option<Range<usize>> {
    let rest = &script[after_vars..];
    let forms = [(".", ""), ("?.", ""), ("[\"", "\"]"), ("['", "']")];
    let (opener, closer) = forms.into_iter().find(|(opener, _)| rest.starts_with(opener))?;
    let name = &rest[opener.len()..];
    let length = name.find(|letter| !is_word(letter)).unwrap_or(name.len());
    let start = after_vars + opener.len();
    (length > 0 && name[length..].starts_with(closer)).then_some(start..start + length)
}
