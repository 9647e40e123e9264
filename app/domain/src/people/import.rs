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
    /// Any new UUID, under which the import's progress can be read.
    pub progress_id: Option<Uuid>,
    /// Whose people the file lists. By default the caller's organization.
    pub organization_id: Option<OrganizationId>,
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
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ImportProgress {
    pub done: i32,
    pub total: i32,
}
