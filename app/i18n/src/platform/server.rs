//! Regional formats on the server, from ICU4X and the IANA time zone database.

use std::borrow::Cow;

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, Offset, Timelike, Utc};
use icu_datetime::{FixedCalendarDateTimeFormatter as DateFormatter, fieldsets::YMD, input};
use icu_decimal::{DecimalFormatter, input::Decimal};
use icu_locale_core::LanguageIdentifier;
use icu_plurals::{PluralCategory, PluralRules};

use crate::{Locale, catalog};

pub fn page_locale() -> Option<Locale> {
    None
}

pub fn language(locale: &Locale) -> &'static str {
    catalog::for_reader(locale).language()
}

pub fn pattern(locale: &Locale, id: &str) -> Option<Cow<'static, str>> {
    catalog::for_reader(locale).pattern(id).map(Cow::Borrowed)
}

pub fn offset_minutes(time_zone: &str, at: DateTime<Utc>) -> Option<i64> {
    let zone: chrono_tz::Tz = time_zone.parse().ok()?;
    Some(i64::from(at.with_timezone(&zone).offset().fix().local_minus_utc()) / 60)
}

pub fn number(tag: &str, digits: &str) -> Option<String> {
    let formatter = DecimalFormatter::try_new(preferences(tag)?, Default::default()).ok()?;
    Some(formatter.format(&digits.parse::<Decimal>().ok()?).to_string())
}

pub fn plural(language: &str, digits: &str) -> Option<String> {
    let rules = PluralRules::try_new_cardinal(preferences(language)?).ok()?;
    let category = match rules.category_for(&digits.parse::<Decimal>().ok()?) {
        PluralCategory::Zero => "zero",
        PluralCategory::One => "one",
        PluralCategory::Two => "two",
        PluralCategory::Few => "few",
        PluralCategory::Many => "many",
        PluralCategory::Other => "other",
    };
    Some(category.into())
}

pub fn date(tag: &str, date: NaiveDate) -> Option<String> {
    let date = input::Date::try_new_gregorian(date.year(), date.month() as u8, date.day() as u8).ok()?;
    Some(DateFormatter::try_new(preferences(tag)?, YMD::long()).ok()?.format(&date).to_string())
}

pub fn date_time(tag: &str, at: NaiveDateTime, has_seconds: bool) -> Option<String> {
    let date = input::Date::try_new_gregorian(at.year(), at.month() as u8, at.day() as u8).ok()?;
    let time = input::Time::try_new(at.hour() as u8, at.minute() as u8, at.second() as u8, 0).ok()?;
    let fields = if has_seconds { YMD::medium().with_time_hms() } else { YMD::medium().with_time_hm() };
    let formatter = DateFormatter::try_new(preferences(tag)?, fields).ok()?;
    Some(formatter.format(&input::DateTime { date, time }).to_string())
}

fn preferences<Preferences: From<LanguageIdentifier>>(tag: &str) -> Option<Preferences> {
    Some(tag.parse::<LanguageIdentifier>().ok()?.into())
}
