//! Lookup lists, such as cost centres with their owners, from which a choice field can take its options.

use serde::{Deserialize, Serialize};

use crate::{
    Values,
    ids::{ListId, OrganizationId},
    workflows::views::FormSource,
};

/// Every entry has these two columns: what an answer names it by, and what people read.
pub const VALUE: &str = "value";
pub const LABEL: &str = "label";

pub const MAX_VALUE_CHARS: usize = 255;
pub const MAX_ENTRIES: usize = 100_000;
pub const MAX_LIST_COLUMNS: usize = 30;
pub const MAX_LIST_BYTES: usize = 16 << 20;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct LookupList {
    pub id: ListId,
    pub organization_id: Option<OrganizationId>,
    /// What `optionsFrom` names it by. It cannot change.
    pub key: String,
    pub name: String,
    /// Those beside `value` and `label`.
    pub columns: Vec<String>,
    /// How many entries it has.
    pub size: i64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct ListSettings {
    pub key: Option<String>,
    pub name: Option<String>,
    pub organization_id: Option<OrganizationId>,
    /// By default those that the list has, or that `entries` have.
    pub columns: Option<Vec<String>>,
    /// If given, these replace all entries. Each has `value`, and may have `label` and a text for each column.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Vec<Object>>))]
    pub entries: Option<Vec<Values>>,
}

/// What replacing a list's entries did, or would do.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ListImport {
    pub columns: Vec<String>,
    pub added: i64,
    pub changed: i64,
    pub removed: i64,
    pub unchanged: i64,
    /// Stands for the entries as they were before.
    pub revision: String,
}

/// A search among the options of one field of a form.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct OptionSearch {
    /// Such as `costCentre`, or for a cell `lines[2].costCentre`.
    pub field: String,
    #[serde(default)]
    pub query: String,
    /// The answers so far, which may narrow the options.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
}

impl FormSource {
    pub fn stage(&self) -> &str {
        match self {
            Self::Request(..) => crate::workflows::INITIATE,
            Self::Run(_, stage) => stage,
        }
    }
}
