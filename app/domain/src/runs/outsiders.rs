//! Handles an external participant's address in a run: bounces, corrections, link renewal and erasure.

use countersign_i18n::{Message, t};
use serde_json::Value;

use super::{
    AdvanceError, Eligibility, EligibleQuery, Execution, InputRejection, Invitation, Pending, ResolvedAssignees, Run,
    RunStatus, StepError, external_mail::InvitationReason,
};
use crate::{
    audit::{Event, Record},
    email::Email,
    external::{
        Contact, Outsider,
        erasure::{ERASED, Eraser},
        mailbox,
    },
    ids::ExternalId,
    people::{Person, Principal},
    problem::Problem,
    workflows::{INITIATE, Outcome, VariableType},
};

impl Run {
    /// Whether the action that a link was sent for is still open to this participant.
    pub fn is_invitation_open(&self, outsider: ExternalId, invitation: Invitation) -> bool {
        let (outside, tasks) = (&self.state.outside, &self.state.tasks);
        match invitation {
            Invitation::Decide(id) => tasks.iter().any(|task| task.id == id && task.waits_for(outsider.into())),
            Invitation::Correct(id) => self.sent_back_at().is_some_and(|task| task.id == id),
            Invitation::Follow => [outside.submitter, outside.target].contains(&Some(outsider)),
        }
    }

    /// The rejection's comment, if an external participant submitted the request. An external target did not ask for
    /// it, so is not told the reason; the submitter may pass it on.
    pub fn reason_for_outsider<'r>(&self, records: impl DoubleEndedIterator<Item = &'r Record>) -> Option<&'r Message> {
        let is_decision = |record: &&Record| {
            matches!(record.event, Event::Approved { .. } | Event::Rejected { .. } | Event::CalledBack { .. })
        };
        let last = records.rev().find(is_decision)?;
        let is_rejection =
            matches!(last.event, Event::Rejected { .. } | Event::CalledBack { outcome: Outcome::Rejected, .. });
        let is_theirs = self.status == RunStatus::Rejected && self.state.outside.submitter.is_some();
        last.note.as_ref().filter(|_| is_rejection && is_theirs)
    }

    /// The external participants whose mail bounced, and for whom a corrected address would still be useful.
    pub fn undeliverable(&self) -> impl Iterator<Item = &Outsider> {
        let is_of_use =
            |outsider: &Outsider| !self.status.is_finished() || self.state.outside.target == Some(outsider.id);
        let people = self.state.outside.people.iter();
        people.filter(move |outsider| outsider.undeliverable && !outsider.is_erased() && is_of_use(outsider))
    }
}

impl Execution<'_> {
    pub(super) fn can_reach(&self, id: ExternalId) -> Result<bool, Pending> {
        let query = EligibleQuery {
            principals: Vec::new(),
            purpose: Eligibility::Mail,
            except: Vec::new(),
            outsiders: self.run.state.outside.find(id).cloned().into_iter().collect(),
            count_up_to: Some(1),
            after: Vec::new(),
        };
        Ok(self.env.facts.eligible(query)?.count > 0)
    }

    /// Resolves a typed address to an audience of one external participant. Problems are reported at `path`.
    pub(super) fn outsider_for(&self, path: &str, contact: Contact) -> Result<ResolvedAssignees, AdvanceError> {
        let address = contact.email.clone();
        let reason = match self.context().reach(contact) {
            Ok(found) if !found.outsiders.is_empty() => return Ok(found),
            Ok(found) if found.has_unusable_address => found.reasons(),
            Ok(_) => t!("refusal-has-account", address = address.as_str()),
            Err(StepError::Blocked(cause) | StepError::Error(cause)) => cause,
            Err(StepError::Need(pending)) => return Err(pending.into()),
        };
        Err(Problem::new(path, reason).into())
    }

    fn set_undeliverable(&mut self, id: ExternalId, undeliverable: bool) {
        let people = self.run.state.outside.people.iter_mut();
        people.filter(|outsider| outsider.id == id).for_each(|outsider| outsider.undeliverable = undeliverable);
    }

    pub(super) fn bounced(&mut self, id: ExternalId, cause: &str) -> Result<(), Pending> {
        let Some(label) = self.run.state.outside.find(id).filter(|known| known.can_be_mailed()).map(Outsider::label)
        else {
            return Ok(());
        };
        self.set_undeliverable(id, true);
        self.record(Event::MailFailed.with_note(Message::from(cause)).about(id));
        self.notify(|notices| notices.bounced(&label));
        self.review()
    }

    pub(super) fn renew(&mut self, outsider: ExternalId, invitation: Invitation) -> Result<(), AdvanceError> {
        if !self.run.is_invitation_open(outsider, invitation) {
            return Err(InputRejection::TaskClosed.into());
        }
        self.record(Event::LinkRenewed.by(outsider));
        match invitation {
            Invitation::Decide(task) => self.switch_to_task(task).map(|_| self.invite_again(outsider))?,
            Invitation::Correct(task) => self.invite_to_correct(task),
            Invitation::Follow => self.invite_to_follow(outsider),
        }
        Ok(())
    }

    fn invite_again(&mut self, outsider: ExternalId) {
        if let Some((_, index)) = self.current_task_index() {
            self.invite(
                &self.workflow.definition().steps[index],
                &[Principal::External(outsider)],
                InvitationReason::First,
            );
        }
    }

    pub(super) fn readdress(&mut self, by: &Person, id: ExternalId, to: &Email) -> Result<(), AdvanceError> {
        let old = self.run.undeliverable().find(|outsider| outsider.id == id).cloned();
        let old = old.ok_or_else(|| InputRejection::WrongState(t!("refusal-nothing-bounced")))?;
        self.set_undeliverable(id, false);
        let new = if old.email == to.as_str() { old.clone() } else { self.replace(by, &old, to)? };
        self.record(
            Event::AddressCorrected
                .by(by.id)
                .about(new.id)
                .with_note(t!("event-earlier-address", address = &old.email)),
        );
        let told = self.effects.len();
        self.review()?;
        let is_told = |effect: &super::Effect| matches!(effect, super::Effect::ExternalMail(mail) if mail.to == new.id);
        if !self.effects[told..].iter().any(is_told) {
            self.on_each_branch(|branch| {
                branch.invite_again(new.id);
                Ok(())
            })?;
        }
        match self.run.sent_back_at() {
            Some(task) if self.run.state.outside.submitter == Some(new.id) => {
                self.invite_to_correct(task.id);
            }
            _ if self.run.is_invitation_open(new.id, Invitation::Follow) => self.invite_to_follow(new.id),
            _ => {}
        }
        Ok(())
    }

    fn replace(&mut self, by: &Person, old: &Outsider, to: &Email) -> Result<Outsider, AdvanceError> {
        if let Some(reason) = self.replacement_error(by, old, to) {
            return Err(Problem::new("to", reason).into());
        }
        let before = self.run.variables.clone();
        let audience = self.outsider_for("to", Contact { email: to.clone(), name: old.name.clone() })?;
        self.add_externals(&audience);
        let (new, was) = (audience.outsiders[0].clone(), Principal::External(old.id));
        if self.run.state.outside.target == Some(old.id) {
            self.run.set_external_target(self.workflow, &new);
        }
        for name in self.fields_holding(old) {
            self.run.variables.insert(name.clone(), new.email.clone().into());
            self.run.state.provenance.entry(name).and_modify(|set| {
                (set.user_id, set.display_name, set.at) = (Some(by.id), by.display_name.clone(), self.env.now);
            });
        }
        self.track_changes(&before);
        self.on_each_branch(|branch| {
            if let Some(task) = branch.current_task_index().map(|(slot, _)| &mut branch.run.state.tasks[slot])
                && task.waits_for(old.id.into())
            {
                task.assignees.retain(|assignee| assignee.principal != was);
                task.assignees.extend(audience.assignees.clone());
                task.former.push(was);
                branch.restart_clock();
            }
            Ok(())
        })?;
        Ok(new)
    }

    fn fields_holding(&self, outsider: &Outsider) -> Vec<String> {
        let addresses = self.workflow.variables().iter().filter(|field| field.kind.tag() == VariableType::Email);
        let names = addresses.map(|field| field.name.clone());
        names.filter(|name| self.run.variables.get(name).is_some_and(|value| *value == *outsider.email)).collect()
    }

    fn replacement_error(&self, by: &Person, old: &Outsider, to: &Email) -> Option<Message> {
        let (run, outside) = (&self.run, &self.run.state.outside);
        let others =
            outside.people.iter().filter(|other| other.id != old.id).map(|other| Principal::External(other.id));
        let is_another_party = mailbox(&old.email) != mailbox(to.as_str()) && run.is_party_address(to.as_str());
        if outside.submitter == Some(old.id) {
            return Some(t!("refusal-address-confirmed"));
        }
        if is_another_party || self.has_mailbox_of(others, to.as_str()) {
            return Some(t!("refusal-address-has-a-part"));
        }
        if !run.is_party(by.id) {
            return None;
        }
        let is_on_the_form = |name: &String| run.state.provenance.get(name).is_some_and(|set| set.stage == INITIATE);
        if outside.target != Some(old.id) && !self.fields_holding(old).iter().any(is_on_the_form) {
            return Some(t!("refusal-address-not-yours"));
        }
        // After an approval the domain is fixed, or a submitter could have a plausible but nonexistent address approved
        // and then swap it for any other.
        let is_approved = run.state.tasks.iter().any(|task| !task.votes.is_empty());
        (is_approved && !old.email.ends_with(&format!("@{}", to.domain()))).then(|| t!("refusal-domain-fixed"))
    }

    pub(super) fn erase(&mut self, eraser: &Eraser) -> Result<(), Pending> {
        let before = self.run.clone();
        let erase = |name: &str, value: &mut Value| match self.workflow.field(name) {
            // A listed option was written by the author, so it is not the participant's data.
            Some(field) => field.edit_answers(value, &mut |field, answer| {
                if field.kind.options().is_empty() {
                    eraser.value(answer);
                }
            }),
            None => eraser.value(value),
        };
        self.run.variables.iter_mut().for_each(|(name, value)| erase(name, value));
        let state = &mut self.run.state;
        state.answers_revision += u32::from(self.run.variables != before.variables);
        for change in &mut state.changes {
            erase(&change.field, &mut change.from);
            erase(&change.field, &mut change.to);
        }
        for outsider in state.outside.people.iter_mut().filter(|outsider| outsider.id == eraser.id) {
            (outsider.email, outsider.name) = (ERASED.into(), None);
        }
        let of_tasks = state.tasks.iter_mut().flat_map(|task| {
            let assignees =
                task.assignees.iter_mut().flat_map(|assignee| [&mut assignee.reference, &mut assignee.label]);
            assignees.chain(task.votes.iter_mut().map(|vote| &mut vote.name))
        });
        let deciders = state.trail.iter_mut().chain(&mut state.carried).flat_map(|visit| &mut visit.by);
        let setters = state.provenance.values_mut().map(|set| &mut set.display_name);
        let names = of_tasks.chain(deciders).chain(setters).filter(|name| name.contains(&eraser.address));
        let causes = state.branches.iter_mut().flat_map(|branch| &mut branch.error).chain(&mut self.run.error);
        names.for_each(|text| eraser.in_place(text));
        causes.for_each(|cause| eraser.message(cause));
        if self.run == before {
            return Ok(());
        }
        self.record(Record::from(Event::ExternalErased).about(eraser.id));
        if self.run.status == RunStatus::Waiting { self.review() } else { Ok(()) }
    }
}
