//! Templates hold a date as text, which orders correctly only against other text of the form `2030-03-31`.

use chrono::NaiveDate;

/// The result of [`pattern`] for an ISO date.
const ISO_PATTERN: &str = "0000-00-00";

fn pattern(text: &str) -> String {
    text.replace(|letter: char| letter.is_ascii_digit(), "0")
}

pub fn is_date(text: &str) -> bool {
    text.len() == ISO_PATTERN.len() && pattern(text) == ISO_PATTERN && text.parse::<NaiveDate>().is_ok()
}

/// Whether the text is a date or an RFC 3339 timestamp, which a script or a connector may return.
pub(super) fn starts_with_date(text: &str) -> bool {
    text.split(['T', ' ']).next().is_some_and(is_date)
}

/// Whether the text could be a substring of an ISO date, like `2030-03`.
pub(super) fn is_part_of_date(text: &str) -> bool {
    !text.is_empty() && ISO_PATTERN.contains(&pattern(text))
}

/// Whether the text looks like a date in another format, such as `03/01/2027` or `2027-3-1`.
pub(super) fn is_misspelt_date(text: &str) -> bool {
    let parts: Vec<&str> = text.split(['/', '.', '-']).collect();
    let is_number = |part: &&str| (1..=4).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit());
    parts.len() == 3 && parts.iter().all(is_number) && !is_date(text)
}

pub(crate) fn not_a_date(text: &str) -> String {
    format!("\"{}\" is not a date. Write it as year-month-day, like 2030-03-31.", crate::text::one_line(text, 60))
}
