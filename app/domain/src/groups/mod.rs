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
