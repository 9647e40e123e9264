//! Decisions on the tasks that are no plain approval: consent, documents, emergency reviews and exceptions.

use chrono::{NaiveDate, TimeDelta};
use countersign_i18n::{Locale, Message, t};

use super::{
    AdvanceError, Decision, ExceptionWrite, Execution, InputRejection, Pending, Run, StepContext, StepError, Task,
    TaskKind, TaskPurpose, TaskStatus, Write, render_in_all_languages,
};
use crate::{
    Timestamp, Values,
    audit::Event,
    forms,
    people::{Participant, Person},
    problem::Problem,
    workflows::{
        Outcome, TextKey, Workflow,
        steps::{Config, Step, StepType},
    },
};

fn last_day<'s>(step: &'s Step, values: &Values) -> Option<(&'s str, NaiveDate)> {
    let Config::DocumentSubmission(config) = &step.config else { return None };
    let field = config.expiry.as_ref()?;
    Some((field, values.get(field)?.as_str()?.parse().ok()?))
}

impl Run {
    /// Whether an operator may choose others to act at the current step, which is this one.
    pub(super) fn can_be_reassigned_at(&self, step: &Step) -> bool {
        let is_review = |task: &Task| {
            matches!(task.purpose, Some(TaskPurpose::DocumentReview | TaskPurpose::EmergencyReview { .. }))
        };
        matches!(step.config.kind(), StepType::Approval | StepType::Task) || self.open_task().is_some_and(is_review)
    }

    /// Of the documents that have been accepted, the one that expires first: its step's title, and its last day.
    pub fn first_expiring_document(&self, workflow: &Workflow) -> Option<(Message, NaiveDate)> {
        let definition = workflow.definition();
        let accepted = self.state.trail.iter().filter(|visit| visit.outcome == Outcome::Approved);
        let days = accepted
            .map(|visit| &definition.steps[visit.step])
            .filter_map(|step| Some((step, last_day(step, &self.variables)?.1)));
        days.min_by_key(|(_, day)| *day).map(|(step, day)| (definition.step_title(step), day))
    }

    pub fn can_be_sent_back_at(&self, workflow: &Workflow, task: &Task) -> bool {
        task.purpose.as_ref().map_or(self.can_be_sent_back(workflow), |purpose| *purpose == TaskPurpose::DocumentReview)
    }
}

impl<'a> StepContext<'a> {
    /// The target, or else the submitter.
    pub fn person_concerned(self) -> Result<&'a Person, StepError> {
        let person = self.run.about().or(self.run.submitted_by()).and_then(|party| party.user());
        self.person_with_id(person.ok_or_else(|| StepError::Blocked(t!("cause-nobody-concerned")))?)
    }

    pub fn person_asking_for_themselves(self) -> Result<&'a Person, StepError> {
        let submitter = self.run.submitter.filter(|_| self.run.parties().len() == 1 && self.run.parent().is_none());
        self.person_with_id(submitter.ok_or_else(|| StepError::Error(t!("cause-emergency-in-person")))?)
    }

    /// Whether the step's document has just been handed in.
    pub fn awaits_review(self, step: &Step, document: &str) -> bool {
        let latest = self.run.state.tasks.iter().rfind(|task| task.step_id == step.id);
        latest.is_some_and(|task| task.purpose == Some(TaskPurpose::Document) && task.status == TaskStatus::Done)
            && self.run.variables.contains_key(document)
    }

    /// When access that depends on the run's documents must end.
    pub(super) fn documents_end(self, now: Timestamp) -> Result<Option<Timestamp>, StepError> {
        let Some((document, day)) = self.run.first_expiring_document(self.workflow) else { return Ok(None) };
        match self.facts.start_of(day + TimeDelta::days(1))? {
            end if end <= now => Err(StepError::Error(t!("cause-document-expired", document))),
            end => Ok(Some(end - TimeDelta::seconds(1))),
        }
    }
}

impl Execution<'_> {
    /// Refuses a decision that the task's purpose, or a conflict ahead, does not allow. `values` has its answers.
    pub(super) fn admit_for_purpose(
        &self,
        slot: usize,
        (by, in_place_of): (Participant<'_>, Option<&Person>),
        decision: Decision,
        values: &Values,
    ) -> Result<(), AdvanceError> {
        let task = &self.run.state.tasks[slot];
        let step = &self.workflow.definition().steps[task.step];
        if task.is_personal() && (in_place_of.is_some() || !task.waits_for(by.id())) {
            return Err(InputRejection::WrongState(t!("refusal-only-in-person")).into());
        }
        if decision != Decision::Approve {
            return Ok(());
        }
        if self.is_outdated_exception(slot)? {
            return Err(InputRejection::WrongState(t!("refusal-exception-changed")).into());
        }
        let today = self.env.facts.calendar().map_or(self.env.now.date_naive(), |calendar| calendar.today);
        if let Some((field, _)) = last_day(step, values).filter(|(_, day)| *day < today) {
            let path = if task.is_personal() { forms::path_of(field) } else { "decision".into() };
            return Err(Problem::new(path, t!("refusal-document-expired")).into());
        }
        let answered = Run { variables: values.clone(), ..self.run.clone() };
        let context = StepContext { run: &answered, ..self.context() };
        match task.kind == TaskKind::Approval && task.purpose.is_none() {
            true => {
                context.refusal_ahead(task.step)?.map_or(Ok(()), |cause| Err(InputRejection::Conflict(cause).into()))
            }
            false => Ok(()),
        }
    }

    /// Whether the task asks for an exception other than the one that its step needs now.
    pub(super) fn is_outdated_exception(&self, slot: usize) -> Result<bool, Pending> {
        let (task, context) = (&self.run.state.tasks[slot], self.context());
        let Some(TaskPurpose::Exception(asked)) = &task.purpose else { return Ok(false) };
        let Some(grant) = context.planned(&self.workflow.definition().steps[task.step])? else { return Ok(true) };
        let needed = context.exception_to_ask(&grant, &context.clashes(&grant, &[])?);
        Ok(needed.is_none_or(|(needed, _)| {
            (needed.rule, needed.revision, needed.user) != (asked.rule, asked.revision, asked.user)
                || needed.groups.iter().any(|group| !asked.groups.contains(group))
        }))
    }

    /// Does what follows from a decision that has closed the task. Returns whether its step is to run again.
    pub(super) fn follow_purpose(
        &mut self,
        slot: usize,
        by: Participant<'_>,
        decision: Decision,
        locale: &Locale,
    ) -> Result<bool, AdvanceError> {
        let task = &self.run.state.tasks[slot];
        let step = &self.workflow.definition().steps[task.step];
        match (task.purpose.clone(), decision) {
            (Some(TaskPurpose::Consent), Decision::Approve) => {
                let (key, values) =
                    (TextKey::Instructions(step.id.clone()), (&self.run.variables, self.env.facts.calendar()));
                let wording =
                    render_in_all_languages(self.workflow, values, &key, step.instructions().unwrap_or_default());
                let wording =
                    wording.map_err(|cause| InputRejection::WrongState(cause.into()))?.for_reader(locale).plain();
                self.record(Event::Consented { step: step.id.clone() }.by(by.id()).with_note(Message::from(wording)));
            }
            (Some(TaskPurpose::Document), _) | (Some(TaskPurpose::DocumentReview), Decision::SendBack) => {
                return Ok(true);
            }
            (Some(TaskPurpose::EmergencyReview { group, .. }), Decision::Reject) => {
                self.run.submitter.map_or(Ok(()), |user| self.take_back(group, user))?;
            }
            (Some(TaskPurpose::Exception(asked)), Decision::Approve) => {
                let by = by.id().user().ok_or_else(|| InputRejection::WrongState(t!("refusal-needs-account")))?;
                let (rule, user, until) = (asked.rule, asked.user, self.env.now + TimeDelta::seconds(asked.seconds));
                let write = ExceptionWrite { rule, user, groups: asked.groups.clone(), by, until };
                self.env.facts.require_written(Write::Exception(write))?;
                self.record(Event::ExceptionGranted { rule, groups: asked.groups, until }.by(by).about(user));
                return Ok(true);
            }
            _ => {}
        }
        Ok(false)
    }
}
