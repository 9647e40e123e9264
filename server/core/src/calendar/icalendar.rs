//! Reads the whole days out of an iCalendar file (RFC 5545).

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Datelike, Days, NaiveDate, NaiveTime, TimeZone};
use countersign_domain::{
    calendar::{Holiday, MAX_HOLIDAYS},
    text,
};
use rrule::{Frequency, RRule, Tz, Unvalidated};

use super::MAX_NAME_CHARS;
use crate::people::import::table::decode;

/// Days are kept from the start of last year to the end of this many years ahead.
const YEARS_AHEAD: i32 = 10;
const MAX_EVENT_DAYS: u64 = 62;
const MAX_EVENTS: usize = 5_000;
const MAX_LISTED: usize = 100;

/// Each property's name in capitals, and its value.
#[derive(Default)]
struct Event(Vec<(String, String)>);

/// The holidays in order, and why each other event was left out.
pub(super) fn read(bytes: &[u8], today: NaiveDate) -> Result<(Vec<Holiday>, Vec<String>), String> {
    let events = events(&decode(&unfolded(bytes)))?;
    let years = today.year() - 1..=today.year() + YEARS_AHEAD;
    // An event with a RECURRENCE-ID takes the place of one occurrence of the event with the same UID.
    let replaced: BTreeSet<_> =
        events.iter().filter_map(|event| Some((event.get("UID"), day_of(event.get("RECURRENCE-ID")?)?))).collect();
    let (mut days, mut skipped) = (BTreeMap::new(), Vec::new());
    for event in &events {
        let (name, is_series) = (event.name(), event.get("RECURRENCE-ID").is_none());
        let is_replaced = |start: NaiveDate| is_series && replaced.contains(&(event.get("UID"), start));
        match event.days(*years.end(), &is_replaced) {
            Ok(found) => {
                for day in found.into_iter().filter(|day| years.contains(&day.year())) {
                    days.entry(day).or_insert_with(|| name.clone());
                }
            }
            Err(reason) => skipped.push(format!("{name}: {reason}")),
        }
        if days.len() > MAX_HOLIDAYS {
            return Err(format!("There may be at most {MAX_HOLIDAYS} holidays, and this file has more."));
        }
    }
    if days.is_empty() {
        let first = skipped.first().map(|reason| format!(" {reason}")).unwrap_or_default();
        return Err(format!("This calendar has no whole days from {} to {}.{first}", years.start(), years.end()));
    }
    if skipped.len() > MAX_LISTED {
        let more = skipped.drain(MAX_LISTED..).count();
        skipped.push(format!("And {more} more."));
    }
    Ok((days.into_iter().map(|(date, name)| Holiday { date, name }).collect(), skipped))
}

/// Joins folded lines before the text is decoded, since some programs fold in the middle of a letter.
fn unfolded(bytes: &[u8]) -> Vec<u8> {
    let bytes = if bytes.contains(&0) { decode(bytes).into_owned().into_bytes() } else { bytes.to_vec() };
    let mut joined = Vec::with_capacity(bytes.len());
    for byte in bytes {
        match byte {
            b' ' | b'\t' if matches!(joined.last(), Some(b'\r' | b'\n')) => {
                while joined.pop_if(|end| matches!(end, b'\r' | b'\n')).is_some() {}
            }
            _ => joined.push(byte),
        }
    }
    joined
}

fn events(text: &str) -> Result<Vec<Event>, String> {
    let (mut events, mut open, mut is_calendar) = (Vec::<Event>::new(), Vec::new(), false);
    for (name, value) in text.split(['\r', '\n']).filter_map(property) {
        match (name.as_str(), value.to_uppercase()) {
            ("BEGIN", component) => {
                is_calendar |= component == "VCALENDAR";
                events.extend((component == "VEVENT").then(Event::default));
                open.push(component);
            }
            ("END", _) => drop(open.pop()),
            _ if open.last().is_some_and(|component| component == "VEVENT") => {
                events.last_mut().into_iter().for_each(|event| event.0.push((name.clone(), value.to_owned())));
            }
            _ => {}
        }
    }
    match () {
        () if text.trim().is_empty() => Err("The file is empty.".into()),
        () if !is_calendar => {
            Err("This is not an iCalendar file, which begins with BEGIN:VCALENDAR. Export the calendar as .ics.".into())
        }
        () if !open.is_empty() => Err("The file stops before its END:VCALENDAR, so some of it is missing.".into()),
        () if events.len() > MAX_EVENTS => Err(format!("A calendar may have at most {MAX_EVENTS} events.")),
        () => Ok(events),
    }
}

/// A parameter in quotes may hold a colon.
fn property(line: &str) -> Option<(String, &str)> {
    let mut is_quoted = false;
    let colon = line.find(|letter| {
        is_quoted ^= letter == '"';
        letter == ':' && !is_quoted
    })?;
    let name = line[..colon].split(';').next()?.trim_matches(|letter: char| !letter.is_ascii_alphanumeric());
    Some((
        name.to_uppercase(),
        line[colon + 1..].trim_matches(|letter: char| letter.is_whitespace() || letter.is_control()),
    ))
}

fn day_of(value: &str) -> Option<NaiveDate> {
    NaiveDate::parse_from_str(value.trim().get(..8)?, "%Y%m%d").ok()
}

/// The `HHMM` of a value that has a time.
fn time_of(value: &str) -> Option<&str> {
    value.get(9..13)
}

impl Event {
    fn all(&self, name: &'static str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    fn get(&self, name: &'static str) -> Option<&str> {
        self.all(name).next()
    }

    fn dates(&self, name: &'static str) -> Vec<NaiveDate> {
        self.all(name).flat_map(|list| list.split(',')).filter_map(day_of).collect()
    }

    fn name(&self) -> String {
        let unescaped =
            |part: &str| part.replace("\\,", ",").replace("\\;", ";").replace("\\n", " ").replace("\\N", " ");
        let name = self.get("SUMMARY").unwrap_or_default().split("\\\\").map(unescaped).collect::<Vec<_>>().join("\\");
        Some(text::one_line(&name, MAX_NAME_CHARS)).filter(|name| !name.is_empty()).unwrap_or_else(|| "Holiday".into())
    }

    fn days(&self, last_year: i32, is_replaced: &dyn Fn(NaiveDate) -> bool) -> Result<Vec<NaiveDate>, String> {
        let start = self.get("DTSTART").unwrap_or_default();
        let first = day_of(start).ok_or("Its start is not a date.")?;
        if self.get("STATUS").is_some_and(|status| status.eq_ignore_ascii_case("CANCELLED")) {
            return Err("It is cancelled.".into());
        }
        // Google's holiday calendars also list days on which people work, and say so here.
        let kinds = ["Observance", "Gedenktag", "Célébration", "Journée d'observance"];
        if self.get("DESCRIPTION").is_some_and(|text| kinds.iter().any(|kind| text.starts_with(kind))) {
            return Err("It is an observance, not a public holiday.".into());
        }
        let (length, excluded) = (self.length(first, time_of(start))?, self.dates("EXDATE"));
        let repeats = self.get("RRULE").map(|rule| occurrences(rule, first, last_year)).transpose()?;
        let starts = repeats.into_iter().flatten().chain([first]).chain(self.dates("RDATE"));
        let starts = starts.filter(|start| !excluded.contains(start) && !is_replaced(*start));
        Ok(starts.take(MAX_HOLIDAYS).flat_map(|start| start.iter_days().take(length as usize)).collect())
    }

    /// In days. An end is exclusive, unless it is a day's last minute.
    fn length(&self, first: NaiveDate, time: Option<&str>) -> Result<u64, String> {
        let days = match (self.get("DTEND"), self.get("DURATION")) {
            (Some(end), _) => day_of(end).and_then(|day| match time_of(end) {
                None | Some("0000") => u64::try_from((day - first).num_days()).ok(),
                Some("2359") => u64::try_from((day + Days::new(1) - first).num_days()).ok(),
                Some(_) => None,
            }),
            (None, Some("PT24H")) => Some(1),
            (None, Some(duration)) => [('D', 1), ('W', 7)].iter().find_map(|(unit, days)| {
                duration.strip_prefix('P')?.strip_suffix(*unit)?.parse::<u64>().ok()?.checked_mul(*days)
            }),
            (None, None) => Some(1),
        };
        match days.filter(|_| time.is_none_or(|time| time == "0000")) {
            None => Err("It is not a whole day.".into()),
            Some(days) if days > MAX_EVENT_DAYS => Err(format!("It is longer than {MAX_EVENT_DAYS} days.")),
            Some(days) => Ok(days.max(1)),
        }
    }
}

fn occurrences(rule: &str, first: NaiveDate, last_year: i32) -> Result<Vec<NaiveDate>, String> {
    let unreadable = |error: rrule::RRuleError| {
        format!("Its repetition cannot be read. {}", text::one_line(&error.to_string(), 200))
    };
    // The library wants the end in the start's time zone, which a date does not have.
    let (until, rest): (Vec<&str>, Vec<&str>) =
        rule.split(';').filter(|part| !part.is_empty()).partition(|part| part.starts_with("UNTIL="));
    let until = until.first().and_then(|part| day_of(&part["UNTIL=".len()..]));
    let rule: RRule<Unvalidated> = rest.join(";").parse().map_err(unreadable)?;
    if rule.get_freq() != Frequency::Yearly {
        return Err("It repeats more often than once a year.".into());
    }
    let all = rule.build(Tz::UTC.from_utc_datetime(&first.and_time(NaiveTime::MIN))).map_err(unreadable)?.limit();
    let days = all.into_iter().take(MAX_HOLIDAYS).map(|moment| moment.date_naive());
    Ok(days.take_while(|day| day.year() <= last_year && until.is_none_or(|until| *day <= until)).collect())
}
