//! The headings under which the catalog shows its items.

use std::collections::BTreeMap;

use countersign_i18n::Message;
use serde::{Deserialize, Serialize};

use super::CatalogIcon;
use crate::text;

/// Stands for "no topic" in a filter. No topic can have this name.
pub const NO_TOPIC: &str = "-";
const MAX_NAME_CHARS: usize = 60;

pub fn topic_name(name: &str) -> Result<String, Message> {
    match text::name(name, MAX_NAME_CHARS)? {
        name if name.contains(char::is_alphanumeric) => Ok(name),
        _ => Err("A topic's name needs a letter or a digit.".into()),
    }
}

/// A topic as administrators arrange it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Topic {
    /// What definitions give as their `topic`, whatever its case and accents.
    pub name: String,
    pub icon: Option<CatalogIcon>,
    /// What readers see instead of the name, by language tag.
    #[serde(default)]
    pub translations: BTreeMap<String, String>,
    /// How many published workflows have it. It is ignored when it is sent.
    #[serde(default)]
    pub workflows: u32,
}

/// All topics, in the catalog's order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Topics {
    pub items: Vec<Topic>,
}

/// A topic in which the caller may request something.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct OfferedTopic {
    /// The value to filter by. It is `-` for the items that have no topic.
    pub topic: String,
    /// In the caller's language; null for the items that have no topic.
    pub label: Option<String>,
    pub icon: Option<CatalogIcon>,
    /// How many of its items the caller may request.
    pub count: usize,
}
