//! Groups: what access is granted to, and one way of naming approvers.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::ids::{GroupId, OrganizationId};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Group {
    pub id: GroupId,
    pub key: String,
    pub name: String,
}

impl Group {
    /// What a `group` variable holds.
    pub fn as_variable(&self) -> Value {
        json!({ "id": self.id, "key": self.key, "name": self.name })
    }
}

#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct NewGroup {
    pub key: String,
    /// The key, if left out.
    pub name: Option<String>,
    pub organization_id: Option<OrganizationId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    Add,
    Remove,
}
