//! The report of an import of groups and their members.

use serde::{Deserialize, Serialize};

use crate::workflows::reader::keywords;

keywords! {
    GroupImportAction {
        CreateGroup = "create_group",
        AddMember = "add_member",
        AddManager = "add_manager",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct GroupImportChange {
    pub row: usize,
    pub action: GroupImportAction,
    /// The group's key.
    pub group: String,
    /// The person's address, or a new group's name.
    pub value: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct GroupImport {
    pub changes: Vec<GroupImportChange>,
    /// How many rows change nothing.
    pub unchanged: usize,
    /// How many rows are left out, because they are about a membership that ends or comes from a rule, or about
    /// somebody who is deactivated.
    pub skipped: usize,
}
