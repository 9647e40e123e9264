//! What depends on a person, and the record of their offboarding.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{
    Timestamp,
    ids::{RunId, UserId},
    runs::RunNumber,
    workflows::reader::keywords,
};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", default)]
pub struct Dependent {
    pub id: Uuid,
    pub name: String,
    /// A group's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run_id: Option<RunId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<RunNumber>,
}

/// Confidential requests are listed only for those who may open them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", default)]
pub struct Departure {
    pub reports: Vec<Dependent>,
    /// The open approvals and tasks that ask them by name.
    pub approvals: Vec<Dependent>,
    /// The unfinished requests that are for them, or that they look after.
    pub requests: Vec<Dependent>,
    /// Those with a version in use that acts with their rights.
    pub workflows: Vec<Dependent>,
    pub schedules: Vec<Dependent>,
    pub groups: Vec<Dependent>,
    pub managed_groups: Vec<Dependent>,
    pub owned_packages: Vec<Dependent>,
    pub roles: Vec<Dependent>,
    /// The connectors of the systems where they have an account that can be deactivated.
    pub accounts: Vec<Dependent>,
}

keywords! {
    #[derive(Default)]
    OffboardingTime {
        #[default]
        Now = "now",
        /// Once their end date is over, whatever it is by then.
        EndDate = "end_date",
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct NewOffboarding {
    pub successor_id: Option<UserId>,
    pub when: OffboardingTime,
}

keywords! {
    OffboardingStatus {
        Scheduled = "scheduled",
        Running = "running",
        Done = "done",
    }
}

keywords! {
    ChecklistKind {
        SignIn = "sign_in",
        Group = "group",
        OutsideGroup = "outside_group",
        OutsideAccount = "outside_account",
        Role = "role",
        Delegation = "delegation",
        Report = "report",
        ManagedGroup = "managed_group",
        OwnedPackage = "owned_package",
        Workflow = "workflow",
        Schedule = "schedule",
        Approval = "approval",
        Request = "request",
    }
}

keywords! {
    ChecklistOutcome {
        Ended = "ended",
        HandedOver = "handed_over",
        /// An outside system has not confirmed it yet.
        Pending = "pending",
        Failed = "failed",
        /// Somebody must still see to it.
        Open = "open",
    }
}

impl ChecklistKind {
    pub fn label(self) -> &'static str {
        match self {
            Self::SignIn => "Signing in",
            Self::Group => "Group",
            Self::OutsideGroup => "Outside group",
            Self::OutsideAccount => "Outside account",
            Self::Role => "Role",
            Self::Delegation => "Delegation",
            Self::Report => "Report",
            Self::ManagedGroup => "Managed group",
            Self::OwnedPackage => "Owned package",
            Self::Workflow => "Workflow",
            Self::Schedule => "Schedule",
            Self::Approval => "Approval or task",
            Self::Request => "Request",
        }
    }
}

impl ChecklistOutcome {
    pub fn label(self) -> &'static str {
        match self {
            Self::Ended => "Ended",
            Self::HandedOver => "Handed over",
            Self::Pending => "Under way",
            Self::Failed => "Failed",
            Self::Open => "Left to do",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ChecklistItem {
    #[serde(rename = "type")]
    pub kind: ChecklistKind,
    /// The id of the group, role, person, workflow, schedule, connector or run.
    pub id: Uuid,
    /// As it was called then.
    pub name: String,
    pub outcome: ChecklistOutcome,
    pub detail: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub at: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Offboarding {
    pub id: Uuid,
    pub user_id: UserId,
    pub status: OffboardingStatus,
    pub successor_id: Option<UserId>,
    pub successor_name: Option<String>,
    /// Whose rights it acts with.
    pub requested_by: UserId,
    pub requested_by_name: String,
    /// The person's end date, which a scheduled one waits for.
    pub end_date: Option<NaiveDate>,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub started_at: Option<Timestamp>,
    pub items: Vec<ChecklistItem>,
}
