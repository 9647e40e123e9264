//! The people, or sets of people, to whom tasks are assigned and mail is sent.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::ids::{ExternalId, GroupId, RoleId, UserId};

/// A resolved reference to people. A set is never expanded: who belongs to it is judged when it
/// matters, and a group of ten thousand costs the same as a group of ten.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Principal {
    User(UserId),
    Group(GroupId),
    Managers(GroupId),
    Role(RoleId),
    External(ExternalId),
}

impl Principal {
    pub fn kind(self) -> &'static str {
        match self {
            Self::User(_) => "user",
            Self::Group(_) => "group",
            Self::Managers(_) => "managers",
            Self::Role(_) => "role",
            Self::External(_) => "email",
        }
    }

    pub fn id(self) -> Uuid {
        match self {
            Self::User(id) => id.0,
            Self::Group(id) | Self::Managers(id) => id.0,
            Self::Role(id) => id.0,
            Self::External(id) => id.0,
        }
    }

    pub fn external(self) -> Option<ExternalId> {
        if let Self::External(id) = self { Some(id) } else { None }
    }
}
