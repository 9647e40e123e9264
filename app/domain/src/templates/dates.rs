//! Templates hold a date as text, which orders correctly only against other text of the form `2030-03-31`.

use chrono::{NaiveDate, TimeDelta};

use super::Fault;
use crate::{calendar::Calendar, forms::plausible_date};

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

/// The day, and the time that follows it if the text is a moment.
fn day_of(text: &str) -> Result<(NaiveDate, &str), Fault> {
    let parts = text.split_at_checked(ISO_PATTERN.len()).filter(|_| starts_with_date(text));
    let parsed = parts.and_then(|(day, time)| Some((day.parse().ok()?, time)));
    parsed.ok_or_else(|| if text.is_empty() { Fault::Empty } else { Fault::Invalid("it needs a date".into()) })
}

pub(super) fn add_days(date: &str, days: i64) -> Result<String, Fault> {
    let (day, time) = day_of(date)?;
    let moved = TimeDelta::try_days(days).and_then(|days| plausible_date(day.checked_add_signed(days)?).ok());
    moved.map(|day| format!("{day}{time}")).ok_or_else(|| Fault::Invalid("its date is out of range".into()))
}

pub(super) fn add_working_days(date: &str, days: i64, calendar: &Calendar) -> Result<String, Fault> {
    let (day, _) = day_of(date)?;
    add_days(date, calendar.add_working_days(day, days).map_or(i64::MAX, |moved| (moved - day).num_days()))
}

pub(super) fn days_until(first: &str, last: &str) -> Result<i64, Fault> {
    Ok((day_of(last)?.0 - day_of(first)?.0).num_days())
}

pub(super) fn working_days_until(first: &str, last: &str, calendar: &Calendar) -> Result<i64, Fault> {
    Ok(calendar.working_days_until(day_of(first)?.0, day_of(last)?.0))
}
