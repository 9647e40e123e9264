//! What the steps that wait for people share: who is asked, how many must act, and by when.

use std::collections::BTreeSet;

use countersign_i18n::{Joint, Message, t};
use serde::{Serialize, Serializer};
use serde_json::Value;

use super::{Step, Syntax};
use crate::{
    Timestamp,
    people::Party,
    runs::{
        Deadline, Eligibility, EligiblePeople, Execution, Progress, ResolvedAssignees, StepContext, StepError, Task,
        TaskKind, TaskPurpose,
    },
    templates::{ValueType, texts},
    workflows::{
        Outcome, Reference, ReferenceKind,
        reader::{Reader, keywords},
        validate::StepCheck,
    },
};

const MAX_QUORUM: u64 = 1_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quorum {
    #[default]
    Any,
    All,
    Count(u32),
}

impl Quorum {
    pub(super) fn is_any(&self) -> bool {
        *self == Self::Any
    }

    /// How many must act when this many are eligible.
    pub(crate) fn of(self, eligible: u32) -> u32 {
        match self {
            Self::Any => 1,
            Self::All => eligible.max(1),
            Self::Count(count) => count,
        }
    }

    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        let Some(value) = reader.value("require") else { return Self::Any };
        let count = value.as_u64().filter(|count| (1..=MAX_QUORUM).contains(count));
        match (value, count.and_then(|count| u32::try_from(count).ok())) {
            (_, Some(count)) => Self::Count(count),
            (Value::String(word), _) if word == "any" => Self::Any,
            (Value::String(word), _) if word == "all" => Self::All,
            _ => {
                reader.error("require", format!("Expected \"any\", \"all\" or a whole number from 1 to {MAX_QUORUM}."));
                Self::Any
            }
        }
    }
}

impl Serialize for Quorum {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Any => serializer.serialize_str("any"),
            Self::All => serializer.serialize_str("all"),
            Self::Count(count) => serializer.serialize_u32(*count),
        }
    }
}

/// The settings of a step that apply to its external participants.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ForOutsiders {
    /// The variables that external participants may see.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub share: Vec<String>,
    /// Whether a link shows nothing until a code, mailed when it is opened, has been entered.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub require_code: bool,
}

impl ForOutsiders {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { share: reader.texts("share"), require_code: reader.flag("requireCode").unwrap_or(false) }
    }

    /// The `share` list as expressions, so that renaming a variable rewrites it too.
    pub(super) fn texts(&mut self) -> impl Iterator<Item = (Syntax, &mut String)> {
        self.share.iter_mut().map(|name| (Syntax::Condition, name))
    }
}

keywords! {
    #[derive(Default)]
    WhenDue {
        #[default]
        Expire = "expire",
        /// The step stays open, and is overdue.
        Remind = "remind",
    }
}

/// When a step is due, if not after its `dueIn`, and what happens then.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Due {
    /// A template that gives a date or a moment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due_at: Option<String>,
    #[serde(skip_serializing_if = "WhenDue::expires")]
    pub when_due: WhenDue,
}

impl WhenDue {
    fn expires(&self) -> bool {
        *self == Self::Expire
    }
}

impl Due {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { due_at: reader.text("dueAt"), when_due: reader.keyword("whenDue", WhenDue::WORDS).unwrap_or_default() }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct AssignmentConfig<'a> {
    pub kind: TaskKind,
    pub people: &'a [String],
    pub require: Quorum,
    pub fallback: &'a [String],
    pub notify: &'a [String],
    pub due_in: Option<&'a str>,
    pub due: &'a Due,
    pub escalate_to: &'a [String],
    pub share: &'a [String],
    pub require_code: bool,
}

/// The resolved assignees of a step that is about to open a task.
struct Assignment {
    audience: ResolvedAssignees,
    eligible: EligiblePeople,
    from_fallback: bool,
}

pub(super) fn payload(outcome: Outcome) -> ValueType {
    match outcome {
        Outcome::Expired => ValueType::Object(texts(&["outcome", "error"])),
        _ => ValueType::Object(vec![("outcome".into(), ValueType::Text), ("decidedBy".into(), ValueType::submitter())]),
    }
}

/// How many people the references can name. `None` if one of them is a set, whose size may change.
fn max_people<'a>(references: impl Iterator<Item = &'a String>) -> Option<usize> {
    let person = |text: &String| {
        let Reference { kind, template } = Reference::parse(text).ok()?;
        matches!(kind, ReferenceKind::User | ReferenceKind::Manager | ReferenceKind::Email)
            .then(|| (kind, template.to_lowercase()))
    };
    references.map(person).collect::<Option<BTreeSet<_>>>().map(|people| people.len())
}

impl<'a> AssignmentConfig<'a> {
    /// Any one of these people, with no time limit.
    pub(crate) fn of(kind: TaskKind, people: &'a [String]) -> Self {
        static DUE: Due = Due { due_at: None, when_due: WhenDue::Expire };
        Self {
            kind,
            people,
            require: Quorum::Any,
            fallback: &[],
            notify: &[],
            due_in: None,
            due: &DUE,
            escalate_to: &[],
            share: &[],
            require_code: false,
        }
    }

    /// Validates the config. `key` is the config key of `people`, and `noun` is what messages call one of them.
    pub(super) fn check(self, key: &str, noun: &str, check: &mut StepCheck<'_>) {
        if self.people.is_empty() {
            check.error(key, format!("Name at least one {noun}."));
        }
        for (key, references) in
            [(key, self.people), ("fallback", self.fallback), ("notify", self.notify), ("escalateTo", self.escalate_to)]
        {
            check.references(key, references);
        }
        self.check_quorum(check);
        check.shared("share", self.share);
        check.duration("dueIn", self.due_in);
        check.moment("dueAt", self.due.due_at.as_deref());
        if self.due_in.is_some() && self.due.due_at.is_some() {
            check.error("dueAt", "Give either a time limit or a due date.");
        }
        if !self.has_deadline() && !self.escalate_to.is_empty() {
            check.error("dueIn", "Say how long people have, or nothing is ever escalated.");
        }
    }

    fn has_deadline(self) -> bool {
        self.due_in.is_some() || self.due.due_at.is_some()
    }

    pub(super) fn can_expire(self) -> bool {
        self.has_deadline() && self.due.when_due.expires()
    }

    pub(crate) fn deadline(self, context: StepContext<'_>, now: Timestamp) -> Result<Option<Deadline>, StepError> {
        let deadline = match (&self.due.due_at, self.due_in) {
            (Some(due_at), _) => Deadline::fixed(now, context.due_moment(due_at)?),
            (None, Some(due_in)) => Deadline::new(now, context.duration(due_in)?),
            (None, None) => return Ok(None),
        };
        Ok(Some(Deadline { stays_open: !self.due.when_due.expires(), ..deadline }))
    }

    fn check_quorum(self, check: &mut StepCheck<'_>) {
        let Quorum::Count(needed) = self.require else { return };
        let is_too_few = |count: &usize| (1..needed as usize).contains(count);
        let Some(named) = max_people(self.people.iter()).filter(is_too_few) else { return };
        match max_people(self.people.iter().chain(self.fallback)).filter(is_too_few) {
            Some(named) => check.error(
                "require",
                format!("This needs {needed} approvals, but names only {named} who can give one. Name more, or require fewer."),
            ),
            None => check.warning(
                "require",
                format!("This needs {needed} approvals, but names only {named} who can give one, so the fallback is always asked."),
            ),
        }
    }

    /// Resolves the assignees. If too few are eligible it adds the fallback, and then blocks. The quorum is never
    /// lowered.
    fn assign(self, context: StepContext<'_>, except: &[Party]) -> Result<Assignment, StepError> {
        let (fewest, purpose) = (self.require.of(0), self.kind.purpose());
        let count_up_to = (self.require != Quorum::All).then_some(fewest);
        let mut audience = context.asked(self.people, purpose)?;
        if self.require == Quorum::All {
            context.drop_empty_sets(&mut audience, purpose)?;
            // Block, or typing an unusable address would be a way to skip that person's approval.
            if audience.has_unusable_address {
                return Err(StepError::Blocked(t!("cause-not-everyone-can").then(audience.reasons())));
            }
        }
        let mut eligible = context.eligible(&audience, (purpose, except), count_up_to)?;
        let from_fallback = eligible.count < fewest && !self.fallback.is_empty();
        if from_fallback {
            if eligible.count == 0 {
                audience.dismiss();
            }
            audience.extend(context.asked(self.fallback, purpose)?);
            eligible = context.eligible(&audience, (purpose, except), count_up_to)?;
        }
        let shortage = match eligible.count {
            count if count >= fewest => return Ok(Assignment { audience, eligible, from_fallback }),
            _ if !except.is_empty() => return Err(StepError::Blocked(t!("cause-needs-other-approver"))),
            0 => {
                audience.dismiss();
                if self.kind == TaskKind::Approval { t!("cause-nobody-can-approve") } else { t!("cause-nobody-can-do") }
            }
            count => t!("cause-too-few", required = fewest, count),
        };
        Err(StepError::Blocked(shortage.then(audience.reasons())))
    }

    pub(super) fn run(self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        self.run_for(None, step, execution)
    }

    pub(crate) fn run_for(
        self,
        purpose: Option<TaskPurpose>,
        step: &Step,
        execution: &mut Execution<'_>,
    ) -> Result<Progress, StepError> {
        let context = execution.context();
        let needs_new_approvers = context.needs_new_approvers(step)?;
        let except = if needs_new_approvers { context.earlier_approvers() } else { Vec::new() };
        let (assignment, mut notified) = (self.assign(context, &except)?, context.recipients(self.notify)?);
        // If the `notify` list turns out to be empty, the approvers are mailed instead.
        context.drop_empty_sets(&mut notified, Eligibility::Mail)?;
        let notify = notified.principals();
        let deadline = self.deadline(context, execution.now())?;
        if assignment.from_fallback {
            execution.note_fallback(step, &assignment.audience);
        } else {
            execution.note_gaps(step, &assignment.audience);
        }
        execution.add_externals(&assignment.audience);
        execution.add_externals(&notified);
        let task = execution.new_task(step, self.kind, self.require.of(assignment.eligible.count), deadline);
        execution.open_task(
            step,
            Task { assignees: assignment.audience.assignees, notify, purpose, needs_new_approvers, ..task },
        );
        Ok(Progress::Waiting)
    }

    pub(super) fn describe(self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        let Assignment { audience, eligible, .. } = self.assign(context, &[])?;
        let names = eligible.names_among(&audience.assignees);
        Ok(Some(match self.require.of(eligible.count) {
            _ if self.require == Quorum::All => Message::List(Joint::And, names),
            1 => Message::List(Joint::Or, names),
            required => t!("stage-some-of", count = required, people = Message::List(Joint::Comma, names)),
        }))
    }
}
