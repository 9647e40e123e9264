//! Tidying and limits for text that people type.

use countersign_i18n::{Message, t};

/// Trims, and turns every kind of line ending into `\n`.
pub fn paragraphs(text: &str, max_chars: usize) -> Result<String, Message> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let text = text.trim();
    if text.chars().count() > max_chars {
        return Err(t!("error-too-long", count = max_chars));
    }
    match text.chars().find(|c| is_forbidden(*c)) {
        Some(control) => Err(t!("error-control-character", code = format!("U+{:04X}", u32::from(control)))),
        None => Ok(text.to_owned()),
    }
}

/// Validates a name, which must be one line and not empty.
pub fn name(text: &str, max_chars: usize) -> Result<String, Message> {
    match paragraphs(text, max_chars)? {
        text if text.is_empty() => Err(t!("error-empty")),
        text if text.contains('\n') => Err(t!("error-one-line")),
        text => Ok(text),
    }
}

/// Validates a group's key or a role's name. These appear in URLs and in references such as `group:buyers`.
pub fn key(text: &str) -> Result<String, String> {
    let key = name(text, 100)?;
    let allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.');
    if key.starts_with(|c: char| c.is_ascii_alphanumeric()) && key.chars().all(allowed) {
        Ok(key)
    } else {
        Err("Use letters, digits, \"-\", \"_\" and \".\", starting with a letter or digit.".into())
    }
}

/// Forces any text onto one line of at most `max_chars`, as a mail subject must be.
pub fn one_line(text: &str, max_chars: usize) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    let line = words.collect::<Vec<_>>().join(" ");
    if line.chars().count() <= max_chars {
        return line;
    }
    line.chars().take(max_chars - 1).chain(['…']).collect()
}

/// Cuts a text to at most `max_chars`, keeping its lines.
pub fn shortened(text: &str, max_chars: usize) -> String {
    match text.chars().nth(max_chars) {
        None => text.to_owned(),
        Some(_) => text.chars().take(max_chars - 1).chain(['…']).collect(),
    }
}

/// Joins items as in an English sentence: "A", "A or B", "A, B or C".
pub fn list(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [first @ .., last] => format!("{} {conjunction} {last}", first.join(", ")),
    }
}

/// Formats a time in UTC, for text that is only ever in English.
pub fn moment(at: crate::Timestamp) -> String {
    use chrono::Timelike;
    format!("{} {:02}:{:02} UTC", at.date_naive(), at.hour(), at.minute())
}

pub(crate) fn is_forbidden(c: char) -> bool {
    c.is_control() && !matches!(c, '\n' | '\r' | '\t')
}

/// Whether templates can use it as a name.
pub fn is_identifier(name: &str) -> bool {
    name.len() <= 64
        && name.starts_with(|letter: char| letter.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}
