//! Files as answers. A file is uploaded first, and the answer is its id.

use countersign_i18n::{Message, t};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    ids::FileId,
    workflows::{FieldKind, Variable},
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
    value["id"].as_str().filter(|_| matches!(field.kind, FieldKind::File(_)))?.parse().ok()
}

pub fn size_in_words(bytes: u64) -> Message {
    match bytes {
        MEGABYTE.. => t!("size-megabytes", size = (bytes as f64 * 10.0 / MEGABYTE as f64).round() / 10.0),
        1_024.. => t!("size-kilobytes", size = bytes / 1_024),
        _ => t!("size-bytes", size = bytes),
    }
}
