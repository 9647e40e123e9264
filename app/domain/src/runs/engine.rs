//! The inputs that move a run, and when each is refused.

use serde_json::{Value, json};

use super::{
    Effect, Event, Execution, Facts, Finished, Position, Question, Run, RunStatus, TaskStatus, with_subject_fixed,
};
use crate::{
    Timestamp, Values,
    forms::{self, Completeness, Form},
    ids::{TaskId, UserId},
    people::{Permission, Person},
    problem::Problem,
    text,
    workflows::{INITIATE, Next, Outcome, SUBMITTER, Workflow, reader::keywords, steps::Config},
};

const MAX_COMMENT_CHARS: usize = 5_000;

keywords! {
    Decision {
        Approve = "approve",
        Reject = "reject",
        SendBack = "send_back",
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Input<'a> {
    Start {
        answers: &'a Values,
    },
    /// The caller has checked that `by` is among the task's assignees.
    Decide {
        task: TaskId,
        by: &'a Person,
        decision: Decision,
        comment: Option<&'a str>,
        answers: &'a Values,
    },
    Resubmit {
        answers: &'a Values,
    },
    ScriptFinished {
        ticket: u32,
        result: Result<&'a Value, &'a str>,
    },
    Retry {
        by: UserId,
    },
    Cancel {
        by: UserId,
    },
}

#[derive(Clone, Copy)]
pub struct World<'a> {
    pub facts: &'a Facts,
    pub now: Timestamp,
    /// For the task that this transition may open.
    pub fresh_task_id: TaskId,
    /// Of the run's version.
    pub publisher: UserId,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    pub run: Run,
    pub effects: Vec<Effect>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Learn this, then call again.
    Need(Question),
    Refused(Refusal),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("Some answers need correcting.")]
    Invalid(Vec<Problem>),
    #[error("Nobody can decide on a request made by or for themselves.")]
    OwnRequest,
    #[error("You have already decided on this request.")]
    AlreadyDecided,
    #[error("This approval is closed: someone else decided, or the request was cancelled.")]
    TaskClosed,
    #[error("This request {0}.")]
    WrongState(&'static str),
}

impl From<Question> for Stop {
    fn from(question: Question) -> Self {
        Self::Need(question)
    }
}

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

pub fn advance(workflow: &Workflow, run: &Run, input: Input<'_>, world: World<'_>) -> Result<Transition, Stop> {
    let mut execution = Execution { workflow, world, run: run.clone(), effects: Vec::new() };
    match input {
        Input::Start { answers } => execution.start(answers),
        Input::Decide { task, by, decision, comment, answers } => {
            execution.decide(task, by, decision, comment, answers)
        }
        Input::Resubmit { answers } => execution.resubmit(answers),
        Input::ScriptFinished { ticket, result } => execution.finish_script(ticket, result),
        Input::Retry { by } => execution.retry(by),
        Input::Cancel { by } => execution.cancel(by),
    }?;
    Ok(Transition { run: execution.run, effects: execution.effects })
}

impl Execution<'_> {
    fn start(&mut self, answers: &Values) -> Result<(), Stop> {
        if self.run.course.position != Position::New {
            return Err(Refusal::WrongState("has already started").into());
        }
        // With no target, the subject field stays in the form to say why: it is missing or malformed.
        let variables = if self.run.target.is_some() {
            with_subject_fixed(self.workflow)
        } else {
            self.workflow.variables().to_vec()
        };
        let form = Form { variables: &variables, stage: INITIATE, known: &self.run.variables };
        self.run.variables = self.scene().settle(form, answers, Completeness::Complete)?;
        if let Some(subject) = self.workflow.target_variable()
            && self.run.target.is_none()
            && self.run.variables.contains_key(&subject.name)
        {
            return Err(Refusal::Invalid(vec![Problem::new(
                forms::path_of(&subject.name),
                "This person was not admitted as the target.",
            )])
            .into());
        }
        let event = match self.run.other_target() {
            Some(_) => Event::SubmittedOnBehalf { permission: Permission::SubmitOnBehalfOf },
            None => Event::Submitted,
        };
        self.record(event.by(self.run.submitter).about(self.run.target));
        self.notify(|notices| notices.submitted_on_behalf());
        Ok(self.proceed(Next::Step(0))?)
    }

    fn decide(
        &mut self,
        id: TaskId,
        by: &Person,
        decision: Decision,
        comment: Option<&str>,
        answers: &Values,
    ) -> Result<(), Stop> {
        if self.run.parties().contains(&by.id) {
            return Err(Refusal::OwnRequest.into());
        }
        let open = self.run.course.tasks.iter().position(|task| task.id == id && task.status == TaskStatus::Open);
        let (Some(slot), Position::Task { step: index }) = (open, self.run.course.position.clone()) else {
            return Err(Refusal::TaskClosed.into());
        };
        if self.run.barred_from(&self.run.course.tasks[slot]).contains(&by.id) {
            return Err(Refusal::AlreadyDecided.into());
        }
        let step = self.run.course.tasks[slot].step_id.clone();
        let (values, comment) = self.accept(&step, decision, comment, answers)?;
        self.take_answers(slot, by, decision, values);
        let event = match decision {
            Decision::Approve => Event::Approved { step, task: id },
            Decision::Reject => Event::Rejected { step, task: id },
            Decision::SendBack => Event::SentBack { step, task: id },
        };
        self.record(event.by(by.id).noting(comment));

        let task = &mut self.run.course.tasks[slot];
        task.voters.push((by.id, by.display_name.clone()));
        let (outcome, status, deciders) = match decision {
            Decision::Approve if task.voters.len() < task.required as usize => return Ok(()),
            Decision::Approve => {
                (Outcome::Approved, TaskStatus::Approved, task.voters.iter().map(|(_, name)| name.clone()).collect())
            }
            Decision::Reject => (Outcome::Rejected, TaskStatus::Rejected, vec![by.display_name.clone()]),
            Decision::SendBack => {
                self.close_tasks(TaskStatus::SentBack);
                self.rest(RunStatus::Waiting, Position::SentBack);
                self.notify(|notices| notices.sent_back(by));
                return Ok(());
            }
        };
        self.close_tasks(status);
        let payload = json!({ "outcome": outcome, "decidedBy": by.as_submitter() });
        let next = self.leave(index, Finished { payload, by: deciders, ..Finished::with(outcome, None) });
        Ok(self.proceed(next)?)
    }

    /// The variables with the approver's answers put in, and their comment, tidied.
    fn accept(
        &self,
        stage: &str,
        decision: Decision,
        comment: Option<&str>,
        answers: &Values,
    ) -> Result<(Values, Option<String>), Stop> {
        let comment =
            text::paragraphs(comment.unwrap_or_default(), MAX_COMMENT_CHARS).and_then(|comment| match decision {
                Decision::Reject if comment.is_empty() => Err("Say why you reject the request.".into()),
                _ => Ok(Some(comment).filter(|comment| !comment.is_empty())),
            });
        let completeness = if decision == Decision::Approve { Completeness::Complete } else { Completeness::Partial };
        let form = Form { variables: self.workflow.variables(), stage, known: &self.run.variables };
        match (
            self.scene().settle(form, answers, completeness),
            comment.map_err(|message| Problem::new("comment", message)),
        ) {
            (Ok(values), Ok(comment)) => Ok((values, comment)),
            (Ok(_), Err(problem)) => Err(Refusal::Invalid(vec![problem]).into()),
            (Err(Stop::Refused(Refusal::Invalid(problems))), Err(problem)) => {
                Err(Refusal::Invalid([problems, vec![problem]].concat()).into())
            }
            (Err(stop), _) => Err(stop),
        }
    }

    /// Only someone who approves can change what was asked for, and then the others must approve it anew.
    fn take_answers(&mut self, slot: usize, by: &Person, decision: Decision, mut values: Values) {
        let identity = |value: &Value| value.get("id").unwrap_or(value).clone();
        let answer =
            |values: &Values, name: &str| values.get(name).map(identity).filter(|answer| *answer != Value::Bool(false));
        let requested = self
            .workflow
            .variables()
            .iter()
            .filter(|variable| variable.is_editable_in(INITIATE))
            .map(|variable| variable.name.clone());
        let changed: Vec<String> =
            requested.filter(|name| answer(&values, name) != answer(&self.run.variables, name)).collect();
        if decision != Decision::Approve {
            values.retain(|name, _| !changed.contains(name));
            return self.run.variables.extend(values);
        }
        self.run.variables = values;
        if !changed.is_empty() {
            self.run.course.tasks[slot].voters.clear();
            self.record(Event::AnswersChanged { fields: changed }.by(by.id));
        }
    }

    /// Starts again from the first step: votes, outputs and approvers' answers were about the old answers.
    fn resubmit(&mut self, answers: &Values) -> Result<(), Stop> {
        if self.run.course.position != Position::SentBack {
            return Err(Refusal::WrongState("has not been sent back").into());
        }
        let variables = with_subject_fixed(self.workflow);
        let is_kept = |name: &str| {
            name == SUBMITTER
                || variables.iter().any(|variable| {
                    variable.name == name && (variable.self_service || variable.is_editable_in(INITIATE))
                })
        };
        self.run.variables.retain(|name, _| is_kept(name));
        let form = Form { variables: &variables, stage: INITIATE, known: &self.run.variables };
        self.run.variables = self.scene().settle(form, answers, Completeness::Complete)?;
        self.run.course.trail.clear();
        self.record(Event::Resubmitted.by(self.run.submitter));
        Ok(self.proceed(Next::Step(0))?)
    }

    fn finish_script(&mut self, ticket: u32, result: Result<&Value, &str>) -> Result<(), Stop> {
        let Some((index, Config::Transform(transform))) = self.run.pending_script(self.workflow, ticket) else {
            return Err(Refusal::WrongState("is not waiting for this script").into());
        };
        let finished = match result.map_err(str::to_owned).and_then(|returned| transform.accept(returned)) {
            Ok(outputs) => {
                self.record(Event::ScriptRan { step: self.workflow.definition().steps[index].id.clone() });
                Finished { payload: outputs.clone().into(), outputs, ..Finished::with(Outcome::Done, None) }
            }
            Err(cause) => Finished::with(Outcome::Error, Some(text::one_line(&cause, 500))),
        };
        let next = self.leave(index, finished);
        Ok(self.proceed(next)?)
    }

    fn retry(&mut self, by: UserId) -> Result<(), Stop> {
        let Position::Blocked { step } = self.run.course.position else {
            return Err(Refusal::WrongState("is not blocked").into());
        };
        self.record(Event::RunRetried.by(by));
        Ok(self.proceed(Next::Step(step))?)
    }

    fn cancel(&mut self, by: UserId) -> Result<(), Stop> {
        if self.run.status.is_finished() {
            return Err(Refusal::WrongState("has already finished").into());
        }
        self.run.error = None;
        self.finish(RunStatus::Cancelled, Some(by));
        Ok(())
    }
}

impl Run {
    /// The step whose script has this ticket, if the run is still waiting for it.
    pub fn pending_script<'w>(&self, workflow: &'w Workflow, ticket: u32) -> Option<(usize, &'w Config)> {
        match self.course.position {
            Position::Script { step } if self.course.steps_taken == ticket => {
                Some((step, &workflow.definition().steps[step].config))
            }
            _ => None,
        }
    }
}
