//! Executes steps one after another until the run waits or ends, collecting effects.

use countersign_i18n::{Message, t};
use serde_json::{Value, json};

use super::{
    Branch, Deadline, Diagnostics, Effect, Mail, Pending, PersonWriteResult, Position, ProvisionSource,
    ResolvedAssignees, Run, RunStatus, StepContext, StepError, StepResult, Task, TaskKind, TaskStatus, TransitionEnv,
    answers::edit_people, notices::MailComposer, privacy,
};
use crate::{
    Values,
    audit::{Event, Record},
    ids::UserId,
    people::{PersonKey, Principal, Role},
    workflows::{
        Next, Outcome, Workflow,
        steps::{Step, StepType},
    },
};

/// Far more than any real run takes. It stops a loop through approvals from growing a run's state without end.
const MAX_STEPS_TAKEN: u32 = 5_000;

pub(crate) enum Progress {
    Finished(Finished),
    Waiting,
    Finish(RunStatus),
}

pub(crate) struct Finished {
    pub outcome: Outcome,
    pub outputs: Values,
    /// The value to store under the step's `outputKey`.
    pub payload: Value,
    pub by: Vec<String>,
    pub error: Option<Message>,
}

impl Progress {
    pub fn outcome(outcome: Outcome) -> Self {
        Self::Finished(Finished::with(outcome, None))
    }
}

impl Finished {
    pub fn with(outcome: Outcome, error: Option<Message>) -> Self {
        Self {
            outcome,
            outputs: Values::new(),
            payload: json!({ "outcome": outcome, "error": null }),
            by: Vec::new(),
            error,
        }
    }
}

/// A transition in progress: a working copy of the run, and the effects collected so far.
pub(crate) struct Execution<'a> {
    pub(super) workflow: &'a Workflow,
    pub(super) env: TransitionEnv<'a>,
    pub(super) run: Run,
    pub(super) effects: Vec<Effect>,
    /// The first steps of the branches that are still to be started.
    pub(super) unstarted: Vec<usize>,
    /// While the run starts over after a changed answer: the branches that were under way.
    pub(super) suspended: Vec<Branch>,
    pub(super) closing_message: Option<Message>,
    /// The conflict that has made the run fail. Whoever caused this transition is refused instead.
    pub(super) conflict: Option<Message>,
}

/// The methods that step types call.
impl Execution<'_> {
    pub fn context(&self) -> StepContext<'_> {
        StepContext { workflow: self.workflow, run: &self.run, facts: self.env.facts, effects: &self.effects }
    }

    pub fn record(&mut self, record: impl Into<Record>) {
        self.effects.push(Effect::Record(record.into()));
    }

    pub fn send(&mut self, mail: Mail) {
        self.effects.push(Effect::Mail(self.discreet(mail)));
    }

    /// Adds the audience's external participants to the run. Call it before a task or a mail names them.
    pub fn add_externals(&mut self, audience: &ResolvedAssignees) {
        audience.outsiders.iter().for_each(|outsider| self.run.state.outside.add_externals(outsider));
    }

    pub fn note_gaps(&mut self, step: &Step, audience: &ResolvedAssignees) {
        if !audience.gaps.is_empty() {
            self.record(Event::PeopleLeftOut { step: step.id.clone() }.with_note(audience.reasons()));
        }
    }

    pub fn note_fallback(&mut self, step: &Step, audience: &ResolvedAssignees) {
        let cause = (!audience.gaps.is_empty()).then(|| audience.reasons());
        self.record(Event::FallbackUsed { step: step.id.clone() }.with_note(cause));
    }

    /// Makes a task for the step, with no assignees yet.
    pub fn new_task(&self, step: &Step, kind: TaskKind, required: u32, deadline: Option<Deadline>) -> Task {
        Task { required, deadline, ..self.blank_task(step, kind) }
    }

    /// One transition can open several tasks, so each id mixes the fresh id with the count of steps taken.
    fn blank_task(&self, step: &Step, kind: TaskKind) -> Task {
        let id = self.env.fresh_task_id.0.as_u128() ^ (u128::from(self.run.state.steps_taken) << 32);
        Task::new(uuid::Uuid::from_u128(id).into(), (self.index_of(step), &step.id), kind, self.env.now)
    }

    pub fn now(&self) -> crate::Timestamp {
        self.env.now
    }

    pub fn open_task(&mut self, step: &Step, task: Task) {
        self.record(Event::Assigned {
            step: step.id.clone(),
            task: task.id,
            assignees: task.principals(),
            required: task.required,
        });
        self.run.state.tasks.push(task);
        self.rest(RunStatus::Waiting, Position::Task { step: self.index_of(step) });
        self.ask(step, Vec::new());
    }

    /// Updates the person's profile in the run's variables, so that later steps read what this run has just written.
    pub fn refresh_profile(&mut self, person: &crate::people::Person) {
        edit_people(self.workflow, &mut self.run.variables, &mut |answer| {
            if answer["id"] == json!(person.id) && answer.get("profile").is_some() {
                answer["profile"] = json!(person.profile);
            }
        });
    }

    /// Sets what the requestor is told when the run finishes.
    pub fn close_with(&mut self, message: Message) {
        self.closing_message = Some(message);
    }

    pub fn publisher(&self) -> UserId {
        self.env.publisher
    }

    /// Records a provisioning outcome in the audit log, and as a finished task so that the run's own view shows it.
    pub fn note_provisioning(&mut self, step: &Step, written: &PersonWriteResult) {
        let (outcome, source) = (written.outcome, ProvisionSource::Step);
        let person = written.result.as_ref().ok().map(|(person, _)| person.id);
        self.record(
            Record::from(Event::UserProvisioned { source, step: Some(step.id.clone()), outcome }).about(person),
        );
        self.run.state.tasks.push(Task {
            status: if person.is_some() { TaskStatus::Done } else { TaskStatus::Failed },
            diagnostics: Some(Diagnostics { outcome, source }),
            ..self.blank_task(step, TaskKind::Work)
        });
    }

    pub fn start_script(&mut self, step: &Step) {
        let ticket = self.run.state.steps_taken;
        self.effects.push(Effect::RunScript { ticket });
        self.rest(RunStatus::Running, Position::Script { step: self.index_of(step), ticket });
    }
}

/// The methods that the engine calls.
impl Execution<'_> {
    pub(super) fn proceed(&mut self, mut next: Next) -> Result<(), Pending> {
        let steps = &self.workflow.definition().steps;
        self.run.error = self.run.error.take().filter(|_| next == Next::Finish(RunStatus::Failed));
        loop {
            let index = match next {
                Next::Step(index) if self.run.state.steps_taken < MAX_STEPS_TAKEN => index,
                Next::Step(_) => {
                    self.run.error = Some(t!("cause-too-many-steps", count = MAX_STEPS_TAKEN));
                    next = Next::Finish(RunStatus::Failed);
                    continue;
                }
                Next::Finish(status) => return self.finish(status, None),
            };
            if let Some(onward) = self.carry_over(index) {
                next = onward;
                continue;
            }
            if self.resume_suspended(index) {
                return Ok(());
            }
            self.run.state.steps_taken += 1;
            let step = &steps[index];
            // The workflow is disabled, so pause here. A join is exempt: it has no effects, and two branches cannot
            // both pause at one step.
            if self.env.facts.is_disabled && step.config.kind() != StepType::Join {
                self.pause(step);
                return Ok(());
            }
            if self.must_fail_at(index) {
                next = Next::Finish(RunStatus::Failed);
                continue;
            }
            if let Some(cause) = self.context().deactivated_target(index)? {
                return self.block(Position::Blocked { step: index }, step, cause);
            }
            if self.run.status == RunStatus::Blocked
                && let Some(cause) = self.context().deleted_group(index)?
            {
                return self.block(Position::Blocked { step: index }, step, cause);
            }
            self.refresh_managers()?;
            next = match step.config.behaviour().run(step, self) {
                Ok(Progress::Finished(finished)) => self.leave(index, finished),
                Ok(Progress::Finish(status)) => Next::Finish(status),
                Ok(Progress::Waiting) => return Ok(()),
                Err(StepError::Need(pending)) => return Err(pending),
                Err(StepError::Error(cause)) => self.leave(index, Finished::with(Outcome::Error, Some(cause))),
                Err(StepError::Blocked(cause)) => return self.block(Position::Blocked { step: index }, step, cause),
            };
        }
    }

    /// Stores a finished step's outputs, and returns where the run goes next.
    pub(super) fn leave(&mut self, index: usize, finished: Finished) -> Next {
        let definition = self.workflow.definition();
        let step = &definition.steps[index];
        let Finished { outcome, outputs, mut payload, by, error } = finished;
        let error = error.map(|cause| privacy::redact_error(self.workflow, step, &self.run.variables, cause));
        if let Some(cause) = &error {
            payload["error"] = cause.to_string().into();
        }
        self.run.variables.extend(outputs);
        self.run.variables.extend(step.output_key.clone().map(|key| (key, payload)));
        self.run.state.trail.push(StepResult { step: index, outcome, at: self.env.now, by });
        // After a bad outcome the route may lead back to earlier steps, which must really run again, so drop the
        // carried-over results.
        self.run.state.carried.retain(|_| outcome.is_success());
        if outcome == Outcome::Error {
            self.record(Event::StepFailed { step: step.id.clone() }.with_note(error.clone()));
        }
        let next = definition.next(index, outcome);
        self.leave_forks(index, next);
        self.run.error = error.filter(|_| next == Next::Finish(RunStatus::Failed));
        next
    }

    pub(super) fn block(&mut self, position: Position, step: &Step, cause: Message) -> Result<(), Pending> {
        let cause = privacy::redact(self.workflow, &self.run.variables, cause);
        self.record(Event::RunBlocked { step: step.id.clone() }.with_note(cause.clone()));
        // This mail ignores `sendEmail`, because a blocked run stays blocked if nobody hears of it.
        self.send(self.notices().blocked(step, cause.clone(), self.owners()?));
        let owners = self.owners()?;
        self.notify(|notices| notices.stuck(step, &owners));
        self.run.error = Some(cause);
        self.rest(RunStatus::Blocked, position);
        Ok(())
    }

    /// Blocks the run because its workflow is disabled. That was deliberate, so nobody is mailed. Enabling the workflow
    /// resumes the run.
    fn pause(&mut self, step: &Step) {
        self.record(Event::RunBlocked { step: step.id.clone() }.with_note(t!("cause-workflow-disabled")));
        self.run.error = Some(t!("cause-workflow-disabled"));
        self.rest(RunStatus::Blocked, Position::Blocked { step: self.index_of(step) });
    }

    /// Who is told when a run is blocked or fails: the version's publisher (or the administrators, if that person is
    /// deactivated), and the managers of the workflow's owner group.
    fn owners(&self) -> Result<Vec<Principal>, Pending> {
        let (facts, publisher) = (self.env.facts, self.env.publisher);
        let administrators = if self.is_active(publisher)? { None } else { facts.role(Role::ADMIN)? };
        let mut owners = vec![administrators.map_or(Principal::User(publisher), Principal::Role)];
        if let Some(key) = &self.workflow.definition().owner_group {
            owners.extend(facts.group(key)?.map(|found| Principal::Managers(found.group.id)));
        }
        Ok(owners)
    }

    pub(super) fn is_active(&self, user: UserId) -> Result<bool, Pending> {
        Ok(self.env.facts.people(PersonKey::Id(user))?.iter().any(|person| person.active))
    }

    pub(super) fn finish(&mut self, status: RunStatus, by: Option<UserId>) -> Result<(), Pending> {
        let event = match status {
            RunStatus::Completed => Event::RunCompleted,
            RunStatus::Rejected => Event::RunRejected,
            RunStatus::Cancelled => Event::RunCancelled,
            _ => Event::RunFailed,
        };
        let message = self.closing_message.take();
        self.record(event.by(by).with_note(message));
        self.run.state.interrupted = self.end_branches();
        self.run.state.interrupted.retain(|_| status == RunStatus::Failed);
        self.run.state.carried.retain(|_| status == RunStatus::Failed);
        self.rest(status, Position::Finished);
        self.notify(|notices| notices.finished(by));
        self.update_outside_parties(|notices| notices.outcome());
        if status == RunStatus::Failed {
            let owners = self.owners()?;
            self.notify(|notices| notices.failed(owners));
        }
        Ok(())
    }

    pub(super) fn rest(&mut self, status: RunStatus, position: Position) {
        self.run.status = status;
        self.run.state.position = position;
        self.run.state.since = self.env.now;
    }

    /// Tells people in the app, and by mail too unless the workflow turns that off.
    pub(super) fn notify(&mut self, compose: impl FnOnce(MailComposer<'_>) -> Option<Mail>) {
        if let Some(mail) = compose(self.notices()) {
            self.send(Mail { by_mail: mail.by_mail && self.workflow.definition().send_email, ..mail });
        }
    }

    pub(super) fn notices(&self) -> MailComposer<'_> {
        MailComposer { workflow: self.workflow, run: &self.run, effects: &self.effects }
    }

    pub(super) fn index_of(&self, step: &Step) -> usize {
        self.workflow.definition().step_index(&step.id).unwrap_or_default()
    }
}
