//! Passing a run's part from one person to another: a leaver's tasks, and the rights under which it was started.

use super::{AdvanceError, Execution, Pending, ResolvedAssignees, RunStatus, TaskKind};
use crate::{
    audit::Event,
    ids::UserId,
    people::{Person, Principal},
    workflows::steps::Step,
};

impl Execution<'_> {
    /// Gives the current branch's task to the successor, if it waits for the leaver and the successor may act on it.
    /// Otherwise it goes the way of any task whose assignee is gone.
    pub(super) fn succeed(&mut self, by: Option<UserId>, leaver: UserId, successor: &Person) -> Result<(), Pending> {
        let Some((slot, index)) = self.current_task_index() else { return self.recheck_branch() };
        let (step, from) = (&self.workflow.definition().steps[index], vec![Principal::User(leaver)]);
        self.follow_managers(slot, step)?;
        let (task, to) = (&self.run.state.tasks[slot], vec![Principal::User(successor.id)]);
        if task.waits_for(leaver.into())
            && self.run.can_be_reassigned_at(step)
            && !task.principals().contains(&to[0])
            && self.may_take_over(slot, successor)?
        {
            let (task, mut named) = (&mut self.run.state.tasks[slot], ResolvedAssignees::default());
            named.include_person(successor);
            task.assignees.retain(|assignee| assignee.principal != from[0]);
            task.assignees.extend(named.assignees);
            task.former.retain(|former| *former != to[0]);
            task.former.extend(&from);
            let event = Event::Reassigned { step: step.id.clone(), task: task.id, from: from.clone(), to: to.clone() };
            self.record(event.by(by));
            self.ask_in_place_of(slot, step, &from, to);
        }
        self.recheck_branch()
    }

    pub(super) fn may_take_over(&self, slot: usize, person: &Person) -> Result<bool, Pending> {
        let is_approval = self.run.state.tasks[slot].kind == TaskKind::Approval;
        match self.require_eligible(slot, person) {
            Err(AdvanceError::Need(question)) => Err(Pending::Read(question)),
            checked => Ok(checked.is_ok() && !(is_approval && self.run.is_party_address(&person.email))),
        }
    }

    /// Frees the task from those who have left it, and gives the newcomers their time.
    pub(super) fn ask_in_place_of(&mut self, slot: usize, step: &Step, gone: &[Principal], newcomers: Vec<Principal>) {
        if self.run.state.tasks[slot].claim.as_ref().is_some_and(|claim| gone.contains(&Principal::User(claim.by))) {
            self.drop_claim(slot, None);
        }
        if !newcomers.is_empty() {
            if self.run.status != RunStatus::Blocked {
                self.restart_clock();
            }
            self.ask(step, newcomers);
        }
    }

    /// A run that a trigger started acts under its publisher's rights, which an adopter's replace.
    pub(super) fn adopt_cause(&mut self, by: UserId) {
        if let Some(cause) = &mut self.run.state.cause {
            cause.configured_by = by;
        }
    }
}
