//! A run and its state. Field names here are stored: see `stored_state.rs` before changing one.

use std::collections::BTreeMap;

use countersign_i18n::Message;
use serde::{Deserialize, Serialize};

use super::{
    AnswerChange, Branch, EligibleQuery, Following, Parent, Secrecy, Task, TaskKind, TaskPurpose, TaskStatus,
    stored_state::Remainder,
};
use crate::{
    Timestamp, Values,
    external::{Outside, Outsider, mailbox},
    ids::{BatchId, RunId, UserId, WorkflowId},
    people::{Party, Permission, Person, Principal},
    workflows::{Outcome, SUBMITTER, TARGET_USER, TriggerEvent, Workflow, reader::keywords},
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

#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub id: RunId,
    /// `None` if an outsider submitted the run, or the system did because of an event or a schedule.
    pub(crate) submitter: Option<UserId>,
    /// The person whom the run is about, if it is about a person who has an account.
    pub(crate) target: Option<UserId>,
    pub status: RunStatus,
    pub variables: Values,
    /// Why the run is blocked, or why it failed.
    pub error: Option<Message>,
    pub(crate) state: RunState,
}

/// A stored run's columns. The [`Run`] that they give can go on, but cannot be stored as a new one.
pub struct RunParts {
    pub id: RunId,
    pub submitter: Option<UserId>,
    pub target: Option<UserId>,
    pub status: RunStatus,
    pub variables: Values,
    pub error: Option<Message>,
    pub state: RunState,
}

impl From<RunParts> for Run {
    fn from(RunParts { id, submitter, target, status, variables, error, state }: RunParts) -> Self {
        Self { id, submitter, target, status, variables, error, state }
    }
}

/// Where a run is, and where it has been. Steps are given by their index in the definition.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct RunState {
    pub position: Position,
    pub since: Timestamp,
    /// The other branches, inside a fork. `position` and the run's status are those of the branch that needs most
    /// attention.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub branches: Vec<Branch>,
    /// The other branches' positions when the run failed, so that a retry resumes them too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub interrupted: Vec<Position>,
    /// The results of the steps finished since the latest submission or resubmission.
    pub trail: Vec<StepResult>,
    /// The results that still hold for steps ahead, while the run is evaluated again after a changed answer.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub carried: Vec<StepResult>,
    /// The step of each connector call whose result was dropped, so that its next call gets a new idempotency key.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub discarded_calls: Vec<usize>,
    pub tasks: Vec<Task>,
    /// Rises whenever an answer changes.
    #[serde(default = "first_revision")]
    pub answers_revision: u32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub changes: Vec<AnswerChange>,
    /// The count of steps started. It is never reset, so it also tells one execution of a step from another.
    pub steps_taken: u32,
    /// The submitter's permissions when they submitted, narrowed to their token's scope.
    pub permissions: Vec<Permission>,
    /// Who last set each field.
    pub provenance: BTreeMap<String, Provenance>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<Cause>,
    /// The author of each comment, so that they are notified of replies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub commenters: Vec<UserId>,
    #[serde(default, skip_serializing_if = "Outside::is_empty")]
    pub outside: Outside,
    /// The fields that a portal's form or the parent preset, which the submitter cannot change.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub presets: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parent: Option<Parent>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub batch: Option<BatchId>,
    #[serde(default, skip_serializing_if = "Secrecy::is_none")]
    pub secrecy: Secrecy,
    /// Those who have been named in a field with `mayApprove: false`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub named_parties: Vec<UserId>,
    #[serde(default, skip_serializing_if = "Following::is_none")]
    pub following: Following,
    #[serde(skip)]
    pub(super) remainder: Remainder,
}

fn first_revision() -> u32 {
    1
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Provenance {
    /// Null for the system, and for someone outside.
    pub user_id: Option<UserId>,
    pub display_name: String,
    /// `initiate`, or a step's id.
    pub stage: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub at: Timestamp,
}

/// Why the system submitted a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Cause {
    pub event: TriggerEvent,
    /// The run is limited to this person's rights.
    pub configured_by: UserId,
    /// The workflows whose runs led to this one, oldest first.
    pub chain: Vec<WorkflowId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "at", rename_all = "snake_case")]
pub enum Position {
    New,
    Task {
        step: usize,
    },
    Script {
        step: usize,
        ticket: u32,
    },
    Call {
        step: usize,
        ticket: u32,
    },
    Timer {
        step: usize,
        until: Timestamp,
    },
    Callback {
        step: usize,
        ticket: u32,
        due: Timestamp,
    },
    Children {
        step: usize,
        ticket: u32,
    },
    Blocked {
        step: usize,
    },
    SentBack,
    /// Only during a transition: this branch has forked, or has reached its join before the others.
    Nowhere,
    Finished,
}

impl Position {
    pub fn step(&self) -> Option<usize> {
        match self {
            Self::Task { step }
            | Self::Script { step, .. }
            | Self::Call { step, .. }
            | Self::Timer { step, .. }
            | Self::Callback { step, .. }
            | Self::Children { step, .. }
            | Self::Blocked { step } => Some(*step),
            Self::New | Self::Nowhere | Self::SentBack | Self::Finished => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StepResult {
    pub step: usize,
    pub outcome: Outcome,
    pub at: Timestamp,
    /// The names of those who decided.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub by: Vec<String>,
}

impl Run {
    /// `None` if an outsider or the system submitted the run.
    pub fn submitter(&self) -> Option<UserId> {
        self.submitter
    }

    /// The person whom the run is about, if they have an account.
    pub fn target(&self) -> Option<UserId> {
        self.target
    }

    pub fn state(&self) -> &RunState {
        &self.state
    }

    /// Makes someone outside the target.
    pub(super) fn set_external_target(&mut self, workflow: &Workflow, external_target: &Outsider) {
        self.variables
            .extend(workflow.target_variable().map(|target| (target.name.clone(), external_target.as_variable())));
        self.state.outside.add_externals(external_target);
        self.state.outside.target = Some(external_target.id);
    }

    pub(super) fn unstarted(id: RunId, target: Option<&Person>, variables: Values, now: Timestamp) -> Self {
        Self {
            id,
            submitter: None,
            target: target.map(|target| target.id),
            status: RunStatus::Running,
            variables,
            error: None,
            state: RunState {
                position: Position::New,
                since: now,
                branches: Vec::new(),
                interrupted: Vec::new(),
                trail: Vec::new(),
                carried: Vec::new(),
                discarded_calls: Vec::new(),
                tasks: Vec::new(),
                answers_revision: first_revision(),
                changes: Vec::new(),
                steps_taken: 0,
                permissions: Vec::new(),
                provenance: BTreeMap::new(),
                cause: None,
                commenters: Vec::new(),
                presets: Vec::new(),
                outside: Outside::default(),
                parent: None,
                batch: None,
                secrecy: Secrecy::default(),
                named_parties: Vec::new(),
                following: Following::default(),
                remainder: Remainder::default(),
            },
        }
    }

    /// The submitter, and the target if that is someone else. Neither may decide on the run.
    pub fn parties(&self) -> Vec<Party> {
        self.submitted_by()
            .into_iter()
            .chain(self.about().filter(|target| Some(*target) != self.submitted_by()))
            .collect()
    }

    /// The parties, its owners and those whom its author bars, with those of the runs above it. None may approve it.
    pub fn barred(&self) -> Vec<Party> {
        let (mut barred, state) = (self.parties(), &self.state);
        let others = state.named_parties.iter().chain(&state.following.all_owners).copied().map(Party::User);
        for party in others.chain(self.parent().into_iter().flat_map(|parent| parent.parties.clone())) {
            if !barred.contains(&party) {
                barred.push(party);
            }
        }
        barred
    }

    /// Whether they are a party to this run, or to one above it.
    pub fn is_party(&self, user: UserId) -> bool {
        self.barred().contains(&user.into())
    }

    /// The submitter, with an account or without.
    pub fn submitted_by(&self) -> Option<Party> {
        self.submitter.map(Party::User).or(self.state.outside.submitter.map(Party::External))
    }

    /// The target, with an account or without.
    pub fn about(&self) -> Option<Party> {
        self.target.map(Party::User).or(self.state.outside.target.map(Party::External))
    }

    /// Whether mail to the address would reach a party.
    pub fn is_party_address(&self, address: &str) -> bool {
        let external_target = self.state.outside.external_target().map(|outsider| outsider.email.as_str());
        self.account_addresses().into_iter().chain(external_target).any(|theirs| mailbox(theirs) == mailbox(address))
    }

    /// The parties' addresses, as the variables and the parent have them.
    pub(super) fn account_addresses(&self) -> Vec<&str> {
        let ids: Vec<String> = self.barred().iter().map(|party| party.id().to_string()).collect();
        let is_party = |person: &&serde_json::Value| ids.iter().any(|id| person["id"] == **id);
        let in_variables = self.variables.values().filter(is_party).filter_map(|person| person["email"].as_str());
        in_variables.chain(self.parent().into_iter().flat_map(|parent| &parent.addresses).map(String::as_str)).collect()
    }

    pub fn other_target(&self) -> Option<UserId> {
        self.target.filter(|target| Some(*target) != self.submitter)
    }

    /// Those who cannot act on the task, in person or through a delegate, whatever it is assigned to.
    pub fn excluded_from_task(&self, task: &Task) -> Vec<Party> {
        let parties = if task.kind == TaskKind::Approval { self.barred() } else { self.concealed_parties().collect() };
        let earlier = if task.needs_new_approvers { self.earlier_approvers() } else { Vec::new() };
        parties.into_iter().chain(task.used_voters()).chain(earlier).collect()
    }

    /// Asks who could still decide on the task.
    pub fn eligible_query(&self, task: &Task) -> EligibleQuery {
        let asked = task.principals().into_iter().filter_map(Principal::external);
        EligibleQuery {
            outsiders: asked.filter_map(|id| self.state.outside.find(id).cloned()).collect(),
            principals: task.principals(),
            purpose: task.kind.purpose(),
            except: self.excluded_from_task(task),
            count_up_to: Some(task.missing_votes()),
            after: Vec::new(),
        }
    }

    /// When the run next needs [`Input::Wake`](super::Input::Wake).
    pub fn wake_at(&self) -> Option<Timestamp> {
        self.branches().iter().filter_map(|branch| branch.wake_here_at()).min()
    }

    pub fn wake_here_at(&self) -> Option<Timestamp> {
        match self.state.position {
            Position::Callback { due, .. } | Position::Timer { until: due, .. } => Some(due),
            _ if self.open_task()?.hold.is_some() || self.open_task()?.deadline?.has_passed => None,
            _ if self.status == RunStatus::Blocked => {
                self.open_task()?.deadline.filter(|deadline| !deadline.escalated).map(|deadline| deadline.due_at)
            }
            _ => self.open_task()?.deadline.map(|deadline| deadline.remind_at.unwrap_or(deadline.due_at)),
        }
    }

    /// When the most urgent of its open tasks is due.
    pub fn due_at(&self) -> Option<Timestamp> {
        self.open_tasks().filter_map(Task::due_at).min()
    }

    /// The step that an operator could try again.
    pub fn stuck_step(&self) -> Option<usize> {
        match self.status {
            RunStatus::Blocked => self.state.position.step(),
            RunStatus::Failed => {
                self.state.trail.last().filter(|visit| !visit.outcome.is_success()).map(|visit| visit.step)
            }
            _ => None,
        }
    }

    /// How many people must still act, if the run is at an approval or a task step.
    pub fn people_needed(&self, workflow: &Workflow) -> Option<u32> {
        let step = &workflow.definition().steps[self.state.position.step()?];
        let asking = step.asking().filter(|_| self.can_be_reassigned_at(step))?;
        Some(self.open_task().map_or(asking.require.of(0), Task::missing_votes))
    }

    /// A failed run can be cancelled too, which takes it off the operators' list. The review of emergency access cannot.
    pub fn can_be_cancelled(&self) -> bool {
        let is_review = |task: &Task| matches!(task.purpose, Some(TaskPurpose::EmergencyReview { .. }));
        (!self.status.is_finished() || self.status == RunStatus::Failed) && !self.open_tasks().any(is_review)
    }

    /// The open task of the current branch.
    pub fn open_task(&self) -> Option<&Task> {
        self.open_tasks().find(|task| Some(task.step) == self.state.position.step())
    }

    pub fn open_tasks(&self) -> impl Iterator<Item = &Task> {
        self.state.tasks.iter().filter(|task| task.status == TaskStatus::Open)
    }

    /// The task at which the run was sent back, while it waits to be corrected.
    pub fn sent_back_at(&self) -> Option<&Task> {
        let task = self.state.tasks.iter().rfind(|task| task.status == TaskStatus::SentBack);
        task.filter(|_| self.state.position == Position::SentBack)
    }

    pub fn submitter_name(&self) -> String {
        self.state
            .outside
            .submitter()
            .map_or_else(|| self.name_in(SUBMITTER).unwrap_or_default().into(), Outsider::label)
    }

    /// The target's name, if the target is not the submitter.
    pub fn other_target_name(&self, workflow: &Workflow) -> Option<String> {
        let variable = workflow.target_variable().map_or(TARGET_USER, |target| &target.name);
        let with_account = || self.other_target().and(self.name_in(variable)).map(str::to_owned);
        self.state.outside.external_target().map(Outsider::label).or_else(with_account)
    }

    fn name_in(&self, variable: &str) -> Option<&str> {
        self.variables.get(variable)?.get("displayName")?.as_str()
    }
}
