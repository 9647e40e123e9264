//! The permissions that roles and API tokens can carry.

use std::{fmt, str::FromStr};

use countersign_i18n::{Message, t};
use serde::{Deserialize, Serialize};

use crate::problem::suggestion;

macro_rules! permissions {
    ($($variant:ident = $name:tt,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        #[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
        pub enum Permission {
            $(#[serde(rename = $name)] $variant,)*
        }

        impl Permission {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

permissions! {
    WorkflowRead = "workflow:read",
    WorkflowCreate = "workflow:create",
    WorkflowUpdate = "workflow:update",
    WorkflowPublish = "workflow:publish",
    WorkflowStart = "workflow:start",
    SubmitOnBehalfOf = "workflow:submit_on_behalf_of",
    ProvisionUsers = "workflow:provision_users",
    ApprovalDecide = "approval:decide",
    RunRead = "run:read",
    RunReadConfidential = "run:read_confidential",
    RunCancel = "run:cancel",
    RunManage = "run:manage",
    UserRead = "user:read",
    UserManage = "user:manage",
    UserReadPii = "user:read_pii",
    GroupManage = "group:manage",
    RoleManage = "role:manage",
    ConnectorManage = "connector:manage",
    PortalManage = "portal:manage",
    AuditRead = "audit:read",
    SettingsManage = "settings:manage",
}

impl Permission {
    /// What people call it, such as "Manage groups".
    pub fn name(self) -> Message {
        // Fluent allows no colon in the key of a variant.
        t!("permission-name", permission = self.as_str().replace(':', "-"))
    }
}

/// For use in a sentence.
impl From<Permission> for Message {
    fn from(permission: Permission) -> Self {
        Self::Keyword(permission.as_str().into(), Box::new(t!("quoted", text = permission.name())))
    }
}

impl FromStr for Permission {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let name = name.trim();
        Self::ALL.iter().copied().find(|permission| permission.as_str() == name).ok_or_else(|| {
            let hint = suggestion(name, Self::ALL.iter().map(|permission| permission.as_str()));
            format!("There is no permission \"{name}\".{hint}")
        })
    }
}

impl fmt::Display for Permission {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.as_str())
    }
}
