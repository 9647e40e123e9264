//! What is listed under Needs attention: stuck runs, and background work that has failed.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{
    Timestamp,
    ids::{RunId, UserId},
    runs::RunStatus,
    workflows::reader::keywords,
};

/// A run that is blocked or has failed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct StuckRun {
    pub id: RunId,
    pub number: crate::runs::RunNumber,
    pub title: String,
    /// The workflow's name. Of a confidential run that the caller may not open, they get only its number and its status.
    pub name: String,
    pub status: RunStatus,
    pub initiator_name: String,
    /// Whom it is for, if that is not its submitter.
    pub subject_name: Option<String>,
    /// The title of the step that it is stuck at.
    pub step: Option<String>,
    pub error: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub since: Timestamp,
    /// Whether the caller may open the run.
    pub visible: bool,
}

keywords! {
    IncidentKind {
        /// A member could not be added in an outside system.
        OutsideAdd = "outside_add",
        /// A member could not be removed in an outside system, and still has the access there.
        OutsideRemoval = "outside_removal",
        /// A group's members could not be listed in its outside system, so drift goes unnoticed.
        OutsideListing = "outside_listing",
        /// A schedule starts no runs.
        Schedule = "schedule",
        /// An event matched a trigger, and started no run.
        Trigger = "trigger",
        /// A webhook missed events.
        Webhook = "webhook",
        /// An erasure took a preset from a form.
        Form = "form",
        /// A workflow's steps need a right that its publisher no longer has.
        Workflow = "workflow",
        /// A group's rule would remove unusually many members, would add someone against a conflict rule, or cannot be
        /// worked out.
        Rule = "rule",
        /// An offboarding could not begin.
        Offboarding = "offboarding",
        /// A leaver's account could not be deactivated in an outside system.
        OutsideAccount = "outside_account",
        /// The audit log does not reach the syslog receiver.
        AuditStream = "audit_stream",
    }
}

/// Background work that has failed. It is listed until it is mended or dismissed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Incident {
    pub id: Uuid,
    #[serde(rename = "type")]
    pub kind: IncidentKind,
    pub title: String,
    pub cause: String,
    /// Whom it concerns.
    pub subject_id: Option<UserId>,
    pub subject_name: Option<String>,
    /// The request that asked for the work, with its workflow's name and its submitter's.
    pub run_id: Option<RunId>,
    pub run_name: Option<String>,
    pub initiator_name: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub since: Timestamp,
    /// The page on which the caller can mend its cause.
    pub path: Option<String>,
    /// Whether another attempt is under way.
    pub retrying: bool,
    pub may_retry: bool,
    pub may_dismiss: bool,
    /// How many earlier ones of its type there are for the same group or workflow.
    pub earlier: i64,
}

/// Which incidents an action applies to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct IncidentSelection {
    /// Also the earlier ones of its type for the same group or workflow.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", param(required = false))]
    pub earlier: bool,
}
