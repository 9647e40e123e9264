//! Identifies one person, who is either a user or an external participant.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use uuid::Uuid;

use super::{Person, Principal};
use crate::{
    external::Outsider,
    ids::{ExternalId, UserId},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Party {
    User(UserId),
    External(ExternalId),
}

impl Party {
    /// Reads a party from a row's pair of columns, of which one holds a user's id and the other an external id.
    pub fn stored(user: Option<Uuid>, external: Option<Uuid>) -> Option<Self> {
        user.map(|id| Self::User(UserId(id))).or(external.map(|id| Self::External(ExternalId(id))))
    }

    pub fn id(self) -> Uuid {
        Principal::from(self).id()
    }

    pub fn user(self) -> Option<UserId> {
        if let Self::User(id) = self { Some(id) } else { None }
    }

    pub fn external(self) -> Option<ExternalId> {
        Principal::from(self).external()
    }
}

impl From<UserId> for Party {
    fn from(id: UserId) -> Self {
        Self::User(id)
    }
}

impl From<ExternalId> for Party {
    fn from(id: ExternalId) -> Self {
        Self::External(id)
    }
}

impl From<Party> for Principal {
    fn from(party: Party) -> Self {
        match party {
            Party::User(id) => Self::User(id),
            Party::External(id) => Self::External(id),
        }
    }
}

/// Lets a function accept a user's id, an external participant's id, or an `Option` of either.
pub trait MaybeParty {
    fn party(self) -> Option<Party>;
}

impl<Id: Into<Party>> MaybeParty for Option<Id> {
    fn party(self) -> Option<Party> {
        self.map(Into::into)
    }
}

macro_rules! always_a_party {
    ($($id:ty),*) => {$(
        impl MaybeParty for $id {
            fn party(self) -> Option<Party> {
                Some(self.into())
            }
        }
    )*};
}

always_a_party!(UserId, ExternalId, Party);

/// The user or external participant who acts on a run.
#[derive(Clone, Copy, Debug)]
pub enum Participant<'a> {
    Member(&'a Person),
    Outsider(&'a Outsider),
}

impl Participant<'_> {
    pub fn id(self) -> Party {
        match self {
            Self::Member(person) => person.id.into(),
            Self::Outsider(outsider) => outsider.id.into(),
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::Member(person) => person.display_name.clone(),
            Self::Outsider(outsider) => outsider.label(),
        }
    }

    pub fn as_submitter(self) -> Value {
        match self {
            Self::Member(person) => person.as_submitter(),
            Self::Outsider(outsider) => outsider.as_submitter(),
        }
    }
}
