//! One person's decision on a task.

use serde_json::{Value, json};

use super::{
    Decision, Event, Execution, Finished, Position, Refusal, RunStatus, Stop, Task, TaskKind, TaskStatus, Vote,
    answers::essence, comments::tidy, letters::Occasion,
};
use crate::{
    Values,
    external::mailbox,
    forms::{Completeness, Form},
    ids::TaskId,
    people::{Participant, Party, Person, Principal},
    problem::Problem,
    workflows::{INITIATE, Outcome},
};

impl Execution<'_> {
    /// The places of an open task: among the tasks, and among the steps.
    pub(super) fn open_slot(&self) -> Option<(usize, usize)> {
        let open = self.run.open_task()?;
        Some((self.run.course.tasks.iter().position(|task| task.id == open.id)?, open.step))
    }

    /// Also turns to the task's branch.
    pub(super) fn slot_of(&mut self, id: TaskId) -> Result<(usize, usize), Refusal> {
        let step = self.run.open_tasks().find(|task| task.id == id).ok_or(Refusal::TaskClosed)?.step;
        self.run.turn_to(step);
        self.open_slot().ok_or(Refusal::TaskClosed)
    }

    pub(super) fn decide(
        &mut self,
        id: TaskId,
        (by, in_place_of): (Participant<'_>, Option<&Person>),
        decision: Decision,
        comment: Option<&str>,
        answers: &Values,
    ) -> Result<(), Stop> {
        let (slot, index) = self.slot_of(id)?;
        let task = &self.run.course.tasks[slot];
        [by].into_iter().chain(in_place_of.map(Participant::Member)).try_for_each(|person| self.admit(task, person))?;
        self.permit(task, by, decision)?;
        let (step, kind) = (task.step_id.clone(), task.kind);
        let (values, comment) = self.accept(&step, by, decision, comment, answers)?;
        let outvoted = self.take_answers(slot, by, decision, values);

        let (event, status, outcome) = match decision {
            Decision::Approve if kind == TaskKind::Work => {
                (Event::TaskDone { step, task: id }, TaskStatus::Done, Some(Outcome::Done))
            }
            Decision::Approve => (Event::Approved { step, task: id }, TaskStatus::Approved, Some(Outcome::Approved)),
            Decision::Reject => (Event::Rejected { step, task: id }, TaskStatus::Rejected, Some(Outcome::Rejected)),
            Decision::SendBack => (Event::SentBack { step, task: id }, TaskStatus::SentBack, None),
        };
        let stands_for = in_place_of.map(|person| person.id);
        self.record(event.by(by.id()).about(stands_for).noting(comment));
        let name = in_place_of.map_or_else(|| by.name(), |away| format!("{} for {}", by.name(), away.display_name));
        let task = &mut self.run.course.tasks[slot];
        task.votes.push(Vote { by: by.id(), name: name.clone(), in_place_of: stands_for });
        let deciders = match decision {
            Decision::Approve if task.missing_votes() > 0 => {
                // Their links are spent, and they have no inbox to find it in again.
                self.invite(&self.workflow.definition().steps[index], &outvoted, Occasion::Changed);
                return Ok(self.review_here()?);
            }
            Decision::Approve => task.votes.iter().map(|vote| vote.name.clone()).collect(),
            _ => vec![name],
        };

        self.run.course.tasks[slot].status = status;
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
        self.proceed(next)?;
        self.notify(|notices| notices.moved_on());
        self.update_outside_parties(|notices| notices.progress());
        Ok(())
    }

    fn admit(&self, task: &Task, person: Participant<'_>) -> Result<(), Refusal> {
        if let Participant::Member(member) = person
            && task.kind == TaskKind::Approval
            && self.run.reaches_a_party(&member.email)
        {
            return Err(Refusal::OwnRequest);
        }
        // Someone who took part from outside may have been given an account since.
        let was_outside =
            |party: Party| match (person, party.external().and_then(|id| self.run.course.outside.find(id))) {
                (Participant::Member(member), Some(outsider)) => mailbox(&member.email) == mailbox(&outsider.email),
                _ => false,
            };
        match self.run.barred_from(task).into_iter().find(|party| *party == person.id() || was_outside(*party)) {
            Some(party) if self.run.parties().contains(&party) => Err(Refusal::OwnRequest),
            Some(_) => Err(Refusal::AlreadyDecided),
            None => Ok(()),
        }
    }

    fn permit(&self, task: &Task, by: Participant<'_>, decision: Decision) -> Result<(), Refusal> {
        let invalid = |message: &str| Err(Refusal::Invalid(vec![Problem::new("decision", message)]));
        match (&task.claim, decision) {
            (Some(claim), _) if Party::User(claim.by) != by.id() => Err(Refusal::Claimed(claim.name.clone())),
            (_, Decision::Approve) => Ok(()),
            _ if task.kind == TaskKind::Work => invalid("A task can only be marked as done, with \"approve\"."),
            (_, Decision::SendBack) if self.run.submitted_by().is_none() => {
                invalid("An event started this request, so there is nobody to send it back to.")
            }
            _ => Ok(()),
        }
    }

    /// The variables with the approver's answers put in, and their comment, tidied.
    fn accept(
        &self,
        stage: &str,
        by: Participant<'_>,
        decision: Decision,
        comment: Option<&str>,
        answers: &Values,
    ) -> Result<(Values, Option<String>), Stop> {
        let comment = tidy(comment).and_then(|comment| match (decision, comment) {
            (Decision::Reject, None) => Err(Problem::new("comment", "Say why you reject the request.")),
            (_, comment) => Ok(comment),
        });
        let completeness = if decision == Decision::Approve { Completeness::Complete } else { Completeness::Partial };
        let form = Form { variables: self.workflow.variables(), stage, known: &self.run.variables };
        match (self.scene().settle(form, answers, completeness, Some(by.id())), comment) {
            (Ok(values), Ok(comment)) => Ok((values, comment)),
            (Ok(_), Err(problem)) => Err(Refusal::Invalid(vec![problem]).into()),
            (Err(Stop::Refused(Refusal::Invalid(problems))), Err(problem)) => {
                Err(Refusal::Invalid([problems, vec![problem]].concat()).into())
            }
            (Err(stop), _) => Err(stop),
        }
    }

    /// Only someone who approves can change what was asked for, and then the others must approve it anew.
    /// Returns those others.
    fn take_answers(
        &mut self,
        slot: usize,
        by: Participant<'_>,
        decision: Decision,
        mut values: Values,
    ) -> Vec<Principal> {
        let mut outvoted = Vec::new();
        let answer = |values: &Values, name: &str| {
            essence(values, name).filter(|answer| **answer != Value::Bool(false)).cloned()
        };
        // Approvers' own fields count once somebody has voted on them, unless they are only notes.
        let (definition, has_votes) = (self.workflow.definition(), !self.run.course.tasks[slot].votes.is_empty());
        let approved = self.workflow.variables().iter().filter(|field| {
            field.is_editable_in(INITIATE)
                || (has_votes
                    && decision == Decision::Approve
                    && definition.steps.iter().any(|step| step.may_read(&field.name)))
        });
        let changed: Vec<String> = approved
            .map(|variable| variable.name.clone())
            .filter(|name| answer(&values, name) != answer(&self.run.variables, name))
            .collect();
        if decision != Decision::Approve {
            values.retain(|name, _| !changed.contains(name));
            values = self.run.variables.clone().into_iter().chain(values).collect();
        } else if !changed.is_empty() {
            outvoted.extend(self.run.course.tasks[slot].votes.drain(..).map(|vote| Principal::from(vote.by)));
            self.record(Event::AnswersChanged { fields: changed, revision: None }.by(by.id()));
        }
        let stage = self.run.course.tasks[slot].step_id.clone();
        self.adopt(values, Some(by.id()), &by.name(), &stage);
        outvoted
    }
}
