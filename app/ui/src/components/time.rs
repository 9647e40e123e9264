//! Relative times, with the exact local time on hover.

use countersign_domain::Timestamp;
use leptos::prelude::*;
use wasm_bindgen::JsValue;

use super::counted;

/// `now` comes with the page's data: reading a clock here would break hydration.
pub fn ago(at: Timestamp, now: Timestamp) -> AnyView {
    moment(at, span(at, now).map_or_else(|| "just now".to_owned(), |span| format!("{span} ago")))
}

/// "in 3 days", or else how long ago.
pub fn when(at: Timestamp, now: Timestamp) -> AnyView {
    if at < now {
        return ago(at, now);
    }
    // Something that was set to 30 days a moment ago is not 29 days away.
    let rounded = at + (at - now) / 100;
    moment(at, format!("in {}", span(now, rounded).unwrap_or_else(|| "less than a minute".to_owned())))
}

pub fn waiting_since(at: Timestamp, now: Timestamp) -> AnyView {
    moment(at, format!("for {}", span(at, now).unwrap_or_else(|| "less than a minute".to_owned())))
}

fn span(from: Timestamp, to: Timestamp) -> Option<String> {
    const UNITS: [(i64, &str); 5] = [(525_600, "year"), (43_200, "month"), (1_440, "day"), (60, "hour"), (1, "minute")];
    let minutes = (to - from).num_minutes();
    let (length, unit) = UNITS.into_iter().find(|(length, _)| minutes >= *length)?;
    Some(counted((minutes / length) as usize, unit))
}

fn moment(at: Timestamp, words: String) -> AnyView {
    // Only the browser knows the reader's time zone.
    let exact = RwSignal::new(at.to_rfc2822());
    Effect::new(move || {
        let date = js_sys::Date::new(&JsValue::from_f64(at.timestamp_millis() as f64));
        exact.set(date.to_locale_string("default", &JsValue::UNDEFINED).into());
    });
    view! { <time datetime=at.to_rfc3339() title=move || exact.get()>{words}</time> }.into_any()
}
