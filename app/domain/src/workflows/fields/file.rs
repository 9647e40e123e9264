//! A file is uploaded first, and the answer is its id.

use countersign_i18n::{Joint, Message, t};
use serde::Serialize;
use serde_json::{Value, json};

use super::Kind;
use crate::{
    forms::{DEFAULT_MAX_FILE_BYTES, MAX_FILE_BYTES, as_input, size_in_words},
    ids::FileId,
    templates::{ValueType, texts},
    workflows::{reader::Reader, validate::FieldCheck},
};

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct FileField {
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub multiple: bool,
    /// The endings that its name may have, such as `.pdf`. Empty means any.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub accept: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_bytes: Option<u64>,
}

impl FileField {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self {
            multiple: reader.flag("multiple").unwrap_or(false),
            accept: reader.texts("accept"),
            max_bytes: reader.count("maxBytes", 1..=MAX_FILE_BYTES as usize).map(|bytes| bytes as u64),
        }
    }

    /// Describes the files that it accepts, such as ".pdf or .png, up to 10 MB."
    pub fn rules(&self) -> Message {
        let size = size_in_words(self.max_bytes.unwrap_or(DEFAULT_MAX_FILE_BYTES));
        match self.accept.is_empty() {
            true => t!("answer-any-file", size),
            false => t!("answer-file-kinds", endings = Message::list(Joint::Or, &self.accept), size),
        }
    }

    pub fn admit(&self, name: &str, size: u64) -> Result<(), Message> {
        let (name, largest) = (name.to_lowercase(), self.max_bytes.unwrap_or(DEFAULT_MAX_FILE_BYTES));
        if !self.accept.is_empty() && !self.accept.iter().any(|ending| name.ends_with(&ending.to_lowercase())) {
            return Err(t!("answer-wrong-file-kind", endings = Message::list(Joint::Or, &self.accept)));
        }
        if size > largest { Err(t!("answer-file-too-large", size = size_in_words(largest))) } else { Ok(()) }
    }
}

impl Kind for FileField {
    fn parse(&self, value: &Value) -> Result<Value, Message> {
        let id = value.get("id").unwrap_or(value).as_str().and_then(|id| id.parse::<FileId>().ok());
        Ok(id.ok_or_else(|| t!("answer-not-a-file"))?.to_string().into())
    }

    fn describe(&self, value: &Value) -> Option<Message> {
        Some(t!("answer-file", name = as_input(&value["name"]), size = size_in_words(value.get("size")?.as_u64()?)))
    }

    fn value_type(&self) -> ValueType {
        ValueType::Object([texts(&["id", "name"]), vec![("size".into(), ValueType::Number)]].concat())
    }

    fn schema(&self) -> Value {
        json!({ "type": "string", "description": "The id of a file that the user has uploaded." })
    }

    fn check(&self, check: &mut FieldCheck<'_>) {
        if check.field.default_value.is_some() {
            check.error("defaultValue", "A file cannot have a default.");
        }
        let is_ending = |text: &str| {
            text.len() > 1 && text.starts_with('.') && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '.')
        };
        for (index, _) in self.accept.iter().enumerate().filter(|(_, ending)| !is_ending(ending)) {
            check.error(&format!("accept[{index}]"), "Write the ending of a file's name, like .pdf.");
        }
    }

    fn when_missing(&self) -> Message {
        t!("answer-attach-a-file")
    }
}
