//! Counting a run's different approvers, for groups' policies.

use super::{Pending, Run, StepContext, Task, TaskKind, TaskPurpose, TaskStatus, Vote, views::StageState};
use crate::{
    people::Party,
    workflows::{
        Outcome,
        steps::{Config, Step, StepType},
    },
};

fn distinct(parties: impl Iterator<Item = Party>) -> Vec<Party> {
    parties.fold(Vec::new(), |mut all, party| {
        all.extend((!all.contains(&party)).then_some(party));
        all
    })
}

impl Run {
    /// The latest task of each approval step whose result still holds.
    fn standing_approvals(&self) -> impl Iterator<Item = &Task> {
        self.approved_tasks().filter(|task| task.purpose.is_none())
    }

    fn approved_tasks(&self) -> impl Iterator<Item = &Task> {
        let state = &self.state;
        let visits = state.trail.iter().filter(|visit| visit.outcome == Outcome::Approved);
        let latest = visits.filter_map(|visit| state.tasks.iter().rfind(|task| task.step == visit.step));
        latest.filter(|task| task.status == TaskStatus::Approved)
    }

    fn standing_votes(&self) -> impl Iterator<Item = &Vote> {
        self.standing_approvals().flat_map(|task| &task.votes)
    }

    /// Those whose approvals stand, and those who have accepted a document.
    pub fn approvers(&self) -> Vec<Party> {
        let reviews = self.approved_tasks().filter(|task| task.purpose == Some(TaskPurpose::DocumentReview));
        distinct(self.standing_votes().chain(reviews.flat_map(|task| &task.votes)).map(|vote| vote.by))
    }

    /// A delegate and the person whom they stood in for count as one.
    pub(super) fn approver_count(&self) -> u32 {
        let seats = distinct(self.standing_votes().map(|vote| vote.in_place_of.map_or(vote.by, Party::User)));
        seats.len().min(distinct(self.standing_votes().map(|vote| vote.by)).len()) as u32
    }

    /// All who have had a part in an approval that stands or is under way.
    pub(super) fn earlier_approvers(&self) -> Vec<Party> {
        let open = self.open_tasks().filter(|task| task.kind == TaskKind::Approval && task.purpose.is_none());
        distinct(self.standing_approvals().chain(open).flat_map(Task::used_voters))
    }
}

impl StepContext<'_> {
    pub fn earlier_approvers(self) -> Vec<Party> {
        self.run.earlier_approvers()
    }

    /// Whether a policy ahead could go unmet if somebody who has approved already were to approve this step too.
    pub fn needs_new_approvers(self, step: &Step) -> Result<bool, Pending> {
        let (steps, is_approval) =
            (&self.workflow.definition().steps, |step: &Step| step.config.kind() == StepType::Approval);
        let index = self.workflow.definition().step_index(&step.id).unwrap_or_default();
        if !is_approval(step) || steps.iter().filter(|step| is_approval(step)).count() < 2 {
            return Ok(false);
        }
        let later = self.ahead(self.after(index).into_iter().collect(), is_approval);
        for ahead in self.grants_ahead(Some(index))? {
            let goal = self.workflow.definition().step_index(&ahead.step.id).unwrap_or_default();
            let sure = later.iter().filter(|(later, state)| *state == StageState::Upcoming && *later < goal);
            let votes = sure.map(|(later, _)| match &steps[*later].config {
                Config::Approval(approval) => approval.require.of(0),
                _ => 0,
            });
            let without_it = self.run.approver_count() + votes.sum::<u32>();
            let needed = ahead.grant.strictest().map_or(0, |found| found.policy.min_approvers);
            if needed > 1 && without_it < needed {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
