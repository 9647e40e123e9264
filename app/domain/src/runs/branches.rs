//! Forks and joins: a run that is at several steps at once.
//!
//! One branch at a time is the current one, held in the run's own position and status, so steps need not know of forks.

use std::{borrow::Cow, mem::replace};

use countersign_i18n::Message;
use serde::{Deserialize, Serialize};

use super::{Execution, Pending, Position, Progress, Run, RunStatus, StepResult, TaskStatus};
use crate::{
    Timestamp,
    workflows::{Next, Outcome, steps::Step},
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Branch {
    pub position: Position,
    pub since: Timestamp,
    pub status: RunStatus,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<Message>,
}

impl Run {
    pub fn positions(&self) -> impl Iterator<Item = &Position> {
        [&self.state.position].into_iter().chain(self.state.branches.iter().map(|branch| &branch.position))
    }

    /// The run as each of its branches sees it, in the order of their steps.
    pub fn branches(&self) -> Vec<Cow<'_, Self>> {
        let others = self.state.branches.iter().filter_map(|branch| self.at_step(branch.position.step()?));
        let mut all: Vec<_> = others.chain([Cow::Borrowed(self)]).collect();
        all.sort_by_key(|run| run.state.position.step());
        all
    }

    pub fn at_step(&self, step: usize) -> Option<Cow<'_, Self>> {
        let mut run = Cow::Borrowed(self);
        (self.state.position.step() == Some(step) || run.to_mut().switch_to_branch(step)).then_some(run)
    }

    /// Makes the branch that is at `step` the current one. Returns false if no branch is there.
    pub(super) fn switch_to_branch(&mut self, step: usize) -> bool {
        if let Some(place) = self.state.branches.iter().position(|branch| branch.position.step() == Some(step)) {
            let branch = self.state.branches.remove(place);
            self.stash_current_branch();
            self.make_current(branch);
        }
        self.state.position.step() == Some(step)
    }

    pub(super) fn make_current(&mut self, Branch { position, since, status, error }: Branch) {
        (self.state.position, self.state.since, self.status, self.error) = (position, since, status, error);
    }

    pub(super) fn stash_current_branch(&mut self) {
        let position = replace(&mut self.state.position, Position::Nowhere);
        if position.step().is_some() {
            self.state.branches.push(Branch {
                position,
                since: self.state.since,
                status: self.status,
                error: self.error.take(),
            });
        }
    }
}

impl Execution<'_> {
    pub fn fork(&mut self, step: &Step) {
        let index = self.index_of(step);
        for (outcome, first) in self.workflow.definition().successors(index) {
            self.run.state.trail.push(StepResult { step: index, outcome, at: self.env.now, by: Vec::new() });
            self.unstarted.push(first);
        }
        self.run.state.position = Position::Nowhere;
    }

    /// Only the last branch to arrive goes on.
    pub fn join(&mut self, step: &Step) -> Progress {
        let index = self.index_of(step);
        let under_way = self.run.state.branches.iter().filter_map(|branch| branch.position.step());
        let mut others = under_way.chain(self.unstarted.iter().copied());
        let span = self.workflow.spans.iter().find(|span| span.join == index);
        if span.is_some_and(|span| others.any(|other| other == index || span.contains(other))) {
            self.run.state.position = Position::Nowhere;
            return Progress::Waiting;
        }
        Progress::outcome(Outcome::Done)
    }

    /// A route that cannot lead back to a fork's join ends that fork's other branches.
    pub(super) fn leave_forks(&mut self, from: usize, next: Next) {
        let Next::Step(to) = next else { return };
        for span in
            self.workflow.spans.iter().filter(|span| span.contains(from) && !span.contains(to) && span.join != to)
        {
            self.run.state.branches.retain(|branch| branch.position.step().is_none_or(|step| !span.contains(step)));
            self.unstarted.retain(|step| *step != span.join && !span.contains(*step));
            let open = self.run.state.tasks.iter_mut().filter(|task| task.status == TaskStatus::Open);
            open.filter(|task| span.contains(task.step)).for_each(|task| task.status = TaskStatus::Cancelled);
        }
    }

    /// Cancels every open task, and returns the positions of the other branches.
    pub(super) fn end_branches(&mut self) -> Vec<Position> {
        let open = self.run.state.tasks.iter_mut().filter(|task| task.status == TaskStatus::Open);
        open.for_each(|task| task.status = TaskStatus::Cancelled);
        let unstarted = self.unstarted.drain(..).map(|step| Position::Blocked { step });
        self.run.state.branches.drain(..).map(|branch| branch.position).chain(unstarted).collect()
    }

    /// Resumes the branches that a failure interrupted. A wait keeps its end time, and any other step starts again.
    pub(super) fn revive_branches(&mut self) {
        for position in std::mem::take(&mut self.run.state.interrupted) {
            match position {
                Position::Timer { .. } => {
                    self.run.state.branches.push(Branch {
                        position,
                        since: self.env.now,
                        status: RunStatus::Waiting,
                        error: None,
                    });
                }
                other => self.unstarted.extend(other.step()),
            }
        }
    }

    pub(super) fn on_each_branch(
        &mut self,
        mut act: impl FnMut(&mut Self) -> Result<(), Pending>,
    ) -> Result<(), Pending> {
        if self.run.state.branches.is_empty() {
            return act(self);
        }
        for step in self.run.positions().filter_map(Position::step).collect::<std::collections::BTreeSet<_>>() {
            if self.run.switch_to_branch(step) {
                act(self)?;
            }
        }
        Ok(())
    }

    /// Ends every transition: starts the new branches, and makes a blocked or a running branch the current one.
    pub(super) fn settle(&mut self) -> Result<(), Pending> {
        while !self.unstarted.is_empty() {
            self.run.stash_current_branch();
            let first = self.unstarted.remove(0);
            self.proceed(Next::Step(first))?;
        }
        if !self.run.state.branches.is_empty() {
            self.run.stash_current_branch();
            let rank = |branch: &Branch| {
                (branch.status != RunStatus::Blocked, branch.status != RunStatus::Running, branch.position.step())
            };
            self.run.state.branches.sort_by_key(rank);
            self.run.switch_to_branch(self.run.state.branches[0].position.step().unwrap_or_default());
        }
        Ok(())
    }
}
