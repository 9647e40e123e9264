//! A reader's language, regional formats and time zone.

use std::borrow::Cow;

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, TimeDelta, Timelike, Utc};

use crate::{Joint, Message, pattern, platform, t};

/// English of no region. Its formats are the same for every reader: `2030-03-31 14:05 UTC` and `1200.5`.
const NEUTRAL: &str = "en";
const UTC: &str = "UTC";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Locale {
    tag: Cow<'static, str>,
    time_zone: Cow<'static, str>,
    is_program: bool,
}

/// How a region writes numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberMarks {
    pub decimal: char,
    pub thousands: char,
}

/// On the server, what a program gets: neutral English in UTC. In the browser, the page's locale.
impl Default for Locale {
    fn default() -> Self {
        platform::page_locale().unwrap_or(Self { is_program: true, ..Self::new(None, None) })
    }
}

impl Locale {
    /// A tag or a zone that is not known formats like neutral English, or UTC.
    pub fn new(tag: Option<String>, time_zone: Option<String>) -> Self {
        Self {
            tag: tag.map_or(NEUTRAL.into(), Into::into),
            time_zone: time_zone.map_or(UTC.into(), Into::into),
            is_program: false,
        }
    }

    /// The same time zone, with another tag or else in neutral English.
    #[must_use]
    pub fn with_tag(&self, tag: Option<String>) -> Self {
        let is_program = self.is_program && tag.is_none();
        Self { time_zone: self.time_zone.clone(), is_program, ..Self::new(tag, None) }
    }

    /// BCP 47, such as `de-CH`.
    pub fn tag(&self) -> &str {
        &self.tag
    }

    /// An IANA name, such as `Europe/Zurich`.
    pub fn time_zone(&self) -> &str {
        &self.time_zone
    }

    /// The tag of the messages that this reader gets: `de` for `de-CH`, and `en` for a language that has none.
    pub fn language(&self) -> &str {
        platform::language(self)
    }

    /// The tag, and then ever shorter ones: `zh-Hant-TW`, `zh-Hant`, `zh`.
    pub fn fallbacks(&self) -> impl Iterator<Item = &str> {
        std::iter::successors(Some(self.tag()), |tag| Some(tag.rsplit_once('-')?.0))
    }

    pub fn text(&self, message: &Message) -> String {
        match message {
            Message::Text(text) => text.clone(),
            Message::Authored(authored) => authored.for_reader(self).clone(),
            Message::Number(digits) => {
                self.region().and_then(|tag| platform::number(tag, digits)).unwrap_or(digits.clone())
            }
            Message::Keyword(word, _) if self.is_program => word.clone(),
            Message::Keyword(_, name) => self.text(name),
            Message::Date(date) => self.date(*date),
            Message::Moment(at) => self.moment(*at, false),
            Message::List(joint, items) => self.list(*joint, items),
            Message::Id(id, arguments) => match platform::pattern(self, id) {
                Some(found) => pattern::render(&found, arguments, self),
                None => id.to_string(),
            },
        }
    }

    /// `None` for neutral English, whose reader may be used to any marks.
    pub fn number_marks(&self) -> Option<NumberMarks> {
        let sample = platform::number(self.region()?, "1000000.5")?;
        let mut marks = sample.chars().filter(|mark| !mark.is_numeric());
        Some(NumberMarks { decimal: marks.next_back()?, thousands: marks.next()? })
    }

    /// A time to the second, for records.
    pub fn exact_time(&self, at: DateTime<Utc>) -> String {
        self.moment(at, true)
    }

    /// The day on the reader's calendar.
    pub fn day_of(&self, at: DateTime<Utc>) -> NaiveDate {
        self.local_time(at).date()
    }

    /// What the reader's clock shows at this moment.
    pub fn local_time(&self, at: DateTime<Utc>) -> NaiveDateTime {
        (at + TimeDelta::minutes(self.offset(at))).naive_utc()
    }

    /// When the reader's clock shows this. Where it does so twice, that is the first time.
    pub fn moment_of(&self, local: NaiveDateTime) -> DateTime<Utc> {
        let around = [-1, 1].map(|days| self.offset(local.and_utc() + TimeDelta::days(days)));
        let candidates = around.map(|offset| local.and_utc() - TimeDelta::minutes(offset));
        candidates.into_iter().find(|at| self.local_time(*at) == local).unwrap_or(candidates[0])
    }

    fn region(&self) -> Option<&str> {
        Some(self.tag()).filter(|tag| *tag != NEUTRAL)
    }

    fn offset(&self, at: DateTime<Utc>) -> i64 {
        if self.time_zone == UTC { 0 } else { platform::offset_minutes(&self.time_zone, at).unwrap_or(0) }
    }

    fn date(&self, date: NaiveDate) -> String {
        const MONTHS: &str = "January February March April May June July August September October November December";
        self.region().and_then(|tag| platform::date(tag, date)).unwrap_or_else(|| {
            format!("{} {} {}", date.day(), MONTHS.split(' ').nth(date.month0() as usize).unwrap_or(""), date.year())
        })
    }

    /// Names the offset rather than the zone, because abbreviations such as IST are ambiguous.
    fn moment(&self, at: DateTime<Utc>, has_seconds: bool) -> String {
        let offset = self.offset(at);
        let local = (at + TimeDelta::minutes(offset)).naive_utc();
        let text = self.region().and_then(|tag| platform::date_time(tag, local, has_seconds));
        let seconds = if has_seconds { format!(":{:02}", local.second()) } else { String::new() };
        let text =
            text.unwrap_or_else(|| format!("{} {:02}:{:02}{seconds}", local.date(), local.hour(), local.minute()));
        let sign = if offset < 0 { '-' } else { '+' };
        match (offset.abs() / 60, offset.abs() % 60) {
            (0, 0) => format!("{text} {UTC}"),
            (hours, 0) => format!("{text} {UTC}{sign}{hours}"),
            (hours, minutes) => format!("{text} {UTC}{sign}{hours}:{minutes:02}"),
        }
    }

    fn list(&self, joint: Joint, items: &[Message]) -> String {
        let mut texts: Vec<String> = items.iter().map(|item| self.text(item)).filter(|text| !text.is_empty()).collect();
        if matches!(joint, Joint::Space | Joint::Line) || texts.len() < 2 {
            return texts.join(if joint == Joint::Line { "\n" } else { " " });
        }
        let last = texts.pop().unwrap_or_default();
        let first = texts.join(&self.text(&t!("list-comma", first = "", last = "")));
        self.text(&match joint {
            Joint::And => t!("list-and", first, last),
            Joint::Or => t!("list-or", first, last),
            _ => t!("list-comma", first, last),
        })
    }
}
