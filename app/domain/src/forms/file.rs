//! Files as answers. A file is uploaded first, and the answer is its id.

use countersign_i18n::{Joint, Message, t};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    ids::FileId,
    workflows::{Variable, VariableType},
};

const MEGABYTE: u64 = 1 << 20;
pub const MAX_FILE_BYTES: u64 = 25 * MEGABYTE;
pub const DEFAULT_MAX_FILE_BYTES: u64 = 10 * MEGABYTE;

/// What a `file` variable holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Attachment {
    pub id: FileId,
    pub name: String,
    /// In bytes.
    pub size: u64,
}

pub fn attached(field: &Variable, value: &Value) -> Option<FileId> {
    value["id"].as_str().filter(|_| field.kind == VariableType::File)?.parse().ok()
}

pub fn size_in_words(bytes: u64) -> Message {
    match bytes {
        MEGABYTE.. => t!("size-megabytes", size = (bytes as f64 * 10.0 / MEGABYTE as f64).round() / 10.0),
        1_024.. => t!("size-kilobytes", size = bytes / 1_024),
        _ => t!("size-bytes", size = bytes),
    }
}

/// Describes the files that a field accepts, such as ".pdf or .png, up to 10 MB."
pub fn file_rules(field: &Variable) -> Message {
    let size = size_in_words(field.max_bytes.unwrap_or(DEFAULT_MAX_FILE_BYTES));
    match field.accept.is_empty() {
        true => t!("answer-any-file", size),
        false => t!("answer-file-kinds", endings = Message::list(Joint::Or, &field.accept), size),
    }
}

pub fn check_file(field: &Variable, name: &str, size: u64) -> Result<(), Message> {
    let (name, largest) = (name.to_lowercase(), field.max_bytes.unwrap_or(DEFAULT_MAX_FILE_BYTES));
    if !field.accept.is_empty() && !field.accept.iter().any(|ending| name.ends_with(&ending.to_lowercase())) {
        return Err(t!("answer-wrong-file-kind", endings = Message::list(Joint::Or, &field.accept)));
    }
    if size > largest { Err(t!("answer-file-too-large", size = size_in_words(largest))) } else { Ok(()) }
}
