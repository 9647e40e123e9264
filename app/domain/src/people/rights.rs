//! Roles, and the effective permissions that they give a caller.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::Permission;
use crate::ids::{OrganizationId, RoleId};

/// Whom a role's `workflow:submit_on_behalf_of` reaches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum OnBehalfOfScope {
    #[default]
    Any,
    Department,
    /// Direct reports only.
    Reports,
}

impl OnBehalfOfScope {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Any => "any",
            Self::Department => "department",
            Self::Reports => "reports",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Role {
    pub id: RoleId,
    pub organization_id: Option<OrganizationId>,
    pub name: String,
    pub permissions: Vec<Permission>,
    pub on_behalf_of_scope: OnBehalfOfScope,
    pub built_in: bool,
}

impl Role {
    pub const ADMIN: &str = "admin";
    pub const REQUESTOR: &str = "requestor";
}

/// A caller's effective permissions: the union of their roles, narrowed by their token's scope.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rights {
    permissions: BTreeSet<Permission>,
    scopes: BTreeSet<OnBehalfOfScope>,
    admin: bool,
    /// Whether the permissions apply within one organization only.
    confined: bool,
    token_scope: Option<Vec<Permission>>,
}

impl Rights {
    pub fn of(roles: &[Role]) -> Self {
        let delegating = roles.iter().filter(|role| role.permissions.contains(&Permission::SubmitOnBehalfOf));
        Self {
            permissions: roles.iter().flat_map(|role| role.permissions.iter().copied()).collect(),
            scopes: delegating.map(|role| role.on_behalf_of_scope).collect(),
            admin: roles.iter().any(|role| role.name == Role::ADMIN),
            confined: false,
            token_scope: None,
        }
    }

    #[must_use]
    pub fn narrowed_to(mut self, token_scope: Vec<Permission>) -> Self {
        self.permissions.retain(|permission| token_scope.contains(permission));
        if !self.has(Permission::SubmitOnBehalfOf) {
            self.scopes.clear();
        }
        // A scoped token loses administrator status, or it could grant roles with permissions outside its scope.
        self.admin = false;
        self.token_scope = Some(token_scope);
        self
    }

    #[must_use]
    pub fn within(self, organization: Option<OrganizationId>) -> Self {
        Self { confined: organization.is_some(), ..self }
    }

    pub fn has(&self, permission: Permission) -> bool {
        self.permissions.contains(&permission)
    }

    /// Whether the token's scope includes the permission, regardless of roles. This limits what a caller may do for a
    /// reason other than a role, such as being a group's manager.
    pub fn token_allows(&self, permission: Permission) -> bool {
        self.token_scope.as_ref().is_none_or(|scope| scope.contains(&permission))
    }

    pub fn token_scope(&self) -> Option<&[Permission]> {
        self.token_scope.as_deref()
    }

    pub fn permissions(&self) -> Vec<Permission> {
        self.permissions.iter().copied().collect()
    }

    pub fn reaches(&self, scope: OnBehalfOfScope) -> bool {
        self.scopes.contains(&scope)
    }

    /// Names the part of the role that this caller may not grant, if any. Only a global administrator may grant
    /// permissions that they do not hold.
    pub fn ungrantable_part(&self, role: &Role) -> Option<String> {
        if self.admin && !self.confined {
            return None;
        }
        if role.name == Role::ADMIN && !self.admin {
            return Some("the role \"admin\"".into());
        }
        if let Some(missing) = role.permissions.iter().find(|permission| !self.has(**permission)) {
            return Some(format!("the permission \"{}\"", missing.name()));
        }
        let scope = role.on_behalf_of_scope;
        let wider = !self.reaches(OnBehalfOfScope::Any) && !self.reaches(scope);
        (wider && role.permissions.contains(&Permission::SubmitOnBehalfOf))
            .then(|| format!("the on-behalf-of scope \"{}\"", scope.as_str()))
    }
}
