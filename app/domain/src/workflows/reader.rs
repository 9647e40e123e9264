//! Reads JSON objects key by key. Unlike serde, it reports every problem at once, each with its
//! place, and suggests a spelling for unknown keys.

use serde_json::{Map, Value};

use crate::{
    problem::{Findings, suggestion},
    text::is_forbidden,
};

const MAX_TEXT_CHARS: usize = 50_000;

/// Defines an enum that is written as one of a few words.
macro_rules! keywords {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $word:tt,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
        $(#[$meta])*
        pub enum $name {
            $($(#[$variant_meta])* #[serde(rename = $word)] $variant,)*
        }

        impl $name {
            pub const WORDS: &[(&str, Self)] = &[$(($word, Self::$variant),)*];

            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }

            pub fn from_word(word: &str) -> Option<Self> {
                Self::WORDS.iter().find(|(known, _)| *known == word).map(|(_, value)| *value)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str(self.as_str())
            }
        }
    };
}
pub(crate) use keywords;

pub(crate) struct Reader<'a> {
    path: String,
    object: &'a Map<String, Value>,
    asked: Vec<&'static str>,
    pub findings: &'a mut Findings,
}

impl<'a> Reader<'a> {
    /// Reads `value` with `read`, then reports the keys that `read` did not ask for.
    pub fn object<T>(
        value: &Value,
        path: String,
        findings: &mut Findings,
        read: impl FnOnce(&mut Reader<'_>) -> Option<T>,
    ) -> Option<T> {
        let Some(object) = value.as_object() else {
            findings.error(path, "Expected an object, written { … }.");
            return None;
        };
        let mut reader = Reader { path, object, asked: Vec::new(), findings };
        let result = read(&mut reader);
        for key in object.keys().filter(|key| !reader.asked.contains(&key.as_str())) {
            let message = format!("Unknown key \"{key}\".{}", suggestion(key, reader.asked.iter().copied()));
            reader.findings.error(reader.path_of(key), message);
        }
        result
    }

    pub fn path_of(&self, key: &str) -> String {
        if self.path.is_empty() { key.to_owned() } else { format!("{}.{key}", self.path) }
    }

    pub fn error(&mut self, key: &str, message: impl Into<String>) {
        self.findings.error(self.path_of(key), message);
    }

    /// Returns a key's value, and marks the key as known. Null counts as absent.
    pub fn value(&mut self, key: &'static str) -> Option<&'a Value> {
        self.asked.push(key);
        self.object.get(key).filter(|value| !value.is_null())
    }

    pub fn text(&mut self, key: &'static str) -> Option<String> {
        let value = self.value(key)?;
        self.as_text(key, value)
    }

    pub fn required_text(&mut self, key: &'static str) -> String {
        match self.value(key) {
            Some(value) => self.as_text(key, value).unwrap_or_default(),
            None => {
                self.error(key, format!("\"{key}\" is required."));
                String::new()
            }
        }
    }

    pub fn as_text(&mut self, key: &str, value: &Value) -> Option<String> {
        let message = match value.as_str() {
            None => "Expected text, written in quotes.".to_owned(),
            Some(text) if text.chars().count() > MAX_TEXT_CHARS => format!("Use at most {MAX_TEXT_CHARS} characters."),
            Some(text) if text.contains(is_forbidden) => "Remove the control characters.".to_owned(),
            Some(text) => return Some(text.to_owned()),
        };
        self.error(key, message);
        None
    }

    pub fn flag(&mut self, key: &'static str) -> Option<bool> {
        let flag = self.value(key)?.as_bool();
        if flag.is_none() {
            self.error(key, "Expected true or false, without quotes.");
        }
        flag
    }

    pub fn count(&mut self, key: &'static str, allowed: std::ops::RangeInclusive<usize>) -> Option<usize> {
        let count =
            self.value(key)?.as_u64().and_then(|count| count.try_into().ok()).filter(|count| allowed.contains(count));
        if count.is_none() {
            self.error(key, format!("Expected a whole number from {} to {}.", allowed.start(), allowed.end()));
        }
        count
    }

    /// Takes those of these keys that nothing has asked for, unless they say nothing.
    pub fn unasked(&mut self, keys: &[&'static str]) -> Map<String, Value> {
        let keys: Vec<&str> = keys.iter().copied().filter(|key| !self.asked.contains(key)).collect();
        let says_something = |value: &&Value| **value != false && value.as_array().is_none_or(|list| !list.is_empty());
        keys.into_iter()
            .filter_map(|key| Some((key.to_owned(), self.value(key).filter(says_something)?.clone())))
            .collect()
    }

    pub fn keyword<T: Copy>(&mut self, key: &'static str, words: &[(&str, T)]) -> Option<T> {
        let word = self.text(key)?;
        let found = words.iter().find(|(known, _)| *known == word).map(|(_, value)| *value);
        if found.is_none() {
            let hint = suggestion(&word, words.iter().map(|(known, _)| *known));
            self.error(key, format!("Unknown {key} \"{word}\".{hint}"));
        }
        found
    }

    pub fn required_keyword<T: Copy>(&mut self, key: &'static str, words: &[(&str, T)]) -> Option<T> {
        if self.object.get(key).is_none_or(Value::is_null) {
            self.error(key, format!("\"{key}\" is required."));
        }
        self.keyword(key, words)
    }

    /// Calls `read` with each item and its key, such as `steps[2]`.
    pub fn list<T>(
        &mut self,
        key: &'static str,
        max: usize,
        mut read: impl FnMut(&mut Self, &str, &'a Value) -> Option<T>,
    ) -> Vec<T> {
        let items = match self.value(key) {
            None => return Vec::new(),
            Some(Value::Array(items)) if items.len() <= max => items,
            Some(other) => {
                let too_long = format!("Use at most {max} {key}.");
                self.error(key, if other.is_array() { &too_long } else { "Expected a list, written [ … ]." });
                return Vec::new();
            }
        };
        items.iter().enumerate().filter_map(|(index, item)| read(self, &format!("{key}[{index}]"), item)).collect()
    }

    /// Calls `read` with each entry of an object whose keys the author chooses: its key in paths, its name and its value.
    pub fn entries(&mut self, key: &'static str, mut read: impl FnMut(&mut Self, &str, &'a str, &'a Value)) {
        match self.value(key) {
            None => {}
            Some(Value::Object(entries)) => {
                entries.iter().for_each(|(name, value)| read(self, &format!("{key}.{name}"), name, value));
            }
            Some(_) => self.error(key, "Expected an object, written { … }."),
        }
    }

    pub fn texts(&mut self, key: &'static str) -> Vec<String> {
        self.list(key, 100, Self::as_text)
    }

    pub fn nested<T>(
        &mut self,
        key: &str,
        value: &Value,
        read: impl FnOnce(&mut Reader<'_>) -> Option<T>,
    ) -> Option<T> {
        Reader::object(value, self.path_of(key), self.findings, read)
    }
}
