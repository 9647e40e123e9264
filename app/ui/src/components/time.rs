//! Times, in the reader's zone: relative ones for lists, and full ones for evidence.

use countersign_domain::Timestamp;
use leptos::prelude::*;

use crate::{language, tr};

pub fn in_full(at: Timestamp) -> AnyView {
    element(at, language::text(&at.into()), None)
}

/// `now` comes with the page's data: reading a clock here would break hydration.
pub fn ago(at: Timestamp, now: Timestamp) -> AnyView {
    let (count, unit) = span(at, now);
    relative(at, tr!("time-ago", count, unit))
}

/// "in 3 days", or else how long ago.
pub fn when(at: Timestamp, now: Timestamp) -> AnyView {
    if at < now {
        return ago(at, now);
    }
    // Something that was set to 30 days a moment ago is not 29 days away.
    let (count, unit) = span(now, at + (at - now) / 100);
    relative(at, tr!("time-ahead", count, unit))
}

pub fn waiting_since(at: Timestamp, now: Timestamp) -> AnyView {
    let (count, unit) = span(at, now);
    relative(at, tr!("time-waiting", count, unit))
}

/// The length in its largest unit, which is `none` below a minute.
fn span(from: Timestamp, to: Timestamp) -> (i64, &'static str) {
    const UNITS: [(i64, &str); 5] = [(525_600, "year"), (43_200, "month"), (1_440, "day"), (60, "hour"), (1, "minute")];
    let minutes = (to - from).num_minutes();
    let largest = UNITS.into_iter().find(|(length, _)| minutes >= *length);
    largest.map_or((0, "none"), |(length, unit)| (minutes / length, unit))
}

fn relative(at: Timestamp, words: String) -> AnyView {
    element(at, words, Some(language::text(&at.into())))
}

fn element(at: Timestamp, words: String, on_hover: Option<String>) -> AnyView {
    view! { <time datetime=at.to_rfc3339() title=on_hover>{words}</time> }.into_any()
}
