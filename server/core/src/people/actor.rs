use countersign_domain::{
    ids::{OrganizationId, UserId},
    people::{Permission, Person, Rights, views::Me},
};

use crate::{Error, Result};

/// An authenticated caller. Only checking a session or a token makes one, so whoever holds an
/// `Actor` knows who is asking.
#[derive(Clone, Debug)]
pub struct Actor {
    person: Person,
    organization: Option<OrganizationId>,
    rights: Rights,
    /// When the caller's API token ends, if they came with one.
    pub(super) token_expiry: Option<countersign_domain::Timestamp>,
}

impl Actor {
    pub(super) fn new(person: Person, organization: Option<OrganizationId>, rights: Rights) -> Self {
        Self { person, organization, rights, token_expiry: None }
    }

    pub fn id(&self) -> UserId {
        self.person.id
    }

    pub fn person(&self) -> &Person {
        &self.person
    }

    pub fn organization(&self) -> Option<OrganizationId> {
        self.organization
    }

    pub fn rights(&self) -> &Rights {
        &self.rights
    }

    pub fn has(&self, permission: Permission) -> bool {
        self.rights.has(permission)
    }

    pub fn me(&self) -> Me {
        Me {
            id: self.person.id,
            email: self.person.email.clone(),
            display_name: self.person.display_name.clone(),
            permissions: self.rights.permissions(),
        }
    }

    pub fn require(&self, permission: Permission) -> Result<()> {
        self.require_any(&[permission])
    }

    /// A refusal names the first.
    pub(crate) fn require_any(&self, permissions: &[Permission]) -> Result<()> {
        if permissions.iter().any(|permission| self.has(*permission)) {
            Ok(())
        } else {
            Err(Error::needs(permissions[0]))
        }
    }
}
