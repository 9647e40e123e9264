//! A Fluent message, compiled to one string that both the server and the browser render. `fluent-bundle` would bring
//! its parser and every language's plural rules into the browser's bundle.
//!
//! A placeable is `OPEN name CLOSE`. A selection is `OPEN name (CASE key BODY pattern)… CLOSE`, with the default last.
//! The marks are control characters, which the compiler refuses in a message's text.

use std::borrow::Cow;

use crate::{Locale, Message, platform};

pub const OPEN: char = '\u{1}';
pub const CLOSE: char = '\u{2}';
pub const CASE: char = '\u{3}';
pub const BODY: char = '\u{4}';

type Arguments = [(Cow<'static, str>, Message)];

pub fn render(mut pattern: &str, arguments: &Arguments, locale: &Locale) -> String {
    let mut text = String::new();
    while let Some((before, rest)) = pattern.split_once(OPEN) {
        let (parts, after) = placeable(rest);
        let (name, cases) = (parts[0], &parts[1..]);
        let argument = arguments.iter().find(|(known, _)| known == name).map(|(_, argument)| argument);
        text += before;
        match (select(cases, argument, locale), argument) {
            (Some(case), _) => text += &render(case, arguments, locale),
            (None, Some(argument)) => text += &locale.text(argument),
            (None, None) => {}
        }
        pattern = after;
    }
    text + pattern
}

/// Splits a placeable into its name and its cases, and returns what follows it.
fn placeable(text: &str) -> (Vec<&str>, &str) {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, letter) in text.char_indices() {
        match letter {
            OPEN => depth += 1,
            CLOSE if depth > 0 => depth -= 1,
            CASE | CLOSE if depth == 0 => {
                parts.push(&text[start..at]);
                start = at + 1;
                if letter == CLOSE {
                    return (parts, &text[start..]);
                }
            }
            _ => {}
        }
    }
    (vec![text], "")
}

/// The case for exactly this value, else for its plural category, else the default.
fn select<'a>(cases: &[&'a str], argument: Option<&Message>, locale: &Locale) -> Option<&'a str> {
    let case = |key: &str| cases.iter().find_map(|case| case.strip_prefix(key)?.strip_prefix(BODY));
    let default = cases.last()?.split_once(BODY)?.1;
    let found = match argument {
        Some(Message::Text(text)) => case(text),
        Some(Message::Number(digits)) => case(digits).or_else(|| case(&platform::plural(locale.language(), digits)?)),
        _ => None,
    };
    Some(found.unwrap_or(default))
}
