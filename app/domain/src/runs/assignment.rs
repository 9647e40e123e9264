//! Manages an open task's assignees: claims, reassignment, and keeping enough of them as the directory changes.

use countersign_i18n::{Joint, Message, t};

use super::{
    AdvanceError, Claim, Effect, EligibleQuery, Execution, FactQuery, InputRejection, Pending, Position,
    ResolvedAssignees, RunStatus, StepError, Task, TaskKind, TaskStatus, comments::tidy,
};
use crate::{
    audit::Event,
    external::{Contact, mailbox},
    ids::{TaskId, UserId},
    people::{Party, Permission, Person, Principal},
    problem::Problem,
    workflows::{
        Next,
        steps::{AssignmentConfig, Quorum, Step},
    },
};

impl Execution<'_> {
    pub(super) fn claim(&mut self, id: TaskId, by: &Person) -> Result<(), AdvanceError> {
        let (slot, _) = self.switch_to_task(id)?;
        let task = &mut self.run.state.tasks[slot];
        match &task.claim {
            _ if task.is_personal() => return Err(InputRejection::WrongState(t!("refusal-only-in-person")).into()),
            _ if task.kind != TaskKind::Work => {
                return Err(InputRejection::WrongState(t!("refusal-approval-not-claimable")).into());
            }
            Some(claim) if claim.by == by.id => return Ok(()),
            Some(claim) => return Err(InputRejection::Claimed(claim.name.clone()).into()),
            None => task.claim = Some(Claim { by: by.id, name: by.display_name.clone() }),
        }
        let step = task.step_id.clone();
        self.record(Event::Claimed { step, task: id }.by(by.id));
        Ok(())
    }

    pub(super) fn release(&mut self, id: TaskId, by: UserId) -> Result<(), AdvanceError> {
        let (slot, _) = self.switch_to_task(id)?;
        self.drop_claim(slot, Some(by));
        Ok(())
    }

    pub(super) fn drop_claim(&mut self, slot: usize, by: Option<UserId>) {
        let task = &mut self.run.state.tasks[slot];
        let event = Event::Released { step: task.step_id.clone(), task: task.id };
        if let Some(claim) = task.claim.take() {
            self.record(event.by(by).about(claim.by));
        }
    }

    /// Changes the current task's assignees. The votes so far and the quorum both stay as they are.
    pub(super) fn reassign(
        &mut self,
        by: UserId,
        (to, to_outside): (&[Person], &[Contact]),
        keep_assignees: bool,
        comment: Option<&str>,
    ) -> Result<(), AdvanceError> {
        // The submitter and the target may not reassign, because choosing one's own approver amounts to approving.
        if self.run.is_party(by) {
            return Err(InputRejection::OwnRequest.into());
        }
        let step = self.run.state.position.step().map(|index| &self.workflow.definition().steps[index]);
        let (step, asking) = step
            .and_then(|step| Some((step, step.asking()?)))
            .ok_or_else(|| InputRejection::WrongState(t!("refusal-not-waiting-for-people")))?;
        if !self.run.can_be_reassigned_at(step) {
            return Err(InputRejection::WrongState(t!("refusal-only-in-person")).into());
        }
        if self.context().deactivated_target(self.index_of(step))?.is_some() {
            return Err(InputRejection::WrongState(t!("refusal-target-deactivated")).into());
        }
        if let Some(cause) = self.context().deleted_group(self.index_of(step))? {
            return Err(InputRejection::WrongState(cause).into());
        }
        let comment = tidy(comment)?.ok_or_else(|| Problem::new("comment", t!("refusal-reassign-needs-comment")))?;
        let mut named = ResolvedAssignees::default();
        to.iter().for_each(|person| named.include_person(person));

        let is_new = self.current_task_index().is_none();
        let slot = match self.current_task_index() {
            Some((slot, _)) => slot,
            None => self.open_task_for_blocked_step(step, asking)?,
        };
        to.iter().try_for_each(|person| self.require_eligible(slot, person))?;
        for contact in to_outside {
            named.extend(self.admit_outsider(slot, contact, keep_assignees)?);
        }
        self.add_externals(&named);

        let task = &mut self.run.state.tasks[slot];
        let from = if keep_assignees { Vec::new() } else { task.principals() };
        task.assignees.retain(|known| keep_assignees && !named.principals().contains(&known.principal));
        task.assignees.extend(named.assignees.clone());
        task.former.extend(&from);
        task.former.retain(|former| !named.principals().contains(former));
        (task.claim, task.hold) = (None, None);
        self.restart_clock();
        if is_new && asking.require == Quorum::All {
            self.run.state.tasks[slot].required = self.eligible_count(slot)?.max(self.run.state.tasks[slot].required);
        }
        let task = &self.run.state.tasks[slot];
        let (id, missing, told) =
            (task.id, task.missing_votes(), if is_new { task.principals() } else { named.principals() });
        if named.assignees.is_empty() || !self.can_reach_quorum(slot)? {
            return Err(Problem::new("to", t!("refusal-name-more-people", count = missing)).into());
        }
        self.record(
            Event::Reassigned { step: step.id.clone(), task: id, from, to: named.principals() }
                .by(by)
                .with_note(comment),
        );
        self.wait_for_task(slot, step);
        self.ask(step, told);
        Ok(())
    }

    /// Opens a task for a run that was blocked before it could ask anybody, with the assignees who do resolve. If all
    /// must approve, those who do not resolve add one to the quorum.
    fn open_task_for_blocked_step(&mut self, step: &Step, asking: AssignmentConfig<'_>) -> Result<usize, Pending> {
        let deadline = match asking.deadline(self.context(), self.env.now) {
            Err(StepError::Need(pending)) => return Err(pending),
            found => found.ok().flatten(),
        };
        let (slot, task) = (self.run.state.tasks.len(), self.new_task(step, asking.kind, 0, deadline));
        let needs_new_approvers = self.context().needs_new_approvers(step)?;
        self.run.state.tasks.push(Task { needs_new_approvers, ..task });
        let found = self.new_assignees(slot, asking.people)?;
        self.add_externals(&found);
        let ResolvedAssignees { assignees, gaps, .. } = found;
        self.run.state.tasks[slot].assignees = assignees;
        self.run.state.tasks[slot].required =
            asking.require.of(self.eligible_count(slot)? + u32::from(!gaps.is_empty()));
        Ok(slot)
    }

    fn eligible_count(&self, slot: usize) -> Result<u32, Pending> {
        let query = EligibleQuery { count_up_to: None, ..self.run.eligible_query(&self.run.state.tasks[slot]) };
        Ok(self.env.facts.eligible(query)?.count)
    }

    pub(super) fn require_eligible(&self, slot: usize, person: &Person) -> Result<(), AdvanceError> {
        let (task, name) = (&self.run.state.tasks[slot], &person.display_name);
        let reason = if task.used_voters().any(|voter| voter == person.id.into()) {
            t!("refusal-counts-twice", person = name)
        } else if self.run.excluded_from_task(task).contains(&person.id.into()) {
            t!("cause-own-request", person = name)
        } else if !person.active {
            t!("cause-deactivated", person = name)
        } else if !self.env.facts.holds(person.id, Permission::ApprovalDecide)? {
            t!("cause-may-not-decide", person = name)
        } else {
            return Ok(());
        };
        Err(Problem::new("to", reason).into())
    }

    fn admit_outsider(
        &self,
        slot: usize,
        contact: &Contact,
        keep_assignees: bool,
    ) -> Result<ResolvedAssignees, AdvanceError> {
        let (task, address) = (&self.run.state.tasks[slot], contact.email.as_str());
        let staying = task.principals().into_iter().filter(|_| keep_assignees);
        let reason = if task.kind == TaskKind::Approval && self.run.is_party_address(address) {
            t!("cause-own-request", person = address)
        } else if self.has_mailbox_of(task.used_voters().map(Principal::from).chain(staying), address) {
            t!("refusal-asked-already", address)
        } else {
            return self.outsider_for("to", contact.clone());
        };
        Err(Problem::new("to", reason).into())
    }

    pub(super) fn has_mailbox_of(&self, principals: impl IntoIterator<Item = Principal>, address: &str) -> bool {
        let mut outsiders = principals.into_iter().filter_map(|found| self.run.state.outside.find(found.external()?));
        outsiders.any(|outsider| mailbox(&outsider.email) == mailbox(address))
    }

    pub(super) fn review(&mut self) -> Result<(), Pending> {
        self.on_each_branch(Self::recheck_branch)
    }

    pub(super) fn recheck_branch(&mut self) -> Result<(), Pending> {
        match (self.current_task_index(), &self.run.state.position) {
            (Some((slot, index)), _) => self.recheck_assignees(slot, index),
            (None, Position::Blocked { step }) => self.resume(*step),
            (None, Position::SentBack) => self.review_sent_back(),
            _ => Ok(()),
        }
    }

    /// Blocks a run that was sent back while its submitter cannot act, since nobody else can correct it. Unblocks it
    /// once they can.
    fn review_sent_back(&mut self) -> Result<(), Pending> {
        let definition = self.workflow.definition();
        let index = self.run.sent_back_at().map(|task| task.step);
        let Some((submitter, index)) = self.run.owned_by().zip(index) else { return Ok(()) };
        let person = super::person_name(&self.run.owner_name());
        let (can_act, cause) = match submitter {
            Party::User(user) => (self.is_active(user)?, t!("cause-sent-back-to-deactivated", person)),
            Party::External(outsider) => (self.can_reach(outsider)?, t!("cause-sent-back-to-unreachable", person)),
        };
        match (can_act, self.run.status == RunStatus::Blocked) {
            (false, false) => {
                self.block(Position::SentBack, &definition.steps[index], cause)?;
            }
            (true, true) => {
                self.record(Event::RunResumed);
                self.run.error = None;
                self.rest(RunStatus::Waiting, Position::SentBack);
            }
            _ => {}
        }
        Ok(())
    }

    /// Retries a blocked step. If it blocks again, only the cause is updated: no events or mail are produced.
    fn resume(&mut self, index: usize) -> Result<(), Pending> {
        let (before, effects) = (self.run.state.clone(), self.effects.len());
        self.record(Event::RunResumed);
        self.proceed(Next::Step(index))?;
        if self.run.state.position == before.position && self.run.state.steps_taken == before.steps_taken + 1 {
            self.run.state = before;
            self.effects.truncate(effects);
        }
        Ok(())
    }

    /// Checks that the open task still has enough eligible assignees. If not, it resolves the step's references again,
    /// then tries the fallback, and finally blocks the run.
    fn recheck_assignees(&mut self, slot: usize, index: usize) -> Result<(), Pending> {
        let (step, earlier) = (&self.workflow.definition().steps[index], self.effects.len());
        if let Some(cause) = self.context().deactivated_target(index)?.or(self.context().deleted_group(index)?) {
            self.run.state.tasks[slot].status = TaskStatus::Cancelled;
            return self.block(Position::Blocked { step: index }, step, cause);
        }
        if self.is_outdated_exception(slot)? {
            self.run.state.tasks[slot].status = TaskStatus::Cancelled;
            return self.proceed(Next::Step(index));
        }
        self.follow_managers(slot, step)?;
        let task = &self.run.state.tasks[slot];
        if let Some(claim) = &task.claim
            && !self.env.facts.confirms(FactQuery::Seated(self.run.id, task.id, claim.by))?
        {
            self.drop_claim(slot, None);
        }
        let lists = step.asking().filter(|_| !self.run.state.tasks[slot].is_personal()).map(|asking| {
            [(asking.people, None), (asking.fallback, Some(Event::FallbackUsed { step: step.id.clone() }))]
        });
        let mut gaps = Vec::new();
        for (references, event) in lists.into_iter().flatten() {
            if self.can_reach_quorum(slot)? {
                break;
            }
            let new_assignees = self.new_assignees(slot, references)?;
            gaps.extend(new_assignees.gaps.clone());
            if !new_assignees.assignees.is_empty() {
                event.into_iter().for_each(|event| self.record(event));
                self.add_assignees(slot, step, new_assignees);
            }
        }

        match (self.can_reach_quorum(slot)?, self.run.status == RunStatus::Blocked) {
            (true, true) => {
                self.record(Event::RunResumed);
                self.restart_clock();
                self.wait_for_task(slot, step);
                if !self.effects[earlier..]
                    .iter()
                    .any(|effect| matches!(effect, Effect::Mail(_) | Effect::ExternalMail(_)))
                {
                    self.ask(step, Vec::new());
                }
            }
            (false, was_blocked) => {
                let shortage = match (self.eligible(slot)?, self.run.state.tasks[slot].missing_votes()) {
                    (0, _) => t!("cause-nobody-left"),
                    (left, missing) => {
                        t!("cause-too-few-left", missing, left)
                    }
                };
                let cause = shortage.then(Message::List(Joint::Space, gaps));
                if was_blocked {
                    self.run.error = Some(super::privacy::redact(self.workflow, &self.run.variables, cause));
                } else {
                    self.block(Position::Task { step: index }, step, cause)?;
                }
            }
            (true, false) => {}
        }
        Ok(())
    }

    pub(super) fn wait_for_task(&mut self, slot: usize, step: &Step) {
        self.rest(RunStatus::Waiting, Position::Task { step: self.index_of(step) });
        (self.run.error, self.run.state.since) = (None, self.run.state.tasks[slot].opened_at);
    }

    fn eligible(&self, slot: usize) -> Result<u32, Pending> {
        Ok(self.env.facts.eligible(self.run.eligible_query(&self.run.state.tasks[slot]))?.count)
    }

    /// Whether enough eligible people remain to reach the quorum. Delegates do not count, because a delegate's vote
    /// uses up the delegator's.
    fn can_reach_quorum(&self, slot: usize) -> Result<bool, Pending> {
        Ok(self.eligible(slot)? >= self.run.state.tasks[slot].missing_votes())
    }

    /// Resolves the references to those who have not been asked yet. A reference that does not resolve becomes a gap.
    pub(super) fn new_assignees(&self, slot: usize, references: &[String]) -> Result<ResolvedAssignees, Pending> {
        let (task, mut audience) = (&self.run.state.tasks[slot], ResolvedAssignees::default());
        for reference in references {
            match self.context().asked(std::slice::from_ref(reference), task.kind.purpose()) {
                Ok(found) => audience.extend(found),
                Err(StepError::Need(pending)) => return Err(pending),
                Err(StepError::Blocked(cause) | StepError::Error(cause)) => {
                    audience.gaps.push(super::privacy::redact(self.workflow, &self.run.variables, cause))
                }
            }
        }
        let known = [task.principals(), task.former.clone()].concat();
        audience.partition_off(|principal, outsider| {
            !known.contains(&principal) && outsider.is_none_or(|new| !self.has_mailbox_of(known.clone(), &new.email))
        });
        Ok(audience)
    }

    pub(super) fn add_assignees(&mut self, slot: usize, step: &Step, new_assignees: ResolvedAssignees) {
        self.add_externals(&new_assignees);
        let (task, assignees) = (&mut self.run.state.tasks[slot], new_assignees.principals());
        task.assignees.extend(new_assignees.assignees);
        let event = Event::Assigned {
            step: step.id.clone(),
            task: task.id,
            assignees: assignees.clone(),
            required: task.required,
        };
        self.record(event);
        self.ask(step, assignees);
    }
}
