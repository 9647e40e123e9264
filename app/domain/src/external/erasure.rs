//! Finding an address in texts, and taking it out.

use serde_json::Value;

use crate::ids::ExternalId;

/// What stands where an address or its owner's name was.
pub const ERASED: &str = "[erased]";

/// None of these is a top-level domain, so an address before one is the name of a file.
const FILE_ENDINGS: &str = "csv doc docx eml gif html jpeg jpg json msg ods odt pdf png txt vcf xls xlsx xml";

/// A number for each address in the text, by which its run can be found even if the text is stored encrypted.
/// It has only 16 bits, so it gives no address away. Marks are stored: this must never change.
pub fn marks(text: &str) -> impl Iterator<Item = i16> {
    text.match_indices('@').map(|(at, _)| {
        // Only the words next to the @, because in running text nothing says where an address begins.
        let is_apart = |letter: char| !letter.is_alphanumeric();
        let before = text[..at].rsplit(is_apart).next().unwrap_or_default();
        let after = text[at + 1..].split(is_apart).next().unwrap_or_default();
        let fnv = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        let hash = format!("{before}@{after}").to_lowercase().bytes().fold(0x811c_9dc5, fnv);
        (((hash >> 16) ^ hash) as u16).cast_signed()
    })
}

/// Every text within a value.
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

#[derive(Clone, Debug)]
pub struct Eraser {
    pub id: ExternalId,
    pub address: String,
    /// What the run at hand calls them.
    pub name: Option<String>,
}

impl Eraser {
    pub fn text(&self, text: &str) -> String {
        // The label as a whole, so that even a short name goes with it.
        let label = |name: &str| format!("{name} ({}, external)", self.address);
        let mut text = match &self.name {
            Some(name) => text.replace(&label(name), &format!("{ERASED} (external)")),
            None => text.to_owned(),
        };
        text = without(&text, &self.address, &['.', '_', '-', '+', '\''], &['.', '-']);
        match self.name.as_deref() {
            Some(name) if text.trim().to_lowercase() == name.to_lowercase() => ERASED.into(),
            // One word alone, such as "May", would also match ordinary ones.
            Some(name) if name.contains(' ') => without(&text, name, &[], &[]),
            _ => text,
        }
    }

    /// In `invoice_ann@example.com.pdf`, the joiners are not part of an address.
    pub fn file_name(&self, name: &str) -> String {
        without(&self.text(name), &self.address, &[], &[])
    }

    pub fn in_place(&self, text: &mut String) {
        *text = self.text(text);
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
            // Another person's own name is theirs to keep, even if it is the same.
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
    fn goes_on(mut beyond: impl Iterator<Item = char>, joiners: &[char]) -> bool {
        beyond.next().is_some_and(|next| {
            next.is_alphanumeric() || (joiners.contains(&next) && beyond.next().is_some_and(char::is_alphanumeric))
        })
    }
    let (needle, mut result, mut copied) = (needle.to_lowercase(), String::new(), 0);
    for (start, _) in text.char_indices() {
        let Some(end) = length_of_match(&text[start..], &needle).map(|length| start + length) else { continue };
        let is_within = goes_on(text[..start].chars().rev(), joiners_before)
            || (goes_on(text[end..].chars(), joiners_after) && !begins_with_file_ending(&text[end..]));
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
