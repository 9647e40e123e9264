//! The audit log: its events, and how the API and the pages show them.

mod event;

use chrono::NaiveDate;
pub use event::{Event, Record};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{
    Timestamp, Values,
    ids::{OrganizationId, RunId},
    runs::RunNumber,
    workflows::reader::keywords,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct AuditEntry {
    pub id: i64,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub at: Timestamp,
    #[serde(rename = "type")]
    pub kind: String,
    pub organization_id: Option<OrganizationId>,
    pub run_id: Option<RunId>,
    pub run_number: Option<crate::runs::RunNumber>,
    pub run_title: Option<String>,
    /// Whether it is of a confidential run, and the caller is not told which or what about.
    pub withheld: bool,
    /// The name of that run's workflow.
    pub run_name: Option<String>,
    /// A user's id, or an external participant's. Null for the system.
    pub actor_id: Option<Uuid>,
    pub actor_name: Option<String>,
    pub subject_id: Option<Uuid>,
    pub subject_name: Option<String>,
    /// The person in whose place a delegate decided.
    pub delegator_id: Option<Uuid>,
    pub delegator_name: Option<String>,
    /// Whom the run is for: its target, or else its submitter.
    pub requested_for_name: Option<String>,
    /// Ids and keywords, as they were recorded.
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub details: Values,
    /// The same in a line, with the latest names for the ids.
    pub summary: String,
}

/// An event as the Audit page shows it. Its `summary` is worded for the page's reader.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AuditRow {
    #[serde(flatten)]
    pub entry: AuditEntry,
    pub run_number: Option<RunNumber>,
    pub actor_deactivated: bool,
    pub subject_deactivated: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
#[serde(rename_all = "camelCase")]
pub struct AuditFilter {
    /// A part of the type, like `role` or `approved`.
    #[serde(rename = "type")]
    #[cfg_attr(feature = "openapi", param(rename = "type"))]
    pub kind: Option<String>,
    /// The id, the address or a part of the name of someone who did it, to whom it was done, or by or for whom its run was submitted.
    pub person: Option<String>,
    pub actor_id: Option<Uuid>,
    pub subject_id: Option<Uuid>,
    pub run_id: Option<RunId>,
    /// A request's number, like `REQ-1042`.
    pub request: Option<String>,
    /// The same as `person`.
    pub name: Option<String>,
    /// A group's key or name. It may have been deleted.
    pub group: Option<String>,
    /// A workflow's id, or a part of its name. The events of its requests count too.
    pub workflow: Option<String>,
    /// The first and the last day.
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
    /// The IANA zone of those days; the installation's by default.
    pub time_zone: Option<String>,
}

keywords! {
    #[derive(Default)]
    ExportFormat {
        #[default]
        Csv = "csv",
        JsonLines = "jsonl",
    }
}

/// The end of the chain at some time. Kept elsewhere, it shows whether anything up to there is later cut off.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Checkpoint {
    pub batch: i64,
    pub hash: String,
    pub signature: String,
}

impl Checkpoint {
    /// Parses a checkpoint file, in any encoding that an editor or a shell may have saved it in.
    pub fn read(file: &[u8]) -> Result<Self, String> {
        let value = crate::workflows::file::DefinitionFile::parse(file).map_err(|error| error.to_string())?.value;
        serde_json::from_value(value).map_err(|error| format!("This is not a checkpoint: {error}."))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Verification {
    pub intact: bool,
    pub message: String,
}
