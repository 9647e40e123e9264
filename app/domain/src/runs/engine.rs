//! The inputs that move a run, and when each is refused.

use countersign_i18n::{Locale, Message, t};
use serde_json::Value;

use super::{
    Effect, Execution, FactQuery, Facts, Finished, Invitation, Pending, Position, Run, RunStatus, Write,
    variables_with_bound_subject,
};
use crate::{
    Timestamp, Values,
    audit::Event,
    email::Email,
    external::{Contact, erasure::Eraser},
    forms::{self, Completeness, Form},
    ids::{ExternalId, TaskId, UserId},
    people::{Participant, Permission, Person},
    problem::Problem,
    text,
    workflows::{INITIATE, Next, Outcome, SUBMITTER, TARGET_USER, Variable, Workflow, reader::keywords, steps::Config},
};

keywords! {
    Decision {
        Approve = "approve",
        Reject = "reject",
        SendBack = "send_back",
    }
}

/// Something that happens to a run, and that [`advance`] applies to it.
#[derive(Clone, Copy, Debug)]
pub enum Input<'a> {
    Start {
        answers: &'a Values,
    },
    /// The caller has checked that `by` is among the task's assignees, or else that `in_place_of` is, and has delegated to `by`.
    Decide {
        task: TaskId,
        by: Participant<'a>,
        in_place_of: Option<&'a Person>,
        decision: Decision,
        comment: Option<&'a str>,
        answers: &'a Values,
        /// In which they were shown the task.
        locale: &'a Locale,
    },
    Resubmit {
        answers: &'a Values,
    },
    ScriptFinished {
        ticket: u32,
        result: Result<&'a Value, &'a str>,
    },
    CallFinished {
        ticket: u32,
        result: Result<&'a Value, &'a str>,
    },
    CalledBack {
        ticket: u32,
        outcome: Outcome,
        comment: Option<&'a str>,
        outputs: &'a Values,
    },
    /// The children of a subworkflow step have all completed, or one is rejected, or they could not be carried out.
    ChildrenFinished {
        ticket: u32,
        outcome: Outcome,
        cause: Option<&'a Message>,
    },
    /// Cancels a child whose parent no longer waits for it.
    Abandon,
    /// Claims a task. The caller has checked that `by` may act on it.
    Claim {
        task: TaskId,
        by: &'a Person,
    },
    /// Releases a claim. The caller has checked that `by` has the claim, or is an operator.
    Release {
        task: TaskId,
        by: UserId,
    },
    Reassign {
        step: usize,
        by: UserId,
        to: &'a [Person],
        to_outside: &'a [Contact],
        keep_assignees: bool,
        comment: Option<&'a str>,
    },
    /// The caller has checked that `by` may act on the task. With no reason, this ends the hold.
    Hold {
        task: TaskId,
        by: &'a Person,
        reason: Option<&'a str>,
    },
    Remind {
        by: UserId,
    },
    /// The caller has checked that `to` could have submitted the run.
    HandOver {
        by: UserId,
        to: &'a Person,
    },
    /// The caller has checked that whoever offboards the leaver may reassign this run.
    Succeed {
        by: Option<UserId>,
        leaver: UserId,
        successor: &'a Person,
    },
    /// Puts a run that a trigger started under the rights of the person who has adopted its workflow.
    Adopt {
        by: UserId,
    },
    AddWatcher {
        by: UserId,
        person: &'a Person,
    },
    RemoveWatcher {
        by: UserId,
        person: UserId,
    },
    Comment {
        by: &'a Person,
        text: &'a str,
    },
    /// Mail to an external participant bounced permanently.
    Bounced {
        outsider: ExternalId,
        cause: &'a str,
    },
    /// Corrects an address that bounced. The caller has checked that `by` is the submitter, or else an operator.
    Readdress {
        by: &'a Person,
        outsider: ExternalId,
        to: &'a Email,
    },
    /// An external participant asks for a new link to replace an expired one.
    Renew {
        outsider: ExternalId,
        invitation: Invitation,
    },
    Erase(&'a Eraser),
    /// A timer fired. This input changes nothing before [`Run::wake_at`].
    Wake,
    /// Ends every `wait` step that the run is at. This is only for simulations.
    SkipWaits,
    /// Restarts the time limits, after a period in which nobody was allowed to act.
    RestartDeadlines,
    /// The directory has changed, so check again who can act. This may block or unblock the run.
    Review,
    Retry {
        by: UserId,
    },
    Cancel {
        by: UserId,
    },
}

/// Everything besides the run and the input that a transition depends on, passed in to keep the engine pure.
#[derive(Clone, Copy)]
pub struct TransitionEnv<'a> {
    pub facts: &'a Facts,
    pub now: Timestamp,
    /// The id from which the ids of any tasks opened by this transition are derived.
    pub fresh_task_id: TaskId,
    /// The person who published the run's workflow version.
    pub publisher: UserId,
}

/// The run's next state, and the effects that the caller must store atomically with it.
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    pub run: Run,
    pub effects: Vec<Effect>,
}

/// Why [`advance`] returned no transition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AdvanceError {
    /// The engine lacks a fact. Look it up, add it to the facts, and call again.
    Need(FactQuery),
    /// Write this in the transaction that will store the run, learn its result, then call again.
    Write(Write),
    Refused(InputRejection),
}

/// Why the engine refuses an input. The run is unchanged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.message())]
pub enum InputRejection {
    Invalid(Vec<Problem>),
    OwnRequest,
    AlreadyDecided,
    TaskClosed,
    Claimed(String),
    WrongState(Message),
    TooMany(Message),
    Conflict(Message),
}

impl InputRejection {
    pub fn message(&self) -> Message {
        match self {
            Self::Invalid(_) => t!("refusal-invalid"),
            Self::OwnRequest => t!("refusal-own-request"),
            Self::AlreadyDecided => t!("refusal-already-decided"),
            Self::TaskClosed => t!("refusal-closed"),
            Self::Claimed(person) => t!("refusal-claimed", person),
            Self::WrongState(message) | Self::TooMany(message) | Self::Conflict(message) => message.clone(),
        }
    }
}

impl From<Pending> for AdvanceError {
    fn from(pending: Pending) -> Self {
        match pending {
            Pending::Read(question) => Self::Need(question),
            Pending::Write(write) => Self::Write(write),
        }
    }
}

impl From<InputRejection> for AdvanceError {
    fn from(refusal: InputRejection) -> Self {
        Self::Refused(refusal)
    }
}

pub fn advance(
    workflow: &Workflow,
    run: &Run,
    input: Input<'_>,
    env: TransitionEnv<'_>,
) -> Result<Transition, AdvanceError> {
    let mut execution = Execution {
        workflow,
        env,
        run: run.clone(),
        effects: Vec::new(),
        unstarted: Vec::new(),
        suspended: Vec::new(),
        closing_message: None,
        conflict: None,
    };
    match input {
        Input::Start { answers } => execution.start(answers),
        Input::Decide { task, by, in_place_of, decision, comment, answers, locale } => {
            execution.decide(task, (by, in_place_of), decision, (comment, locale), answers)
        }
        Input::CalledBack { ticket, outcome, comment, outputs } => {
            execution.take_callback(ticket, outcome, comment, outputs)
        }
        Input::ChildrenFinished { ticket, outcome, cause } => execution.finish_children(ticket, outcome, cause),
        Input::Abandon => execution.cancel(None),
        Input::Claim { task, by } => execution.claim(task, by),
        Input::Release { task, by } => execution.release(task, by),
        Input::CallFinished { ticket, result } => execution.finish_call(ticket, result),
        Input::SkipWaits => Ok(execution.on_each_branch(Execution::end_wait)?),
        Input::Reassign { step, by, to, to_outside, keep_assignees, comment } => {
            execution.run.switch_to_branch(step).then_some(()).ok_or(InputRejection::TaskClosed)?;
            execution.reassign(by, (to, to_outside), keep_assignees, comment)
        }
        Input::Bounced { outsider, cause } => Ok(execution.bounced(outsider, cause)?),
        Input::Readdress { by, outsider, to } => execution.readdress(by, outsider, to),
        Input::Renew { outsider, invitation } => execution.renew(outsider, invitation),
        Input::Erase(eraser) => Ok(execution.erase(eraser)?),
        Input::Comment { by, text } => execution.comment(by, text),
        Input::Hold { task, by, reason: Some(reason) } => execution.hold(task, by, reason),
        Input::Hold { task, by, reason: None } => execution.end_hold(task, by),
        Input::Remind { by } => execution.nudge(by),
        Input::HandOver { by, to } => execution.hand_over(by, to),
        Input::Succeed { by, leaver, successor } => {
            Ok(execution.on_each_branch(|branch| branch.succeed(by, leaver, successor))?)
        }
        Input::Adopt { by } => {
            execution.adopt_cause(by);
            Ok(())
        }
        Input::AddWatcher { by, person } => execution.add_watcher(by, person),
        Input::RemoveWatcher { by, person } => {
            execution.remove_watcher(by, person);
            Ok(())
        }
        Input::Wake => Ok(execution.on_each_branch(Execution::wake)?),
        Input::RestartDeadlines => Ok(execution.on_each_branch(|branch| {
            branch.restart_clock();
            Ok(())
        })?),
        Input::Review => Ok(execution.review()?),
        Input::Resubmit { answers } => execution.resubmit(answers),
        Input::ScriptFinished { ticket, result } => execution.finish_script(ticket, result),
        Input::Retry { by } => execution.retry(by),
        Input::Cancel { by } => execution.cancel(Some(by)),
    }?;
    execution.settle()?;
    let is_by_a_person = match input {
        Input::Start { .. } => run.submitter.is_some() && run.parent().is_none(),
        Input::Decide { decision, .. } => decision == Decision::Approve,
        Input::Resubmit { .. } => true,
        _ => false,
    };
    if let Some(cause) = execution.conflict.take().filter(|_| is_by_a_person) {
        return Err(InputRejection::Conflict(cause).into());
    }
    execution.tell_relatives(run);
    Ok(Transition { run: execution.run, effects: execution.effects })
}

impl Execution<'_> {
    fn start(&mut self, answers: &Values) -> Result<(), AdvanceError> {
        if self.run.state.position != Position::New {
            return Err(InputRejection::WrongState("This request has already started.".into()).into());
        }
        // If the run has no target, the subject field stays editable, so that validation reports it as missing or
        // malformed.
        let variables = if self.run.about().is_some() {
            variables_with_bound_subject(self.workflow)
        } else {
            self.workflow.variables().to_vec()
        };
        self.refresh_managers()?;
        self.take_request_form(&variables, answers)?;
        if let Some(subject) = self.workflow.target_variable()
            && self.run.about().is_none()
            && self.run.variables.contains_key(&subject.name)
        {
            return Err(InputRejection::Invalid(vec![Problem::new(
                forms::path_of(&subject.name),
                t!("answer-not-the-target"),
            )])
            .into());
        }
        let event = match (&self.run.state.cause, self.run.parties().get(1)) {
            (Some(cause), _) => Event::Triggered { trigger: cause.event, configured_by: cause.configured_by },
            (None, Some(_)) => Event::SubmittedOnBehalf { permission: Permission::SubmitOnBehalfOf, step: None },
            (None, None) => Event::Submitted,
        };
        self.record(event.by(self.run.submitted_by()).about(self.run.about()));
        self.update_outside_parties(|notices| notices.received());
        self.notify(|notices| notices.submitted_on_behalf());
        Ok(self.proceed(Next::Step(0))?)
    }

    fn take_request_form(&mut self, variables: &[Variable], answers: &Values) -> Result<(), AdvanceError> {
        let form = Form::new(variables, INITIATE, &self.run.variables);
        // A child's answers are its submitter's, whoever owns its parent by then.
        let (by, name) = match self.run.state.position {
            Position::New => (self.run.submitted_by(), self.run.submitter_name()),
            _ => (self.run.owned_by(), self.run.owner_name()),
        };
        let values = self.context().settle(form, answers, Completeness::Complete, by)?;
        self.adopt(values, by, &name, INITIATE);
        Ok(())
    }

    /// Starts again from the first step: votes, outputs and approvers' answers were about the old answers.
    fn resubmit(&mut self, answers: &Values) -> Result<(), AdvanceError> {
        if self.run.state.position != Position::SentBack {
            return Err(InputRejection::WrongState(t!("refusal-not-sent-back")).into());
        }
        let (variables, before) = (self.run.form_variables(self.workflow), self.run.variables.clone());
        let has_gained_target = self.run.target.is_some() && self.workflow.target_variable().is_none();
        let is_kept = |name: &str| {
            name == SUBMITTER
                || (name == TARGET_USER && has_gained_target)
                || variables.iter().any(|variable| {
                    variable.name == name && (variable.self_service || variable.is_editable_in(INITIATE))
                })
        };
        self.run.variables.retain(|name, _| is_kept(name));
        self.take_request_form(&variables, answers)?;
        self.track_changes(&before);
        self.run.state.trail.clear();
        self.run.state.carried.clear();
        self.record(Event::Resubmitted.by(self.run.owned_by()));
        Ok(self.proceed(Next::Step(0))?)
    }

    fn finish_script(&mut self, ticket: u32, result: Result<&Value, &str>) -> Result<(), AdvanceError> {
        let Some((index, Config::Transform(transform))) = self.run.pending_script(self.workflow, ticket) else {
            return Err(InputRejection::WrongState("This request is not waiting for this script.".into()).into());
        };
        self.run.switch_to_branch(index);
        let finished = match result.map_err(str::to_owned).and_then(|returned| transform.accept(returned)) {
            Ok(outputs) => {
                self.record(Event::ScriptRan { step: self.workflow.definition().steps[index].id.clone() });
                Finished { payload: outputs.clone().into(), outputs, ..Finished::with(Outcome::Done, None) }
            }
            Err(cause) => Finished::with(Outcome::Error, Some(text::one_line(&cause, 500).into())),
        };
        let next = self.leave(index, finished);
        Ok(self.proceed(next)?)
    }

    fn retry(&mut self, by: UserId) -> Result<(), AdvanceError> {
        let step = self.run.stuck_step().ok_or_else(|| InputRejection::WrongState(t!("refusal-not-stuck")))?;
        self.record(Event::RunRetried.by(by));
        if self.run.open_task().is_some() {
            return Ok(self.review()?);
        }
        self.revive_branches();
        self.run.state.trail.pop_if(|_| self.run.status == RunStatus::Failed);
        Ok(self.proceed(Next::Step(step))?)
    }

    fn cancel(&mut self, by: Option<UserId>) -> Result<(), AdvanceError> {
        if !self.run.can_be_cancelled() {
            let cause = if self.run.status.is_finished() { t!("refusal-finished") } else { t!("refusal-needs-review") };
            return Err(InputRejection::WrongState(cause).into());
        }
        self.run.error = None;
        Ok(self.finish(RunStatus::Cancelled, by)?)
    }
}

impl Run {
    /// The step whose script has this ticket, if the run is still waiting for it.
    pub fn pending_script<'w>(&self, workflow: &'w Workflow, ticket: u32) -> Option<(usize, &'w Config)> {
        let step =
            self.positions().find(|at| matches!(at, Position::Script { ticket: own, .. } if *own == ticket))?.step()?;
        Some((step, &workflow.definition().steps[step].config))
    }
}
