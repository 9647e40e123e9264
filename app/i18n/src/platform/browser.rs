//! Regional formats in the browser, from `Intl`. The page's script has put its language's messages in a global variable.

use std::borrow::Cow;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use js_sys::{JSON, Reflect};
use wasm_bindgen::prelude::*;

use crate::{BROWSER_VARIABLE, Locale};

// `js_sys::Intl` would throw through the module for a tag or a zone that the browser does not know.
#[wasm_bindgen(js_namespace = Intl)]
extern "C" {
    type DateTimeFormat;
    #[wasm_bindgen(constructor, catch)]
    fn new(tag: &str, options: JsValue) -> Result<DateTimeFormat, JsValue>;
    #[wasm_bindgen(method)]
    fn format(this: &DateTimeFormat, milliseconds: f64) -> String;

    type NumberFormat;
    #[wasm_bindgen(constructor, catch)]
    fn new(tag: &str, options: JsValue) -> Result<NumberFormat, JsValue>;
    #[wasm_bindgen(method)]
    fn format(this: &NumberFormat, digits: &str) -> String;

    type PluralRules;
    #[wasm_bindgen(constructor, catch)]
    fn new(tag: &str) -> Result<PluralRules, JsValue>;
    #[wasm_bindgen(method)]
    fn select(this: &PluralRules, digits: &str) -> String;
}

thread_local! {
    static PAGE: Locale = Locale::new(global(&["document", "documentElement", "dataset", "locale"]), global(&["document", "documentElement", "dataset", "timeZone"]));
    static LANGUAGE: &'static str = global(&["document", "documentElement", "lang"]).unwrap_or_default().leak();
}

fn global(path: &[&str]) -> Option<String> {
    let root: JsValue = js_sys::global().into();
    path.iter().try_fold(root, |object, key| Reflect::get(&object, &(*key).into()).ok())?.as_string()
}

pub fn page_locale() -> Option<Locale> {
    Some(PAGE.with(Locale::clone))
}

pub fn language(_: &Locale) -> &'static str {
    LANGUAGE.with(|language| *language)
}

pub fn pattern(_: &Locale, id: &str) -> Option<Cow<'static, str>> {
    global(&[BROWSER_VARIABLE, id]).map(Cow::Owned)
}

pub fn offset_minutes(time_zone: &str, at: DateTime<Utc>) -> Option<i64> {
    let options = format!(r#"{{"timeZone": "{time_zone}", "timeZoneName": "longOffset"}}"#);
    let text = format_time("en", &options, at.naive_utc())?;
    let (hours, minutes) = text.rsplit_once("GMT")?.1.split_once(':')?;
    let length = hours.get(1..)?.parse::<i64>().ok()? * 60 + minutes.parse::<i64>().ok()?;
    Some(if hours.starts_with('+') { length } else { -length })
}

pub fn number(tag: &str, digits: &str) -> Option<String> {
    // An amount of money keeps its trailing zeros.
    let places = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len().min(20));
    let options = format!(r#"{{"minimumFractionDigits": {places}, "maximumFractionDigits": 20}}"#);
    Some(NumberFormat::new(tag, JSON::parse(&options).ok()?).ok()?.format(digits))
}

pub fn plural(language: &str, digits: &str) -> Option<String> {
    Some(PluralRules::new(language).ok()?.select(digits))
}

pub fn date(tag: &str, date: NaiveDate) -> Option<String> {
    format_time(
        tag,
        r#"{"dateStyle": "long", "timeZone": "UTC", "calendar": "gregory"}"#,
        date.and_time(NaiveTime::MIN),
    )
}

pub fn date_time(tag: &str, at: NaiveDateTime, has_seconds: bool) -> Option<String> {
    let style = if has_seconds { "medium" } else { "short" };
    let options =
        format!(r#"{{"dateStyle": "medium", "timeStyle": "{style}", "timeZone": "UTC", "calendar": "gregory"}}"#);
    format_time(tag, &options, at)
}

fn format_time(tag: &str, options: &str, at: NaiveDateTime) -> Option<String> {
    Some(DateTimeFormat::new(tag, JSON::parse(options).ok()?).ok()?.format(at.and_utc().timestamp_millis() as f64))
}
