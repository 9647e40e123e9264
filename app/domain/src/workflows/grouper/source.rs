//! Grouper's relaxed JSON: bare keys, comments, trailing commas, and its manual's `<--` remarks.

use serde_json::Value;

use crate::{
    Values,
    problem::Problem,
    workflows::{MAX_STEPS, file::DefinitionFile, script_scan::quoted_length},
};

/// An object whose keys are taken out as they are understood, so that the rest can be reported.
pub(super) struct GrouperObject {
    pub path: String,
    keys: Values,
}

impl GrouperObject {
    /// Removes a key and returns its value as text, or `None` if it is absent or blank. Grouper writes booleans both
    /// with quotes and without.
    pub fn take(&mut self, key: &str) -> Option<String> {
        let text = match self.keys.get(key)? {
            Value::String(text) => text.trim().to_owned(),
            Value::Null => String::new(),
            Value::Array(items) => items.iter().map(Value::as_str).collect::<Option<Vec<_>>>()?.join(","),
            Value::Object(_) => return None,
            scalar => scalar.to_string(),
        };
        self.keys.remove(key);
        Some(text).filter(|text| !text.is_empty())
    }

    pub fn take_list(&mut self, key: &str) -> Result<Vec<Self>, Problem> {
        entries(self.keys.remove(key).unwrap_or_else(|| Value::Array(Vec::new())), &format!("{}.{key}", self.path))
    }

    pub fn unread_keys(&self) -> Vec<String> {
        self.keys.keys().cloned().collect()
    }
}

/// Parses `text` and returns the list under `key`. Problems are reported at `path`. Blank text is an empty list.
pub(super) fn list(text: &str, path: &str, key: &str) -> Result<Vec<GrouperObject>, Problem> {
    if text.trim_start_matches('\u{FEFF}').trim().is_empty() {
        return Ok(Vec::new());
    }
    let plain: String = text.split_inclusive(['\n', '\r']).map(without_remark).collect();
    let mut value =
        DefinitionFile::parse(plain.as_bytes()).map_err(|error| Problem::new(path, error.to_string()))?.value;
    let list = value
        .get_mut(key)
        .map(Value::take)
        .ok_or_else(|| Problem::new(path, format!("Expected {{ {key}: [ … ] }}.")))?;
    entries(list, path)
}

fn entries(list: Value, path: &str) -> Result<Vec<GrouperObject>, Problem> {
    let malformed = || Problem::new(path, format!("Expected a list of at most {MAX_STEPS} objects."));
    let entry = |(index, item): (usize, Value)| match item {
        Value::Object(keys) => Ok(GrouperObject { path: format!("{path}[{index}]"), keys }),
        _ => Err(malformed()),
    };
    match list {
        Value::Array(items) if items.len() <= MAX_STEPS => items.into_iter().enumerate().map(entry).collect(),
        _ => Err(malformed()),
    }
}

/// Turns a `<--` remark into a comment of the same length, so that line and column numbers stay right.
fn without_remark(line: &str) -> String {
    let mut offset = 0;
    while let Some(letter) = line[offset..].chars().next() {
        offset += match letter {
            '<' if line[offset..].starts_with("<--") => {
                return format!("{}//-{}", &line[..offset], &line[offset + 3..]);
            }
            '"' | '\'' => quoted_length(&line[offset..], letter).unwrap_or(line.len() - offset),
            _ => letter.len_utf8(),
        };
    }
    line.to_owned()
}
