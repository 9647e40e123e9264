//! An approval or a piece of work that a run waits for. It is stored as part of the run's state.

use chrono::TimeDelta;
use countersign_i18n::Message;
use serde::{Deserialize, Serialize};

use super::{Eligibility, ProvisionOutcome, ProvisionSource, ReportingLine};
use crate::{
    Timestamp,
    ids::{ConflictRuleId, GroupId, TaskId, UserId},
    people::{Party, Principal},
    workflows::reader::keywords,
};

keywords! {
    TaskStatus {
        Open = "open",
        Approved = "approved",
        Rejected = "rejected",
        SentBack = "sent_back",
        Done = "done",
        Expired = "expired",
        Failed = "failed",
        Cancelled = "cancelled",
    }
}

keywords! {
    TaskKind {
        Approval = "approval",
        /// Something to do rather than to judge, so the submitter and the target may be asked too.
        Work = "task",
    }
}

impl TaskKind {
    pub(crate) fn purpose(self) -> Eligibility {
        if self == Self::Approval { Eligibility::ForApproval } else { Eligibility::ForTask }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Task {
    pub id: TaskId,
    pub step_id: String,
    /// The step's index.
    pub step: usize,
    pub kind: TaskKind,
    pub status: TaskStatus,
    pub assignees: Vec<Assignee>,
    /// Former assignees, removed by a reassignment. Escalation and fallback never ask them again.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub former: Vec<Principal>,
    /// Those who were asked as somebody's manager, and no longer are that.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub superseded: Vec<Principal>,
    /// The people to notify instead of the assignees.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notify: Vec<Principal>,
    /// How many different people must approve.
    pub required: u32,
    pub votes: Vec<Vote>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub claim: Option<Claim>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deadline: Option<Deadline>,
    pub opened_at: Timestamp,
    /// Since when it is on hold.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hold: Option<Timestamp>,
    /// The run's `answers_revision` when this was last approved or sent back. Release 0.1 did not record it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub answers_seen: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diagnostics: Option<Diagnostics>,
    /// `None` for the task of an `approval` or a `task` step.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub purpose: Option<TaskPurpose>,
    /// A group's policy needs people here who have approved no other step.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub needs_new_approvers: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "for", rename_all = "snake_case")]
pub enum TaskPurpose {
    Consent,
    /// Handing a document in.
    Document,
    DocumentReview,
    EmergencyReview {
        group: GroupId,
        /// What was granted, in words.
        grant: Message,
    },
    /// The task is at the step that would make the conflicting grant.
    Exception(ExceptionRequest),
}

/// What the approvers of a conflict rule are asked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ExceptionRequest {
    pub rule: ConflictRuleId,
    /// The rule's. If that changes, they are asked again.
    pub revision: i32,
    pub user: UserId,
    pub groups: Vec<GroupId>,
    pub seconds: i64,
    /// The same in words.
    pub question: Message,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assignee {
    pub principal: Principal,
    /// The resolved reference, such as `group:buyers`.
    pub reference: String,
    /// The name to show, such as "the members of Buyers".
    pub label: String,
    /// Whose manager they are asked as.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lines: Vec<ReportingLine>,
    /// They have `lines` and are named in another way too, so they stay if those move.
    #[serde(default, rename = "isNamed", skip_serializing_if = "std::ops::Not::not")]
    pub is_named: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Vote {
    pub by: Party,
    /// The name to show, such as "Sam Reed for Maya Chen".
    pub name: String,
    /// Set if `by` decided as this person's delegate. Neither of the two can then vote again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub in_place_of: Option<UserId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    pub by: UserId,
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Deadline {
    pub due_at: Timestamp,
    pub allowed_seconds: i64,
    /// The next reminder, if one is still to come.
    pub remind_at: Option<Timestamp>,
    pub escalated: bool,
    /// It was given as a moment, and so does not move when other people are asked.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_fixed: bool,
    /// The task stays open once it is due.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stays_open: bool,
    /// People have been told that it is overdue, so nothing more is to happen.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_passed: bool,
}

/// What came of a `user_create` step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Diagnostics {
    pub outcome: ProvisionOutcome,
    pub source: ProvisionSource,
}

impl Task {
    pub(super) fn new(id: TaskId, (step, step_id): (usize, &str), kind: TaskKind, now: Timestamp) -> Self {
        Self {
            id,
            step_id: step_id.to_owned(),
            step,
            kind,
            status: TaskStatus::Open,
            assignees: Vec::new(),
            former: Vec::new(),
            superseded: Vec::new(),
            notify: Vec::new(),
            required: 0,
            votes: Vec::new(),
            claim: None,
            deadline: None,
            opened_at: now,
            hold: None,
            answers_seen: None,
            diagnostics: None,
            purpose: None,
            needs_new_approvers: false,
        }
    }

    /// Whether only the person whom it names can act, and no delegate, successor or other assignee.
    pub fn is_personal(&self) -> bool {
        matches!(self.purpose, Some(TaskPurpose::Consent | TaskPurpose::Document))
    }

    /// The stage whose fields are filled in here. A reviewer fills in none of the document's.
    pub fn stage(&self) -> &str {
        if self.purpose == Some(TaskPurpose::DocumentReview) { "" } else { &self.step_id }
    }

    pub fn principals(&self) -> Vec<Principal> {
        self.assignees.iter().map(|assignee| assignee.principal).collect()
    }

    /// Everyone who has used their vote: the voters, and the people whose delegates voted.
    pub fn used_voters(&self) -> impl Iterator<Item = Party> {
        self.votes.iter().flat_map(|vote| [vote.by].into_iter().chain(vote.in_place_of.map(Party::User)))
    }

    /// Whether it is open, and this person is asked by name and has not acted yet.
    pub fn waits_for(&self, person: Party) -> bool {
        self.status == TaskStatus::Open
            && self.principals().contains(&person.into())
            && self.used_voters().all(|voter| voter != person)
    }

    /// `None` while it is on hold.
    pub fn due_at(&self) -> Option<Timestamp> {
        self.deadline.filter(|_| self.hold.is_none()).map(|deadline| deadline.due_at)
    }

    pub fn missing_votes(&self) -> u32 {
        self.required.saturating_sub(self.votes.len() as u32)
    }
}

impl Deadline {
    pub(crate) fn new(now: Timestamp, allowed: TimeDelta) -> Self {
        let (due_at, allowed_seconds) = (now + allowed, allowed.num_seconds());
        Self {
            due_at,
            allowed_seconds,
            remind_at: None,
            escalated: false,
            is_fixed: false,
            stays_open: false,
            has_passed: false,
        }
        .reminded(now)
    }

    /// Whoever is asked after that moment gets a day at least.
    pub(crate) fn fixed(now: Timestamp, due_at: Timestamp) -> Self {
        Self { due_at, is_fixed: true, ..Self::new(now, (due_at - now).max(TimeDelta::days(1))) }.reminded(now)
    }

    /// A new deadline of the same length from now, for people who have only just been asked. A fixed one stays, unless
    /// the task would expire at once.
    pub(super) fn restarted(self, now: Timestamp) -> Self {
        if self.is_fixed && (self.stays_open || now < self.due_at) {
            return self;
        }
        Self { due_at: now + TimeDelta::seconds(self.allowed_seconds), has_passed: false, ..self }.reminded(now)
    }

    /// Schedules the next reminder, for when a half or a tenth of the time is left. Missed reminders are skipped.
    pub(super) fn reminded(self, now: Timestamp) -> Self {
        let before_due = |share: i32| self.due_at - TimeDelta::seconds(self.allowed_seconds) / share;
        Self { remind_at: [2, 10].map(before_due).into_iter().find(|at| *at > now), ..self }
    }
}
