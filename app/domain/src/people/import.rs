//! The options and the report of a bulk import of people.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{ids::OrganizationId, workflows::reader::keywords};

pub const MAX_IMPORT_BYTES: usize = 32 << 20;

keywords! {
    /// How to read a date such as 01/02/2030.
    DateOrder {
        DayFirst = "dmy",
        MonthFirst = "mdy",
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ImportOptions {
    /// Reports what would happen, and stores nothing.
    pub dry_run: Option<bool>,
    pub date_order: Option<DateOrder>,
    /// Lists only this many `rows`.
    pub rows: Option<usize>,
    /// Lists `changes`, each with its old and its new value.
    pub changes: Option<bool>,
    /// Any new UUID, under which the import's progress can be read.
    pub progress_id: Option<Uuid>,
    /// Whose people the file lists. By default the caller's organization.
    pub organization_id: Option<OrganizationId>,
    /// A JSON object that says which field each of some headers is, or "" to ignore it. An import remembers this.
    pub columns: Option<String>,
    /// Treats an unknown address with a known employee id as that person's new address.
    pub match_by_employee_id: Option<bool>,
    /// A preview's `revision`. If the file would now change anything else, nothing is stored.
    pub based_on: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ImportError {
    /// As a spreadsheet numbers it.
    pub row: Option<usize>,
    /// Its header.
    pub column: Option<String>,
    /// Both in words, or `dateOrder` if that would mend it.
    pub path: String,
    pub message: String,
}

/// `Rows` serializes as a list of objects: `row`, `action`, and each column as it was understood.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ImportReport<Rows> {
    pub created: usize,
    pub updated: usize,
    pub unchanged: usize,
    /// The keys of `rows` that the file has columns for.
    pub columns: Vec<String>,
    /// Headers that name no field.
    pub ignored_columns: Vec<String>,
    pub rows: Rows,
    /// The first errors, by row. If there are any, nothing was stored, and `rows` has only the first rows too.
    pub errors: Vec<ImportError>,
    /// How many errors there are in all.
    #[serde(default)]
    pub error_count: usize,
    /// How many of the `updated` are deactivated.
    #[serde(default)]
    pub deactivated: usize,
    /// How many rows are about someone who has left and is not known here.
    #[serde(default)]
    pub skipped: usize,
    /// How many rows have an unknown address and a known employee id.
    #[serde(default)]
    pub changed_addresses: usize,
    /// The first things that deserve a look, and that do not stop the import.
    #[serde(default)]
    pub warnings: Vec<ImportError>,
    #[serde(default)]
    pub warning_count: usize,
    /// Each of the file's headers, and the field that it is read as.
    #[serde(default)]
    pub headers: Vec<HeaderMapping>,
    /// The fields that a column can be read as, each as its key and its label.
    #[serde(default)]
    pub fields: Vec<(String, String)>,
    /// With `changes=true`, every change to a person. Personal data is masked.
    #[serde(default)]
    pub changes: Vec<PersonChanges>,
    /// With `changes=true`, a digest of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revision: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct HeaderMapping {
    pub header: String,
    pub field: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PersonChanges {
    pub row: usize,
    /// `create`, `update` or `skip`.
    pub action: String,
    pub email: String,
    pub fields: Vec<FieldChange>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct FieldChange {
    pub field: String,
    pub old: Option<String>,
    pub new: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ImportProgress {
    pub done: i32,
    pub total: i32,
}
