//! Separation of duties: rules against holding groups together, and their exceptions.

use serde::{Deserialize, Serialize};

use crate::{
    Timestamp,
    ids::{ConflictRuleId, ExceptionId, OrganizationId, UserId},
    runs::RunNumber,
    workflows::reader::keywords,
};

pub const MAX_GROUPS: usize = 50;
pub const MAX_APPROVERS: usize = 20;

keywords! {
    #[derive(Default)]
    OnConflict {
        #[default]
        Refuse = "refuse",
        /// Its approvers may grant an exception.
        Approve = "approve",
    }
}

/// Nobody may be in two of its groups.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ConflictRule {
    pub id: ConflictRuleId,
    pub organization_id: Option<OrganizationId>,
    pub name: String,
    /// The groups' keys.
    pub groups: Vec<String>,
    pub group_names: Vec<String>,
    pub on_conflict: OnConflict,
    /// References such as `user:<id>` or `group:auditors`.
    pub approvers: Vec<String>,
    /// The same, with addresses for ids.
    pub approver_names: Vec<String>,
    /// The longest that an exception lasts.
    pub exception_duration: String,
    /// Whether the caller may grant exceptions.
    pub may_except: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct ConflictRuleSettings {
    /// Required for a new rule, as `groups` is. In a change, what is left out stays as it is.
    pub name: Option<String>,
    /// It cannot change.
    pub organization_id: Option<OrganizationId>,
    /// The keys of two or more groups.
    pub groups: Option<Vec<String>>,
    pub on_conflict: Option<OnConflict>,
    /// Each is `user:`, `group:`, `managers:` or `role:` and a name, or a person's id or address.
    pub approvers: Option<Vec<String>>,
    /// `90d` by default.
    pub exception_duration: Option<String>,
}

/// A person who is in several of a rule's groups, with no exception.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Violation {
    pub rule_id: ConflictRuleId,
    pub rule_name: String,
    pub user_id: UserId,
    pub user_name: String,
    pub groups: Vec<String>,
    pub group_names: Vec<String>,
    /// Whether a directory has granted one of them.
    pub from_directory: bool,
    /// When they joined the last of them.
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub since: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ConflictException {
    pub id: ExceptionId,
    pub rule_id: ConflictRuleId,
    pub rule_name: String,
    pub user_id: UserId,
    pub user_name: String,
    /// The groups that they may hold together.
    pub group_names: Vec<String>,
    pub granted_by_name: String,
    /// The request that asked for it.
    pub request: Option<RunNumber>,
    pub reason: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub expires_at: Timestamp,
}

#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct NewException {
    pub user_id: UserId,
    pub reason: String,
    /// If left out, it lasts as long as the rule allows.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub expires_at: Option<Timestamp>,
}
