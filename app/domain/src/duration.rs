//! Durations as people write them: `90s`, `45m`, `12h`, `30d`.

use chrono::TimeDelta;
use countersign_i18n::{Message, t};

const MAX_DAYS: i64 = 3_650;
const UNITS: [(char, i64); 4] = [('s', 1), ('m', 60), ('h', 3_600), ('d', 86_400)];

/// Formats a duration in the largest unit that divides it evenly: "7 days", "90 minutes".
pub fn in_words(duration: TimeDelta) -> Message {
    let seconds = duration.num_seconds();
    let units = [(86_400, "day"), (3_600, "hour"), (60, "minute")];
    let (length, unit) = units.into_iter().find(|(length, _)| seconds % length == 0).unwrap_or((1, "second"));
    t!("duration", count = seconds / length, unit)
}

/// Formats a duration as [`parse`] reads it: `7d`, `90m`.
pub fn to_text(seconds: i64) -> String {
    let (unit, length) = UNITS.into_iter().rfind(|(_, length)| seconds % length == 0).unwrap_or(UNITS[0]);
    format!("{}{unit}", seconds / length)
}

pub fn parse(text: &str) -> Result<TimeDelta, String> {
    let seconds = UNITS.iter().find_map(|(unit, seconds)| {
        let count = text.trim().strip_suffix(*unit).filter(|count| count.bytes().all(|byte| byte.is_ascii_digit()))?;
        count.parse::<i64>().ok().map(|count| count.saturating_mul(*seconds))
    });
    match seconds {
        None | Some(0) => Err("Write a duration like 90s, 45m, 12h or 30d.".into()),
        Some(seconds) if seconds > MAX_DAYS * 86_400 => Err(format!("Use at most {MAX_DAYS}d.")),
        Some(seconds) => Ok(TimeDelta::seconds(seconds)),
    }
}

/// The count in a duration such as `3wd`, or `None` if it has another unit.
pub fn working_days(text: &str) -> Option<Result<i64, String>> {
    let count = text.trim().strip_suffix("wd")?;
    Some(parse(&format!("{count}d")).map(|days| days.num_days()))
}

/// Checks a step's duration, which may be in working days.
pub fn check_for_step(text: &str) -> Result<(), String> {
    working_days(text).map_or_else(|| parse(text).map(drop), |count| count.map(drop))
}
