//! Finds an external participant's address and name in stored data, and erases them.

use countersign_i18n::Message;
use serde_json::Value;

pub use crate::compat::external_erasure::*;
use crate::ids::ExternalId;

/// The placeholder that replaces an erased address or name.
pub const ERASED: &str = "[erased]";

/// File extensions. None is a top-level domain, so an address followed by one is part of a file name.
const FILE_ENDINGS: &str = "csv doc docx eml gif html jpeg jpg json msg ods odt pdf png txt vcf xls xlsx xml";

/// A blind index: one hash for each address in the text, by which a run can be found even if the text is encrypted. A
/// hash has only 16 bits, so it does not reveal the address. The hashes are stored, so this function must never change.
pub fn address_hashes(text: &str) -> impl Iterator<Item = i16> {
    text.match_indices('@').map(|(at, _)| {
        // Hash only the words next to the @, because in prose there is no telling where an address begins.
        let is_apart = |letter: char| !letter.is_alphanumeric();
        let before = text[..at].rsplit(is_apart).next().unwrap_or_default();
        let after = text[at + 1..].split(is_apart).next().unwrap_or_default();
        let fnv = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        let hash = format!("{before}@{after}").to_lowercase().bytes().fold(0x811c_9dc5, fnv);
        (((hash >> 16) ^ hash) as u16).cast_signed()
    })
}

/// Collects every string in a JSON value, including object keys.
pub fn texts_in(value: &Value) -> Vec<&str> {
    match value {
        Value::String(text) => vec![text],
        Value::Array(items) => items.iter().flat_map(texts_in).collect(),
        Value::Object(object) => {
            object.iter().flat_map(|(key, item)| [key.as_str()].into_iter().chain(texts_in(item))).collect()
        }
        _ => Vec::new(),
    }
}

/// Replaces one external participant's address and name with [`ERASED`].
#[derive(Clone, Debug)]
pub struct Eraser {
    pub id: ExternalId,
    pub address: String,
    /// The name that the run being erased has for this participant.
    pub name: Option<String>,
}

impl Eraser {
    pub fn text(&self, text: &str) -> String {
        // Replace the whole label first, so that even a one-word name is erased with it.
        let label = |name: &str| format!("{name} ({}, external)", self.address);
        let mut text = match &self.name {
            Some(name) => text.replace(&label(name), &format!("{ERASED} (external)")),
            None => text.to_owned(),
        };
        text = without(&text, &self.address, &['.', '_', '-', '+', '\''], &['.', '-']);
        match self.name.as_deref() {
            Some(name) if text.trim().to_lowercase() == name.to_lowercase() => ERASED.into(),
            // A one-word name, such as "May", is not searched for, because it would also match ordinary words.
            Some(name) if name.contains(' ') => without(&text, name, &[], &[]),
            _ => text,
        }
    }

    /// Erases the address from a file name, where punctuation next to it separates words:
    /// `invoice_ann@example.com.pdf`.
    pub fn file_name(&self, name: &str) -> String {
        without(&self.text(name), &self.address, &[], &[])
    }

    pub fn in_place(&self, text: &mut String) {
        *text = self.text(text);
    }

    pub fn message(&self, message: &mut Message) {
        message.edit_texts(&mut |text| self.in_place(text));
    }

    pub fn value(&self, value: &mut Value) {
        match value {
            Value::String(text) => self.in_place(text),
            Value::Array(items) => items.iter_mut().for_each(|item| self.value(item)),
            Value::Object(object) if object.get("id").and_then(Value::as_str) == Some(&self.id.to_string()) => {
                for (key, text) in [("email", ERASED), ("displayName", ERASED), ("firstName", ERASED), ("lastName", "")]
                {
                    object.insert(key.into(), text.into());
                }
            }
            Value::Object(object)
                if ["id", "name", "size"].iter().all(|key| object.contains_key(*key)) && object.len() == 3 =>
            {
                if let Some(Value::String(name)) = object.get_mut("name") {
                    *name = self.file_name(name);
                }
            }
            // This is a different person, so keep their name even if it equals the erased one.
            Value::Object(object) if object.contains_key("displayName") && object.contains_key("id") => {
                let of_address = Self { name: None, ..self.clone() };
                object.values_mut().for_each(|item| of_address.value(item));
            }
            Value::Object(object) => {
                let entry = |(key, mut item): (String, Value)| {
                    self.value(&mut item);
                    (if key.contains('@') { self.text(&key) } else { key }, item)
                };
                *object = std::mem::take(object).into_iter().map(entry).collect();
            }
            _ => {}
        }
    }
}

/// Replaces `needle`, in any letter case, except within a longer word. A joiner makes one word of two, so that
/// erasing ann@example.com leaves jo.ann@example.com and ann@example.com.au alone.
fn without(text: &str, needle: &str, joiners_before: &[char], joiners_after: &[char]) -> String {
    fn continues_word(mut beyond: impl Iterator<Item = char>, joiners: &[char]) -> bool {
        beyond.next().is_some_and(|next| {
            next.is_alphanumeric() || (joiners.contains(&next) && beyond.next().is_some_and(char::is_alphanumeric))
        })
    }
    let (needle, mut result, mut copied) = (needle.to_lowercase(), String::new(), 0);
    for (start, _) in text.char_indices() {
        let Some(end) = length_of_match(&text[start..], &needle).map(|length| start + length) else { continue };
        let is_within = continues_word(text[..start].chars().rev(), joiners_before)
            || (continues_word(text[end..].chars(), joiners_after) && !begins_with_file_ending(&text[end..]));
        if start >= copied && !is_within {
            result.extend([&text[copied..start], ERASED]);
            copied = end;
        }
    }
    result + &text[copied..]
}

fn begins_with_file_ending(text: &str) -> bool {
    let word = text.strip_prefix('.').and_then(|rest| rest.split(|letter: char| !letter.is_alphanumeric()).next());
    word.is_some_and(|word| FILE_ENDINGS.split(' ').any(|ending| ending.eq_ignore_ascii_case(word)))
}

fn length_of_match(text: &str, lower_case: &str) -> Option<usize> {
    let mut wanted = lower_case.chars();
    for (index, letter) in text.char_indices() {
        if !letter.to_lowercase().all(|lower| wanted.next() == Some(lower)) {
            return None;
        }
        if wanted.as_str().is_empty() {
            return Some(index + letter.len_utf8());
        }
    }
    None
}
