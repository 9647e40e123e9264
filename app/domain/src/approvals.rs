//! Approvals, tasks and delegations as the API and the pages show and accept them.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

pub use crate::compat::approvals::*;
use crate::{
    Timestamp,
    ids::{BatchId, DelegationId, RunId, TaskId, UserId},
    problem::Failure,
    runs::{RunNumber, TaskKind},
    workflows::{reader::keywords, views::FormView},
};

pub const MAX_BULK_APPROVALS: usize = 50;

/// Something that waits for the caller.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ApprovalItem {
    pub id: TaskId,
    pub run_id: RunId,
    pub number: RunNumber,
    pub step_id: String,
    pub kind: TaskKind,
    /// The workflow's name.
    pub name: String,
    /// The run's.
    pub title: String,
    pub batch_id: Option<BatchId>,
    /// How many of its batch it stands for. In the API, each is listed, so this is 1.
    pub count: usize,
    pub on_hold: bool,
    pub initiator_name: String,
    /// Set if the request is about a person other than its submitter.
    pub subject_name: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub opened_at: Timestamp,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub due_at: Option<Timestamp>,
    /// The run's. Send it with the decision.
    pub answers_revision: u32,
    /// The first few answers that are not personal data, in one line.
    pub excerpt: String,
    pub initiator_deactivated: bool,
    pub subject_deactivated: bool,
}

keywords! {
    InboxPart {
        Approvals = "approvals",
        Tasks = "tasks",
        Overdue = "overdue",
    }
}

keywords! {
    #[derive(Default)]
    InboxOrder {
        #[default]
        Oldest = "opened",
        Newest = "-opened",
        /// What has no time limit comes last.
        Due = "due",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct InboxFilter {
    /// A request's number, or words as in `GET /runs`.
    pub q: Option<String>,
    #[cfg_attr(feature = "openapi", param(inline))]
    pub only: Option<InboxPart>,
    #[cfg_attr(feature = "openapi", param(inline))]
    pub sort: Option<InboxOrder>,
}

/// The open task that the viewer of a run's page can act on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ViewerTask {
    pub task: TaskId,
    pub title: String,
    /// The form with the fields that are editable at this task's step.
    pub form: FormView,
    /// HTML made from the author's Markdown, with all values escaped.
    pub instructions: Option<String>,
    /// The name of the person whose delegate the viewer is.
    pub in_place_of: Option<String>,
    /// Sentences on what the person has already, has asked for before, and has in common with their department.
    pub memberships: Vec<String>,
    /// It asks for the viewer's own consent.
    pub is_consent: bool,
    /// Why it cannot be dealt with together with others.
    pub needs_opening: Option<String>,
    pub may_send_back: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct BulkApproval {
    /// Up to 50 approvals.
    pub ids: Vec<TaskId>,
    pub comment: Option<String>,
    /// By approval: the `answersRevision` that was shown. One whose answers have changed since is refused.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(value_type = BTreeMap<String, u32>))]
    pub answers_revisions: BTreeMap<TaskId, u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct BulkResult {
    pub id: TaskId,
    /// Null if it was approved.
    pub error: Option<Failure>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Reassignment {
    /// People, each by id or address; or `email:<address>` for someone who has no account.
    pub to: Vec<String>,
    /// Whether those who are asked now stay beside them.
    #[serde(default)]
    pub keep_assignees: bool,
    /// Why. Required.
    pub comment: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct NewDelegation {
    /// Who is away; the caller, if left out. Naming someone else needs `run:manage`.
    pub user_id: Option<UserId>,
    pub delegate_id: UserId,
    /// The first and the last day, in the installation's time zone.
    pub starts_on: NaiveDate,
    pub ends_on: NaiveDate,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Delegation {
    pub id: DelegationId,
    pub user_id: UserId,
    pub user_name: String,
    pub delegate_id: UserId,
    pub delegate_name: String,
    pub starts_on: NaiveDate,
    pub ends_on: NaiveDate,
    pub in_force: bool,
}
