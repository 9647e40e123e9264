//! Choosing a group or a role. A short list is sent whole; a long one is searched on the server.

use serde::{Deserialize, Serialize};

use crate::{
    groups::Group,
    ids::{RunId, UserId, WorkflowId},
    portals::Entry,
};

/// The longest list that is offered whole. A page that is sent more than this has only the start of its list.
pub const MAX_LISTED: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Choice {
    /// A group's key or a role's name, which can also be typed.
    pub value: String,
    pub label: String,
}

impl Choice {
    pub fn named(name: String) -> Self {
        Self { value: name.clone(), label: name }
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
}
