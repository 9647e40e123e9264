//! Tenant isolation: which organizations' rows a lookup may find. Every lookup by a caller's name or id takes a scope.

use countersign_domain::ids::OrganizationId;
use sqlx::{
    Encode, Postgres, Type,
    encode::IsNull,
    error::BoxDynError,
    postgres::{PgArgumentBuffer, PgTypeInfo},
};
use uuid::Uuid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    All,
    Nothing,
    Only(OrganizationId),
    /// What is global, and what belongs to this organization if there is one.
    GlobalOr(Option<OrganizationId>),
}

impl Scope {
    pub fn admits(self, owner: Option<OrganizationId>) -> bool {
        match self {
            Self::All => true,
            Self::Nothing => false,
            Self::Only(organization) => owner == Some(organization),
            Self::GlobalOr(organization) => owner.is_none() || owner == organization,
        }
    }

    /// The scope that a member of `organization` may change. Someone in no organization may change everything.
    pub fn writable_by(organization: Option<OrganizationId>) -> Self {
        organization.map_or(Self::All, Self::Only)
    }

    /// The scope that a member of `organization` may read: its own rows, and the global ones.
    pub fn readable_by(organization: Option<OrganizationId>) -> Self {
        organization.map_or(Self::All, |_| Self::GlobalOr(organization))
    }
}

/// Encodes a scope as the argument that the SQL function `in_scope` takes.
impl Encode<'_, Postgres> for Scope {
    fn encode_by_ref(&self, buffer: &mut PgArgumentBuffer) -> std::result::Result<IsNull, BoxDynError> {
        let owners = match *self {
            Self::All => None,
            Self::Nothing => Some(Vec::new()),
            Self::Only(organization) => Some(vec![organization.0]),
            Self::GlobalOr(organization) => Some(vec![Uuid::nil(), organization.map(|id| id.0).unwrap_or_default()]),
        };
        <Option<Vec<Uuid>> as Encode<Postgres>>::encode_by_ref(&owners, buffer)
    }
}

impl Type<Postgres> for Scope {
    fn type_info() -> PgTypeInfo {
        <Vec<Uuid> as Type<Postgres>>::type_info()
    }
}
