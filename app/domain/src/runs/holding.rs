//! Putting a task on hold. Its time limit and its reminders stand still meanwhile.

use countersign_i18n::t;

use super::{AdvanceError, Deadline, Execution, InputRejection, TaskKind, comments::tidy};
use crate::{audit::Event, ids::TaskId, people::Person, problem::Problem};

impl Execution<'_> {
    pub(super) fn hold(&mut self, id: TaskId, by: &Person, reason: &str) -> Result<(), AdvanceError> {
        let slot = self.own_task(id, by)?;
        let reason = tidy(Some(reason)).map_err(|problem| Problem { path: "reason".into(), ..problem })?;
        let reason = reason.ok_or_else(|| Problem::new("reason", t!("refusal-hold-needs-reason")))?;
        let task = &mut self.run.state.tasks[slot];
        if task.hold.is_some() {
            return Err(InputRejection::WrongState(t!("refusal-on-hold")).into());
        }
        task.hold = Some(self.env.now);
        let step = task.step_id.clone();
        self.record(Event::TaskHeld { step, task: id }.by(by.id).with_note(reason));
        self.notify(|notices| notices.held(by));
        Ok(())
    }

    pub(super) fn end_hold(&mut self, id: TaskId, by: &Person) -> Result<(), AdvanceError> {
        let slot = self.own_task(id, by)?;
        let task = &mut self.run.state.tasks[slot];
        let Some(since) = task.hold.take() else { return Ok(()) };
        let later = |deadline: Deadline| match deadline.is_fixed {
            true => deadline.restarted(self.env.now),
            false => Deadline { due_at: deadline.due_at + (self.env.now - since), ..deadline },
        };
        task.deadline = task.deadline.map(|deadline| later(deadline).reminded(self.env.now));
        let step = task.step_id.clone();
        self.record(Event::TaskResumed { step, task: id }.by(by.id));
        Ok(())
    }

    fn own_task(&mut self, id: TaskId, by: &Person) -> Result<usize, InputRejection> {
        let (slot, _) = self.switch_to_task(id)?;
        match &self.run.state.tasks[slot] {
            task if task.kind != TaskKind::Work => Err(InputRejection::WrongState(t!("refusal-approval-not-held"))),
            super::Task { claim: Some(claim), .. } if claim.by != by.id => {
                Err(InputRejection::Claimed(claim.name.clone()))
            }
            _ => Ok(slot),
        }
    }
}
