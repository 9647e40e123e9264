//! Applies timers and deadlines to a run: reminders, then escalation, then expiry.

use countersign_i18n::{Message, t};

use super::{Deadline, Execution, Finished, Pending, Position, ResolvedAssignees, RunStatus, TaskStatus};
use crate::{
    audit::Event,
    workflows::{Outcome, steps::Step},
};

impl Execution<'_> {
    pub fn sleep(&mut self, step: &Step, until: crate::Timestamp) -> super::Progress {
        if until <= self.env.now {
            return super::Progress::outcome(Outcome::Done);
        }
        self.record(Event::WaitBegan { step: step.id.clone(), until });
        self.rest(RunStatus::Waiting, Position::Timer { step: self.index_of(step), until });
        super::Progress::Waiting
    }

    pub(super) fn end_wait(&mut self) -> Result<(), Pending> {
        let Position::Timer { step, .. } = self.run.state.position else { return Ok(()) };
        self.record(Event::WaitEnded { step: self.workflow.definition().steps[step].id.clone() });
        let next = self.leave(step, Finished::with(Outcome::Done, None));
        self.proceed(next)
    }

    pub(super) fn wake(&mut self) -> Result<(), Pending> {
        let now = self.env.now;
        let Some(index) =
            self.run.state.position.step().filter(|_| self.run.wake_here_at().is_some_and(|at| at <= now))
        else {
            return Ok(());
        };
        if matches!(self.run.state.position, Position::Timer { .. }) {
            return self.end_wait();
        }
        let step = &self.workflow.definition().steps[index];
        let waiting = self
            .current_task_index()
            .and_then(|(slot, _)| Some((slot, self.run.state.tasks[slot].deadline?, step.asking()?)));
        let Some((slot, deadline, asking)) = waiting else {
            return self.expire(index, t!("cause-service-too-late"));
        };

        if now < deadline.due_at {
            self.run.state.tasks[slot].deadline = Some(deadline.reminded(now));
            self.record(Event::Reminded { step: step.id.clone() });
            self.remind(step);
            return Ok(());
        }
        let new_assignees = self.new_assignees(slot, if deadline.escalated { &[] } else { asking.escalate_to })?;
        if deadline.stays_open {
            return self.pass_deadline((slot, step), deadline, new_assignees);
        }
        if new_assignees.assignees.is_empty() && self.run.status == RunStatus::Blocked {
            // Nobody could have acted while the run was blocked, so it stays blocked instead of expiring.
            self.run.state.tasks[slot].deadline = Some(Deadline { escalated: true, ..deadline });
            return Ok(());
        }
        if new_assignees.assignees.is_empty() {
            self.note_gaps(step, &new_assignees);
            return self.expire(index, t!("cause-nobody-in-time"));
        }
        let task = &mut self.run.state.tasks[slot];
        (task.deadline, task.claim) = (Some(Deadline { escalated: true, ..deadline.restarted(now) }), None);
        self.record(Event::Escalated { step: step.id.clone() });
        self.add_assignees(slot, step, new_assignees);
        self.recheck_branch()
    }

    /// Leaves the task open and overdue. Those who were asked are reminded, and any escalation is asked too.
    fn pass_deadline(
        &mut self,
        (slot, step): (usize, &Step),
        deadline: Deadline,
        escalation: ResolvedAssignees,
    ) -> Result<(), Pending> {
        let escalates = !escalation.assignees.is_empty();
        self.run.state.tasks[slot].deadline =
            Some(Deadline { has_passed: true, escalated: deadline.escalated || escalates, ..deadline });
        self.record(Event::Overdue { step: step.id.clone() });
        if self.run.status != RunStatus::Blocked {
            self.remind(step);
        }
        if !escalates {
            return Ok(());
        }
        self.run.state.tasks[slot].claim = None;
        self.record(Event::Escalated { step: step.id.clone() });
        self.add_assignees(slot, step, escalation);
        self.recheck_branch()
    }

    /// Restarts the current task's or callback's time limit in full, from now.
    pub(super) fn restart_clock(&mut self) {
        let now = self.env.now;
        if let Position::Callback { step, ticket, due } = self.run.state.position {
            self.rest(RunStatus::Waiting, Position::Callback { step, ticket, due: now + (due - self.run.state.since) });
        }
        if let Some(task) = self.current_task_index().map(|(slot, _)| &mut self.run.state.tasks[slot]) {
            task.deadline = task.deadline.map(|deadline| deadline.restarted(now));
        }
    }

    fn expire(&mut self, index: usize, cause: Message) -> Result<(), Pending> {
        let step = &self.workflow.definition().steps[index];
        if let Some((slot, _)) = self.current_task_index() {
            self.run.state.tasks[slot].status = TaskStatus::Expired;
        }
        self.record(Event::Expired { step: step.id.clone() });
        let next = self.leave(
            index,
            Finished::with(
                Outcome::Expired,
                Some(t!("cause-expired", step = self.workflow.definition().step_title(step)).then(cause)),
            ),
        );
        self.proceed(next)
    }
}
