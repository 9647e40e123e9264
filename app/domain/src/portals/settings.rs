//! Forms, apps and agents as the API and the pages show and accept them.

use serde::{Deserialize, Serialize};

use super::EntryKind;
use crate::{
    Timestamp, Values,
    ids::{EntryId, OrganizationId, UserId, WorkflowId},
    people::views::present,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct EntryPoint {
    pub id: EntryId,
    #[serde(rename = "type")]
    pub kind: EntryKind,
    pub organization_id: Option<OrganizationId>,
    pub name: String,
    pub description: Option<String>,
    /// Who may use it. Empty means everyone who is signed in.
    pub roles: Vec<String>,
    /// Of a form.
    pub workflow_id: Option<WorkflowId>,
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub presets: Values,
    /// Of an app, which is at `/apps/<slug>`.
    pub slug: Option<String>,
    /// Of an agent.
    pub instructions: Option<String>,
    #[serde(flatten)]
    pub allowlist: Allowlist,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub published_at: Option<Timestamp>,
    pub unpublished_changes: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", default)]
pub struct Allowlist {
    pub allowed_workflow_ids: Vec<WorkflowId>,
    pub allowed_workflows: Vec<AllowedWorkflow>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct AllowedWorkflow {
    pub id: WorkflowId,
    pub name: String,
    pub added_by: UserId,
    pub added_by_name: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub added_at: Timestamp,
    /// On an agent's list: what the assistant calls it.
    pub tool_name: Option<String>,
}

/// A key that is left out stays as it is.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct EntrySettings {
    /// Required for a new one.
    pub name: Option<String>,
    #[serde(deserialize_with = "present")]
    pub description: Option<Option<String>>,
    #[serde(deserialize_with = "present")]
    pub organization_id: Option<Option<OrganizationId>>,
    /// The names of the roles that may use it. Empty means everyone who is signed in.
    pub roles: Option<Vec<String>>,
    /// Required for a form.
    pub workflow_id: Option<WorkflowId>,
    /// For a form: answers that the caller cannot change.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Object>))]
    pub presets: Option<Values>,
    /// For an app. It is made from the name if left out.
    pub slug: Option<String>,
    /// For an agent: what the assistant is told.
    #[serde(deserialize_with = "present")]
    pub instructions: Option<Option<String>>,
    /// For an app or an agent.
    #[serde(alias = "allowed_workflow_ids")]
    pub allowed_workflow_ids: Option<Vec<WorkflowId>>,
}

/// A form, an app or an agent that the caller may use.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Portal {
    pub id: EntryId,
    #[serde(rename = "type")]
    pub kind: EntryKind,
    pub name: String,
    pub description: Option<String>,
    /// The page to open. An agent has none.
    pub path: Option<String>,
}
