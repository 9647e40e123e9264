//! Runs and approvals as the API and the pages show and accept them.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Cause, Decision, Position, Provenance, Run, RunNumber, RunStatus, TaskKind, TaskStatus, Watcher};
pub use crate::compat::runs_views::*;
use crate::forms::{Cell, TableView};
pub use crate::incidents::StuckRun;
use crate::{
    Timestamp, Values,
    approvals::ViewerTask,
    copies::CopyView,
    external::Outsider,
    ids::{BatchId, FileId, OrganizationId, RunId, TaskId, UserId, WorkflowId},
    workflows::{Outcome, reader::keywords, views::FormView},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct Submission {
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
    /// Whom the request is for, if not the caller. Needs `workflow:submit_on_behalf_of`.
    pub on_behalf_of_user_id: Option<UserId>,
    /// The same for someone who has no account. Give only one of the two.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requested_for_email: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requested_for_name: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(as = Ruling))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DecisionInput {
    pub decision: Decision,
    /// Required to reject.
    pub comment: Option<String>,
    /// The fields that are editable at this step.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
    /// The run's, as it was shown to whoever decides. If an answer has changed since, nothing is recorded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub answers_revision: Option<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct Resubmission {
    /// Those left out keep their earlier answers.
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
    /// The run's, as it was shown to the submitter. If an answer has changed since, nothing is recorded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub answers_revision: Option<u32>,
}

keywords! {
    Involvement {
        /// Submitted by the caller, about them, handed over to them or watched by them.
        Mine = "mine",
        /// Submitted by the caller, or handed over to them.
        ByMe = "by_me",
        /// Submitted by someone else, about the caller.
        ForMe = "for_me",
        Watched = "watched",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
#[serde(rename_all = "camelCase")]
pub struct RunFilter {
    /// A request's number, or the starts of words in the workflow's name, the people's names, or the answers that are not
    /// personal data.
    pub q: Option<String>,
    /// The first and the last day of submission, in the installation's time zone.
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
    pub status: Option<RunStatus>,
    /// The workflow. `workflowId` means the same.
    #[serde(alias = "workflowId")]
    pub definition_id: Option<WorkflowId>,
    pub subject_id: Option<UserId>,
    pub initiator_id: Option<UserId>,
    pub involvement: Option<Involvement>,
    pub batch_id: Option<BatchId>,
    /// If true, only those with a task that is past its time limit.
    pub overdue: Option<bool>,
    /// With any, only these workflows' runs.
    #[serde(skip)]
    pub among: Vec<WorkflowId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct RunView {
    pub id: RunId,
    pub number: RunNumber,
    pub organization_id: Option<OrganizationId>,
    pub definition_id: WorkflowId,
    pub version: i32,
    /// The workflow's name.
    pub name: String,
    /// What the workflow's `title` gives, or else its name.
    pub title: String,
    pub confidential: bool,
    /// Who follows, corrects and cancels it: its submitter, until it is handed over.
    pub owner_id: Option<UserId>,
    /// Set once it has been handed over.
    pub owner_name: Option<String>,
    pub watchers: Vec<Watcher>,
    pub batch_id: Option<BatchId>,
    pub status: RunStatus,
    /// Whether it is waiting for its submitter to correct it.
    pub sent_back: bool,
    /// Null if an event started it, or someone outside did.
    pub initiator_id: Option<UserId>,
    /// Set if someone outside submitted it.
    pub initiator_email: Option<String>,
    pub initiator_name: String,
    pub trigger: Option<Cause>,
    /// The run whose `subworkflow` step started it.
    pub parent_run_id: Option<RunId>,
    /// The person or group that the run is about.
    pub subject_id: Option<Uuid>,
    pub subject_name: Option<String>,
    /// Set if it was requested for someone outside. `subjectId` is then null.
    pub requested_for_email: Option<String>,
    pub requested_for_name: Option<String>,
    /// Everyone outside who has had a part in it.
    pub external_participants: Vec<Outsider>,
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
    /// Who last set each field, and at which stage.
    pub provenance: BTreeMap<String, Provenance>,
    pub tasks: Vec<TaskView>,
    pub timeline: Vec<TimelineEntry>,
    /// Why it is blocked, or failed.
    pub error: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub created_at: Timestamp,
    /// Grows with every change.
    pub revision: i32,
    /// Grows whenever an answer changes. Send it with a decision.
    pub answers_revision: u32,
    /// Duplicates, conflicts and access that is held already. Only an open run that is read by itself has any.
    pub notices: Vec<crate::access::RequestNotice>,
}

impl RunView {
    /// The subject's name, if that is not the submitter.
    pub fn other_subject(&self) -> Option<&str> {
        let is_other = self.requested_for_email.is_some() || self.subject_id != self.initiator_id.map(|id| id.0);
        self.subject_name.as_deref().filter(|_| is_other)
    }
}

/// What came of doing one thing to many runs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ChangedRuns {
    pub run_ids: Vec<RunId>,
    /// Those that stay as they were.
    pub refused: Vec<RefusedRun>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RefusedRun {
    pub id: RunId,
    pub number: RunNumber,
    pub error: crate::problem::Failure,
}

/// What a person's own requests can be filtered by. Each is an id and its name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RunFacets {
    pub workflows: Vec<(String, String)>,
    pub people: Vec<(String, String)>,
    pub batches: Vec<(String, String)>,
    pub owns_open_runs: bool,
}

/// The runs that one run has started.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChildRuns {
    /// Those that the caller may see, in the order in which they started.
    pub items: Vec<ChildRun>,
    /// How many there are in all.
    pub total: usize,
    pub finished: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChildRun {
    pub id: RunId,
    pub number: RunNumber,
    pub name: String,
    pub status: RunStatus,
}

/// As much of a run as a row of a list shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunSummary {
    pub id: RunId,
    pub number: RunNumber,
    pub name: String,
    pub title: String,
    pub confidential: bool,
    pub due_at: Option<Timestamp>,
    pub is_on_hold: bool,
    pub status: RunStatus,
    pub sent_back: bool,
    pub initiator_name: String,
    /// Who has taken it over from its submitter.
    pub owner_name: Option<String>,
    pub other_subject: Option<String>,
    /// The names of the assignees of the run's open tasks.
    pub holders: Vec<String>,
    pub created_at: Timestamp,
    /// Only lists fill in the fields from here on. This is when the holders got it.
    pub held_since: Option<Timestamp>,
    /// The first few answers that are not personal data, in one line.
    pub excerpt: String,
    pub initiator_deactivated: bool,
    pub subject_deactivated: bool,
    pub deactivated_holders: Vec<String>,
}

impl From<RunView> for RunSummary {
    fn from(run: RunView) -> Self {
        let other_subject = run.other_subject().map(str::to_owned);
        let mut holders = Vec::new();
        let open: Vec<TaskView> = run.tasks.into_iter().filter(|task| task.status == TaskStatus::Open).collect();
        let (due_at, is_on_hold) =
            (open.iter().filter_map(|task| task.due_at).min(), open.iter().any(|task| task.on_hold));
        for name in open.into_iter().flat_map(|task| task.assignee_names) {
            if !holders.contains(&name) {
                holders.push(name);
            }
        }
        let RunView { id, number, name, title, confidential, status, sent_back, initiator_name, created_at, .. } = run;
        Self {
            id,
            owner_name: run.owner_name,
            number,
            name,
            title,
            confidential,
            due_at,
            is_on_hold,
            status,
            sent_back,
            initiator_name,
            other_subject,
            holders,
            created_at,
            held_since: None,
            excerpt: String::new(),
            initiator_deactivated: false,
            subject_deactivated: false,
            deactivated_holders: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct TaskView {
    /// Also the approval's id.
    pub id: TaskId,
    pub step_id: String,
    pub kind: TaskKind,
    pub status: TaskStatus,
    /// References such as `user:<id>` or `group:buyers`.
    pub assignees: Vec<String>,
    /// The same, in words.
    pub assignee_names: Vec<String>,
    /// How many different people must approve.
    pub required: u32,
    /// The ids of users, and of external participants.
    pub decided_by: Vec<Uuid>,
    pub claimed_by: Option<UserId>,
    /// Its reason is on the timeline. It has no `dueAt` meanwhile.
    pub on_hold: bool,
    /// Such as "Sam Reed for Maya Chen". Only a run that is read by itself has these.
    pub stand_ins: Vec<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub due_at: Option<Timestamp>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diagnostics: Option<super::Diagnostics>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct TimelineEntry {
    #[serde(rename = "type")]
    pub kind: String,
    pub message: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub at: Timestamp,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub comment: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AnswerView {
    pub name: String,
    pub label: String,
    /// Empty for a table.
    pub parts: Cell,
    pub table: Option<TableView>,
    /// Who set the answer and where, such as "Maya Chen, at Manager approval".
    pub set_by: String,
    /// Whether the answer was set at a step, after the request form.
    pub set_later: bool,
}

impl AnswerView {
    pub fn files(&self) -> impl Iterator<Item = (&String, FileId)> {
        let cells = self.table.iter().flat_map(|table| table.rows.iter().flatten());
        cells.chain([&self.parts]).flatten().filter_map(|(text, file)| Some((text, (*file)?)))
    }
}

keywords! {
    StageState {
        Done = "done",
        Current = "current",
        Upcoming = "upcoming",
        /// Depends on a condition that cannot be judged yet.
        Possible = "possible",
        Stopped = "stopped",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Stage {
    pub title: String,
    pub state: StageState,
    pub detail: Option<String>,
    /// When it finished, or began to wait.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub at: Option<Timestamp>,
}

/// A current step that waits for people, and so can be reassigned.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReassignableStep {
    pub id: String,
    /// The open task, or `None` if the run was blocked before it could ask anybody.
    pub task: Option<TaskId>,
    pub title: String,
    pub people_needed: u32,
}

/// A run for its page: in words, with what this viewer may do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunDetail {
    pub run: RunView,
    pub stages: Vec<Stage>,
    pub answers: Vec<AnswerView>,
    pub copies: Vec<CopyView>,
    /// What the `end` step says to the requestor.
    pub closing_message: Option<String>,
    /// The run above it and those below, as far as this viewer may see them.
    pub parent: Option<RunSummary>,
    pub children: Vec<RunSummary>,
    /// How many children it has in all, and how many of those are finished.
    pub children_progress: (usize, usize),
    /// Also true in the moment before a job has started them.
    pub awaits_children: bool,
    /// Whether some answers are masked, and this viewer may reveal them.
    pub may_reveal: bool,
    pub may_cancel: bool,
    pub may_retry: bool,
    pub may_remind: bool,
    pub may_hand_over: bool,
    /// Whether this viewer may add and remove any watcher. Each may remove themselves.
    pub may_choose_watchers: bool,
    pub viewer: UserId,
    /// The address of its form, filled in as this was, if this viewer may open that.
    pub again: Option<String>,
    /// The steps that this viewer may reassign.
    pub to_reassign: Vec<ReassignableStep>,
    pub may_search_people: bool,
    pub may_comment: bool,
    /// The external addresses whose mail bounced. `may_readdress` says whether this viewer may correct them.
    pub undeliverable: Vec<String>,
    pub may_readdress: bool,
    /// The task that waits for this viewer, if any.
    pub turn: Option<ViewerTask>,
    /// The form to correct, for the submitter of a run that was sent back.
    pub resubmission: Option<FormView>,
}

/// The way that a run has taken through its definition. Steps are indexes into its list.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Trace {
    pub started: bool,
    /// Each finished step, with its outcome.
    #[cfg_attr(feature = "openapi", schema(value_type = Vec<(usize, String)>))]
    pub taken: Vec<(usize, Outcome)>,
    pub current: Vec<usize>,
}

impl Trace {
    pub fn of(run: &Run) -> Self {
        let state = &run.state;
        Self {
            started: state.position != Position::New,
            taken: state.trail.iter().map(|visit| (visit.step, visit.outcome)).collect(),
            current: run.positions().filter_map(Position::step).collect(),
        }
    }
}
