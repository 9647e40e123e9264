//! How long finished requests are kept.

use serde::{Deserialize, Serialize};

use crate::{
    Timestamp,
    ids::{RunId, WorkflowId},
    runs::RunNumber,
};

pub const MAX_DAYS: u32 = 36_500;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct RetentionSettings {
    /// A request is deleted this many days after it has finished. Null keeps it for good.
    pub days: Option<u32>,
    /// While this is set, none of the workflow's requests is deleted.
    pub legal_hold: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Retention {
    pub workflow_id: WorkflowId,
    pub name: String,
    pub days: Option<u32>,
    pub legal_hold: bool,
    /// How many of its requests have been deleted.
    pub purged: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct LegalHold {
    pub run_id: RunId,
    pub number: RunNumber,
    pub reason: String,
    pub placed_by_name: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub placed_at: Timestamp,
}
