//! Groups, which give their members access and can be named as approvers.

pub mod rule;
pub mod transfer;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{
    Timestamp,
    ids::{GroupId, OrganizationId, RunId, WorkflowId},
    workflows::{reader::keywords, views::Availability},
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Group {
    pub id: GroupId,
    #[serde(default, rename = "organizationId")]
    pub organization_id: Option<OrganizationId>,
    pub key: String,
    pub name: String,
}

impl Group {
    /// What a `group` variable holds.
    pub fn as_variable(&self) -> Value {
        json!({ "id": self.id, "key": self.key, "name": self.name })
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct NewGroup {
    pub key: String,
    /// The key, if left out.
    pub name: Option<String>,
    pub organization_id: Option<OrganizationId>,
    /// A condition on `person`. Those who meet it are members.
    pub rule: Option<String>,
    pub grace_days: Option<u16>,
    pub description: Option<String>,
    /// The longest that a request or a manual grant lasts, like `90d`.
    pub max_duration: Option<String>,
    pub policy: Option<Policy>,
}

pub const MAX_MIN_APPROVERS: u32 = 10;

/// What a workflow must do to grant a group.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(as = GroupPolicy))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct Policy {
    /// How many different people must have approved.
    pub min_approvers: u32,
    /// Whether an `emergency_access` step may grant it all the same.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub allows_emergency: bool,
}

/// A published workflow that could reach a grant with fewer approvers than the group's policy asks for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct PolicyBreach {
    pub workflow_id: WorkflowId,
    pub name: String,
    pub version: i32,
    pub message: String,
}

/// A member, with the reasons for their membership.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Member {
    #[serde(flatten)]
    pub user: crate::people::views::User,
    pub grants: Vec<Grant>,
    /// Null if some grant does not end.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub expires_at: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(as = ProvisionChange))]
#[serde(rename_all = "snake_case")]
pub enum Change {
    Add,
    Remove,
}

keywords! {
    GrantOrigin {
        Manual = "manual",
        /// SCIM.
        Directory = "directory",
        Request = "request",
        /// The group's rule.
        Rule = "rule",
        Package = "package",
        /// By hand or from a directory. Only a grant that was rebuilt from the event log has this.
        Unknown = "unknown",
    }
}

/// One reason for a membership. A person is a member for as long as they have any.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Grant {
    pub origin: GrantOrigin,
    /// The workflow's name for a request, and otherwise that of the person who granted it.
    pub source: String,
    pub run_id: Option<RunId>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub granted_at: Timestamp,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub expires_at: Option<Timestamp>,
    /// Its request's.
    pub number: Option<crate::runs::RunNumber>,
    /// The name of the package that it came with.
    pub package: Option<String>,
    pub reason: Option<String>,
    /// Names.
    pub approved_by: Vec<String>,
    /// Set if it has ended since.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub ended_at: Option<Timestamp>,
    /// It was rebuilt from an event log that does not say exactly when it began or ended.
    pub uncertain: bool,
}

impl Grant {
    /// When the last of them expires, unless one never does.
    pub fn last_expiry(grants: &[Self]) -> Option<Timestamp> {
        grants.iter().map(|grant| grant.expires_at).collect::<Option<Vec<_>>>()?.into_iter().max()
    }
}

/// A group that a person is in, why, and until when.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Access {
    pub group: Group,
    pub grants: Vec<Grant>,
    /// Null if some grant does not end.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub expires_at: Option<Timestamp>,
    /// The workflow to request it again with, if it ends.
    pub renew_with: Option<WorkflowId>,
    /// The open request that would renew it.
    pub pending_renewal: Option<RunId>,
    pub description: Option<String>,
    /// How far it is in the outside system, if the group is tied to one.
    pub provisioning: Option<crate::entitlements::ProvisionStatus>,
}

/// One of a group's electronic forms.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct GroupForm {
    /// The workflow's id.
    pub id: WorkflowId,
    pub name: String,
    pub description: Option<String>,
    /// 0 before it is published.
    pub version: i32,
    #[cfg_attr(feature = "openapi", schema(value_type = Value))]
    pub enabled: Availability,
    /// Whether the caller could submit it for themselves now.
    pub open: bool,
}

/// A group that the caller could ask to join.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct JoinableGroup {
    #[serde(flatten)]
    pub group: Group,
    /// The forms that are open to the caller, each with its name in their language.
    pub forms: Vec<(WorkflowId, String)>,
}

/// What a group's page shows to anybody who may open it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GroupForms {
    pub group: Group,
    /// Sorted by name. Drafts are included only for those who may read them.
    pub forms: Vec<GroupForm>,
    pub is_member: bool,
    pub may_configure: bool,
    /// Whether the caller may list its members.
    pub sees_members: bool,
}
