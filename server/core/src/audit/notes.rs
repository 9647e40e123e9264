//! An event's note as it is stored: a comment as its text, and a cause as its message.

use countersign_domain::i18n::Message;

use crate::{Result, infra::crypto::DataKey};

/// Comes before a message's JSON. A comment cannot start with it, because control characters are refused.
const MARK: char = '\u{1E}';

pub(crate) fn seal(key: &DataKey, note: &Message) -> Result<Vec<u8>> {
    match note {
        Message::Text(text) if !text.starts_with(MARK) => key.seal(text),
        message => key.seal(&format!("{MARK}{}", serde_json::to_string(message)?)),
    }
}

pub(crate) fn open(key: &DataKey, sealed: &[u8]) -> Result<Message> {
    let text = key.open(sealed)?;
    let message = text.strip_prefix(MARK).and_then(|json| serde_json::from_str(json).ok());
    Ok(message.unwrap_or(Message::Text(text)))
}
