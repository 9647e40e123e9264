//! What a changed answer does to the approvals that were given before it.
//!
//! Steps in a parallel branch, and with `reapprove` all steps, are judged again. For that the run starts over from
//! its first step, and passes through the steps whose results still hold without repeating them.

use std::{
    collections::{BTreeMap, BTreeSet},
    mem::take,
};

use super::{
    Branch, Execution, Pending, Position, RunStatus, StepResult, TaskStatus, changes::differs,
    external_mail::InvitationReason,
};
use crate::{
    Values,
    audit::Event,
    ids::TaskId,
    people::Principal,
    workflows::{
        INITIATE, Next, Outcome, Variable,
        steps::{Step, StepType},
    },
};

/// A decision's changes to answers that others have already seen.
pub(super) struct AnswerEdit<'w> {
    /// The index of the step at which they were made.
    pub step: usize,
    pub fields: Vec<&'w Variable>,
}

/// The votes that were taken back from a task that is still open.
pub(super) struct WithdrawnVotes {
    task: TaskId,
    /// The voters to ask again. For a delegate's vote this is the delegator, whose mail also reaches their current
    /// delegate.
    voters: Vec<Principal>,
}

impl<'w> Execution<'w> {
    /// Finds the changes in `values` that matter to earlier steps. The first answer to a field that only this step can
    /// fill in counts only if an earlier step was evaluated without it, or if it decides what is granted.
    pub(super) fn amendment(&self, step: usize, values: &Values) -> AnswerEdit<'w> {
        let (workflow, state) = (self.workflow, &self.run.state);
        let (steps, answered) = (&workflow.definition().steps, self.run.answered_stages(workflow));
        let was_seen = |field: &Variable| {
            let mut behind = state.trail.iter().chain(&state.carried).map(|visit| &steps[visit.step]);
            let is_granted_by = |step: &Step| step.grantee().is_some() && step.reads(&field.name);
            self.run.variables.contains_key(&field.name)
                || answered.iter().any(|stage| field.is_editable_in(stage))
                || behind.any(|step| is_decision_step(step) && step.reads(&field.name))
                || (field.reapprove && steps.iter().any(is_granted_by))
        };
        let is_in_fork = workflow.spans.iter().any(|span| span.contains(step));
        let changed = workflow.variables().iter().filter(|field| differs(&self.run.variables, values, field));
        let fields = changed.filter(|field| (is_in_fork || self.is_material(field)) && was_seen(field)).collect();
        AnswerEdit { step, fields }
    }

    /// Whether a field is more than a note that approvers leave for each other.
    pub(super) fn is_material(&self, field: &Variable) -> bool {
        field.reapprove
            || field.is_editable_in(INITIATE)
            || self.workflow.definition().steps.iter().any(|step| step.may_read(&field.name))
    }

    /// Whether the amendment calls for `step` to be judged again.
    fn reaches(&self, amendment: &AnswerEdit<'_>, step: usize) -> bool {
        let is_parallel = self.workflow.spans.iter().any(|span| {
            span.branch_of(step).zip(span.branch_of(amendment.step)).is_some_and(|(theirs, own)| theirs != own)
        });
        // A carried-over step lies after this one, so its result depends on the answers given here.
        let is_ahead = self.run.state.carried.iter().any(|visit| visit.step == step);
        step != amendment.step && amendment.fields.iter().any(|field| field.reapprove || is_parallel || is_ahead)
    }

    /// Takes back the votes on open tasks, which were given for the old answers.
    pub(super) fn withdraw_votes(&mut self, amendment: &AnswerEdit<'_>) -> Vec<WithdrawnVotes> {
        let is_material = amendment.fields.iter().any(|field| self.is_material(field));
        let is_stale = |step: usize| self.reaches(amendment, step) || (step == amendment.step && is_material);
        let stale: Vec<TaskId> = self.run.open_tasks().filter(|task| is_stale(task.step)).map(|task| task.id).collect();
        let tasks = self.run.state.tasks.iter_mut().filter(|task| stale.contains(&task.id) && !task.votes.is_empty());
        tasks
            .map(|task| WithdrawnVotes {
                task: task.id,
                voters: task
                    .votes
                    .drain(..)
                    .map(|vote| vote.in_place_of.map_or(vote.by.into(), Principal::User))
                    .collect(),
            })
            .collect()
    }

    pub(super) fn ask_voters_again(&mut self, withdrawn: Vec<WithdrawnVotes>) -> Result<(), Pending> {
        for WithdrawnVotes { task, voters } in withdrawn {
            let Ok((_, index)) = self.switch_to_task(task) else { continue };
            let step = &self.workflow.definition().steps[index];
            self.invite(step, &voters, InvitationReason::Changed);
            self.notify(|notices| notices.asked(step, voters));
            self.recheck_branch()?;
        }
        Ok(())
    }

    /// Tells those whose approval still counts, although it was for other answers.
    pub(super) fn tell_earlier_approvers(&mut self, amendment: &AnswerEdit<'_>, by: (Principal, &str)) {
        if !amendment.fields.iter().any(|field| self.is_material(field)) {
            return;
        }
        let state = &self.run.state;
        let standing = state.trail.iter().chain(&state.carried).filter(|visit| {
            visit.outcome == Outcome::Approved && visit.step != amendment.step && !self.reaches(amendment, visit.step)
        });
        let tasks = standing.filter_map(|visit| {
            state.tasks.iter().rfind(|task| task.step == visit.step && task.status == TaskStatus::Approved)
        });
        let voters = tasks.flat_map(|task| task.used_voters()).map(Principal::from).filter(|voter| *voter != by.0);
        let voters: BTreeSet<Principal> = voters.collect();
        self.tell_outsiders_of_change(&voters);
        self.notify(|notices| notices.changed_after_approval(&voters, by.1));
    }

    /// Restarts the run to repeat the steps that the amendment makes stale. If there are none, returns false and does
    /// nothing.
    pub(super) fn reconsider(&mut self, amendment: &AnswerEdit<'_>) -> Result<bool, Pending> {
        let steps = &self.workflow.definition().steps;
        let mut changed: Vec<String> = amendment.fields.iter().map(|field| field.name.clone()).collect();
        let (mut standing, mut stale) = (Vec::new(), Vec::new());
        for visit in self.path_so_far().into_iter().chain(self.run.state.carried.clone()) {
            let step = &steps[visit.step];
            if self.reaches(amendment, visit.step) && self.must_be_repeated(step, &changed) {
                changed.extend(step.output_names());
                stale.push(visit);
            } else {
                standing.push(visit);
            }
        }
        let is_outdated = |branch: &Branch| {
            let step = branch.position.step().filter(|step| self.reaches(amendment, *step));
            step.is_some_and(|step| match branch.position {
                // Scripts and callbacks were given all of the variables, so any change makes them outdated.
                Position::Script { .. } | Position::Callback { .. } => true,
                Position::Task { .. } => changed.iter().any(|name| steps[step].assignees_depend_on(name)),
                _ => reads_any(&steps[step], &changed),
            })
        };
        let outdated = self.run.state.branches.iter().filter(|branch| is_outdated(branch));
        let outdated: Vec<usize> = outdated.filter_map(|branch| branch.position.step()).collect();
        if stale.is_empty() && outdated.is_empty() {
            return Ok(false);
        }

        let reset = stale.iter().filter(|visit| visit.outcome == Outcome::Approved);
        let reset: Vec<String> = reset.map(|visit| steps[visit.step].id.clone()).collect();
        if !reset.is_empty() {
            self.record(Event::ApprovalsReset { steps: reset });
        }
        self.start_over(standing, &outdated)?;
        Ok(true)
    }

    fn must_be_repeated(&self, step: &Step, changed: &[String]) -> bool {
        // A connector's command can read any variable, so a call whose output feeds a decision or a condition is always
        // repeated.
        let informs_a_judgement = |key: &String| {
            self.workflow.definition().steps.iter().any(|other| is_decision_step(other) && other.reads(key))
        };
        is_decision_step(step)
            || reads_any(step, changed)
            || (step.config.kind() == StepType::Connector && step.output_key.as_ref().is_some_and(informs_a_judgement))
    }

    /// The visits that led to where the run is now, in order, without loops, forks and joins.
    fn path_so_far(&self) -> Vec<StepResult> {
        let (definition, trail) = (self.workflow.definition(), &self.run.state.trail);
        let latest: BTreeMap<usize, usize> = trail.iter().enumerate().map(|(at, visit)| (visit.step, at)).collect();
        let (mut path, mut open) = (BTreeSet::new(), Vec::from_iter(latest.get(&0).copied()));
        while let Some(at) = open.pop() {
            let visit = &trail[at];
            let is_fork = definition.steps[visit.step].config.kind() == StepType::Fork;
            let routes = definition.successors(visit.step).into_iter();
            let taken = routes.filter(|(outcome, _)| is_fork || *outcome == visit.outcome);
            if path.insert(at) {
                open.extend(taken.filter_map(|(_, next)| latest.get(&next)).filter(|later| **later > at));
            }
        }
        let is_structure =
            |visit: &StepResult| matches!(definition.steps[visit.step].config.kind(), StepType::Fork | StepType::Join);
        path.into_iter().map(|at| trail[at].clone()).filter(|visit| !is_structure(visit)).collect()
    }

    /// Restarts the run from its first step, keeping the `standing` results. A waiting branch keeps its state if the
    /// run reaches it again within this transition; otherwise its task is cancelled.
    fn start_over(&mut self, standing: Vec<StepResult>, outdated: &[usize]) -> Result<(), Pending> {
        let steps = &self.workflow.definition().steps;
        if self.run.open_task().is_some() {
            self.run.stash_current_branch();
        }
        let state = &mut self.run.state;
        let earlier = take(&mut state.trail).into_iter().chain(take(&mut state.carried));
        let dropped = earlier.filter(|visit| !standing.contains(visit)).map(|visit| visit.step);
        let calls = dropped
            .chain(outdated.iter().copied())
            .filter(|step| matches!(steps[*step].config.kind(), StepType::Connector | StepType::Subworkflow));
        state.discarded_calls.extend(calls);
        state.carried = standing;
        let can_go_on = |branch: &Branch| {
            !matches!(branch.position, Position::Blocked { .. })
                && branch.position.step().is_some_and(|step| !outdated.contains(&step))
        };
        self.suspended = take(&mut state.branches).into_iter().filter(can_go_on).collect();
        self.cancel_tasks_at(outdated);
        (self.run.status, self.run.state.position) = (RunStatus::Running, Position::Nowhere);
        self.proceed(Next::Step(0))?;
        self.settle()?;
        let unreached: Vec<usize> = self.suspended.drain(..).filter_map(|branch| branch.position.step()).collect();
        self.cancel_tasks_at(&unreached);
        Ok(())
    }

    fn cancel_tasks_at(&mut self, steps: &[usize]) {
        let open = self.run.state.tasks.iter_mut().filter(|task| task.status == TaskStatus::Open);
        open.filter(|task| steps.contains(&task.step)).for_each(|task| task.status = TaskStatus::Cancelled);
    }

    /// Passes through a step whose earlier result still holds, and says where that leads.
    pub(super) fn carry_over(&mut self, step: usize) -> Option<Next> {
        let state = &mut self.run.state;
        let visit = state.carried.remove(state.carried.iter().position(|visit| visit.step == step)?);
        let next = self.workflow.definition().next(step, visit.outcome);
        state.trail.push(visit);
        self.leave_forks(step, next);
        Some(next)
    }

    /// Restores the branch that was waiting at this step before the restart. Returns false if there is none.
    pub(super) fn resume_suspended(&mut self, step: usize) -> bool {
        let Some(place) = self.suspended.iter().position(|branch| branch.position.step() == Some(step)) else {
            return false;
        };
        let branch = self.suspended.remove(place);
        let has_task = self.run.open_tasks().any(|task| task.step == step);
        if matches!(branch.position, Position::Task { .. }) && !has_task {
            return false;
        }
        self.run.make_current(branch);
        true
    }
}

fn is_decision_step(step: &Step) -> bool {
    use StepType::{Approval, Callback, Condition, Switch, Transform};
    matches!(step.config.kind(), Approval | Callback | Condition | Switch | Transform)
}

fn reads_any(step: &Step, names: &[String]) -> bool {
    names.iter().any(|name| step.reads(name))
}
