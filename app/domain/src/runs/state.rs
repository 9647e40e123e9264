//! A run's state. It is stored as it is serialized here, so fields may be added, with defaults,
//! but never renamed.

use serde::{Deserialize, Serialize};

use super::{ProvisionOutcome, ProvisionSource, Purpose, RosterQuery, bound_values};
use crate::{
    Timestamp, Values,
    ids::{RunId, TaskId, UserId},
    people::{Permission, Person, Principal, on_behalf::Target},
    workflows::{Outcome, SUBMITTER, Workflow, reader::keywords},
};

keywords! {
    RunStatus {
        Running = "running",
        Waiting = "waiting",
        Blocked = "blocked",
        Completed = "completed",
        Rejected = "rejected",
        Cancelled = "cancelled",
        Failed = "failed",
    }
}

impl RunStatus {
    pub fn is_finished(self) -> bool {
        !matches!(self, Self::Running | Self::Waiting | Self::Blocked)
    }
}

keywords! {
    TaskStatus {
        Open = "open",
        Approved = "approved",
        Rejected = "rejected",
        SentBack = "sent_back",
        Done = "done",
        Failed = "failed",
        Cancelled = "cancelled",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub id: RunId,
    pub submitter: UserId,
    /// The person whom the run is about, if it is about a person.
    pub target: Option<UserId>,
    pub status: RunStatus,
    pub variables: Values,
    /// Why it is blocked, or failed.
    pub error: Option<String>,
    pub course: Course,
}

/// Where a run is, and where it has been.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Course {
    pub position: Position,
    pub since: Timestamp,
    /// Since the latest submission or resubmission.
    pub trail: Vec<Visit>,
    pub tasks: Vec<Task>,
    /// Never reset, so it also tells one execution of a script from another.
    pub steps_taken: u32,
    /// What the submitter could do when they submitted, with their token's scope.
    pub permissions: Vec<Permission>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "at", rename_all = "snake_case")]
pub enum Position {
    New,
    Task { step: usize },
    Script { step: usize },
    Blocked { step: usize },
    SentBack,
    Finished,
}

impl Position {
    pub fn step(&self) -> Option<usize> {
        match self {
            Self::Task { step } | Self::Script { step } | Self::Blocked { step } => Some(*step),
            Self::New | Self::SentBack | Self::Finished => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Visit {
    pub step: usize,
    pub outcome: Outcome,
    pub at: Timestamp,
    /// The names of those who decided.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub by: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Task {
    pub id: TaskId,
    pub step_id: String,
    pub status: TaskStatus,
    pub assignees: Vec<Assignee>,
    /// How many different people must approve.
    pub required: u32,
    /// Those who have decided, with their names.
    pub voters: Vec<(UserId, String)>,
    pub opened_at: Timestamp,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diagnostics: Option<Diagnostics>,
}

/// What came of a `user_create` step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Diagnostics {
    pub outcome: ProvisionOutcome,
    pub source: ProvisionSource,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assignee {
    pub principal: Principal,
    /// Such as `group:buyers`.
    pub reference: String,
    /// Such as "the members of Buyers".
    pub label: String,
}

impl Run {
    /// A run that is waiting for [`Input::Start`](super::Input::Start).
    pub fn new(id: RunId, workflow: &Workflow, submitter: &Person, target: Option<&Target>, now: Timestamp) -> Self {
        Self {
            id,
            submitter: submitter.id,
            target: target.map(|target| target.person().id),
            status: RunStatus::Running,
            variables: bound_values(workflow, submitter, target),
            error: None,
            course: Course {
                position: Position::New,
                since: now,
                trail: Vec::new(),
                tasks: Vec::new(),
                steps_taken: 0,
                permissions: Vec::new(),
            },
        }
    }

    /// The submitter, and the target if that is someone else. Neither may decide on the run.
    pub fn parties(&self) -> Vec<UserId> {
        [self.submitter].into_iter().chain(self.other_target()).collect()
    }

    pub fn other_target(&self) -> Option<UserId> {
        self.target.filter(|target| *target != self.submitter)
    }

    /// Those who cannot decide on the task, whatever it is assigned to.
    pub fn barred_from(&self, task: &Task) -> Vec<UserId> {
        self.parties().into_iter().chain(task.voters.iter().map(|(voter, _)| *voter)).collect()
    }

    /// Asks who could still decide on the task.
    pub fn remaining_deciders(&self, task: &Task) -> RosterQuery {
        RosterQuery {
            principals: task.principals(),
            purpose: Purpose::Deciding,
            except: self.barred_from(task),
            count_up_to: Some(1),
            after: Vec::new(),
        }
    }

    pub fn open_task(&self) -> Option<&Task> {
        self.course.tasks.iter().find(|task| task.status == TaskStatus::Open)
    }

    pub fn submitter_name(&self) -> &str {
        self.name_in(SUBMITTER).unwrap_or_default()
    }

    /// The target's name, if the target is not the submitter.
    pub fn other_target_name(&self, workflow: &Workflow) -> Option<&str> {
        self.other_target().and(self.name_in(&workflow.target_variable()?.name))
    }

    fn name_in(&self, variable: &str) -> Option<&str> {
        self.variables.get(variable)?.get("displayName")?.as_str()
    }
}

impl Task {
    pub fn principals(&self) -> Vec<Principal> {
        self.assignees.iter().map(|assignee| assignee.principal).collect()
    }
}
