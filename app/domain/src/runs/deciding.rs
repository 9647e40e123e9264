//! One person's decision on a task.

use countersign_i18n::{Locale, Message, t};
use serde_json::json;

use super::{
    AdvanceError, Decision, Execution, Finished, InputRejection, Position, RunStatus, Task, TaskKind, TaskPurpose,
    TaskStatus, Vote, comments::tidy, names::stored_delegate_label, reapproval::AnswerEdit,
};
use crate::{
    Values,
    audit::Event,
    external::mailbox,
    forms::{Completeness, Form},
    ids::TaskId,
    people::{Participant, Party, Person},
    problem::Problem,
    workflows::{Next, Outcome},
};

impl<'w> Execution<'w> {
    /// The current branch's open task, as its index among the run's tasks and its step's index.
    pub(super) fn current_task_index(&self) -> Option<(usize, usize)> {
        let open = self.run.open_task()?;
        Some((self.run.state.tasks.iter().position(|task| task.id == open.id)?, open.step))
    }

    /// The indexes of an open task and of its step. This also makes the task's branch the current one.
    pub(super) fn switch_to_task(&mut self, id: TaskId) -> Result<(usize, usize), InputRejection> {
        let step = self.run.open_tasks().find(|task| task.id == id).ok_or(InputRejection::TaskClosed)?.step;
        self.run.switch_to_branch(step);
        self.current_task_index().ok_or(InputRejection::TaskClosed)
    }

    pub(super) fn decide(
        &mut self,
        id: TaskId,
        (by, in_place_of): (Participant<'_>, Option<&Person>),
        decision: Decision,
        (comment, locale): (Option<&str>, &Locale),
        answers: &Values,
    ) -> Result<(), AdvanceError> {
        let (slot, index) = self.switch_to_task(id)?;
        let task = &self.run.state.tasks[slot];
        [by].into_iter().chain(in_place_of.map(Participant::Member)).try_for_each(|person| self.admit(task, person))?;
        self.require_still_manager(task, in_place_of.map_or(by.id(), |away| away.id.into()))?;
        self.permit(task, by, decision)?;
        let (step, kind) = (task.step_id.clone(), task.kind);
        let (values, comment) = self.accept(&self.run.state.tasks[slot], by, decision, comment, answers)?;
        self.admit_for_purpose(slot, (by, in_place_of), decision, &values)?;
        let amendment = self.take_answers((index, &step), by, decision, values);
        let withdrawn = self.withdraw_votes(&amendment);
        self.tell_earlier_approvers(&amendment, (by.id().into(), &by.name()));

        let (event, status, outcome) = match decision {
            Decision::Approve if kind == TaskKind::Work => {
                (Event::TaskDone { step, task: id }, TaskStatus::Done, Some(Outcome::Done))
            }
            Decision::Approve => (Event::Approved { step, task: id }, TaskStatus::Approved, Some(Outcome::Approved)),
            Decision::Reject => (Event::Rejected { step, task: id }, TaskStatus::Rejected, Some(Outcome::Rejected)),
            Decision::SendBack => (Event::SentBack { step, task: id }, TaskStatus::SentBack, None),
        };
        let stands_for = in_place_of.map(|person| person.id);
        self.record(event.by(by.id()).about(stands_for).with_note(comment));
        let name = in_place_of.map_or_else(|| by.name(), |away| stored_delegate_label(&by.name(), &away.display_name));
        let task = &mut self.run.state.tasks[slot];
        task.votes.push(Vote { by: by.id(), name: name.clone(), in_place_of: stands_for });
        let seen = Some(self.run.state.answers_revision);
        let deciders = match decision {
            Decision::Approve if task.missing_votes() > 0 => {
                self.reconsider(&amendment)?;
                self.ask_voters_again(withdrawn)?;
                let Ok((slot, _)) = self.switch_to_task(id) else { return Ok(()) };
                self.run.state.tasks[slot].answers_seen = seen;
                return Ok(self.recheck_branch()?);
            }
            Decision::Approve => task.votes.iter().map(|vote| vote.name.clone()).collect(),
            _ => vec![name],
        };

        (task.status, task.answers_seen) = (status, seen);
        if self.follow_purpose(slot, by, decision, locale)? {
            self.run.status = RunStatus::Running;
            if !self.reconsider(&amendment)? {
                self.proceed(Next::Step(index))?;
            }
            return Ok(self.ask_voters_again(withdrawn)?);
        }
        let Some(outcome) = outcome else {
            self.end_branches();
            self.run.error = None;
            self.rest(RunStatus::Waiting, Position::SentBack);
            self.notify(|notices| notices.sent_back(&by.name()));
            self.invite_to_correct(id);
            return Ok(());
        };
        let payload = json!({ "outcome": outcome, "decidedBy": by.as_submitter() });
        let next = self.leave(index, Finished { payload, by: deciders, ..Finished::with(outcome, None) });
        if !self.reconsider(&amendment)? {
            self.proceed(next)?;
        }
        if self.run.open_tasks().any(|task| task.needs_new_approvers) && !self.run.state.branches.is_empty() {
            // The approver may have been the only one who could act in another branch.
            self.review()?;
        }
        self.notify(|notices| notices.next_step_notice());
        self.update_outside_parties(|notices| notices.progress());
        Ok(self.ask_voters_again(withdrawn)?)
    }

    fn admit(&self, task: &Task, person: Participant<'_>) -> Result<(), InputRejection> {
        if let Participant::Member(member) = person
            && task.kind == TaskKind::Approval
            && self.run.is_party_address(&member.email)
        {
            return Err(InputRejection::OwnRequest);
        }
        // Someone who took part as an external participant may have been given an account since.
        let was_outside = |party: Party| match (person, party.external().and_then(|id| self.run.state.outside.find(id)))
        {
            (Participant::Member(member), Some(outsider)) => mailbox(&member.email) == mailbox(&outsider.email),
            _ => false,
        };
        match self.run.excluded_from_task(task).into_iter().find(|party| *party == person.id() || was_outside(*party)) {
            Some(party) if self.run.barred().contains(&party) => Err(InputRejection::OwnRequest),
            Some(_) => Err(InputRejection::AlreadyDecided),
            None => Ok(()),
        }
    }

    fn permit(&self, task: &Task, by: Participant<'_>, decision: Decision) -> Result<(), InputRejection> {
        let invalid = |message: Message| Err(InputRejection::Invalid(vec![Problem::new("decision", message)]));
        match (&task.claim, decision) {
            (Some(claim), _) if Party::User(claim.by) != by.id() => Err(InputRejection::Claimed(claim.name.clone())),
            (_, Decision::Approve) => Ok(()),
            (_, Decision::Reject) if task.purpose == Some(TaskPurpose::Consent) => Ok(()),
            _ if task.kind == TaskKind::Work => invalid(t!("refusal-task-only-done")),
            (_, Decision::SendBack) if task.purpose == Some(TaskPurpose::DocumentReview) => Ok(()),
            (_, Decision::SendBack) if task.purpose.is_some() => invalid(t!("refusal-approve-or-reject")),
            (_, Decision::SendBack) if self.run.submitted_by().is_none() => invalid(t!("refusal-nobody-to-send-back")),
            (_, Decision::SendBack) if !self.run.can_be_sent_back(self.workflow) => {
                invalid(t!("refusal-nothing-to-correct"))
            }
            _ => Ok(()),
        }
    }

    /// Validates a decision's answers and comment. Returns the updated variables and the normalized comment.
    fn accept(
        &self,
        task: &Task,
        by: Participant<'_>,
        decision: Decision,
        comment: Option<&str>,
        answers: &Values,
    ) -> Result<(Values, Option<Message>), AdvanceError> {
        let comment = tidy(comment).and_then(|comment| match (decision, comment) {
            (Decision::Reject, None) if task.kind == TaskKind::Approval => {
                Err(Problem::new("comment", t!("refusal-reject-needs-comment")))
            }
            (_, comment) => Ok(comment),
        });
        let completeness = if decision == Decision::Approve { Completeness::Complete } else { Completeness::Partial };
        let variables = self.run.form_variables(self.workflow);
        let form = Form::new(&variables, task.stage(), &self.run.variables);
        match (self.context().settle(form, answers, completeness, Some(by.id())), comment) {
            (Ok(values), Ok(comment)) => Ok((values, comment)),
            (Ok(_), Err(problem)) => Err(InputRejection::Invalid(vec![problem]).into()),
            (Err(AdvanceError::Refused(InputRejection::Invalid(problems))), Err(problem)) => {
                Err(InputRejection::Invalid([problems, vec![problem]].concat()).into())
            }
            (Err(stop), _) => Err(stop),
        }
    }

    /// Stores a decision's answers. Only an approval can change answers that others have seen; a rejection or a
    /// send-back can change only the notes that approvers leave for each other.
    fn take_answers(
        &mut self,
        (index, stage): (usize, &str),
        by: Participant<'_>,
        decision: Decision,
        mut values: Values,
    ) -> AnswerEdit<'w> {
        let (mut amendment, before) = (self.amendment(index, &values), self.run.variables.clone());
        if decision != Decision::Approve {
            values
                .retain(|name, _| amendment.fields.iter().all(|field| field.name != *name || !self.is_material(field)));
            values = before.clone().into_iter().chain(values).collect();
            amendment.fields.clear();
        }
        self.adopt(values, Some(by.id()), &by.name(), stage);
        self.track_changes(&before);
        if !amendment.fields.is_empty() {
            let fields = amendment.fields.iter().map(|field| field.name.clone()).collect();
            self.record(Event::AnswersChanged { fields, revision: Some(self.run.state.answers_revision) }.by(by.id()));
        }
        amendment
    }
}
