//! Choosing a group, a role, a workflow or the like. A short list is sent whole; a long one is searched on the server.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{
    groups::Group,
    ids::{EntryId, RunId, UserId, WorkflowId},
    portals::Entry,
};

/// The longest list that is offered whole. A page that is sent more than this has only the start of its list.
pub const MAX_LISTED: usize = 200;
/// How many matches a picker suggests.
pub const MAX_SUGGESTED: u32 = 20;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Choice {
    /// A group's key, a role's name or an id, which can also be typed.
    pub value: String,
    pub label: String,
}

impl Choice {
    pub fn named(name: String) -> Self {
        Self { value: name.clone(), label: name }
    }
}

impl<Id: ToString> From<(Id, String)> for Choice {
    fn from((id, label): (Id, String)) -> Self {
        Self { value: id.to_string(), label }
    }
}

impl From<Group> for Choice {
    fn from(group: Group) -> Self {
        Self { value: group.key, label: group.name }
    }
}

/// Which list to search. Each needs what the page that offers it needs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum ChoiceList {
    /// The groups that the caller can see in the directory.
    Groups,
    /// The groups whose members the caller may change.
    ManagedGroups,
    /// For a group field of a request form, and the person whom it is for.
    GroupsForRequest(Entry, Option<UserId>),
    /// For a group field of a step, or of a request that was sent back.
    GroupsForRun(RunId),
    GroupsForWorkflow(WorkflowId),
    /// For a form from Grouper, and the key of the group that is to own it.
    GroupsForImport(Option<String>),
    Roles,
    RolesForWorkflow(WorkflowId),
    RolesForPortal(EntryId),
    /// Every workflow that the caller can see, archived ones too.
    Workflows,
    /// For a form, an app or an agent, or with `None` for a new one.
    WorkflowsForPortal(Option<EntryId>),
    /// The workflows that the caller may request.
    Catalog,
    Connectors,
    /// The connectors that the caller may use in steps, by name.
    ConnectorsForWorkflow(WorkflowId),
    WebhooksForWorkflow(WorkflowId),
    Organizations,
    /// Where the caller may move a workflow to.
    OrganizationsForWorkflow(WorkflowId),
}

impl ChoiceList {
    /// Whether its values are ids, which mean nothing to a reader.
    pub fn has_ids(&self) -> bool {
        matches!(
            self,
            Self::Workflows
                | Self::WorkflowsForPortal(_)
                | Self::Catalog
                | Self::Connectors
                | Self::Organizations
                | Self::OrganizationsForWorkflow(_)
        )
    }
}

pub fn is_id(value: &str) -> bool {
    Uuid::try_parse(value).is_ok()
}
